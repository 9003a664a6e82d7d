"""An export cut in two: the periods to fit on, and each part's history as it is replayed."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from numbers import Integral
from typing import NamedTuple

import numpy as np
import pandas as pd

from stackelberg.errors import InputError
from stackelberg.ingest import NO_GROUP, Calendar, Export, Part, rates_of
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import Floats, Ints

_FEWEST_FITTED = 2  # With fewer periods than this, there is no variance to fit.


class History(NamedTuple):
    """One part's past demand, with an entry for each line of a log or each period and site.

    Attributes:
        starts: when the day or the period of each entry begins.
        members: the site's place in its group, or -1 where it stands for several members.
        length: that of a day or a period.
        counted_from, end: the stretch of time whose costs count.
    """

    starts: Floats
    units: Ints
    groups: Ints
    members: Ints
    length: float
    logged: bool
    counted_from: float
    end: float

    @property
    def duration(self) -> float:
        return self.end - self.counted_from


def check_periods(periods: int, calendar: Calendar) -> None:
    """Refuse to hold back this many periods, if too few would be left to fit on."""
    if calendar.kind == "rate":
        raise InputError(
            "backtest needs a history or a log, and this file has only rates", field="backtest"
        )
    observed = [n for n in range(calendar.periods) if n not in calendar.unobserved]
    most = calendar.periods - 1 - observed[_FEWEST_FITTED - 1] if observed[1:] else 0
    if isinstance(periods, bool) or not (isinstance(periods, Integral) and 0 <= periods <= most):
        raise InputError(
            f"backtest must be a whole number from 0 to {most}, which leaves {_FEWEST_FITTED} of "
            f"the file's {calendar.periods} {calendar.unit}s to fit on; got {periods!r}",
            field="backtest",
        )


def earlier(export: Export, scenario: Scenario, periods: int) -> tuple[Export, list[Part]]:
    """The export without its last periods, and every part with its demand as the rest show it."""
    calendar, table = export.calendar, export.demand
    kept = calendar.periods - periods
    unobserved = tuple(period for period in calendar.unobserved if period < kept)
    early = replace(calendar, periods=kept, unobserved=unobserved)
    if calendar.span:
        duration, start = _start_of(calendar, kept), calendar.span[0]
        last = start + timedelta(round(duration / _day(calendar)) - 1)
        early = replace(early, duration=duration, span=(start, last))
    table, parts = table[table["period"] < kept], []
    counts = [group.count for group in scenario.retailers]
    first = export.parts["first_period"].to_numpy()
    rates = rates_of(table, early, len(first), counts, first)
    columns = (column.tolist() for column in rates)
    for part, demand, members, dispersion, seen in zip(export.records(), *columns, strict=True):
        split = tuple(members) if members[0] == members[0] else None
        if split is None and part.group_demand and part.demand:  # stated in columns of their own
            split = tuple(each * demand / part.demand for each in part.group_demand)
        dispersion = dispersion if dispersion == dispersion else None
        fit = {"demand": demand, "group_demand": split, "dispersion": dispersion, "periods": seen}
        parts.append(replace(part, **fit))
    return replace(export, demand=table, calendar=early), parts


def histories(export: Export, scenario: Scenario, periods: int) -> Iterator[History]:
    """Each part's history. With no periods held back, a first copy of it is the warm-up."""
    calendar, table = export.calendar, export.demand
    first = calendar.periods - periods if periods else 0
    period, quantity = table["period"].to_numpy(np.int64), table["quantity"].to_numpy()
    site, group = table["site"].cat.codes.to_numpy(np.int64), table["group"].to_numpy(np.int64)
    member, logged = _members(table, scenario)[site], calendar.kind == "log"
    if logged:
        assert calendar.span
        days = table["date"].to_numpy("datetime64[D]") - np.datetime64(calendar.span[0])
        length = _day(calendar)
        times = length * days.astype(float)
    edges = np.searchsorted(table["part"].to_numpy(), np.arange(len(export.parts) + 1))
    introduced = export.parts["first_period"].tolist()
    for own, new in zip(map(np.arange, edges[:-1], edges[1:]), introduced, strict=True):
        if logged:
            own, unseen = own[quantity[own] > 0], _start_of(calendar, new)
            starts, end = times[own] - unseen, calendar.duration - unseen
            begin = max(_start_of(calendar, first) - unseen, 0.0)
        else:
            observed = _observed(calendar, period[own], site[own], quantity[own])
            observed[:new] = False
            own, length = own[(quantity[own] > 0) & observed[period[own]]], calendar.length
            opens = length * np.cumsum([0, *observed])  # the periods not observed take no time
            starts, begin, end = opens[period[own]], float(opens[first]), float(opens[-1])
        # Rounding the running sum keeps the total of fractions.
        units = np.diff(np.rint(np.cumsum([0, *quantity[own]]))).astype(np.int64)
        entries = [each[units > 0] for each in (starts, units, group[own], member[own])]
        if not periods:
            later = [entries[0] + end, *entries[1:]]
            entries = list(map(np.append, entries, later))
        window = (begin, end) if periods else (end, 2 * end)
        yield History(entries[0], entries[1], entries[2], entries[3], length, logged, *window)


def _observed(calendar: Calendar, period: Ints, site: Ints, quantity: Floats) -> np.ndarray:
    """The periods that every site observed, apart from sites that observed none."""
    observed, missing = np.ones(calendar.periods, bool), np.isnan(quantity)
    observed[list(calendar.unobserved)] = False
    blind = np.bincount(site, missing) >= observed.sum()
    observed[period[missing & ~blind[site]]] = False
    return observed


def _members(table: pd.DataFrame, scenario: Scenario) -> Ints:
    """Each site's place in its group, which is known if the group has a site for each member."""
    groups = np.full(max(len(table["site"].cat.categories), 1), NO_GROUP)
    groups[table["site"].cat.codes.to_numpy()] = table["group"].to_numpy()
    members = np.full(len(groups), -1)
    for position, group in enumerate(scenario.retailers):
        own = np.flatnonzero(groups == position)
        listed = len(scenario.catalog.sites.get(group.name, ()))  # some may have had no demand
        if max(len(own), listed) == group.count:
            members[own] = np.arange(len(own))
    return members


def _day(calendar: Calendar) -> float:
    assert calendar.span
    return calendar.duration / ((calendar.span[1] - calendar.span[0]).days + 1)


def _start_of(calendar: Calendar, period: int) -> float:
    """The time at which one of a log's months begins."""
    assert calendar.span
    month = np.datetime64(calendar.span[0], "M") + period
    days = month.astype("datetime64[D]") - np.datetime64(calendar.span[0])
    return max(int(days.astype(np.int64)), 0) * _day(calendar)
