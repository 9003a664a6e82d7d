"""The pooled forecast, on figures worked out by hand and on catalogues whose true law is known."""

import numpy as np
import pytest

from stackelberg.forecast import Law, Orders, Periods, pooled_forecast
from stackelberg.forecast.rates import group_splits, order_rates
from stackelberg.forecast.sizes import ratio_law, scales_and_ratios

MONTHS = 60


def months(parts, count=MONTHS, **given):
    return Periods(np.ones(count), 12, np.zeros(parts, int))._replace(**given)


def catalogue(parts, seed, tail="lognormal"):
    """Five years of orders and the five after them, and each part's true rate."""
    random = np.random.default_rng(seed)
    rates, scales = random.gamma(6, 0.02, parts), random.lognormal(2.5, 1, parts)
    part, period = np.nonzero(random.random((parts, 2 * MONTHS)) < rates[:, None])
    count = len(part)
    ratios = random.lognormal(0, 0.8, count) if tail == "lognormal" else random.pareto(3, count) + 1
    units, early = np.ceil(scales[part] * ratios), period < MONTHS
    past, later = (Orders(part[own], period[own], units[own]) for own in (early, ~early))
    return pooled_forecast(past, months(parts), random.lognormal(5, 2, parts)), later, rates


def test_scales_and_ratios_are_those_worked_out_by_hand():
    orders = Orders(np.array([0, 0, 1, 2]), np.arange(4), np.array([2.0, 4, 1, 12]))
    scales, ratios = scales_and_ratios(orders, 3)
    assert scales == pytest.approx([3.06039, 1.76731, 9.10064], abs=1e-5)
    assert ratios == pytest.approx([0.5309, 1.6434, 0.3029, 3.6342], abs=1e-4)


@pytest.mark.parametrize("tail", ["lognormal", "pareto"])
@pytest.mark.parametrize(("parts", "catalogues"), [(30, 40), (5000, 1)])
def test_quantiles_cover_later_orders_as_often_as_they_claim(parts, catalogues, tail):
    levels, passed, claimed = (0.5, 0.9, 0.99), np.zeros(3), np.zeros(3)
    for seed in range(catalogues):
        forecasts, later, _ = catalogue(parts, seed, tail)
        by_part = np.split(later.units, np.searchsorted(later.part, np.arange(1, parts)))
        for part, forecast in forecasts.items():
            law, units = forecast.sizes, by_part[part]
            for n, size in enumerate(map(law.quantile, levels)):
                # An order between two sizes of the law counts for the nearer one.
                edge = (size + np.append(law.values, np.inf)[law.values.searchsorted(size) + 1]) / 2
                passed[n] += (units > edge).sum()
                claimed[n] += len(units) * law.chances[law.values > size].sum()
    assert passed[:2] / claimed[:2] == pytest.approx([1, 1], abs=0.12)
    assert passed[2] / claimed[2] == pytest.approx(1, abs=0.4)


def test_rates_are_nearer_the_truth_than_each_parts_own_or_the_mean():
    forecasts, later, truth = catalogue(5000, 0)
    parts = list(forecasts)
    rates, truth = np.array([each.rate for each in forecasts.values()]), truth[parts]
    alone = np.bincount(later.part, minlength=5000)[parts] / MONTHS
    errors = [np.mean((each - truth) ** 2) for each in (rates, alone, truth.mean())]
    assert errors[0] < 0.75 * min(errors[1:])
    assert rates.mean() == pytest.approx(truth.mean(), rel=0.02)
    assert {each.pool for each in forecasts.values()} == {0, 1, 2}


def test_a_period_that_was_not_observed_is_not_one_without_demand():
    """Each part is ordered in every month that it was observed in."""
    seen = np.ones((3, 8), bool)
    seen[1, :5] = seen[2, 6] = seen[:, 2] = False
    periods = months(3, 8, first=np.array([0, 5, 0]), gaps=np.array([[2, 6]]), logged=True)
    periods.lengths[2] = 0
    orders = Orders(*np.nonzero(seen), np.ones(seen.sum()))
    assert order_rates(orders, periods, np.ones(3, bool)) == pytest.approx([1, 1, 1])


def test_an_order_two_years_old_counts_half():
    def rate(period):
        orders = Orders(np.zeros(1, int), np.array([period]), np.ones(1))
        return order_rates(orders, months(1), np.ones(1, bool))[0]

    assert rate(30) == pytest.approx(rate(54) / 2)


@pytest.mark.parametrize("loyal", [False, True])
def test_a_split_is_kept_only_as_far_as_parts_really_differ(loyal):
    part = np.repeat(np.arange(500), 4)
    group = part % 2 if loyal else np.random.default_rng(0).integers(2, size=len(part))
    orders = Orders(part, part * 0, np.ones(len(part)), group, 2)
    splits = group_splits(orders, np.ones(500, bool))
    assert splits.sum(axis=1) == pytest.approx(1)
    assert np.abs(splits - 0.5).mean() == pytest.approx(0.375 if loyal else 0, abs=0.03)


def test_a_small_pool_gets_the_tail_that_it_has_not_seen():
    ratios = (1 - (np.arange(200) + 0.5) / 200) ** -0.5
    law = ratio_law(ratios)
    assert law.quantile(0.999) == pytest.approx(0.001**-0.5, rel=0.2)
    assert law.values[-1] == pytest.approx(100, rel=0.2)
    assert ratios.max() == pytest.approx(20)


@pytest.mark.parametrize("mean", [1, 1.3, 7.5, 4000])
def test_whole_units_keep_the_mean(mean):
    law = Law(np.array([0.2, 0.9, 3.0, 80.0]), np.array([0.3, 0.5, 0.19, 0.01]))
    units, packs = law.in_units(mean), law.in_packs(mean)
    assert [units.mean, packs.mean, units.chances.sum()] == pytest.approx([mean, mean, 1])
    assert units.values[0] >= 1
    assert (units.values % 1 == 0).all()


def test_busy_parts_and_small_files_get_no_pooled_forecast():
    demand = np.zeros((21, MONTHS))
    demand[:19, ::10], demand[19, :19] = 2, 2
    for parts, expected in ((21, list(range(19))), (16, [])):
        orders = Orders(*np.nonzero(demand[:parts]), demand[:parts][demand[:parts] > 0])
        assert list(pooled_forecast(orders, months(parts), np.ones(parts))) == expected
