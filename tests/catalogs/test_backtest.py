"""Histories drawn from the model must cost what it predicts, and others what is worked out here."""

import numpy as np
import pandas as pd
import pytest

import stackelberg
from stackelberg.examples import example_path
from stackelberg.parts.backtest_words import backtest_warnings
from stackelberg.parts.figures import Figures
from stackelberg.parts.history import History
from stackelberg.parts.history_replay import Replay, replay_part
from stackelberg.parts.replay import Stocking

SCENARIO = stackelberg.example("catalog")
KEYS = {"catalog.date": "Date", "catalog.quantity": "Quantity", "catalog.defaults.price": 14610}
LOGGED = SCENARIO.replace(KEYS | {"catalog.defaults.lead_time": 30, "catalog.forecast": "own"})
START, QUICK = np.datetime64("1900-01-01"), {"demands": 800_000, "jobs": 1}


def drawn_log(rate, size, parts=6, days=36_524):
    """A century, since the error of a fit is no part of the noise."""
    random, lines = np.random.default_rng(0), []
    for part in range(parts):
        count = random.poisson(rate * days)
        columns = START + random.integers(days, size=count), random.geometric(1 / size, count)
        lines.append(
            pd.DataFrame({"Part no": f"p{part}", "Date": columns[0], "Quantity": columns[1]})
        )
    return pd.concat(lines)


def by_month(log):
    months = (
        log.groupby(["Part no", log.Date.dt.to_period("M")]).Quantity.sum().unstack(fill_value=0)
    )
    months = months.reindex(columns=pd.period_range("1900-01", "1999-12", freq="M"), fill_value=0)
    return months.rename(columns=lambda month: month.strftime("%b %Y")).reset_index()


@pytest.mark.parametrize(
    ("rate", "size", "monthly", "periods"),
    [(0.03, 4, False, 480), (0.004, 3, True, 0), (0.06, 1, True, 480), (0.04, 3, True, 480)],
    ids=["log", "sparse months", "busy months", "busy and lumpy months"],
)
def test_the_models_own_histories_cost_what_it_predicts(rate, size, monthly, periods, monkeypatch):
    monkeypatch.setattr("stackelberg.catalogs.effort.ROUNDS", 0)
    log = drawn_log(rate, size)
    scenario = (
        LOGGED.replace({"catalog.date": None, "catalog.quantity": None}) if monthly else LOGGED
    )
    found = stackelberg.catalog(
        scenario, by_month(log) if monthly else log, backtest=periods, **QUICK
    )
    test = found.backtest
    assert (test.parts, test.left_out) == (6, 0)
    for side in ("sharing", "no_sharing"):
        assert abs(test.replayed[side] - test.predicted[side]) < test.noise[side]
        assert test.noise[side] < 0.15 * test.predicted[side]
    assert not any("backtest" in each for each in found.warnings)


def test_a_history_costs_what_is_worked_out_by_hand():
    """Days 100 to 200 count. Supply takes 30 days, and an emergency shipment 2."""
    scenario = SCENARIO.replace({"simulation.supply": "fixed"})
    # Both orders are at the first small retailer, and only the big ones hold stock.
    entries = [np.array(each) for each in ([90.0, 150.0], [1, 3], [1, 1], [0, 0])]
    history = History(*entries, length=1e-6, logged=True, counted_from=100, end=200)
    stockings = [Stocking([0, 2, -1, 0, 0, -1, 0], sharing) for sharing in (False, True)]
    replay = Replay(Figures(10, 30, 0.1, None, None, order_size=2), stockings, history)
    alone, shared = replay_part(scenario, 0, replay).costs[:, 0]
    assert alone == pytest.approx(60 + (2000 * (22 + 3 * 32) + 3 * 450) / 2 / 100)
    assert shared == pytest.approx(60 + 3 * (2000 * 2 + 450 + 50) / 2 / 100)


@pytest.mark.parametrize(("stock", "filled"), [(0, 0), (1, 0), (2, 1), (4, 3), (900, 3)])
def test_a_historys_fill_rate_is_worked_out_by_hand(stock, filled):
    """A unit that goes out on day 90 is not back by day 101, when three more are ordered."""
    scenario = SCENARIO.replace({"simulation.supply": "fixed"})
    entries = [np.array(each) for each in ([90.0, 101.0], [1, 3], [1, 1], [0, 0])]
    history = History(*entries, length=1e-6, logged=True, counted_from=100, end=200)
    stockings = [Stocking([0, 0, -1, 0, stock, -1, 0], False)]
    replay = Replay(Figures(10, 30, 0.1, None, None, order_size=2), stockings, history)
    found = replay_part(scenario, 0, replay)
    assert (found.filled.item(), found.wanted) == (filled, 3)


@pytest.fixture(scope="module")
def surprised():
    header = ["Part no", "Price", "Lead time (days)", *(f"2024-{n:02}" for n in range(1, 9))]
    rows = {
        "steady": [1, 1, 1, 1, 1, 1, 1, 1],
        "surge": [1, 0, 1, 0, 1, 0, 30, 30],
        "new": [0, 0, 0, 0, 0, 0, 1, 2],
        "unseen": [1, 0, 2, 1, 0, 1, None, None],
        "gap": [1, None, 0, 2, 0, 1, None, 3],
    }
    parts = pd.DataFrame([[name, 9000, 30, *own] for name, own in rows.items()], columns=header)
    return stackelberg.catalog(SCENARIO, parts, backtest=2, check=False)


def test_the_fit_never_sees_the_last_periods(surprised):
    test = surprised.backtest
    demand = {m.part: (m.fitted_demand_per_year, m.replayed_demand_per_year) for m in test.misses}
    assert next(iter(demand)) == "surge"
    assert [*demand["surge"], *demand["gap"]] == pytest.approx([6, 360, 9.6, 36])
    assert (surprised.solved, test.parts, test.left_out) == (5, 3, 2)


def test_a_wide_miss_is_a_warning(surprised):
    assert any("backtest misses" in each for each in surprised.warnings)
    assert "the last 2 months, which the fit did not see" in " ".join(repr(surprised).split())


def test_a_backtest_that_chance_could_explain_says_that_it_cannot_tell():
    predicted = {"sharing": 100.0}
    (warning,) = backtest_warnings(predicted, {"sharing": 36.0}, {"sharing": 120.0})
    assert "cannot tell" in warning and "120%" in warning
    assert "cannot tell" in next(backtest_warnings(predicted, predicted, {"sharing": 120.0}))
    assert "misses" in next(backtest_warnings(predicted, {"sharing": 36.0}, {"sharing": 20.0}))
    assert not list(backtest_warnings(predicted, {"sharing": 90.0}, {"sharing": 20.0}))


@pytest.mark.parametrize("periods", [-1, 35, 1.5, True])
def test_a_backtest_needs_periods_to_fit_on(periods):
    with pytest.raises(stackelberg.InputError, match="from 0 to 34"):
        stackelberg.catalog(SCENARIO, example_path("parts"), backtest=periods)


def test_rates_cannot_be_replayed():
    parts = pd.DataFrame({"Part no": ["a"], "Price": 9, "Lead time (days)": 9, "Annual demand": 9})
    with pytest.raises(stackelberg.InputError, match="only rates"):
        stackelberg.catalog(SCENARIO, parts, backtest=1)
