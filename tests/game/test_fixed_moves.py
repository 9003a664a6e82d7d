"""A group's fixed stock and trigger hold in every search."""

import numpy as np
import pytest

import stackelberg
from stackelberg import InputError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.game.game import Game
from stackelberg.game.policies import ALL_STEPS, NO_STOCK
from stackelberg.parts.figures import Cell, Figures
from stackelberg.parts.part_game import PartGame
from stackelberg.search.at_once import solve_at_once
from stackelberg.search.boxes.grid import Grid
from stackelberg.search.many_prices import ManyPrices
from stackelberg.search.plan import movers_by_tier
from stackelberg_solver.chain import NEVER, Policy
from tests.brute_force import chain_of, cost_table, played, policies

FIXED = [
    ({"trigger": -1}, {"trigger": -1}),
    ({"stock": 3}, {"trigger": 1}),
    ({"trigger": "never"}, {"stock": 0}),
    ({"stock": 2, "trigger": -2}, {}),
]


def two_groups(first, second, tiers=(1, 2)):
    return chain_of(
        {"count": 2, "demand": 0.02, "tier": tiers[0]} | first,
        {"count": 3, "demand": 0.01, "tier": tiers[1]} | second,
    )


def allowed(fixed, top=5):
    trigger = fixed.get("trigger", "free")
    trigger = None if trigger == "never" else trigger
    return [
        (s, k)
        for s, k in policies(top, lowest=-1 if trigger == "free" else -2)
        if fixed.get("stock", s) == s and trigger in ("free", k)
    ]


def obeys(fixed, policy):
    return (policy.stock, None if policy.trigger == NEVER else policy.trigger) in allowed(fixed, 40)


@pytest.mark.parametrize(("first", "second"), FIXED)
def test_the_equilibrium_and_the_optimum_are_those_of_brute_force(first, second):
    scenario, ours, theirs = two_groups(first, second), allowed(first), allowed(second)
    table = cost_table(scenario, 6, [ours, theirs])

    def reply(depot, leader):
        return min(((depot, (leader, p)) for p in theirs), key=lambda end: table[end][2])

    def lead(depot):
        return min((reply(depot, p) for p in ours), key=lambda end: table[end][1])

    depot, chosen = min(map(lead, range(7)), key=lambda end: table[end][0])
    assert played(stackelberg.solve(scenario)) == (depot, list(chosen))
    least = min(np.dot([1, 2, 3], costs) for costs in table.values())
    assert stackelberg.optimize(scenario).total_cost == pytest.approx(least)


@pytest.mark.parametrize(("first", "second"), FIXED)
def test_the_other_searches_keep_the_fixed_moves(first, second):
    scenario, fixed = two_groups(first, second, tiers=(1, 1)), {"a": first, "b": second}
    outcome = stackelberg.solve(scenario)
    for row in outcome.retailers:
        for policy in filter(None, (row, row.deviation)):
            assert (policy.stock, policy.trigger) in allowed(fixed[row.name], 40)
    formula = Estimator.of(scenario, Settings(play="individual"))
    profiles = [solve_at_once(formula, movers_by_tier(formula), range(2)).profile]
    simulated = Estimator.of(scenario, Settings("simulation", demands=20_000))
    for each in (simulated, simulated.without_sharing()):
        boxes = ManyPrices(each, 0, Grid(1.5, 3))
        profiles += [boxes.equilibrium(each.game).profile, boxes.optimum(each.game).profile]
    for profile in profiles:
        assert all(obeys((first, second)[c.group], c.policy) for c in profile.cohorts)


@pytest.mark.parametrize("fixed", [each for pair in FIXED for each in pair])
def test_the_space_offers_no_move_that_breaks_a_fixed_one(fixed):
    space = Game.of(two_groups(fixed | {"hold_back": "chosen"}, {})).policies
    start = space.nearest(0, Policy(2, 0))
    offered = [start, space.nearest(0, NO_STOCK), space.refusing(0, 4)]
    offered += [*space.likely_moves(0, start), *space.neighbours(0, start, ALL_STEPS)]
    offered += [policy for stock in range(5) for policy in space.every(0, stock)]
    assert all(obeys(fixed, policy) for policy in offered)


@pytest.mark.parametrize("second", [{"trigger": -1}, {"stock": 1, "trigger": -1}])
def test_a_contract_keeps_the_fixed_moves(second):
    contract = stackelberg.payments(
        two_groups({"stock": 2, "trigger": 0}, second), check=False
    ).contract
    first, other = contract.outcome.retailers
    assert (first.stock, first.trigger, other.trigger) == (2, 0, -1)
    assert contract.holds


def test_fixed_levels_count_units_when_orders_are_larger():
    scenario = two_groups({"stock": 6}, {"trigger": 1}).replace({"orders.size": 4})
    game = Game.of(scenario)
    first, second = (game.chain.policy_units(game.policies.nearest(g, NO_STOCK)) for g in (0, 1))
    assert (game.chain.pack, first.stock, second.trigger) == (2, 6, 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"retailers.a.trigger": 2}, r"retailers.a.trigger \(2\) must be below retailers.a.stock"),
        ({"retailers.a.trigger": 0.5}, "retailers.a.trigger.*whole number"),
        ({"retailers.a.trigger": True}, "retailers.a.trigger.*whole number"),
        ({"retailers.a.stock": -1}, "retailers.a.stock"),
        (
            {"today": {"distributor": 1, "a": [1, -1], "b": [1, -1]}},
            r"today.a: its stock \(1\) contradicts retailers.a.stock \(2\)",
        ),
        (
            {"today": {"distributor": 1, "a": [2, -1], "b": [1, "never"]}},
            r"today.b: its trigger \(never\) contradicts retailers.b.trigger \(-1\)",
        ),
    ],
)
def test_a_bad_or_contradicted_fixed_move_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        two_groups({"stock": 2}, {"trigger": -1}).replace(changes)


def test_evaluate_refuses_a_policy_that_contradicts_a_fixed_move():
    scenario = two_groups({"stock": 2}, {"trigger": 1})
    for given, message in [
        ({"a": (1, -1), "b": (2, 1)}, r"policy of a: its stock \(1\) contradicts"),
        ({"a": (2, -1), "b": (2, 0)}, r"policy of b: its trigger \(0\) contradicts"),
        ({"a": (2, -1), "b": (1, 1)}, r"must be above retailers.b.trigger \(1\)"),
    ]:
        with pytest.raises(InputError, match=message):
            stackelberg.evaluate(scenario, depot=1, policies=given)


def test_a_part_of_a_catalogue_rounds_fixed_levels_to_its_pack():
    scenario = two_groups({"stock": 7}, {"trigger": -1})
    figures = Figures(holding=10, lead_time=30, demand=0.3, group_demand=None, waiting=None)
    game = PartGame(scenario, figures._replace(order_size=4.0)).game
    assert (game.chain.pack, game.fixed) == (4, ((2, None), (None, -1)))
    cell = Cell(30, (0.02, 0.02), ((1, 1.0),), pack=1, depot=None, hold_backs=(0, 0), shared=True)
    assert PartGame(scenario, figures._replace(order_size=4.0), cell).game.fixed == game.fixed
