"""Two firms that buy from the manufacturer, where an emergency order is no faster or dearer."""

import stackelberg
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.search.plan import Method, plan_for
from tests.brute_force import chain_of

FIRM = {"demand": 0.05, "tier": 1}
SCENARIO = chain_of(
    FIRM, FIRM, share=1.0, waiting=200, regular=0, emergency=0, transshipment=50
).replace(
    {"times.regular": 0, "times.emergency": 0, "distributor.stock": 0, "simulation.supply": "fixed"}
)
QUICK = {"model": "simulation", "demands": 100_000}


def test_triggers_that_cannot_matter_are_ties_and_not_near_ties():
    outcome = stackelberg.solve(SCENARIO, sharing=False, **QUICK)
    assert [(row.stock, row.trigger) for row in outcome.retailers] == [(4, -1), (4, -1)]
    assert (outcome.warnings, len(outcome.alternatives)) == ((), 8)


def test_a_high_transshipment_price_leaves_the_game_small_enough_to_enumerate():
    priced = Estimator.of(SCENARIO.replace({"game.transshipment_price": 1000}), Settings(**QUICK))
    plan = plan_for(priced)
    assert (plan.method, plan.enumerates) == (Method.BACKWARD_INDUCTION, True)


def test_firms_that_must_lend_gain_what_hoarding_loses():
    pooling = SCENARIO.replace({"retailers.a.trigger": -1, "retailers.b.trigger": -1})
    hoarding, lending = (stackelberg.solve(each, **QUICK) for each in (SCENARIO, pooling))
    assert [row.alpha for row in hoarding.retailers] == [0, 0]
    assert [(row.stock, row.alpha > 0.1) for row in lending.retailers] == [(3, True), (3, True)]
    assert lending.total_cost < 0.85 * hoarding.total_cost
