"""How often each part is ordered, and by which group: its own figure, drawn toward the mean.

The weight on a part's own figure is Bühlmann's credibility: the share of the parts' variance that
chance does not explain.
"""

import numpy as np

from stackelberg.forecast.record import Orders, Periods
from stackelberg_solver.chain import Floats

HALF_LIFE = 2.0
"""The years in which the weight of a past period halves."""


def order_rates(orders: Orders, periods: Periods, pooled: np.ndarray) -> Floats:
    """Orders per period, for each part that `pooled` marks."""
    ages = np.arange(len(periods.lengths))[::-1] / periods.per_year
    weights = 0.5 ** (ages / HALF_LIFE)
    exposure = periods.total(weights)[pooled]
    own = np.bincount(orders.part, weights[orders.period], len(pooled))[pooled] / exposure
    mean = float(own.mean())
    # A history counts a period once however many orders it held, so its counts are binomial.
    variance = mean if periods.logged else mean * (1 - mean)
    noise = variance * periods.total(weights**2)[pooled] / exposure**2
    return mean + _credibility(own.var(), noise) * (own - mean)


def group_splits(orders: Orders, pooled: np.ndarray) -> Floats:
    """[pooled part, group]: each group's share of the units."""
    assert orders.group is not None
    parts, groups = len(pooled), orders.groups
    units = np.bincount(orders.part * groups + orders.group, orders.units, parts * groups)
    units = units.reshape(parts, groups)[pooled]
    own = units / units.sum(axis=1, keepdims=True)
    # Orders of unequal sizes tell as much as this many equal ones.
    counts = units.sum(axis=1) ** 2 / np.bincount(orders.part, orders.units**2, parts)[pooled]
    mean = np.average(own, axis=0, weights=counts)
    noise = (mean * (1 - mean)).sum() / counts
    spread = ((own - mean) ** 2).sum(axis=1).mean()
    return mean + _credibility(spread, noise)[:, None] * (own - mean)


def _credibility(spread: float, noise: Floats) -> Floats:
    """`spread` is the variance among the parts, and `noise` what chance gives each of them."""
    real = max(spread - noise.mean(), 0.0)
    return real / (real + noise) if real else np.zeros(len(noise))
