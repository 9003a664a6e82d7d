"""The pooled forecast of a catalogue: which parts it covers, their pools, and each one's law."""

from typing import NamedTuple

import numpy as np

from stackelberg.forecast.rates import group_splits, order_rates
from stackelberg.forecast.record import Orders, Periods
from stackelberg.forecast.sizes import Law, ratio_law, scales_and_ratios
from stackelberg_solver.chain import Floats

BUSY = 0.3
"""With demand in a larger share of its periods, a part's period is no longer one order."""
FEWEST_ORDERS, FEWEST_POOLED = 100, 40
"""A forecast needs this many orders in all, and this many of slow parts."""
ORDERS_FOR_THIRDS = 3000
"""From this many orders, each third of the parts by price is a pool: cheap ones surge more."""


class Forecast(NamedTuple):
    """One part's future orders, which come as a Poisson process.

    Attributes:
        rate: orders per period.
        mean_size: the mean units of an order.
        pool: the number of its pool, from the cheapest.
        ratios: the pool's law of an order's size over its part's scale.
        split: each group's share of the demand, or None if the past does not tell.
    """

    rate: float
    mean_size: float
    pool: int
    ratios: Law
    split: tuple[float, ...] | None

    @property
    def sizes(self) -> Law:
        """The law of an order's size in units."""
        return self.ratios.in_units(self.mean_size)


def pooled_forecast(orders: Orders, periods: Periods, prices: Floats) -> dict[int, Forecast]:
    """By the part's number, for the slow parts that have orders. `prices` only ranks the parts."""
    pooled = _slow_parts(orders, periods)
    if len(orders.part) < FEWEST_ORDERS or pooled[orders.part].sum() < FEWEST_POOLED:
        return {}
    orders, pools = orders.of(pooled), np.zeros(len(prices), int)
    if len(orders.part) >= ORDERS_FOR_THIRDS:
        pools = np.searchsorted(np.quantile(prices[pooled], [1 / 3, 2 / 3]), prices)
    laws, sizes = {}, np.zeros(len(prices))
    for pool in np.unique(pools[pooled]).tolist():
        own = orders.of(pools == pool)
        # Many equal prices can leave a third nearly empty.
        scales, ratios = scales_and_ratios(
            own if len(own.part) >= FEWEST_POOLED else orders, len(prices)
        )
        laws[pool] = ratio_law(ratios)
        sizes = np.where(pools == pool, scales * laws[pool].mean, sizes)

    # Fractions of a unit become fewer orders of one unit.
    rates = order_rates(orders, periods, pooled) * np.minimum(sizes[pooled], 1)
    splits = None if orders.group is None else group_splits(orders, pooled).tolist()
    return {
        part: Forecast(
            rate=float(rates[n]),
            mean_size=max(float(sizes[part]), 1.0),
            pool=int(pools[part]),
            ratios=laws[pools[part]],
            split=tuple(splits[n]) if splits else None,
        )
        for n, part in enumerate(np.flatnonzero(pooled).tolist())
    }


def _slow_parts(orders: Orders, periods: Periods) -> np.ndarray:
    count = len(periods.lengths)
    cells = np.sort(orders.part * count + orders.period, kind="stable")
    with_demand = cells[np.diff(cells, prepend=-1) > 0] // count
    busy = np.bincount(with_demand, minlength=len(periods.first))
    return (busy > 0) & (busy <= BUSY * periods.total(np.ones(count)) + 1e-9)
