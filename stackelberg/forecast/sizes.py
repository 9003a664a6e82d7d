"""How large orders are: a scale for each part, times a ratio whose law like parts share."""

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
_MOST_PRICES = 300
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
        """The law scaled to this mean, in whole units. An order is at least one unit."""
        return _rounded(np.maximum(self.values * self._factor(mean), 1.0), self.chances)

    def in_packs(self, mean: float) -> "Law":
        """The law scaled to this mean, in whole packs. A small order may count as no pack."""
        return _rounded(self.values * (mean / self.mean), self.chances)

    def _factor(self, mean: float) -> float:
        """By how much to scale the values, so that they have this mean once none is below 1."""
        raised = np.cumsum(self.chances) - self.chances
        rest = np.cumsum((self.values * self.chances)[::-1])[::-1]
        return float(np.min((mean - raised) / rest))


def typical_orders(orders: Orders, prices: Floats) -> Floats:
    """For each part, the typical order of the parts whose prices are like its own.

    It is the geometric mean of their mean orders, with a Gaussian kernel on the logarithm of the
    price. So bolts that are ordered by the hundred say nothing about engines.
    """
    counts = np.bincount(orders.part, minlength=len(prices))
    ordered, logs = counts > 0, np.log(prices)
    sizes = np.log(np.bincount(orders.part, orders.units, len(prices))[ordered] / counts[ordered])
    points = np.unique(logs)
    if len(points) > _MOST_PRICES:  # A grid keeps the work linear in the number of parts.
        points = np.quantile(points, np.linspace(0, 1, _MOST_PRICES))

    def mean_near(point: float) -> float:
        squares = (logs[ordered] - point) ** 2
        return float(np.average(sizes, weights=np.exp((squares.min() - squares) / 2)))

    return np.exp(np.interp(logs, points, [mean_near(point) for point in points]))


def scales_of(orders: Orders, typical: Floats) -> tuple[Floats, Floats]:
    """Each part's scale, and for each order the scale that its part would have had without it.

    A scale is the part's mean order, with half an order of the `typical` size counted in. An order
    over the second scale is its *ratio*. Leaving the order out makes that a true surprise.
    """
    counts = np.bincount(orders.part, minlength=len(typical)) + 0.5
    units = np.bincount(orders.part, orders.units, len(typical)) + typical / 2
    return units / counts, (units[orders.part] - orders.units) / (counts[orders.part] - 1)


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
    values = np.where(ranks < _LARGEST, pareto, falling[ranks.astype(np.int64)])
    return Law(values.mean(axis=1), -np.diff(edges))


def _rounded(values: Floats, chances: Floats) -> Law:
    """Each value goes at random to the size below or above it, which keeps the mean."""
    sizes = [0]
    while sizes[-1] <= values[-1]:
        sizes.append(max(sizes[-1] + 1, int(sizes[-1] * _SIZE_STEP)))
    places = np.interp(values, sizes, np.arange(len(sizes))).round(9)
    below, up = places.astype(np.int64), places % 1
    shares = np.bincount(below, chances * (1 - up), len(sizes) + 1)
    shares += np.bincount(below + 1, chances * up, len(sizes) + 1)
    kept = np.flatnonzero(shares)
    return Law(np.array(sizes, float)[kept], shares[kept].astype(float))
