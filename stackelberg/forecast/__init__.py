"""From past orders to the law of future ones. This package knows neither files nor games.

A slow part has too few orders to fix its rate or its tail, so each part borrows from the parts that
are like it.
"""

from stackelberg.forecast.bunches import BorrowedYears, bunching
from stackelberg.forecast.pooled import Forecast, pooled_forecast
from stackelberg.forecast.record import Orders, Periods
from stackelberg.forecast.sizes import Law
from stackelberg.forecast.splits import group_splits

__all__ = [
    "BorrowedYears",
    "Forecast",
    "Law",
    "Orders",
    "Periods",
    "bunching",
    "group_splits",
    "pooled_forecast",
]
