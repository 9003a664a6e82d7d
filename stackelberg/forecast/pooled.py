"""The pooled forecast of a catalogue: which parts it covers, and whom each one borrows from."""

from typing import NamedTuple

import numpy as np

from stackelberg.forecast.rates import order_rates
from stackelberg.forecast.record import Orders, Periods
from stackelberg.forecast.sizes import Law, ratio_law, scales_of, typical_orders
from stackelberg_solver.chain import Floats, Ints

BUSY = 0.3
"""With demand in a larger share of its periods, a part's period is no longer one order."""
FEWEST_ORDERS = 100
"""A file with fewer orders than this gets no pooled forecast."""
FEWEST_POOLED = 40
"""Nor does one with fewer orders of slow parts. Each law of ratios rests on at least this many."""
ORDERS_FOR_THIRDS = 3000
"""From this many orders, each third of the parts by price has its own laws of ratios.

Cheap parts have the heavier tails.
"""
CLASS_EDGES = (1.5, 5.0)
"""The scales at which one size class ends and the next begins."""


class Forecast(NamedTuple):
    """One part's future orders.

    Attributes:
        rate: orders per period.
        mean_size: the mean units of an order.
        pool: a number that is the same for all parts that have these ratios.
        ratios: the law of an order's size over its part's scale.
    """

    rate: float
    mean_size: float
    pool: int
    ratios: Law

    @property
    def sizes(self) -> Law:
        """The law of an order's size in units."""
        return self.ratios.in_units(self.mean_size)


def pooled_forecast(
    orders: Orders, periods: Periods, prices: Floats, covered: np.ndarray | None = None
) -> dict[int, Forecast]:
    """The forecast of each part that it covers, by the part's number.

    Args:
        prices: each part's price or holding cost. Only their ratios matter.
        covered: marks the parts to forecast, which need not have orders. By default these are the
            slow parts that have some.
    """
    covered = _slow_parts(orders, periods) if covered is None else covered
    if len(orders.part) < FEWEST_ORDERS or covered[orders.part].sum() < FEWEST_POOLED:
        return {}
    orders, parts = orders.of(covered), np.flatnonzero(covered)
    scales, left_out = scales_of(orders, typical_orders(orders, np.where(covered, prices, 1.0)))
    thirds = np.zeros(len(prices), np.int64)
    if len(orders.part) >= ORDERS_FOR_THIRDS:
        thirds = np.searchsorted(np.quantile(prices[covered], [1 / 3, 2 / 3]), prices)
    classes = len(CLASS_EDGES) + 1
    pools = classes * thirds + _class_of(scales)

    laws, ratios = {}, orders.units / left_out
    for pool in np.unique(pools[parts]).tolist():
        third, size_class = divmod(pool, classes)
        own = thirds[orders.part] == third
        if own.sum() < FEWEST_POOLED:  # Many equal prices can leave a third nearly empty.
            own[:] = True
        laws[pool] = ratio_law(_ratios_of_class(size_class, left_out[own], ratios[own]))

    forecasts = {}
    for part, rate in zip(parts.tolist(), order_rates(orders, periods, covered), strict=True):
        pool = int(pools[part])
        size = float(scales[part] * laws[pool].mean)
        # An order is at least one unit, so a smaller mean becomes fewer orders of one unit.
        forecasts[part] = Forecast(float(rate * min(size, 1)), max(size, 1.0), pool, laws[pool])
    return forecasts


def _class_of(scales: Floats) -> Ints:
    return np.searchsorted(CLASS_EDGES, scales.round(9), "right")


def _ratios_of_class(size_class: int, scales: Floats, ratios: Floats) -> Floats:
    """The ratios of the orders whose scales are in this class, or nearest to it if those are few.

    Orders that are equally near are all taken, so that the order of the rows does not matter.
    """
    inside = _class_of(scales) == size_class
    if inside.sum() >= FEWEST_POOLED:
        return ratios[inside]
    low, high = (0.0, *CLASS_EDGES, np.inf)[size_class : size_class + 2]
    distances = np.abs(np.log(scales / scales.clip(low, high))).round(9)
    return ratios[distances <= np.sort(distances)[FEWEST_POOLED - 1]]


def _slow_parts(orders: Orders, periods: Periods) -> np.ndarray:
    """Marks the parts that had demand, but in no more than the share `BUSY` of their periods."""
    count = len(periods.lengths)
    with_demand = np.unique(orders.part * count + orders.period) // count
    busy = np.bincount(with_demand, minlength=len(periods.first))
    return (busy > 0) & (busy <= BUSY * periods.total(np.ones(count)) + 1e-9)
