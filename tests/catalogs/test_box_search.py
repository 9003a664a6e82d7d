"""The search on arrays, against loops over every policy and against the search for one part."""

from itertools import product

import numpy as np
import pytest

import stackelberg
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.search.boxes.box import BoxTooBigError, Sample
from stackelberg.search.boxes.box_search import BoxSearch, trial_weights
from stackelberg.search.boxes.induction import induce
from stackelberg.search.boxes.tallies import TallyPrices
from stackelberg.search.equilibrium import equilibrium
from stackelberg_solver.chain import Policy, Profile

EXAMPLE = stackelberg.example()


def game_of(scenario, sharing=True):
    return Estimator.of(scenario, Settings("simulation", 400_000, jobs=1), sharing)


def search_of(estimator, orders, seed=0):
    return BoxSearch(estimator, Sample(estimator, orders, (seed,)), trial_weights((seed,)), True)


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
def test_no_policy_outside_the_box_changes_the_equilibrium(changes, sharing):
    estimator = game_of(EXAMPLE.replace(changes), sharing)
    search = search_of(estimator, 2000)
    axis = [(s, k) for s in range(8) for k in range(-1, max(s, 0))]
    policies, ends = np.array(list(product(axis, axis))), []
    for depot in range(12):
        flows = search.sample.flows(estimator, depot, policies).mean(axis=2)
        costs = search.sample.prices.costs(0.3, depot, policies[:, :, 0].T, flows)
        paid, big, small = costs.reshape(3, len(axis), len(axis))
        replies = list(enumerate(small.argmin(axis=1)))
        lead, reply = min(replies, key=big.__getitem__)
        ends.append((paid[lead, reply], depot, [axis[lead], axis[reply]]))
    found = search.solve(0.3)
    cost, *expected = min(ends)
    assert [found.profile.depot, [each.policy for each in found.profile.cohorts]] == expected
    assert found.costs[0, 0] == pytest.approx(cost)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"distributor.stock": 1, "costs.waiting": 50},
        {"game.transshipment_price": 2000, "game.holding_subsidy.small": 4},
    ],
)
def test_it_finds_what_the_search_for_one_part_finds(changes):
    estimator = game_of(EXAMPLE.replace(changes))
    plausible = [estimate.profile for estimate in equilibrium(estimator).plausible]
    assert search_of(estimator, 60_000).solve(estimator.game.retailer_share).profile in plausible


def test_a_fresh_run_gives_the_known_service_costs():
    estimator = game_of(EXAMPLE.replace({"orders.size": 4}))
    prices = TallyPrices(estimator, in_packs=False)
    profile = Profile(
        3, (estimator.game.cohort(0, Policy(1, 0)), estimator.game.cohort(1, Policy(1, -1)))
    )
    flows = prices.fresh([profile], prices.fresh_run(300_000, (0,)))
    assert flows.mean(axis=2).ravel() == pytest.approx([47.1, 15.5], rel=0.03)


def test_many_groups_do_not_fit():
    estimator = game_of(stackelberg.example("ten-different"))
    with pytest.raises(BoxTooBigError):
        search_of(estimator, 1000).solve(0.3)
