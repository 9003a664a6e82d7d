"""The moves of local search. A choice is the distributor's stock, then each group's policy."""

from functools import lru_cache
from itertools import permutations

import numpy as np

from stackelberg_solver.chain import NEVER, Ints

DEPOT, POLICIES, STOCKS, TRIGGERS = 0, slice(1, None), slice(1, None, 2), slice(2, None, 2)
_MOST_GROUPS_TO_PAIR = 12


def distinct(choices: Ints) -> Ints:
    """Each row once, sorted, so that rows with one depot stock share the kernels' tables."""
    ordered = choices[np.lexsort(choices.T[::-1])]
    return ordered[np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))]


def neighbours(choice: Ints, sizes: tuple[int, ...], depots: range, low: list[bool]) -> Ints:
    """`depots` is the distributor's range. `low` says which groups may use triggers below -1."""
    near = choice + _steps(sizes)
    near[:, DEPOT] = near[:, DEPOT].clip(depots[0], depots[-1])
    near[:, STOCKS] = near[:, STOCKS].clip(0)
    near[:, TRIGGERS] = near[:, TRIGGERS].clip(np.where(low, NEVER, -1), near[:, STOCKS] - 1)
    near[:, TRIGGERS][near[:, TRIGGERS] < NEVER // 2] = NEVER
    for column in np.arange(len(choice))[TRIGGERS][low]:
        switched = choice.copy()
        switched[column] = -2 if choice[column] == NEVER else NEVER
        near = np.vstack([near, switched])
    return distinct(near)


@lru_cache(maxsize=64)
def _steps(sizes: tuple[int, ...]) -> Ints:
    """One group's policy or the distributor's stock changed, or stock moved between two."""
    steps: list[dict[int, int]] = [{0: up} for up in (-2, -1, 0, 1, 2)]
    for i, size in enumerate(sizes):
        steps += [{2 * i + 1: up, 2 * i + 2: more} for up in (-1, 0, 1) for more in (-1, 0, 1)]
        steps += [{2 * i + 1: up, 0: -up * units} for up in (-1, 1) for units in (1, size)]
    if len(sizes) <= _MOST_GROUPS_TO_PAIR:
        steps += [{2 * i + 1: 1, 2 * j + 1: -1} for i, j in permutations(range(len(sizes)), 2)]
    table = np.zeros((len(steps), 1 + 2 * len(sizes)), np.int64)
    for row, step in zip(table, steps, strict=True):
        row[list(step)] = list(step.values())
    return table
