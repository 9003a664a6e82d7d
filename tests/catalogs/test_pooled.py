"""Catalogues with the pooled forecast, on made-up histories whose law is known."""

import json
import logging
import tomllib

import numpy as np
import pandas as pd
import pytest

import stackelberg
from stackelberg.catalogs import effort, run, solving, tasks
from stackelberg.examples import example_path
from stackelberg.parts import cells

SCENARIO = stackelberg.example("catalog")
QUICK = {"demands": 100_000, "jobs": 1}


def made_up(parts, months=60, lead_times=(45,), seed=0):
    """Each part has an order in one month of eight, and sizes with a lognormal tail."""
    random = np.random.default_rng(seed)
    units = np.ceil(
        random.lognormal(1.5, 0.7, (parts, 1)) * random.lognormal(0, 0.6, (parts, months))
    )
    history = pd.DataFrame(
        units * (random.random((parts, months)) < 1 / 8),
        columns=[f"{2010 + n // 12}-{n % 12 + 1:02}" for n in range(months)],
    )
    figures = {
        "Part no": [f"p{n}" for n in range(parts)],
        "Price": random.lognormal(7.5, 0.3, parts).round(),
        "Lead time (days)": random.choice(lead_times, parts),
    }
    return pd.concat([pd.DataFrame(figures), history], axis=1)


def policies_of(row, outcome):
    return {name: eval(row[f"policy_{outcome}_{name}"]) for name in ("big", "small")}


@pytest.fixture(autouse=True)
def no_longer_runs_and_a_small_sample(monkeypatch):
    monkeypatch.setattr(effort, "ROUNDS", 0)
    monkeypatch.setattr(tasks, "ON_OWN_FIGURES", 4)


@pytest.fixture(scope="module")
def solved():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(effort, "ROUNDS", 0)
        patch.setattr(tasks, "ON_OWN_FIGURES", 10)
        parts = made_up(150, months=96)
        return parts, stackelberg.catalog(SCENARIO, parts, backtest=36, demands=1_000_000, jobs=1)


def test_the_forecast_predicts_what_unseen_years_cost(solved):
    test = solved[1].backtest
    for side, predicted in test.predicted.items():
        assert test.replayed[side] == pytest.approx(predicted, rel=0.15)
        assert abs(test.replayed[side] - predicted) < test.noise[side] + 0.05 * predicted


def test_many_parts_share_few_cells_and_the_rows_add_up(solved):
    found, rows = solved[1], solved[1].to_frame()
    assert len({row.cell for row in found._rows if row.in_shared_cell}) <= 15
    assert rows.from_cell.sum() == found.cell_correction.parts_in_cells == 140
    assert (found.pooled_parts, set(rows.forecast)) == (150, {"pooled"})
    assert 365.25 * (rows.cost_no_sharing - rows.cost_optimum).sum() == pytest.approx(
        found.optimum_saving_per_year - found.cell_correction.optimum_saving_per_year
    )
    assert (rows.cost_optimum <= np.minimum(rows.cost_sharing, rows.cost_no_sharing) + 1e-6).all()
    assert rows.forecast_demand.sum() == pytest.approx(rows.demand.sum(), rel=0.1)
    # A small sample corrects the cells, so the error is wider than that of separate runs would be.
    assert found.all_parts.saving_per_year_error > 1.5 * 365.25 * np.hypot.reduce(rows.saving_error)


def test_a_row_costs_what_its_policies_cost_in_the_parts_own_scenario(solved, no_lone_moves):
    parts, rows, ratios = solved[0], solved[1].to_frame(), []
    for _, row in rows[:3].iterrows():
        own = stackelberg.catalog(SCENARIO, parts, part=row.part)
        customers = sum(group.count * group.demand for group in own.retailers)
        assert customers * own.orders.mean == pytest.approx(row.forecast_demand, rel=1e-4)
        for outcome in ("no_sharing", "sharing", "optimum"):
            given = {"depot": int(row[f"policy_{outcome}_distributor"]), "demands": 50_000}
            given |= {"policies": policies_of(row, outcome), "sharing": outcome != "no_sharing"}
            ratios.append(row[f"cost_{outcome}"] / stackelberg.evaluate(own, **given).total_cost)
    assert ratios == pytest.approx([1] * 9, abs=0.2)
    assert np.mean(ratios) == pytest.approx(1, abs=0.1)


