"""How often each part is ordered: its own rate, drawn toward the mean of the catalogue.

The weight on a part's own figure is Bühlmann's credibility: the share of the parts' variance that
chance does not explain.
"""

import numpy as np

from stackelberg.forecast.record import Orders, Periods
from stackelberg_solver.chain import Floats

HALF_LIFE = 2.0
"""The years in which the weight of a past period halves."""


def order_rates(orders: Orders, periods: Periods, pooled: np.ndarray) -> Floats:
    """The orders per period of each part that `pooled` marks."""
    ages = np.arange(len(periods.lengths))[::-1] / periods.per_year
    weights = 0.5 ** (ages / HALF_LIFE)
    exposure = periods.total(weights)[pooled]
    own = np.bincount(orders.part, weights[orders.period], len(pooled))[pooled] / exposure
    mean = float(own.mean())
    # A history counts a period once however many orders it held, so its counts are binomial.
    variance = mean if periods.logged else mean * (1 - mean)
    noise = variance * periods.total(weights**2)[pooled] / exposure**2
    real = max(own.var() - noise.mean(), 0.0)
    return mean + (real / (real + noise) if real else 0.0) * (own - mean)
