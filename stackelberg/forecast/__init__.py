"""From past orders to the law of future ones. It knows neither files nor games.

A slow part has too few orders to fix its rate or its tail, so each part borrows from the rest.
"""

from stackelberg.forecast.pooled import Forecast, pooled_forecast
from stackelberg.forecast.record import Orders, Periods
from stackelberg.forecast.sizes import Law

__all__ = ["Forecast", "Law", "Orders", "Periods", "pooled_forecast"]