def test_the_answer_fits_one_screen_and_leads_with_one_decision(solved):
    text = repr(solved[1])
    assert len(text.splitlines()) <= 24
    advice = {"today": "Change nothing.", "sharing": "Share stock, with no new terms."}
    assert text.startswith(advice[solved[1].recommended_option])
    assert "not with your real ones" in " ".join(text.split())


def test_a_years_range_is_that_of_an_exact_case():
    """With no stock and fixed times, each of a Poisson number of customers waits just 2 days."""
    changes = {"distributor.stock": 50, "simulation.supply": "fixed", "costs.emergency": 50}
    parts = pd.DataFrame({"Part no": ["a"], "Holding cost per day": 1e4, "Lead time (days)": 1})
    found = stackelberg.catalog(
        SCENARIO.replace(changes), parts.assign(**{"Annual demand": 100}), jobs=1
    )
    low, high = found.year_range["no_sharing"]
    assert (high - low) / 4000 == pytest.approx(2 * 1.2816 * 100**0.5, rel=0.1)
    assert low < found.cost_no_sharing_per_year < high


def test_some_parts_keep_their_own_fit():
    parts = made_up(30)
    parts.iloc[0, 3:] = 2
    parts["Lot"] = [None, 3, *[None] * 28]

    def forecasts(changes, **options):
        shown = stackelberg.catalog(SCENARIO.replace(changes), parts, preview=True, **options)
        return [row.forecast is not None for row in shown._rows]

    assert forecasts({"catalog.order_size": "Lot"})[:3] == [False, False, True]
    assert not any(forecasts({"catalog.forecast": "own"}) + forecasts({}, check=False))
    assert not any(forecasts({"retailers.big.impatient": 0.5}))


def test_the_backtest_forecasts_from_the_early_periods_alone():
    parts = made_up(20)
    surged = parts.copy()
    surged.iloc[:, -12:] *= 9
    one, other = (stackelberg.catalog(SCENARIO, p, backtest=12, **QUICK) for p in (parts, surged))
    assert one.backtest.predicted == other.backtest.predicted
    assert other.backtest.replayed["sharing"] > 3 * one.backtest.replayed["sharing"]


def test_a_log_by_site_splits_each_parts_demand():
    random, count = np.random.default_rng(0), 400
    log = pd.DataFrame({"Part no": np.arange(count) % 40, "Quantity": random.geometric(0.3, count)})
    log["Date"] = np.datetime64("2018-01-01") + random.integers(1826, size=count)
    log["Site"] = np.where(log["Part no"] % 2, "north", "south")
    keys = {"date": "Date", "quantity": "Quantity", "site": "Site"}
    keys |= {"sites": {"big": ["north"], "small": ["south"]}}
    keys |= {"defaults.price": 2000, "defaults.lead_time": 45}
    scenario = SCENARIO.replace({f"catalog.{key}": value for key, value in keys.items()})
    big, small = stackelberg.catalog(scenario, log, part="1").retailers
    assert 3 * big.demand > 5 * 7 * small.demand > 0
    assert 3 * big.demand + 7 * small.demand == pytest.approx(10 / 1826, rel=0.1)
    rows = stackelberg.catalog(scenario, log, **QUICK).to_frame().set_index("part")
    assert abs(rows.change_big["1"]) > abs(rows.change_big["2"])


def test_narrower_cells_stay_within_the_totals_error(monkeypatch):
    parts = made_up(24, lead_times=range(35, 60))
    monkeypatch.setattr(tasks, "ON_OWN_FIGURES", 8)
    wide = stackelberg.catalog(SCENARIO, parts, **QUICK)
    monkeypatch.setattr(cells, "STEP", cells.STEP**0.5)
    narrow = stackelberg.catalog(SCENARIO, parts, **QUICK)
    assert len({row.cell for row in narrow._rows}) > len({row.cell for row in wide._rows})
    for one, other in zip(wide.options, narrow.options, strict=True):
        assert abs(one.cost - other.cost) <= one.cost_error < 0.3 * one.cost
        assert abs(one.saving - other.saving) <= one.saving_error
    gaps = (narrow.to_frame().cost_no_sharing / wide.to_frame().cost_no_sharing - 1).abs()
    assert gaps.quantile(0.75) < 0.08


