"""The time that a file covers, and the signs that it is too long."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from stackelberg.ingest.facts import Findings, Key, KeysNeeded
from stackelberg.ingest.result import Calendar
from stackelberg.ingest.tables.body import Body
from stackelberg.ingest.tables.timeline import first_day_of
from stackelberg.scenario.catalog_table import DAYS_PER_UNIT

UNREADABLE, OUTSIDE = -1, -2
SPAN = Key("span", [..., ...], "the first and last day that the file covers, as in 2024-12-31")
_LONGEST_GAP = 3  # Years.
_SPARSE = 5  # Stray lines lie this many times further apart than the others.
_MUCH = 0.05  # Of the span.
_BY_CHANCE = 0.01


class Dating(NamedTuple):
    """The calendar, and where each row lies on it; in a wide table, each column."""

    calendar: Calendar
    periods: np.ndarray
    """Its period, `UNREADABLE` or `OUTSIDE` the span."""
    origin: int | None = None
    """The `place_of` the first period, if the periods have years."""
    days: np.ndarray | None = None
    """By row of a log: its day, counted from 1970."""
    headers: dict[int, str] = {}
    """By period of a wide table."""

    @property
    def times(self) -> np.ndarray:
        return self.periods if self.days is None else self.days

    def title(self, period: int) -> str:
        """A period as messages name it."""
        unit = self.calendar.unit
        if period in self.headers or self.origin is None:
            return self.headers.get(period, f"{unit} {period + 1}")
        day = first_day_of(self.origin + period, unit)
        return f"{day:%B %Y}" if unit == "month" else f"the {unit} of {day}"


def span_of(
    body: Body, places: np.ndarray, kept: np.ndarray, unit: str, findings: Findings
) -> tuple[int, int]:
    """The first and last of the rows' `places`, which count in `unit` and are NaN if unknown.

    Rows that are not `kept` count too, unless they lie years away from all that are.
    """
    year, known = DAYS_PER_UNIT["year"] / DAYS_PER_UNIT[unit], ~np.isnan(places)
    lines = pd.Series(places[known]).value_counts().sort_index()
    marks, own = lines.index.to_numpy(), places[known & kept]
    own = own if own.size else marks
    stretch = np.cumsum(np.diff(marks, prepend=marks[0]) > _LONGEST_GAP * year)
    low, high = stretch[marks.searchsorted([own.min(), own.max()])]
    inside = (low <= stretch) & (stretch <= high)
    marks, counts = marks[inside], lines.to_numpy()[inside]
    first, last, gap = int(marks[0]), int(marks[-1]), np.diff(marks).max(initial=0)
    if gap > max(_LONGEST_GAP * year, (last - first) / 2):
        raise KeysNeeded.of(
            f"the dates have a gap of {gap / year:,.0f} years, which would count as time without "
            "demand; correct a mistyped year or a stand-in such as 9999-12-31, or set catalog.span",
            [SPAN],
        )
    early, late = _strays(marks, counts), _strays(-marks[::-1], counts[::-1])
    start, end = marks[early], marks[-1 - late]
    if early or late:
        strays = ((first <= places) & (places < start)) | ((end < places) & (places <= last))
        added = int(start - first + last - end)
        rest = (date.fromordinal(int(start)), date.fromordinal(int(end))) if unit == "day" else None
        facts = {"added": added, "unit": unit, "fall": added / (last - first + 1), "rest": rest}
        findings.warn("strays", rows=body.listed(strays), **facts)
    elif gap > max(year, (last - first) / 2):
        findings.warn("long_gap", years=float(gap / year))
    return first, last


def _strays(marks: np.ndarray, counts: np.ndarray) -> int:
    """How many of the first dates, with so many lines each, lie far ahead of all the others."""
    few = counts.cumsum()[: max(len(marks) - 4, 0)] <= max(3, _MUCH * counts.sum())
    number = np.arange(1, min(few.sum(), len(marks) // 3) + 1)
    added = marks[number] - marks[0]
    usual_step = (marks[-1] - marks[number]) / (len(marks) - 1 - number)
    excess = (added - _SPARSE * number * usual_step) * (added > _MUCH * (marks[-1] - marks[0]))
    return int(number[excess.argmax()]) if (excess > 0).any() else 0


def doubt_empty_periods(
    demand: pd.DataFrame, dating: Dating, tables: int, findings: Findings
) -> None:
    """Warn if no part has demand in the first or last periods, or in one between many `tables`."""
    calendar, period = dating.calendar, demand["period"].to_numpy()
    unknown = demand["quantity"].isna().to_numpy()
    orders = np.bincount(period[~unknown], minlength=calendar.periods)
    times = -np.diff(calendar.observed_from(np.arange(calendar.periods + 1))[1])
    times[np.setdiff1d(period[unknown], period[~unknown])] = 0
    if not (busy := np.flatnonzero(orders)).size:
        return
    for empty in (np.arange(busy[-1] + 1, len(orders)), np.arange(busy[0])):
        share = times[empty].sum() / times.sum()
        if share > _MUCH / 2 and (1 - share) ** orders.sum() < _BY_CHANCE:
            ends = [dating.title(n) for n in dict.fromkeys(empty[[0, -1]].tolist())]
            key = "history" if dating.headers else "span"
            findings.warn("ends_empty", ends=ends, fall=float(share), key=key)
    between = np.setdiff1d(np.arange(busy[0], busy[-1]), busy).tolist()
    if between and 2 * tables > calendar.periods:
        findings.warn("periods_empty", periods=[*map(dating.title, between)])
