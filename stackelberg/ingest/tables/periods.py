"""Headers that name a period, such as JAN96 or 2024-W07. Cells name them in the same ways."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

from stackelberg.ingest.sources.sheet import Cell, fold
from stackelberg.ingest.tables.units import UNIT_WORDS, words_of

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
MONTHS = {name: n for n, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_FILLER = re.compile(
    r"demands?|usage|sales|sold|issues?|issued|consumption|qty|quantity|units?|pcs|history"
    r"|actuals?|of|in|verbrauch|bedarf"
)
_UNITS = "|".join(UNIT_WORDS)
_YEAR = r"(?:19|20)\d\d"
_TIME = re.compile(r"(?:,? +|T)\d\d?:\d\d.*", re.IGNORECASE)
_WEEKDAY = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?,? |(?<=\d)(st|nd|rd|th)\b"
)


class Period(NamedTuple):
    """A month, a week, a date or the like, as a header or a cell names it."""

    kind: str
    """A unit of time, "date", or "numbered" where the header does not tell the unit."""
    numbers: tuple[int, ...] = ()
    """A date's three numbers as written. For the rest, `year` and `nth`."""
    counted: bool = False
    """Whether it is named as in "Month 14", which is no month of the calendar."""

    @property
    def year(self) -> int:
        """0 if it is not given."""
        return self.numbers[0]

    @property
    def nth(self) -> int:
        return self.numbers[1]


def measure_words(text: str) -> list[str]:
    """The words such as "Qty" or "Sales" that a header has beside its period."""
    return [word for word in words_of(text) if _FILLER.fullmatch(fold(word))]


def without_time(cell: Cell) -> Cell:
    return _TIME.sub("", cell) if isinstance(cell, str) else cell


def period_in(text: str) -> Period | None:
    """The period in a cell, which may also give a weekday or a time of day."""
    serial = re.fullmatch(r"([345]\d{4})[.,]\d+|(\d{4}|\d{6}|\d{8})\.0", text)
    bare = serial[1] or serial[2] if serial else _WEEKDAY.sub("", fold(_TIME.sub("", text)))
    period = parse_period(bare)
    if period and period.kind == "date":  # A part number such as 12-345-678 has the same shape.
        low, middle, high = sorted(period.numbers)
        is_year = high < 100 or 1900 <= high < 10**4
        return period if low <= 12 and middle <= 31 and is_year else None
    return period


def parse_period(folded: str) -> Period | None:
    """The period that a header names, if it names nothing else but demand."""
    folded = re.sub(r"[ t]00:00(:00)?$", "", folded)
    folded = re.sub(r"(?<=\d)[年月日]", " ", folded)
    words = [word for word in words_of(folded) if not _FILLER.fullmatch(word)]
    if not words or any(len(word) > 12 for word in words):
        return None
    text = " ".join(words)
    numbers = tuple(int(word) for word in words if word.isdecimal())
    names = [word for word in words if not word.isdecimal()]
    if len(names) == 1 and names[0] in MONTHS and len(numbers) <= 2:
        month = MONTHS[names[0]]
        if len(numbers) < 2:
            return Period("month", (full_year(numbers[0]) if numbers else 0, month))
        day, year = numbers[::-1] if numbers[0] > 31 else numbers
        return Period("date", (full_year(year), month, day))
    if not names and len(numbers) == 3:
        return Period("date", numbers)
    if found := re.fullmatch(rf"({_YEAR})(\d\d)(\d\d)", text):
        return Period("date", tuple(map(int, found.groups())))
    if re.fullmatch(r"[345]\d{4}", text):  # A date that has lost its format.
        return Period("date", (date(1899, 12, 30) + timedelta(numbers[0])).timetuple()[:3])
    if found := re.fullmatch(rf"({_YEAR})(?: m | )?(\d\d?)", text):
        return Period("month", (int(found[1]), int(found[2])))
    if found := re.fullmatch(rf"(0?\d\d?) ({_YEAR})", text):
        return Period("month", (int(found[2]), int(found[1])))
    two_years = len(numbers) == 2 and (numbers[1] - numbers[0]) % 100 == 1
    if re.fullmatch(rf"(fy )?{_YEAR}( {_YEAR})?|fy (\d\d|{_YEAR})( \d\d)?", text) and (
        two_years or len(numbers) == 1
    ):
        return Period("year", (full_year(numbers[0]), 1))
    if re.fullmatch(r"((fy )?\d+ )?q [1-4]( (fy )?\d+)?|[1-4] q \d+", text):
        return Period("quarter", _year_and_nth(numbers, re.search(r"q ([1-4])\b", text)))
    if re.fullmatch(r"\d+ [ck]?w \d+|[ck]?w \d+ \d+|[ck]w \d+", text):
        return Period("week", _year_and_nth(numbers, re.search(r"w (\d\d?)\b", text)))
    if found := re.fullmatch(rf"(?:{_YEAR} )?({_UNITS}) \d+(?: \d+)?", text):
        nth = re.search(r"[a-z] (?:\d{4} )?(\d{1,3})\b", text)
        return Period(UNIT_WORDS[found[1]], _year_and_nth(numbers, nth), counted=True)
    if re.fullmatch(r"((period|[a-z]) )?\d{1,3}", text):
        return Period("numbered", (0, numbers[0]))
    return None


def _year_and_nth(numbers: tuple[int, ...], found: re.Match[str] | None) -> tuple[int, int]:
    rest = list(numbers)
    nth = int(found[1]) if found else rest[0]
    rest.remove(nth)
    return full_year(rest[0]) if rest else 0, nth


def with_fiscal_years(periods: Sequence[Period | None]) -> list[Period | None]:
    """Read 2020-21 and 2021-22 as years. One such header alone may be a month or a week."""
    months = {period for period in periods if period and period.kind == "month"}
    fiscal = len(months) > 1 and all(x.year and x.nth == (x.year + 1) % 100 for x in months)
    return [Period("year", (x.year, 1)) if fiscal and x and x in months else x for x in periods]


def same_month(one: Period | None, other: Period | None) -> bool:
    """A spreadsheet program turns a header such as JAN96 into the date 1996-01-01."""
    if one is None or other is None or one.kind != "month" or other.kind not in ("month", "date"):
        return False
    return not (one.counted or other.counted) and one.numbers == other.numbers[:2]


def full_year(year: int) -> int:
    return year if year >= 100 else year + (1900 if year >= 70 else 2000)
