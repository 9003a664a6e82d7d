"""Stratified sampling of order sizes.

With a heavy tail, a few orders carry much of the cost. Drawn at random, their number and the
retailers that they happen to hit would decide the game. So a run takes its sizes at even quantiles,
and deals them out like cards: over its stretches, and the largest also over the retailers.
"""

import math
from typing import NamedTuple

import numpy as np

from stackelberg_solver.chain import Floats, Ints, Sizes

_DEALT_TO_RETAILERS = 0.1  # of the orders; the rest go at random, as Poisson demand does
_GOLDEN = (math.sqrt(5) - 1) / 2  # its multiples fill the unit interval evenly, however few


class Strata(NamedTuple):
    """Which of a run's orders go to the stretches of one tape."""

    places: Ints
    """[stretch]: its turn when the run's orders are dealt, the largest first."""
    stretches: int
    """In the whole run."""
    seed: tuple[int, ...]
    """Of the whole run."""


def stratified_orders(
    sizes: Sizes, strata: Strata, orders: int, random: np.random.Generator
) -> tuple[Ints, Floats]:
    """[stretch, order]: the units, and a number from 0 to 1 that picks the retailer."""
    # Both grids start at a random point, which leaves the estimates unbiased.
    first_quantile, first_spot = np.random.default_rng(strata.seed).random(2)
    rounds = np.tile(np.arange(orders, dtype=np.int64), (len(strata.places), 1))
    rounds = random.permuted(rounds, axis=1)
    # Every other round is dealt backward, which evens out the stretches.
    places = strata.places[:, None]
    ranks = rounds * strata.stretches + np.where(rounds % 2, strata.stretches - 1 - places, places)
    tails = (ranks + first_quantile) / (orders * strata.stretches)
    units, chances = np.array(sorted(sizes, reverse=True)).T
    found = units.astype(np.int64)[np.searchsorted(np.cumsum(chances)[:-1], tails, "right")]
    even = (first_spot + ranks * _GOLDEN) % 1
    return found, np.where(tails < _DEALT_TO_RETAILERS, even, random.random(ranks.shape))