def test_a_killed_run_resumes_under_the_longest_name_to_the_same_result(
    tmp_path, monkeypatch, caplog
):
    parts, out = made_up(20, lead_times=(20, 90)), tmp_path / f"{'é' * 120}.csv"
    whole = stackelberg.catalog(SCENARIO, parts[::-1], **QUICK)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(run, "write_table", lambda *_: (_ for _ in ()).throw(KeyboardInterrupt))
        stackelberg.catalog(SCENARIO, parts, out=out, shares=[0.6], **QUICK)
    (saved,) = tmp_path.glob("*.resume")
    header, first, *_ = saved.read_text().splitlines()
    saved.write_text(f"{header}\n{first}\n{first[:50]}")
    with caplog.at_level(logging.INFO, "stackelberg"):
        resumed = stackelberg.catalog(SCENARIO, parts, out=out, shares=[0.6], **QUICK)
    assert json.loads(header)["format"] == 4
    assert f"Resuming: {len(json.loads(first)['solutions'])} of 20" in caplog.text
    assert list(resumed.to_frame().saving) == pytest.approx(list(whole.to_frame().saving[::-1]))
    assert list(tmp_path.iterdir()) == [out]


def test_a_run_that_a_release_began_keeps_each_parts_own_fit(tmp_path, monkeypatch):
    parts, out = made_up(8, months=160), tmp_path / "out.csv"
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("stackelberg.catalogs.resume.FORMAT", 2)
        patch.setattr(solving, "with_cells", lambda *_: (_ for _ in ()).throw(KeyboardInterrupt))
        stackelberg.catalog(SCENARIO, parts, out=out, **QUICK)
    assert stackelberg.catalog(SCENARIO, parts, out=out, **QUICK).pooled_parts == 0
    assert stackelberg.catalog(SCENARIO, parts, out=out, **QUICK).pooled_parts == 8


def test_the_command_prints_a_parts_scenario(run):
    command = ["catalog", example_path("catalog"), example_path("parts"), "--part"]
    own = stackelberg.Scenario.from_dict(tomllib.loads(run(*command, "001253").stdout))
    assert (own.times.supply, own.costs.holding) == (30, pytest.approx(10000 * 0.25 / 365.25))
    assert 3 < own.orders.mean < 6 < max(own.orders.sizes)
    ranges = {"times.supply": [20, 40], "costs.holding": "10%", "costs.waiting": [1000, 3000]}
    wary = stackelberg.Scenario.from_dict(SCENARIO.to_dict() | {"uncertain": ranges})
    kept = stackelberg.catalog(wary, example_path("parts"), part="001240").uncertain
    assert list(kept) == ["costs.holding", "costs.waiting"]
    with pytest.raises(stackelberg.InputError, match="did you mean '001253'"):
        stackelberg.catalog(SCENARIO, example_path("parts"), part="1253")


@pytest.mark.parametrize(
    "changes",
    [
        {"retailers.big.hold_back": 1000, "retailers.small.hold_back": 1000},
        {"retailers.big.borrows_from": [], "retailers.small.borrows_from": []},
    ],
)
def test_a_network_in_which_nobody_can_borrow_saves_nothing(changes):
    every = stackelberg.catalog(SCENARIO.replace(changes), made_up(20), **QUICK).all_parts
    assert abs(every.saving_per_year) <= every.saving_per_year_error


def test_an_outside_source_caps_what_a_customer_costs():
    """Nobody need hold stock, if an order from outside is as good as free."""
    scenario = SCENARIO.replace({"outside": {"time": 0, "cost": 7}})
    found = stackelberg.catalog(scenario, made_up(20), backtest=0, **QUICK)
    rows = found.to_frame()
    assert list(rows.cost_sharing) == pytest.approx(
        list(7 * rows.forecast_demand / rows.order_size)
    )
    assert found.backtest.replayed["sharing"] == pytest.approx(
        365.25 * (7 * rows.demand / rows.order_size).sum()
    )


def test_many_groups_take_turns():
    groups = [{"name": f"g{n}", "demand": n + 1} for n in range(4)]
    scenario = stackelberg.Scenario.from_dict(SCENARIO.to_dict() | {"retailers": groups})
    found = stackelberg.catalog(scenario, made_up(20).assign(Price=2000), **QUICK)
    assert found.pooled_parts == 20
    assert found.optimum_saving_per_year > max(found.all_parts.saving_per_year, 0)
