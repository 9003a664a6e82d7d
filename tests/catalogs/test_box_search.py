"""The search on arrays, against loops over every policy and against the search for one part."""

from itertools import product

import numpy as np
import pytest

import stackelberg
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.search.boxes.box import BoxTooBigError
from stackelberg.search.boxes.box_search import BoxSearch
from stackelberg.search.boxes.grid import Grid
from stackelberg.search.boxes.induction import induce
from stackelberg.search.boxes.sample import batch_of
from stackelberg.search.equilibrium import equilibrium
from stackelberg_solver.chain import Policy

EXAMPLE = stackelberg.example()
EVERY_MOVE, COARSE = Grid(exhaustive=True), Grid(step=1.5, triggers=2)


def estimator_of(scenario, sharing=True, demands=400_000):
    return Estimator.of(scenario, Settings("simulation", demands, jobs=1), sharing)


def search_of(estimator, grid=EVERY_MOVE):
    return BoxSearch(estimator.evaluator, estimator.model.top_effort, grid)


def costs_of(game, found):
    return game.costs.paid(found.ends, found.measures, game.retailer_share)[:1]


@pytest.mark.parametrize("seed", range(5))
def test_induction_is_what_loops_give(seed):
    """Group 1 leads, and groups 0 and 2 then move at once."""
    costs = np.random.default_rng(seed).random((4, 6, 3, 4, 3))
    found = induce(costs, np.zeros((3, 4, 3), int), [[1], [0, 2]])
    for trial, (paid, first, leader, third) in enumerate(costs.swapaxes(0, 1)):
        regret = np.maximum(first - first.min(0), third - third.min(2, keepdims=True))
        ends = [
            min(product(range(3), [lead], range(3)), key=lambda at: (regret[at], paid[at]))
            for lead in range(4)
        ]
        assert tuple(each[trial] for each in found.choices) == min(ends, key=leader.__getitem__)


@pytest.mark.parametrize("sharing", [False, True])
@pytest.mark.parametrize("changes", [{"costs.holding": 2}, {"orders.size": 3.5}])
def test_no_policy_outside_the_box_changes_the_equilibrium_or_the_optimum(changes, sharing):
    estimator = estimator_of(EXAMPLE.replace(changes), sharing, 2000)
    game, search, ends, least = estimator.game, search_of(estimator), [], np.inf
    axis = [Policy(s, k) for s in range(8) for k in range(-1, max(s, 0))]
    for depot in range(12):
        batch = batch_of(game, depot, np.array(list(product(axis, axis))))
        costs = game.costs.paid(batch, search.sample.measures(game, batch), game.retailer_share)[
            ..., 0
        ]
        paid, big, small = costs.T.reshape(3, len(axis), len(axis))
        lead, reply = min(enumerate(small.argmin(axis=1)), key=big.__getitem__)
        ends.append((paid[lead, reply], depot, [axis[lead], axis[reply]]))
        least = min(least, (paid + 3 * big + 7 * small).min())
    found, (cost, *expected) = search.solve(game), min(ends)
    assert [found.profile.depot, [each.policy for each in found.profile.cohorts]] == expected
    assert costs_of(game, found)[0, 0] == pytest.approx(cost)
    for each in (search, search_of(estimator, Grid())):
        best = each.solve(game, one_owner=True)
        assert costs_of(game, best)[0, :, 0] @ [1, 3, 7] == pytest.approx(least)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"distributor.stock": 1, "costs.waiting": 50},
        {"game.transshipment_price": 2000, "game.holding_subsidy.small": 4},
    ],
)
def test_it_finds_what_the_search_for_one_part_finds(changes):
    scenario = EXAMPLE.replace(changes)
    plausible = [each.profile for each in equilibrium(estimator_of(scenario)).plausible]
    short = estimator_of(scenario, demands=60_000)
    assert search_of(short).solve(short.game).profile in plausible


def test_many_groups_do_not_fit_one_box():
    estimator = estimator_of(stackelberg.example("ten-different"), demands=1000)
    with pytest.raises(BoxTooBigError):
        search_of(estimator).solve(estimator.game)


@pytest.mark.parametrize("holding", [1, 10])
@pytest.mark.parametrize("one_owner", [False, True])
def test_local_boxes_come_close_to_the_whole_one(holding, one_owner, monkeypatch):
    estimator = estimator_of(EXAMPLE.replace({"costs.holding": holding}), demands=8000)
    game = estimator.game
    whole = search_of(estimator, COARSE).solve(game, one_owner)
    monkeypatch.setattr("stackelberg.search.boxes.box._MOST_ON_A_COARSE_GRID", 0)
    local = search_of(estimator, COARSE).solve(game, one_owner)
    assert costs_of(game, local) == pytest.approx(costs_of(game, whole), rel=0.05)
    assert not local.exhaustive
