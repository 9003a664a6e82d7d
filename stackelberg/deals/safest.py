"""The split of a surplus that leaves nobody worse off in the most draws of the inputs.

A *shortfall* is how much less a member gains in a draw than it does as written. Lump sums are the
same in every draw, so nobody loses there if each gain as written covers its shortfall. Choosing the
draws to cover is a chance-constrained program, solved here as a mixed-integer one.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from stackelberg_solver.chain import Floats

MOST_DRAWS = 256
"""Any more are judged, but do not help to choose."""
_FOLDS = 8
_MOST_NODES = 200  # of branch and bound; a limit on time would not give the same result twice
_ROUNDING = 1e-9


def safest_gains(surplus: float, sizes: Floats, shortfalls: Floats) -> Floats:
    """A member's gain as written, by party. None is negative, and the least is as large as can be.

    `sizes` counts each party's members, and `shortfalls` is [draw, party].
    """
    if surplus <= 0:
        return np.full(len(sizes), surplus / sizes.sum())
    needs = np.maximum(shortfalls[:MOST_DRAWS], 0) / surplus
    needs = needs[needs @ sizes <= 1]
    if needs.max(axis=0, initial=0) @ sizes > 1:
        needs = needs[_most_covered(needs, sizes)]
    return surplus * _raise_the_least(needs.max(axis=0, initial=0), sizes)


def nobody_loses(gains: Floats, shortfalls: Floats) -> np.ndarray:
    """In each draw, under these gains as written."""
    return (shortfalls <= gains + _ROUNDING * np.abs(gains).max()).all(axis=1)


def unseen_share(surplus: float, sizes: Floats, shortfalls: Floats) -> float:
    """How often nobody loses by the safest split, in draws that did not help to choose it.

    This is cross-validation: each run of draws is judged by the split that the others choose.
    """
    held = 0
    for fold in np.array_split(np.arange(len(shortfalls)), min(_FOLDS, len(shortfalls))):
        gains = safest_gains(surplus, sizes, np.delete(shortfalls, fold, axis=0))
        held += int(nobody_loses(gains, shortfalls[fold]).sum())
    return held / len(shortfalls)


def _most_covered(needs: Floats, sizes: Floats) -> np.ndarray:
    """Which draws to cover with a surplus of 1: the most, and then those best for the least gain.

    Each party's gain climbs through its needs in rising order. The unknowns are whether each draw
    is covered, whether each of those steps is taken, each party's gain, and the least gain.
    """
    draws, parties = needs.shape
    order = np.argsort(needs, axis=0, kind="stable")
    heights = np.diff(np.take_along_axis(needs, order, axis=0), axis=0, prepend=0)
    step = draws + np.arange(needs.size).reshape(needs.shape)
    gain = draws + needs.size + np.arange(parties)
    least = np.full(parties, gain[-1] + 1)
    count = least[0] + 1

    def at_most(smaller: np.ndarray, larger: np.ndarray) -> LinearConstraint:
        rows = np.tile(np.arange(smaller.size), 2)
        columns = np.concatenate([smaller.ravel(), larger.ravel()])
        signs = np.repeat([1.0, -1.0], smaller.size)
        return LinearConstraint(coo_array((signs, (rows, columns)), (smaller.size, count)), ub=0)

    climbs, budget, worth = np.zeros((parties, count)), np.zeros(count), np.zeros(count)
    climbs[np.arange(parties), step], climbs[np.arange(parties), gain] = heights, -1
    budget[gain] = sizes
    worth[:draws], worth[-1] = 1, sizes.sum() / 2  # so the least gain is worth under one draw
    solved = milp(
        -worth,
        constraints=[
            at_most(order, step),
            at_most(step[1:], step[:-1]),
            at_most(least, gain),
            LinearConstraint(climbs, ub=0),
            LinearConstraint(budget, ub=1),
        ],
        integrality=np.arange(count) < draws,
        bounds=Bounds(0, 1),
        options={"node_limit": _MOST_NODES, "mip_rel_gap": 1e-7},
    )
    return np.zeros(draws, bool) if solved.x is None else solved.x[:draws] > 0.5


def _raise_the_least(floors: Floats, sizes: Floats) -> Floats:
    """Gains that add up to 1. What the floors leave goes to those who have least."""
    order = np.argsort(floors)
    above = floors @ sizes - np.cumsum((floors * sizes)[order])
    gains = np.maximum(floors, ((1 - above) / np.cumsum(sizes[order])).min())
    return gains / (gains @ sizes)
