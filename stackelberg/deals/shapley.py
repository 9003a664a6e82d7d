"""The Shapley value of a game whose players come in groups of identical ones."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from stackelberg_solver.chain import Floats

Coalition = tuple[int, ...]


def shapley(values: Floats) -> Floats:
    """`values[counts]` is a coalition's value. Returns the value of one member of each party.

    A member meets a set of k of the n - 1 others with chance 1 / (n C(n - 1, k)), and
    prod C(others in a party, count) such sets have the same counts.
    """
    sizes, gains = [length - 1 for length in values.shape], []
    players = sum(sizes)
    for party in range(len(sizes)):
        others = [size - (p == party) for p, size in enumerate(sizes)]
        counts = np.indices([size + 1 for size in others], sparse=True)
        ways = sum(_log_choose(size)[count] for size, count in zip(others, counts, strict=True))
        chance = np.exp(ways - _log_choose(players - 1)[sum(counts)]) / players
        gains.append(float((chance * np.diff(values, axis=party)).sum()))
    return np.array(gains)


def draw_steps(
    sizes: Sequence[int], draws: int, seed: int
) -> list[list[tuple[Coalition, Coalition]]]:
    """For each draw and party, a coalition without and with one of its members.

    Each player joins with one chance u, itself uniform; that is the Shapley distribution (Owen,
    1972). The draws of u are stratified.
    """
    random, steps = np.random.default_rng(seed), []
    for draw in range(draws):
        joined = random.binomial(sizes, (draw + random.random()) / draws).tolist()
        row = []
        for party, size in enumerate(sizes):
            others = joined[party] - (random.random() * size < joined[party])
            before, after = joined[:party], joined[party + 1 :]
            row.append(((*before, others, *after), (*before, others + 1, *after)))
        steps.append(row)
    return steps


def sampled_shapley(
    sizes: Sequence[int],
    steps: list[list[tuple[Coalition, Coalition]]],
    values: Mapping[Coalition, float],
    surplus: float,
) -> tuple[Floats, Floats]:
    """Estimates that add up to the surplus, and the half-widths of their 95% intervals."""
    from scipy.special import stdtrit

    marginals = np.array(
        [[values[with_] - values[without] for without, with_ in row] for row in steps]
    )
    counts = np.array(sizes)
    spread = marginals.var(axis=0) * counts + 1e-300
    marginals += np.outer(surplus - marginals @ counts, spread / (spread @ counts))
    error = stdtrit(len(steps) - 1, 0.975) * marginals.std(axis=0, ddof=1) / math.sqrt(len(steps))
    return marginals.mean(axis=0), error


def _log_choose(n: int) -> Floats:
    logs = np.concatenate([[0.0], np.cumsum(np.log(np.arange(1, n + 1)))])
    return logs[n] - logs - logs[::-1]
