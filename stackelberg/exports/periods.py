"""Headers that name a period, such as JAN96 or 2024-W07, and the length of those periods."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from stackelberg.exports.units import UNIT_WORDS, words_of

_MONTH_NAMES = (
    "jan january januar janv janvier ene enero januari",
    "feb february februar febr fev fevr fevrier febrero februari",
    "mar march marz mrz mars marzo mrt maart",
    "apr april avr avril abr abril",
    "may mai mayo mei",
    "jun june juni juin junio",
    "jul july juli juil juillet julio",
    "aug august aout ago agosto augustus",
    "sep sept september septembre septiembre",
    "oct october okt oktober octobre octubre",
    "nov november novembre noviembre",
    "dec december dez dezember decembre dic diciembre",
)
_MONTHS = {name: n for n, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_FILLER = re.compile(
    r"demands?|usage|sales|sold|issues?|issued|consumption|qty|quantity|units?|pcs|history"
    r"|actuals?|of|in|verbrauch|bedarf"
)
_UNITS = "|".join(UNIT_WORDS)
_YEAR = r"(?:19|20)\d\d"
_STEP_DAYS = {"day": (1, 1), "week": (7, 7), "month": (28, 31), "quarter": (89, 92)}


class Period(NamedTuple):
    kind: str
    """A unit of time, "date", or "numbered" where the header does not tell the unit."""
    numbers: tuple[int, ...] = ()
    """(year, month) for a month, with year 0 if it is not given; a date's three numbers."""


def parse_period(folded: str) -> Period | None:
    """The period that a header names, if it names nothing else but demand."""
    folded = re.sub(r"[ t]00:00(:00)?$", "", folded)
    words = [word for word in words_of(folded) if not _FILLER.fullmatch(word)]
    if not words or any(len(word) > 12 for word in words):
        return None
    text = " ".join(words)
    numbers = tuple(int(word) for word in words if word.isdecimal())
    names = [word for word in words if not word.isdecimal()]
    if len(names) == 1 and names[0] in _MONTHS and len(numbers) <= 2:
        month = _MONTHS[names[0]]
        if len(numbers) < 2:
            return Period("month", (_full_year(numbers[0]) if numbers else 0, month))
        day, year = numbers[::-1] if numbers[0] > 31 else numbers
        return Period("date", (_full_year(year), month, day))
    if not names and len(numbers) == 3:
        return Period("date", numbers)
    if found := re.fullmatch(rf"({_YEAR})(\d\d)(\d\d)", text):
        return Period("date", tuple(map(int, found.groups())))
    if re.fullmatch(r"[345]\d{4}", text):  # A date that has lost its format.
        return Period("date", (date(1899, 12, 30) + timedelta(numbers[0])).timetuple()[:3])
    if found := re.fullmatch(rf"({_YEAR})(?: m | )?(\d\d?)", text):
        return Period("month", (int(found[1]), int(found[2])))
    if found := re.fullmatch(rf"(\d\d?) ({_YEAR})", text):
        return Period("month", (int(found[2]), int(found[1])))
    if re.fullmatch(rf"(fy )?{_YEAR}|fy \d\d", text):
        return Period("year")
    if re.fullmatch(r"((fy )?\d+ )?q [1-4]( (fy )?\d+)?|[1-4] q \d+", text):
        return Period("quarter")
    if re.fullmatch(r"\d+ [ck]?w \d+|[ck]?w \d+ \d+|[ck]w \d+", text):
        return Period("week")
    if found := re.fullmatch(rf"(?:{_YEAR} )?({_UNITS}) \d+(?: \d+)?", text):
        return Period(UNIT_WORDS[found[1]])
    if re.fullmatch(r"((period|[a-z]) )?\d{1,3}", text):
        return Period("numbered")
    return None


def same_month(one: Period | None, other: Period | None) -> bool:
    """A spreadsheet program turns a header such as JAN96 into the date 1996-01-01."""
    if one is None or other is None or one.kind != "month" or other.kind not in ("month", "date"):
        return False
    return bool(one.numbers) and one.numbers == other.numbers[:2]


def period_length(periods: Sequence[Period]) -> str | None:
    """The unit that a run of headers shows beyond doubt."""
    kinds = {period.kind for period in periods}
    if len(kinds) != 1 or kinds == {"numbered"}:
        return None
    if kinds == {"date"}:
        # 01/02/2024 has two readings. They must not give two different regular steps.
        orders = ((0, 1, 2), (2, 1, 0), (2, 0, 1))
        units = {_date_step(periods, order) for order in orders} - {None}
        return units.pop() if len(units) == 1 else None
    months = [period.numbers for period in periods if period.numbers]
    if len(months) > 1:
        steps = [abs(12 * (b[0] - a[0]) + b[1] - a[1]) for a, b in pairwise(months)]
        if median_low(steps) != 1 or any(month > 12 for _, month in months):
            return None
    return kinds.pop()


def _full_year(year: int) -> int:
    return year if year >= 100 else year + (1900 if year >= 70 else 2000)


def _date_step(periods: Sequence[Period], order: tuple[int, int, int]) -> str | None:
    year, month, day = order
    try:
        dates = [
            date(_full_year(p.numbers[year]), p.numbers[month], p.numbers[day]) for p in periods
        ]
    except (ValueError, OverflowError):
        return None
    if year == 0 and any(period.numbers[0] < 100 for period in periods):
        return None
    steps = [abs((b - a).days) for a, b in pairwise(dates)]
    for unit, (low, high) in {**_STEP_DAYS, "year": (365, 366)}.items():
        if steps and all(low <= step <= high for step in steps):
            return unit
    return None
