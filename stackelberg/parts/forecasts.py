"""What was read from a file, in the form that the forecast takes."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stackelberg.forecast import BorrowedYears, Orders, Periods
from stackelberg.ingest import NO_GROUP, Calendar, Export, Part, length_of
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import Floats, Ints

_DAYS_IN_A_YEAR = 365.25


def past_orders(
    export: Export, parts: Sequence[Part], scenario: Scenario
) -> tuple[Orders, Periods]:
    """The orders of the usable parts in a history or a log, and the periods that were observed."""
    calendar, table = export.calendar, export.demand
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
    units, usable = table["quantity"].to_numpy(), np.array([not p.reasons for p in parts], bool)
    kept = usable[part] & (units > 0) & (periods.lengths[period] > 0)
    if len(periods.gaps):
        kept &= ~np.isin(part * calendar.periods + period, periods.gaps @ [calendar.periods, 1])
    groups = group[kept] if kept.any() and group[kept].min() != NO_GROUP else None
    return Orders(part[kept], period[kept], units[kept], groups, len(scenario.retailers)), periods


def years_of(export: Export, parts: Sequence[Part], scenario: Scenario) -> BorrowedYears | None:
    """The years of a log that its parts can borrow, or None if there are too few."""
    calendar, table = export.calendar, export.demand
    if calendar.kind != "log" or calendar.unobserved:
        return None
    assert calendar.span
    year, table = length_of("year", scenario), table[table["quantity"].to_numpy() > 0]
    days = (np.datetime64(calendar.span[1]) - table["date"].to_numpy("datetime64[D]")).astype(float)
    # A span of calendar years is up to a day short of as many years of 365.25 days.
    years = int(calendar.duration / year + 2 / _DAYS_IN_A_YEAR)
    lenders = np.array([not (part.reasons or part.first_period) for part in parts], bool)
    if not (years and lenders.any()):
        return None
    numbers, ages = table["part"].to_numpy(np.int64), (days + 0.5) / _DAYS_IN_A_YEAR
    borrowed = BorrowedYears(numbers, ages, lenders, years, year)
    return borrowed if borrowed.is_enough else None


def unobserved_cells(table: pd.DataFrame, calendar: Calendar, first: Ints) -> Ints:
    """Where a site that observed a part at other times did not, as rows of part and period."""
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
