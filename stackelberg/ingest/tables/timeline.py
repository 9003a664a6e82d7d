"""Where periods and dates lie on the calendar, so that gaps and their order are known."""

from calendar import monthrange
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date
from itertools import accumulate, pairwise
from statistics import median_high, median_low
from typing import NamedTuple

from stackelberg.ingest.tables.periods import Period, full_year

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_DAYS_IN = {"month": (28, 31), "quarter": (89, 92), "year": (365, 366)}
PER_YEAR = {"week": 52, "month": 12, "quarter": 4}


class Places(NamedTuple):
    """Consecutive periods have consecutive numbers."""

    numbers: list[int]
    dated: bool
    """Whether they are the numbers that `place_of` gives."""


def as_date(period: Period, order: str) -> date | None:
    """A date's numbers in this order. A year of four digits in front leaves no choice."""
    if period.kind != "date":
        return None
    given = dict(zip("ymd" if period.numbers[0] > 99 else order, period.numbers, strict=True))
    try:
        return date(full_year(given["y"]), given["m"], given["d"])
    except (ValueError, OverflowError):
        return None


def place_of(day: date, unit: str) -> int:
    if unit in _MONTHS_IN:
        return (12 * day.year + day.month - 1) // _MONTHS_IN[unit]
    return (day.toordinal() - 1) // (7 if unit == "week" else 1)


def first_day_of(place: int, unit: str) -> date:
    if unit in _MONTHS_IN:
        year, month = divmod(place * _MONTHS_IN[unit], 12)
        return date(year, month + 1, 1)
    return date.fromordinal(place * (7 if unit == "week" else 1) + 1)


def step_of(days: Iterable[date]) -> str | None:
    """The period by which dates advance. Some may be absent if the others mark its ends."""
    ordered = sorted(set(days))
    steps = [(b - a).days for a, b in pairwise(ordered)]
    if not steps:
        return None
    if _once_a_month(ordered):
        months = [place_of(b, "month") - place_of(a, "month") for a, b in pairwise(ordered)]
        for unit, length in _MONTHS_IN.items():
            if median_low(months) == min(months) == length:
                return unit
    for unit, (low, high) in _DAYS_IN.items():
        if low <= min(steps) and max(steps) <= high:
            return unit
    if median_low(steps) == 7 and not any(step % 7 for step in steps):
        return "week"
    return "day" if set(steps) == {1} else None


def marks_periods(days: Sequence[date]) -> bool:
    """Whether dates name months or weeks, and are not just the days of a few movements."""
    return _once_a_month(days) or (step_of(days) not in (None, "day") and len(set(days)) > 3)


def _once_a_month(days: Sequence[date]) -> bool:
    """Whether each date is a month's first or last day or, of three or more, its day of report."""
    distinct = set(days)
    if len({place_of(day, "month") for day in distinct}) < max(len(distinct), 2):
        return False
    # A weekend or a holiday moves the first or last working day by up to three days.
    slack = 3 if len(distinct) > 2 else 0
    return (
        all(day.day <= 1 + slack for day in distinct)
        or all(day.day >= monthrange(day.year, day.month)[1] - slack for day in distinct)
        or (len(distinct) > 2 and len({day.day for day in distinct}) == 1)
    )


def period_length(periods: Sequence[Period], order: str | None = None) -> str | None:
    """The unit that periods show beyond doubt."""
    kinds = {period.kind for period in periods}
    if len(kinds) != 1 or kinds == {"numbered"}:
        return None
    if kinds == {"date"}:
        # 01/02/2024 has two readings. They must not give two different regular steps.
        units = {step_of(days) for days in _readings(periods, order)} - {None}
        return units.pop() if len(units) == 1 else None
    months = [12 * p.year + p.nth for p in periods if p.kind == "month" and not p.counted]
    steps = [abs(b - a) for a, b in pairwise(months) if a != b]
    if steps and (median_low(steps) != 1 or any(period.nth > 12 for period in periods)):
        return None
    return kinds.pop()


def on_calendar(periods: Sequence[Period], unit: str, order: str | None = None) -> Places | None:
    """Each period's place, if they are known to be periods of `unit`."""
    kinds = {period.kind for period in periods}
    if kinds == {"date"}:
        readings = _readings(periods, order)
        regular = {step_of(x) or ("month" if _once_a_month(x) else None) for x in readings}
        if unit not in _MONTHS_IN and unit not in regular and regular - {None}:
            return None  # Monthly dates over cells in units a day leave no gaps.
        options = [[place_of(day, unit) for day in days] for days in readings]
        options = [each for each in options if len(set(each)) == len(set(periods))]
        return Places(min(options, key=_extent), True) if options and unit != "hour" else None
    if kinds == {"numbered"}:
        counts = [period.nth for period in periods]
        steps = [b - a for a, b in pairwise(counts)] or [1]
        rising = min(steps) == 1 == median_low(steps)
        falling = max(steps) == -1 == median_high(steps)
        return Places(counts, False) if rising or falling else None
    if kinds != {unit}:
        return None
    if all(period.year for period in periods):
        with suppress(ValueError, KeyError, OverflowError):
            return Places([place_of(_first_day(period), unit) for period in periods], True)
        return None
    if any(period.year for period in periods):
        return None
    # Without years, Nov, Dec, Jan are taken to follow each other, in either direction.
    counts = [period.nth for period in periods]
    cycle = max(PER_YEAR.get(unit, 1), *counts, 1)
    options = [counts] if len(set(counts)) == len(counts) else []
    for sign in (1, -1):
        steps = [sign * ((sign * (b - a) - 1) % cycle + 1) for a, b in pairwise(counts)]
        options.append(list(accumulate(steps, initial=counts[0])))
    return Places(min(options, key=_extent), False)


def _extent(numbers: list[int]) -> int:
    return max(numbers) - min(numbers)


def _first_day(period: Period) -> date:
    if period.kind == "week":
        return date.fromisocalendar(period.year, period.nth, 1)
    return date(period.year, (period.nth - 1) * _MONTHS_IN[period.kind] + 1, 1)


def _readings(periods: Sequence[Period], order: str | None) -> list[list[date]]:
    readings = ([as_date(p, each) for p in periods] for each in ([order] if order else ORDERS[:2]))
    return [[*filter(None, days)] for days in readings if all(days)]
