"""The pooled forecast of an export's parts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stackelberg.forecast import Forecast, Orders, Periods, pooled_forecast
from stackelberg.ingest import NO_GROUP, Calendar, Export, Part, length_of
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import Floats, Ints


def forecasts_of(export: Export, parts: Sequence[Part], scenario: Scenario) -> dict[int, Forecast]:
    """By position in `parts`, with rates per time unit. Only usable parts inform the pools."""
    calendar, table = export.calendar, export.demand
    if calendar.kind == "rate":
        return {}
    first = np.array([part.first_period for part in parts], np.int64)
    periods = Periods(
        lengths=_lengths(calendar),
        per_year=length_of("year", scenario) / calendar.length,
        first=first,
        # With sites, each site's demand in a period is an order of its own.
        logged=calendar.kind == "log" or len(table["site"].cat.categories) > 1,
        gaps=unobserved_cells(table, calendar, first),
    )
    part, period, group = (table[n].to_numpy(np.int64) for n in ("part", "period", "group"))
    units = table["quantity"].to_numpy()
    usable = np.array([not each.reasons and each.order_size is None for each in parts], bool)
    kept = usable[part] & (units > 0) & (periods.lengths[period] > 0)
    if len(periods.gaps):
        kept &= ~np.isin(part * calendar.periods + period, periods.gaps @ [calendar.periods, 1])
    groups = group[kept] if kept.any() and group[kept].min() != NO_GROUP else None
    orders = Orders(part[kept], period[kept], units[kept], groups, len(scenario.retailers))
    found = pooled_forecast(orders, periods, np.array([each.holding for each in parts]))
    return {n: each._replace(rate=each.rate / calendar.length) for n, each in found.items()}


def unobserved_cells(table: pd.DataFrame, calendar: Calendar, first: Ints) -> Ints:
    """[cell, (part, period)]: where a site that observed a part at other times did not."""
    missing = table[table["quantity"].isna().to_numpy()]
    part, period = (missing[name].to_numpy(np.int64) for name in ("part", "period"))
    sites = len(table["site"].cat.categories) + 1
    series = pd.factorize(part * sites + missing["site"].cat.codes.to_numpy())[0]
    sighted = np.bincount(series)[series] < calendar.observed_from(first)[0][part]
    return np.unique(np.column_stack([part, period])[sighted], axis=0)


def _lengths(calendar: Calendar) -> Floats:
    """How much of each period was observed. A log's first and last month may be incomplete."""
    onwards = calendar.observed_from(np.arange(calendar.periods))[1]
    return -np.diff(onwards, append=0.0) / calendar.length
