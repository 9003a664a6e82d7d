"""A service target, met over all parts with one waiting cost."""

from functools import cache

import pandas as pd
import pytest

import stackelberg
from stackelberg import budgets
from stackelberg.catalogs import effort, tasks
from tests.catalogs.test_pooled import QUICK, SCENARIO, made_up

HEADER = ["Part no", "Holding cost per day", "Lead time (days)", "Demand per day"]
PARTS = pd.DataFrame([["cheap", 1, 30, 0.1], ["dear", 40, 20, 0.03]], columns=HEADER)


def aiming_at(**target):
    return SCENARIO.replace({"costs.waiting": None, "target": target})


@cache
def fill_rate_at(cost):
    """Over both parts, from the command for one part."""
    scenario, filled = SCENARIO.replace({"costs.waiting": cost}), 0.0
    for part in PARTS["Part no"]:
        own = stackelberg.catalog(scenario, PARTS, part=part, check=False)
        found = stackelberg.solve(own, sharing=False, model="refined")
        rows = zip(own.retailers, found.retailers, strict=True)
        filled += sum(group.count * group.demand * row.fill_rate for group, row in rows)
    return filled / 0.13


@pytest.mark.parametrize("every_rung", [True, False])
def test_one_cost_meets_the_target_and_the_rung_below_does_not(every_rung, monkeypatch):
    monkeypatch.setattr(budgets, "LADDER", 20 * every_rung)
    # Most of the time would go to rungs far from the answer.
    monkeypatch.setattr("stackelberg.search.ladder._LOWEST", 1)
    found = stackelberg.catalog(aiming_at(fill_rate=0.7), PARTS, check=False)
    cost = found.implied_waiting_cost
    assert fill_rate_at(cost / 1.05) < 0.7 <= fill_rate_at(cost)
    assert found.target.chain.fill_rate_no_sharing == pytest.approx(fill_rate_at(cost))
    assert found.target.every_rung == every_rung
    plain = stackelberg.catalog(SCENARIO.replace({"costs.waiting": cost}), PARTS, check=False)
    assert found.all_parts == plain.all_parts


def test_cells_meet_a_mean_wait(monkeypatch):
    monkeypatch.setattr(effort, "ROUNDS", 0)
    monkeypatch.setattr(tasks, "ON_OWN_FIGURES", 3)
    found = stackelberg.catalog(aiming_at(wait=3), made_up(26).assign(Price=2000), **QUICK)
    assert 2 < found.target.chain.wait_no_sharing <= 3
    assert "implies a waiting cost" in " ".join(repr(found).split())


def test_a_target_out_of_reach_names_the_best(monkeypatch):
    monkeypatch.setattr(budgets, "LADDER", 0)
    scenario = aiming_at(fill_rate=0.9).replace({"game.retailer_share": 0})
    with pytest.raises(stackelberg.InputError, match="best fill rate that can be reached is 0"):
        stackelberg.catalog(scenario, PARTS, check=False)
