"""The split of a surplus that leaves nobody worse off in the most draws of the inputs.

A *shortfall* is how much less a member gains in a draw than it does as written. Lump sums are the
same in every draw, so nobody loses there if each gain as written covers its shortfall.

Choosing the draws to cover is a mixed-integer program, but HiGHS takes minutes on it for 25 firms.
"""

import numpy as np

from stackelberg_solver.chain import Floats

MOST_DRAWS = 256
"""Any more are judged, but do not help to choose."""
_FOLDS = 8
_BEAM = 1200  # choices kept at each step, times the number of parties
_ROUNDING = 1e-9


def safest_gains(surplus: float, sizes: Floats, shortfalls: Floats) -> Floats:
    """A member's gain as written, by party. None is negative, and the least is as large as can be.

    `sizes` counts each party's members, and `shortfalls` is [draw, party].
    """
    if surplus <= 0:
        return np.full(len(sizes), surplus / sizes.sum())
    needs = np.maximum(shortfalls[:MOST_DRAWS], 0) / surplus
    choices = _affordable_floors(needs[needs @ sizes <= 1], sizes)
    return surplus * max((_raise_the_least(floors, sizes) for floors in choices), key=min)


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


def _affordable_floors(needs: Floats, sizes: Floats) -> Floats:
    """[choice, party]: least gains within a surplus of 1, which give up as few draws as were found.

    A beam search. Each step gives up one more draw, the worst that is left for some party, and
    keeps the choices that then cost least. It is exact as long as the beam holds all of them.
    """
    needs = np.vstack([needs, np.zeros(len(sizes))])  # there may be no draw to cover
    worst_first, parties = np.argsort(-needs.T, axis=1, kind="stable"), np.arange(len(sizes))
    # A choice is known by the sum of its lost draws' labels, whichever it gave up first.
    labels = np.random.default_rng(0).integers(2**50, size=len(needs))
    covered, names = np.ones((1, len(needs)), bool), np.zeros(1, np.int64)
    floors = needs.max(axis=0)[None]
    while not (affordable := floors @ sizes <= 1).any():
        left = covered[:, worst_first]
        first = left.argmax(axis=2)
        np.put_along_axis(left, first[..., None], False, axis=2)
        worst, next_worst = worst_first[parties, first], worst_first[parties, left.argmax(axis=2)]
        relieved = worst[:, :, None] == worst[:, None, :]
        floors = np.where(relieved, needs[next_worst, parties][:, None], floors[:, None])
        floors = floors.reshape(-1, len(sizes))
        names, steps = np.unique(names[:, None] + labels[worst], return_index=True)
        kept = np.argsort(floors[steps] @ sizes, kind="stable")[: max(_BEAM // len(sizes), 1)]
        names, steps = names[kept], steps[kept]
        covered, floors = covered[steps // len(sizes)], floors[steps]
        covered[np.arange(len(steps)), worst.ravel()[steps]] = False
    return floors[affordable]


def _raise_the_least(floors: Floats, sizes: Floats) -> Floats:
    """Gains that add up to 1. What the floors leave goes to those who have least."""
    order = np.argsort(floors)
    above = floors @ sizes - np.cumsum((floors * sizes)[order])
    return np.maximum(floors, ((1 - above) / np.cumsum(sizes[order])).min())
