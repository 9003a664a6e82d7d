"""How large orders are: a scale for each part, times a ratio whose law a pool of parts shares."""

from typing import NamedTuple

import numpy as np

from stackelberg.forecast.record import Orders
from stackelberg_solver.chain import Floats

RAREST = 1e-4
"""The law is cut at the ratio that has this chance of being passed."""

_LARGEST = 5  # ratios, beyond which the tail is Pareto
_HILL_SHARE, _HILL_FEWEST = 0.02, 10  # the largest ratios, from which the tail's index is estimated
_HEAVIEST_TAIL = 0.6  # one over Pareto's alpha
_BODY_BINS, _TAIL_BINS, _TAIL = 90, 30, 0.1
_POINTS_IN_A_BIN = 32
_SIZE_STEP = 1.2  # from one size to the next, so that a law takes few lines to write down


class Law(NamedTuple):
    """A discrete law: values in rising order, and the chance of each."""

    values: Floats
    chances: Floats

    @property
    def mean(self) -> float:
        return float(self.values @ self.chances)

    def quantile(self, level: float) -> float:
        place = int(np.searchsorted(np.cumsum(self.chances), level))
        return float(self.values[min(place, len(self.values) - 1)])

    def in_units(self, mean: float) -> "Law":
        """Scaled to this mean, in whole numbers. An order is at least one unit."""
        return _rounded(np.maximum(self.values * self._factor(mean), 1.0), self.chances)

    def in_packs(self, mean: float) -> "Law":
        """Scaled to this mean, in whole numbers. A small order may count as no pack at all."""
        return _rounded(self.values * (mean / self.mean), self.chances)

    def _factor(self, mean: float) -> float:
        """The factor on the values that gives this mean once those below 1 are raised to 1."""
        raised = np.cumsum(self.chances) - self.chances
        rest = np.cumsum((self.values * self.chances)[::-1])[::-1]
        return float(np.min((mean - raised) / rest))


def scales_and_ratios(orders: Orders, parts: int) -> tuple[Floats, Floats]:
    """Each part's scale, and each order's ratio to the scale that its part would have without it.

    A scale counts half an order of the pool's typical size beside the part's own orders.
    """
    counts = np.bincount(orders.part, minlength=parts)
    units = np.bincount(orders.part, orders.units, parts)
    typical = np.exp(np.log(units[counts > 0] / counts[counts > 0]).mean())
    others = units[orders.part] - orders.units + typical / 2
    ratios = orders.units * (counts[orders.part] - 0.5) / others
    return (units + typical / 2) / (counts + 0.5), ratios


def ratio_law(ratios: Floats) -> Law:
    """The ratios as they were seen, with a Pareto tail in place of the few largest."""
    falling = np.sort(ratios)[::-1]
    top = min(max(round(_HILL_SHARE * len(falling)), _HILL_FEWEST), len(falling) - 1)
    index = min(np.log(falling[:top] / falling[top]).mean(), _HEAVIEST_TAIL)  # Hill's estimate

    # Bins by the chance of being passed. They narrow toward the tail, where the cost is.
    body = np.linspace(1, _TAIL, _BODY_BINS, endpoint=False)
    edges = np.concatenate([body, np.geomspace(_TAIL, RAREST, _TAIL_BINS), [0.0]])
    within = (np.arange(_POINTS_IN_A_BIN) + 0.5) / _POINTS_IN_A_BIN
    passed = np.maximum(edges[:-1, None] + np.diff(edges)[:, None] * within, RAREST)
    ranks = passed * len(falling)
    pareto = falling[_LARGEST] * (ranks / _LARGEST) ** -index
    values = np.where(ranks < _LARGEST, pareto, falling[ranks.astype(int)])
    return Law(values.mean(axis=1), -np.diff(edges))


def _rounded(values: Floats, chances: Floats) -> Law:
    """Each value goes at random to the size below or above it, which keeps the mean."""
    sizes = [0]
    while sizes[-1] <= values[-1]:
        sizes.append(max(sizes[-1] + 1, int(sizes[-1] * _SIZE_STEP)))
    places = np.interp(values, sizes, np.arange(len(sizes))).round(9)
    below, up = places.astype(int), places % 1
    shares = np.bincount(below, chances * (1 - up), len(sizes) + 1)
    shares += np.bincount(below + 1, chances * up, len(sizes) + 1)
    kept = np.flatnonzero(shares)
    return Law(np.array(sizes, float)[kept], shares[kept].astype(float))
