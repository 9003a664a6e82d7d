"""`[today]` against `evaluate`, and against coalitions valued by plain loops."""

from itertools import product

import numpy as np
import pytest

import stackelberg
from stackelberg.comparisons.solving import solve_both
from stackelberg.comparisons.status_quo import status_quo
from stackelberg.deals.coalitions import Coalitions, baseline_of, every_coalition
from stackelberg.errors import InputError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from tests.brute_force import bloc_costs, chain_of, costs, paid, played, policies

QUICK = {"model": "paper", "check": False, "jobs": 1}
PLAIN = chain_of({"count": 2, "demand": 0.015}, {"count": 2, "demand": 0.005}, holding=15)
IN_USE = [(3, -1), (0, None)]
STATED = PLAIN.replace({"today": {"distributor": 1, "a": [3, -1], "b": [0, "never"]}})


def costs_today(scenario=PLAIN):
    return np.array(bloc_costs(scenario, 1, IN_USE, sharing=False, model="paper"))


def test_compare_shows_today_and_keeps_its_verdict():
    plain, stated = (stackelberg.compare(each, **QUICK) for each in (PLAIN, STATED))
    assert plain.today is None and "today" not in PLAIN.to_dict()
    assert (stated.verdict, stated.changes) == (plain.verdict, plain.changes)
    assert (played(stated.today), stated.today.shares) == ((1, IN_USE), False)
    assert paid(stated.today) == pytest.approx(costs_today())
    assert "Today's policies cost the chain" in repr(stated)


def test_payments_and_the_offer_measure_gains_from_today(tmp_path):
    found = stackelberg.payments(STATED, write_contract=tmp_path / "deal.toml", **QUICK)
    contract, total = found.contract, costs_today() @ [1, 2, 2]
    after = np.array(paid(contract.outcome)) - list(contract.transfer.values())
    assert list(contract.gain.values()) == pytest.approx(costs_today() - after)
    for deal, best in (
        (found.coordination, stackelberg.optimize),
        (found.sharing, stackelberg.solve),
    ):
        shared, alone = (best(PLAIN, sharing=s, model="paper").total_cost for s in (True, False))
        assert deal.surplus == pytest.approx(total - shared)
        assert deal.saving_without_sharing == pytest.approx(total - alone)
    assert "no sharing" in repr(found)
    assert stackelberg.Scenario.from_file(tmp_path / "deal.toml").today is None

    offer = stackelberg.sweep(STATED, grid=4, **QUICK).summaries[0].offer
    assert list(offer.gain.values()) == pytest.approx(costs_today() - paid(offer.outcome))
    assert offer.saving_without_sharing == pytest.approx(found.sharing.saving_without_sharing)


def plain_value(coalition):
    """Those outside keep today's policies, and do not share."""
    (leads, *inside), groups = coalition, PLAIN.to_dict()["retailers"]
    outside = [group | {"name": f"other {g}", "shares": False} for g, group in enumerate(groups)]
    doubled = PLAIN.replace({"retailers": groups + outside})
    members, best = [g for g, n in enumerate(inside) if n], np.inf
    kept = [(2 + g, 2 - n, IN_USE[g]) for g, n in enumerate(inside) if n < 2]
    choices = product(policies(2), repeat=len(members))
    for depot, pooled, chosen in product(range(7) if leads else [1], (True, False), choices):
        own = [(g, inside[g], policy) for g, policy in zip(members, chosen, strict=True)]
        found = costs(doubled, depot, own + kept, pooled, "paper")[: len(own) + 1]
        best = min(best, np.dot([leads, *(inside[g] for g in members)], found))
    return max(np.dot(coalition, costs_today()) - best, 0)


def test_coalitions_are_valued_from_today_and_a_lone_party_has_a_value():
    estimator = Estimator.of(STATED, Settings("paper"))
    coalitions = Coalitions(
        estimator, baseline_of(estimator, status_quo(*solve_both(estimator)[2:])), []
    )
    worths = coalitions.values(every_coalition(coalitions.sizes))
    values = {coalition: worth.value for coalition, worth in worths.items()}
    assert values == pytest.approx({each: plain_value(each) for each in values}, rel=1e-6)
    assert min(values[1, 0, 0], values[0, 1, 0], values[0, 0, 1]) > 0


def test_each_draw_is_judged_against_the_same_policies():
    ranges = {"uncertain": {"costs.waiting": "40%", "retailers.a.demand": "40%"}}
    found = stackelberg.sensitivity(STATED.replace(ranges), draws=2, **QUICK)
    contract = stackelberg.payments(STATED, **QUICK).contract
    for row in found.rows:
        drawn = PLAIN.replace(row.values)
        after = bloc_costs(drawn, *played(contract.outcome), model="paper")
        saving = (costs_today(drawn) - after) @ [1, 2, 2]
        assert np.dot(list(row.deal_gain.values()), [1, 2, 2]) == pytest.approx(saving)


def test_stocks_that_are_not_whole_packs_are_priced_as_they_are():
    lumpy = chain_of({"count": 2, "demand": 0.01}, holding=20).replace({"orders.size": 3})
    options = {"demands": 20_000, "jobs": 1}
    found = stackelberg.payments(
        lumpy.replace({"today.distributor": 1, "today.a": [2, 0]}), **options
    )
    direct = stackelberg.evaluate(lumpy, depot=1, policies={"a": (2, 0)}, sharing=False, **options)
    assert played(found.status_quo) == (1, [(2, 0)])
    assert paid(found.status_quo) == pytest.approx(paid(direct), rel=0.05)
    assert found.contract.distributor_stock % 3 == 0
    assert found.simulated.gain == pytest.approx(found.contract.gain)
    assert any("nearest pack" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"today": {"distributor": 1, "a": [1, -1]}}, "today.b is missing"),
        ({"today": {"a": [1, -1], "b": [1, -1]}}, "today.distributor is missing"),
        ({"today": {}}, "today.a is missing"),
        ({"today.distributer": 1}, "did you mean 'distributor'"),
        ({"distributor.stock": 2}, "contradicts distributor.stock"),
        ({"today.a": 2}, "a stock level and a trigger"),
        ({"today.a": [2, 5]}, "below its stock of 2"),
        ({"today.a": [1.5, -1]}, "whole number"),
        ({"today.distributor": -1}, "whole number"),
        ({"today": 3}, "must be a table"),
    ],
)
def test_bad_tables(changes, message):
    with pytest.raises(InputError, match=message):
        STATED.replace(changes)


def test_a_catalogue_takes_no_such_table():
    with pytest.raises(InputError, match="today: .* a catalogue has many parts"):
        stackelberg.catalog(STATED, "parts.csv")
