"""What must not change a catalogue's answer: the order of its rows, its names, and its units."""

import numpy as np
import pandas as pd
import pytest

import stackelberg
from stackelberg.catalogs import effort, tasks
from tests.brute_force import chain_of

CHAIN = chain_of({"count": 2, "demand": 0.02}, {"count": 2, "demand": 0.006}).replace(
    {"time_unit": "day", "catalog.holding_rate": 0.25}
)
QUICK = {"demands": 20_000, "jobs": 1}
FIGURES = ["cost", "cost_error", "saving", "saving_error", "saving_acting_alone", "stock_value"]


def made_up(seed):
    """Fourteen slow parts, which share cells, and two busy ones with their own fit."""
    random = np.random.default_rng(seed)
    slow = (random.random((14, 48)) < 0.17) * random.geometric(0.7, (14, 48))
    months = [f"{2020 + n // 12}-{n % 12 + 1:02}" for n in range(48)]
    history = pd.DataFrame(np.vstack([slow, random.poisson(0.8, (2, 48))]), columns=months)
    figures = {
        "Part no": [f"p{n}" for n in range(16)],
        "Price": random.lognormal(9.5, 0.5, 16).round(),
        "Lead time (days)": random.choice([30, 35, 60], 16),
    }
    return pd.concat([pd.DataFrame(figures), history], axis=1)


def figures_of(result, money=1.0):
    options = [getattr(each, name) / money for each in result.options for name in FIGURES[:4]]
    sharing = result.options[1]
    return [*options, *(getattr(sharing, name) / money for name in FIGURES[4:]), sharing.fill_rate]


@pytest.fixture(scope="module")
def solved():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tasks, "ON_OWN_FIGURES", 3)
        patch.setattr(effort, "ROUNDS", 1)
        parts = made_up(0)
        result = stackelberg.catalog(CHAIN, parts, **QUICK)
        assert (result.pooled_parts, result.cell_correction.parts_in_cells) == (14, 11)
        yield parts, result


def test_the_order_and_the_names_of_the_rows(solved):
    parts, result = solved
    shuffled = parts.sample(frac=1, random_state=1).assign(**{"Part no": range(100, 116)})
    assert figures_of(stackelberg.catalog(CHAIN, shuffled, **QUICK)) == pytest.approx(
        figures_of(result), rel=1e-6
    )


def test_the_unit_of_time(solved):
    parts, result = solved
    changes = {f"times.{name}": value / 7 for name, value in CHAIN.to_dict()["times"].items()}
    changes |= {f"costs.{name}": 7 * getattr(CHAIN.costs, name) for name in ("holding", "waiting")}
    weekly = stackelberg.catalog(CHAIN.replace(changes | {"time_unit": "week"}), parts, **QUICK)
    assert figures_of(weekly) == pytest.approx(figures_of(result), rel=1e-4)
    assert weekly.year_range["saving"] == pytest.approx(result.year_range["saving"], rel=1e-4)
    assert weekly.all_parts.hurt == result.all_parts.hurt


def test_the_unit_of_money(solved):
    parts, result = solved
    changes = {f"costs.{name}": 1.37 * value for name, value in CHAIN.to_dict()["costs"].items()}
    other = stackelberg.catalog(
        CHAIN.replace(changes), parts.assign(Price=1.37 * parts.Price), **QUICK
    )
    assert figures_of(other, money=1.37) == pytest.approx(figures_of(result), rel=1e-6)


def test_unrelated_parts(solved):
    parts, bolts = solved[0], made_up(7)[:14].assign(Price=2)
    bolts["Part no"] += " bolt"
    bolts.iloc[:, 3:] *= np.random.default_rng(0).integers(20, 200, (14, 48))

    def forecast(table):
        rows = stackelberg.catalog(CHAIN, table, preview=True)._rows[:16]
        return [row.figures.demand for row in rows]

    assert sum(forecast(pd.concat([parts, bolts]))) == pytest.approx(sum(forecast(parts)), rel=0.1)
