"""The pooled forecast, on figures worked out by hand and on catalogues whose true law is known."""

import numpy as np
import pytest

from stackelberg.forecast import (
    BorrowedYears,
    Law,
    Orders,
    Periods,
    bunching,
    group_splits,
    pooled_forecast,
)
from stackelberg.forecast.rates import order_rates
from stackelberg.forecast.sizes import ratio_law, scales_of, typical_orders
from stackelberg.forecast.splits import prior_weight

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
    scales, left_out = scales_of(orders, typical_orders(orders, np.ones(3)))
    ratios = orders.units / left_out
    assert scales == pytest.approx([3.06039, 1.76731, 9.10064], abs=1e-5)
    assert ratios == pytest.approx([0.5309, 1.6434, 0.3029, 3.6342], abs=1e-4)
    scales, _ = scales_of(orders, typical_orders(orders, np.array([100.0, 200, 5])))
    assert scales == pytest.approx([2.77428, 1.20800, 11.92813], abs=1e-5)


def test_a_grid_of_prices_gives_the_typical_orders_of_the_plain_sum():
    random = np.random.default_rng(0)
    prices = random.lognormal(5, 2, 1000)
    sizes = np.ceil(random.lognormal(4 - np.log(prices) / 2))
    weights = np.exp(-(np.log(prices[:, None] / prices) ** 2) / 2)
    typical = typical_orders(Orders(np.arange(1000), np.zeros(1000, int), sizes), prices)
    assert typical == pytest.approx(np.exp(weights @ np.log(sizes) / weights.sum(1)), rel=0.03)


@pytest.mark.parametrize("seed", range(5))
def test_bolts_do_not_change_the_forecast_of_engines(seed):
    random = np.random.default_rng(seed)
    part, period = np.nonzero(random.random((90, MONTHS)) < 0.12)
    units = np.where(part < 30, random.geometric(0.9, len(part)), random.geometric(0.01, len(part)))
    orders, prices = Orders(part, period, units * 1.0), np.repeat([20_000.0, 2], [30, 60])

    def engines(of):
        forecasts = pooled_forecast(of, months(90), prices)
        return sum(forecasts[n].rate * forecasts[n].mean_size for n in range(30))

    assert engines(orders) == pytest.approx(engines(orders.of(prices > 2)), rel=0.1)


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
    assert {each.pool // 3 for each in forecasts.values()} == {0, 1, 2}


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
    splits = group_splits(orders, 500)
    assert splits.sum(axis=1) == pytest.approx(1)
    assert np.abs(splits - 0.5).mean() == pytest.approx(0.5 if loyal else 0, abs=0.03)
    assert splits.min() > 0


def test_the_weight_of_the_prior_is_that_of_the_law_that_drew_the_splits():
    random, usual = np.random.default_rng(0), np.array([0.5, 0.2, 0.2, 0.1])
    counts = random.multinomial(12, random.dirichlet(8 * usual, 3000))
    assert prior_weight(counts) == pytest.approx(8, rel=0.1)


@pytest.mark.parametrize("variation", [0, 1.5])
def test_bunching_is_the_squared_variation_of_the_quarterly_rate(variation):
    random = np.random.default_rng(0)
    surges = random.gamma(1 / variation, variation, (400, 20)) if variation else np.ones((400, 20))
    counts = random.poisson(0.5 * np.repeat(surges, 3, axis=1))
    part, period = (np.repeat(each.ravel(), counts.ravel()) for each in np.indices(counts.shape))
    found = bunching(Orders(part, period, np.ones(len(part))), months(400, logged=True))
    assert found == (pytest.approx(variation, rel=0.15) if variation else None)


def test_borrowed_years_give_each_part_about_its_true_rate():
    """A part with no order in three years is not dead, and the busiest is not drawn to the rest."""
    random = np.random.default_rng(0)
    rates = np.append(random.gamma(1, 2, 4000), 100)
    counts = random.poisson(3 * rates)
    parts = np.repeat(np.arange(len(rates)), counts)
    years = BorrowedYears(parts, 3 * random.random(len(parts)), np.ones(len(rates), bool), 3, 1.0)
    for count in (0, 6, counts[-1]):
        assert years.like(count / 3).rate == pytest.approx(rates[counts == count].mean(), rel=0.4)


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
