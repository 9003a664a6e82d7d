"""Games on lending networks, against searches that try every policy through `evaluate`."""

import json
from itertools import product

import pytest

import stackelberg
from stackelberg import Scenario
from stackelberg.errors import InputError
from stackelberg.game.game import Game
from stackelberg.game.policies import ALL_STEPS

ONE_CORE = {"model": "simulation", "jobs": 1}
SIMULATED = ONE_CORE | {"demands": 200_000}


def test_an_outside_source_is_priced_as_in_the_markov_chain(no_lone_moves):
    """Two sites with one unit each send a fifth of their customers outside, and borrow a fifth."""
    scenario = Scenario.from_dict(
        {
            "times": {"supply": 1, "regular": 0, "emergency": 0},
            "costs": {"holding": 1, "waiting": 10, "regular": 0, "emergency": 0},
            "outside": {"time": 2, "cost": 100},
            "game": {"retailer_share": 0.25},
            "retailers": [{"name": "site", "count": 2, "demand": 0.5}],
        }
    )
    found = stackelberg.evaluate(scenario, depot=0, policies={"site": (1, -1)}, **SIMULATED)
    (site,) = found.retailers
    assert (site.outside_share, site.fill_rate) == pytest.approx((0.2, 0.6), abs=0.005)
    assert site.cost_parts.outside == pytest.approx(0.25 * 0.5 * 0.2 * 100, rel=0.03)
    assert found.total_cost == pytest.approx(2 + 0.2 * (100 + 2 * 10), rel=0.03)
    assert sum(vars(site.cost_parts).values()) == pytest.approx(site.cost)


def test_a_firm_lets_customers_wait_rather_than_pay_a_dear_outside_source():
    scenario = stackelberg.example("identical").replace(
        {"retailers.retailer.count": 1, "outside.time": 1, "outside.cost": 1e6}
    )
    scenario = scenario.replace({"distributor.stock": 0})
    (firm,) = stackelberg.optimize(scenario, demands=20_000, jobs=1).retailers
    assert firm.outside_share < 1e-3
    assert firm.trigger is None or firm.trigger < -1


TWO_WHO_MAY_REFUSE = Scenario.from_dict(
    {
        "times": {"supply": 30, "regular": 7, "emergency": 2},
        "costs": {"holding": 40, "waiting": 2000, "regular": 50, "emergency": 500},
        "game": {"retailer_share": 1},
        "distributor": {"stock": 0},
        "retailers": [
            {"name": name, "demand": 0.015, "hold_back": "chosen"} for name in ("north", "south")
        ],
    }
)


@pytest.mark.parametrize("stock", range(5))
def test_the_policy_space_has_each_way_to_order_and_lend_once(stock):
    def behaviour(trigger, level):
        return trigger, tuple(net > max(trigger + 1, level, 0) for net in range(stock + 1))

    space = Game.of(TWO_WHO_MAY_REFUSE).policies
    policies, triggers = space.usual(0, stock), range(-1, max(stock, 0))
    every = {behaviour(*each) for each in product(triggers, range(stock + 3))}
    assert sorted(behaviour(p.trigger, p.hold_back) for p in policies) == sorted(every)
    for policy in policies:
        for near in space.neighbours(0, policy, ALL_STEPS):
            assert near in space.usual(0, near.stock)


def test_firms_that_may_refuse_do_so_and_no_other_policy_is_better(no_lone_moves):
    found = stackelberg.solve(TWO_WHO_MAY_REFUSE, **SIMULATED)
    north, south = found.retailers
    assert north.hold_back == north.stock > 0
    assert (north.lent, south.lent) == (0, 0)
    # Each rival is a fixed level here, so that the search's own handling of levels is not used.
    fixed = TWO_WHO_MAY_REFUSE.replace({f"retailers.{n}.hold_back": 0 for n in ("north", "south")})
    kept = south.stock, south.trigger, south.hold_back
    for stock, trigger, level in product(range(1, 5), (-1, 0), (0, 1, 4)):
        policies = {"north": (stock, trigger, level), "south": kept}
        other = stackelberg.evaluate(fixed, policies=policies, demands=20_000, **ONE_CORE)
        assert other.retailers[0].cost > north.cost - 2 * other.retailers[0].cost_error


def test_refusing_is_a_lone_move_and_a_price_for_loans_removes_its_gain():
    policies = {"north": (2, -1), "south": (2, -1)}
    free = stackelberg.evaluate(TWO_WHO_MAY_REFUSE, policies=policies, **SIMULATED)
    assert free.retailers[0].deviation.hold_back > 0
    contract = stackelberg.payments(TWO_WHO_MAY_REFUSE, **SIMULATED).contract
    terms = {"game.transshipment_price": contract.transshipment_price}
    agreed = {r.name: (r.stock, r.trigger, r.hold_back) for r in contract.outcome.retailers}
    signed = stackelberg.evaluate(TWO_WHO_MAY_REFUSE.replace(terms), policies=agreed, **SIMULATED)
    assert contract.exists and contract.transshipment_price > 0
    assert [(r.deviation, r.lent > 0) for r in signed.retailers] == [(None, True)] * 2


def test_a_policy_with_a_hold_back_level_is_simulated(run, chain_file, no_lone_moves):
    given = "--depot", 1, "--policy", "small=1,-1", "--demands", 400_000, "--json"
    found = json.loads(run("evaluate", chain_file, "--policy", "big=2,-1,1", *given).stdout)
    assert (found["model"], found["retailers"][0]["hold_back"]) == ("simulation", 1)
    assert [r["alpha"] for r in found["retailers"]] == pytest.approx([0.093, 0.172], abs=0.004)


@pytest.mark.parametrize(
    ("policy", "model", "cause"),
    [
        ((2, -1, -1), None, "hold-back level of big"),
        ((2, -1, 1, 1), None, "policy of big"),
        ((2, -1, 1), "refined", "hold_back"),
    ],
)
def test_a_bad_hold_back_level_is_refused(policy, model, cause):
    policies = {"big": policy, "small": (1, -1)}
    with pytest.raises(InputError, match=cause):
        stackelberg.evaluate(stackelberg.example(), depot=1, policies=policies, model=model)
