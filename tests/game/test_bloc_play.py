from itertools import product

import numpy as np
import pytest

import stackelberg
from experiments.chains import paper_chain
from tests import brute_force
from tests.brute_force import bloc_costs, chain_of, cost_table, paid, played, policies

THREE_AND_SEVEN = paper_chain(0.1, 10, mixed=True)


def random_game(seed):
    random = np.random.default_rng(seed)
    tiers = [[1], [1, 1], [2], [1, 1], [2, 1], [1, 1, 1], [1, 2]][seed % 7]
    groups = [
        {
            "count": int(random.integers(1, 5)),
            "demand": random.uniform(0.002, 0.012),
            "tier": tier,
            "impatient": 0.4 * (seed % 4 == 0),
            "shares": bool(random.random() < 0.85),
        }
        for tier, size in enumerate(tiers)
        for _ in range(size)
    ]
    prices = {"holding": random.uniform(12, 40), "share": random.uniform(0.1, 0.9)}
    return chain_of(*groups, **prices, lost_sale=6000), tiers


@pytest.mark.parametrize("sharing", [True, False])
@pytest.mark.parametrize("seed", range(14))
def test_the_equilibrium_equals_brute_force(seed, sharing):
    scenario, tiers = random_game(seed)
    options = {"sharing": sharing, "model": "paper" if seed % 3 == 0 else "refined"}
    depot, chosen, costs = brute_force.equilibrium(scenario, tiers, policies(3), 6, **options)
    found = stackelberg.solve(scenario, **options)
    assert played(found) == (depot, chosen)
    assert paid(found) == pytest.approx(costs)
    assert found.exhaustive


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 8, 9])
def test_the_centralized_optimum_equals_brute_force(seed):
    scenario, _ = random_game(seed)
    counts = [1, *(group.count for group in scenario.retailers)]
    every = cost_table(scenario, 8, [policies(4)] * len(scenario.retailers))
    least = np.dot(list(every.values()), counts).min()
    found = stackelberg.optimize(scenario)
    assert found.total_cost == pytest.approx(least)
    assert found.exhaustive


def test_low_triggers_and_never_are_searched_when_haste_does_not_pay():
    scenario = chain_of({"count": 4, "demand": 0.02}, holding=2, waiting=20)
    choices = policies(3, lowest=-9)
    _, _, costs = brute_force.equilibrium(scenario, [1], choices, 8)
    found = stackelberg.solve(scenario)
    assert paid(found) == pytest.approx(costs, rel=1e-6)
    assert (found.retailers[0].trigger or -9) < -1
    least = min(np.dot([1, 4], bloc_costs(scenario, d, [p])) for d in range(9) for p in choices)
    assert stackelberg.optimize(scenario).total_cost == pytest.approx(least, rel=1e-6)


def test_stock_has_no_fixed_cap():
    scenario = chain_of({"count": 2, "demand": 0.6}, holding=0.5, share=1.0)
    depot, chosen, _ = brute_force.equilibrium(scenario, [1], policies(45), 0, sharing=False)
    assert chosen[0][0] > 30
    assert played(stackelberg.solve(scenario, sharing=False)) == (depot, chosen)


@pytest.mark.parametrize("share", [0.0, 1.0])
def test_ties_at_either_end_go_to_the_distributor(share):
    scenario = THREE_AND_SEVEN.replace({"game.retailer_share": share})
    depot, chosen, _ = brute_force.equilibrium(scenario, [1, 1], policies(4), 10)
    assert played(stackelberg.solve(scenario)) == (depot, chosen)


@pytest.mark.parametrize("play", ["bloc", "individual"])
@pytest.mark.parametrize("factor", [1e-6, 1e6])
def test_the_currency_changes_no_policy(factor, play):
    scenario = THREE_AND_SEVEN if play == "bloc" else paper_chain(0.05, 50, mixed=False)
    prices = {
        f"costs.{name}": value * factor for name, value in scenario.to_dict()["costs"].items()
    }
    scaled, plain = (stackelberg.solve(s, play=play) for s in (scenario.replace(prices), scenario))
    assert played(scaled) == played(plain)
    assert [r.count for r in scaled.retailers] == [r.count for r in plain.retailers]
    assert scaled.total_cost == pytest.approx(plain.total_cost * factor)


def test_a_game_too_big_to_enumerate_is_verified_marked_and_the_same_on_any_cores():
    scenario = stackelberg.example("ten-different")
    found, alone = (stackelberg.solve(scenario, model="paper", jobs=jobs) for jobs in (2, 1))
    assert found.to_dict() == alone.to_dict()
    assert found.exhaustive is False
    assert any("not exhaustive" in warning for warning in found.warnings)
    depot, chosen = played(found)
    for follower, other in product(range(4, 10), policies(4)):
        moved = [*chosen[:follower], other, *chosen[follower + 1 :]]
        cost = bloc_costs(scenario, depot, moved, model="paper")[follower + 1]
        assert cost >= paid(found)[follower + 1] * (1 - 1e-9)


def test_a_centralized_optimum_from_local_search_is_marked():
    found = stackelberg.optimize(stackelberg.example("ten-different"), model="paper")
    assert found.exhaustive is False
    assert any("local search" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    "scenario",
    [
        THREE_AND_SEVEN.replace({"times.supply": 2100}),
        THREE_AND_SEVEN.replace({"times.supply": 1e15, "retailers.big.demand": 1e15}),
        chain_of(*({"demand": 0.02, "tier": tier} for tier in range(12)), holding=2),
    ],
)
def test_a_game_that_cannot_finish_is_refused(scenario):
    with pytest.raises(stackelberg.LimitError, match="limit"):
        stackelberg.solve(scenario)
