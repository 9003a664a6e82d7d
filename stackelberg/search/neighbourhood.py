"""The moves of local search for an optimum.

A *choice* is a row of integers: the distributor's stock, and then each group's policy.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import permutations

import numpy as np

from stackelberg.game.policies import ALL_STEPS, PolicySpace
from stackelberg_solver.chain import NEVER, Ints, Policy

FIELDS = len(Policy._fields)
DEPOT, POLICIES = 0, slice(1, None)
STOCKS, TRIGGERS = slice(1, None, FIELDS), slice(2, None, FIELDS)
_MOST_GROUPS_TO_PAIR = 12


def distinct(choices: Ints) -> Ints:
    """Each row once, sorted, so that rows with one depot stock share the kernels' tables."""
    ordered = choices[np.lexsort(choices.T[::-1])]
    return ordered[np.append(True, (ordered[1:] != ordered[:-1]).any(axis=1))]


def neighbours(space: PolicySpace, sizes: Sequence[int], depots: range, choice: Ints) -> Ints:
    """`sizes` are the members of each group who choose; the choice omits groups with none."""
    groups = [group for group, size in enumerate(sizes) if size]
    near = choice + _steps(space, tuple(sizes))
    near[:, DEPOT] = near[:, DEPOT].clip(depots[0], depots[-1])
    space.clip(groups, near[:, POLICIES].reshape(len(near), len(groups), FIELDS))
    has_low_triggers = [bool(space.low_triggers(group)) for group in groups]
    for column in np.arange(len(choice))[TRIGGERS][has_low_triggers]:
        switched = choice.copy()  # no step is long enough to reach "never", or to leave it
        switched[column] = -2 if choice[column] == NEVER else NEVER
        near = np.vstack([near, switched])
    return distinct(near)


@lru_cache(maxsize=256)
def _steps(space: PolicySpace, sizes: tuple[int, ...]) -> Ints:
    """One group's policy or the distributor's stock changed, or stock moved between two."""
    groups = [group for group, size in enumerate(sizes) if size]
    stocks = range(1, 1 + FIELDS * len(groups), FIELDS)
    steps: list[dict[int, int]] = [{DEPOT: up} for up in (-2, -1, 0, 1, 2)]
    for group, stock in zip(groups, stocks, strict=True):
        steps += [dict(enumerate(step, stock)) for step in space.steps(group, ALL_STEPS)]
        steps += [{stock: up, DEPOT: -up * units} for up in (-1, 1) for units in (1, sizes[group])]
    if len(groups) <= _MOST_GROUPS_TO_PAIR:
        steps += [{more: 1, less: -1} for more, less in permutations(stocks, 2)]
    table = np.zeros((len(steps), stocks.stop), np.int64)
    for row, step in zip(table, steps, strict=True):
        row[list(step)] = list(step.values())
    return table
