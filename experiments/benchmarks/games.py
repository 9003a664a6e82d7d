"""Searches, in a warm process."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import combinations_with_replacement, product

import numpy as np

import stackelberg
from experiments.benchmarks.timing import Row, duration, faster, seconds, timed
from experiments.chains import paper_chain
from experiments.tables import outcome_of, printed_rows
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.game.profiles import Member
from stackelberg.search.equilibrium import equilibrium
from stackelberg_solver.chain import Profile


def equilibria() -> Iterator[Row]:
    scenario = stackelberg.example()
    for model in ("paper", "refined"):
        solve = partial(stackelberg.solve, scenario, model=model)
        yield timed(f"one 3 + 7 equilibrium, {model}", 0.01, seconds(solve, 31))
    rows = [(table, row) for table in range(2, 6) for row in printed_rows(table)]
    yield timed(
        f"all {len(rows)} searches of Tables 2 to 5",
        3,
        seconds(lambda: [outcome_of(*r) for r in rows], 3),
    )
    long = paper_chain(20 / 270, 0.01, True, waiting=200, regular=10, emergency=100).replace(
        {"times.supply": 270}
    )
    yield timed(
        "one 3 + 7 game at a pipeline of 20", 1, seconds(partial(stackelberg.solve, long), 5)
    )

    few = paper_chain(0.1, 10, mixed=False)
    many = few.replace({"retailers.retailer.count": 1000, "retailers.retailer.demand": 1e-4})
    ten, thousand = (seconds(partial(stackelberg.solve, s), 31) for s in (few, many))
    yield (
        "1,000 identical retailers, at the total demand of 10",
        f"{duration(ten)}, as for 10",
        duration(thousand),
        thousand <= ten,
    )


def sweeps() -> Iterator[Row]:
    sweep = partial(stackelberg.sweep, stackelberg.example(), check=False)
    yield timed("exact sweep of 3 + 7", 1, seconds(sweep, 5))
    holding = {"costs.holding": np.geomspace(2, 200, 20).round(1)}
    yield timed(
        "... for 20 holding costs from 2 to 200", 10, seconds(partial(sweep, vary=holding), 3)
    )


def one_tier() -> Iterator[Row]:
    """Both sides start from costs that are already worked out."""
    from quantecon.game_theory import NormalFormGame, pure_nash_brute

    scenario = paper_chain(0.1, 10, False).replace({"retailers.retailer.count": 6})
    estimator, depot = Estimator.of(scenario, Settings(play="individual")), 0
    game = estimator.game
    policies, cost = [p for stock in range(3) for p in game.policies.usual(0, stock)], {}
    for chosen in combinations_with_replacement(policies, 6):
        cohorts = tuple(game.cohort(0, policy, n) for policy, n in Counter(chosen).items())
        (found,) = estimator.measure([Profile(depot, cohorts)], 1)
        cost[chosen] = {
            policy: found.cost(Member(0, policy), game.retailer_share) for policy in chosen
        }
    payoffs = [[-cost[tuple(sorted(c))][p] for p in c] for c in product(policies, repeat=6)]
    table = NormalFormGame(np.reshape(payoffs, [len(policies)] * 6 + [6]))

    ours = equilibrium(estimator, depot=depot)
    theirs = {tuple(sorted(each)) for each in pure_nash_brute(table)}
    if len(theirs) != 1 + len(ours.notes.others):
        raise RuntimeError("the two searches found different equilibria")
    ratio = seconds(partial(pure_nash_brute, table), 3) / seconds(
        lambda: equilibrium(estimator, depot=depot)
    )
    yield faster("all equilibria of six identical retailers, beside `pure_nash_brute`", 20, ratio)
