"""Marginal allocation, against the search that tries every policy."""

import numpy as np
import pytest
from scipy.stats import poisson

from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.search.allocation import Allocation
from stackelberg.search.optimum import optimum
from stackelberg_solver.compound import compound_heads
from tests.brute_force import chain_of

UNLIKE = [{"demand": 0.04}, {"demand": 0.015}, {"demand": 0.005, "waiting": 8000}]


@pytest.mark.parametrize("sharing", [False, True])
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"costs.holding": 1},
        {"costs.holding": 60},
        {"costs.waiting": 20},
        {"distributor.stock": 0, "game.retailer_share": 1},
    ],
)
def test_it_comes_close_to_the_optimum(changes, sharing):
    scenario = chain_of(*UNLIKE).replace(changes)
    estimator = Estimator.of(scenario, Settings("simulation", 60_000, jobs=1), sharing)
    ours = Allocation(estimator.game, estimator.evaluator, 4).cheapest()
    costs = estimator.final([ours, optimum(estimator, 0.05, [ours]).profile])
    assert costs[0].chain_samples().mean() <= 1.05 * costs[1].chain_samples().mean()


def test_fixed_moves_are_kept():
    scenario = chain_of(*UNLIKE).replace({"retailers.a.stock": 5, "retailers.b.trigger": 0})
    estimator = Estimator.of(scenario, Settings("simulation", 5000, jobs=1))
    a, b, _ = Allocation(estimator.game, estimator.evaluator, 4).cheapest().cohorts
    assert (a.stock, b.trigger, b.stock > 0) == (5, 0, True)


@pytest.mark.parametrize("size", [1.0, 2.5, ((1, 0.6), (3, 0.3), (400, 0.1))])
def test_the_law_of_demand_is_that_of_panjers_recursion(size):
    means, length = np.array([0.0, 0.01, 2.0, 60.0]), 30
    one = dict(size) if isinstance(size, tuple) else {}
    chances = [one.get(k, 0) if one else (1 - 1 / size) ** (k - 1) / size for k in range(1, length)]
    for mean, law in zip(means, compound_heads(means, size, length), strict=True):
        expected = [poisson.pmf(0, mean)]
        for n in range(1, length):
            terms = (k * chances[k - 1] * expected[n - k] for k in range(1, n + 1))
            expected.append(mean / n * sum(terms))
        assert law == pytest.approx(expected, abs=1e-9)
