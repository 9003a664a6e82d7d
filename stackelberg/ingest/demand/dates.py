"""The date column of a long table or a log: each row's period, and the calendar."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

import numpy as np
import pandas as pd

from stackelberg.errors import InputError, LimitError
from stackelberg.ingest.demand.layout import Layout
from stackelberg.ingest.demand.roster import Listing
from stackelberg.ingest.demand.span import OUTSIDE, SPAN, UNREADABLE, Dating, span_of
from stackelberg.ingest.facts import Findings, Key, KeysNeeded
from stackelberg.ingest.result import Calendar
from stackelberg.ingest.sources.sheet import fold, quote
from stackelberg.ingest.tables.body import Body, Texts, merged
from stackelberg.ingest.tables.labels import Label
from stackelberg.ingest.tables.periods import MONTHS, Period, period_in, with_fiscal_years
from stackelberg.ingest.tables.timeline import (
    ORDERS,
    PER_YEAR,
    as_date,
    first_day_of,
    marks_periods,
    on_calendar,
    period_length,
    place_of,
    step_of,
)
from stackelberg.ingest.tables.units import length_of, unit_missing
from stackelberg.scenario import Scenario

_MAX_PERIODS = 100_000
_EPOCH = date(1970, 1, 1).toordinal()
Periods = Sequence[Period | None]


def date_rows(listing: Listing) -> Dating:
    """The rows that `keep` leaves out show the time covered as well as the others do."""
    body, kept = listing.whole.where(listing.covered), listing.kept[listing.covered]
    layout, findings, scenario = listing.layout, listing.findings, listing.scenario
    assert layout.date
    catalog, column = scenario.catalog, layout.date.name
    if layout.date in listing.header.days_of_month:
        raise InputError(
            f"{layout.date} holds only the day of the month; set catalog.date to the column of "
            "months, or join the columns into one date",
            field="catalog.date",
        )
    codes, texts = _dates_with_years(body, layout)
    periods = with_fiscal_years([period_in(text) for text in texts])
    periods = _as_headed(periods, layout.date, catalog.demand_unit)
    kinds = pd.Series([x and x.kind for x in periods]).iloc[codes[kept][:100_000]].mode()
    if kinds.empty:
        raise InputError(
            f"found no date in {layout.date}, whose first cell is {quote(texts[codes[kept][0]])}; "
            "write dates as 2024-01-31 or months as 2024-01, or correct catalog.date",
            field="catalog.date",
        )
    periods = [period if period and period.kind == kinds[0] else None for period in periods]
    if kinds[0] == "month" and not catalog.demand_unit:
        _refuse_days_as_years(texts, column)
    if kinds[0] == "date":
        days = _settle_order(texts, periods, column, catalog.date_order, findings)
        known = [day for day in days if day]
        # A span from one of those dates to another names periods, and not days.
        stepped = marks_periods(known) and set(catalog.span or ()) <= set(known)
        unit = (step_of(known) or "month") if stepped else None
        if catalog.demand_unit in ("week", "month", "quarter", "year"):
            own = {place_of(day, catalog.demand_unit) for day in known}
            unit = catalog.demand_unit if len(own) == len(set(known)) else unit
        if unit is None:
            return _log(days, codes, body, listing)
        places, dated = [place_of(day, unit) if day else None for day in days], True
    else:
        unit, places, dated = _place_periods(periods, layout.date, scenario)
    own = np.array(places, float)[codes]
    if catalog.span and not dated:
        raise InputError(f"catalog.span needs years, and {layout.date} has none; leave it out")
    if catalog.span:
        first, last = (place_of(day, unit) for day in catalog.span)
    else:
        first, last = span_of(body, own, kept, unit, findings)
    count, length = last - first + 1, length_of(unit, scenario)
    if count > _MAX_PERIODS:
        raise LimitError(f"{layout.date} spans more periods than the limit of {_MAX_PERIODS:,}")
    if layout.year and layout.year.is_fiscal and (absent := count - len({*places} - {None})) > 0:
        findings.warn("fiscal_year", column=layout.year.name, count=absent)
    findings.note("long_table", periods=count, unit=unit)
    calendar = Calendar("history", count, unit, length, count * length)
    own = own[kept]
    return Dating(calendar, _within(own, first, last, own - first), first if dated else None)


def _within(places: np.ndarray, first: int, last: int, periods: np.ndarray) -> np.ndarray:
    """The `periods` of the places that are known and lie in the span."""
    outside = (places < first) | (places > last)
    return np.select([np.isnan(places), outside], [UNREADABLE, OUTSIDE], periods).astype(np.int32)


def first_days(
    texts: Sequence[str], column: str, scenario: Scenario, findings: Findings
) -> dict[str, date | None]:
    """The day that each text names, or the first day of its month, quarter or year."""
    periods = {text: period_in(text) for text in texts}
    found: dict[str, date | None] = dict.fromkeys(texts)
    for text, period in periods.items():
        if period and period.kind != "date" and (on := on_calendar([period], period.kind)):
            found[text] = first_day_of(on.numbers[0], period.kind) if on.dated else None
    if dates := {text: p for text, p in periods.items() if p and p.kind == "date"}:
        days = _settle_order(
            [*dates], [*dates.values()], column, scenario.catalog.date_order, findings
        )
        found.update(zip(dates, days, strict=True))
    return found


def _dates_with_years(body: Body, layout: Layout) -> Texts:
    """Months or weeks without a year take it from a column of years."""
    assert layout.date
    own = body.texts(layout.date)
    periods = [*filter(None, map(period_in, own.names[:50]))]
    if not layout.year or any(period.year or period.kind == "date" for period in periods):
        return own
    years, size = body.texts(layout.year), len(own.names)
    codes, pairs = pd.factorize(years.codes.astype(np.int64) * size + own.codes)
    letter = {"week": "W", "quarter": "Q"}.get(layout.date.unit or "", "")
    names = [letter + name if name.isdecimal() else name for name in own.names]
    return merged(codes, [f"{years.names[pair // size]} {names[pair % size]}" for pair in pairs])


def _refuse_days_as_years(texts: Sequence[str], column: str) -> None:
    """A spreadsheet saves a date as it shows it, and 9-Jan is not January 2009."""
    named = [text for text in texts if fold(text.strip("0123456789 -./")) in MONTHS]
    digits = [number for text in named for number in re.findall(r"\d+", text)]
    numbers = [*map(int, digits)]
    if numbers and max(numbers) <= 31 and (min(map(len, digits)) < 2 or np.ptp(numbers) > 12):
        raise InputError(
            f"{quote(named[0])} in {quote(column)} may be a day without its year; write the "
            "dates with years of four digits"
        )


def _as_headed(periods: Periods, label: Label, given: str | None) -> list[Period | None]:
    """Under "Week", 2024-03 is the third week and not March. Likewise under "Quarter"."""
    unit = given or label.unit
    months = {period for period in periods if period and period.kind == "month" and period.year}
    if unit == "week" or (unit == "quarter" and all(period.nth <= 4 for period in months)):
        return [p._replace(kind=unit) if p and p in months else p for p in periods]
    return list(periods)


def _place_periods(
    periods: Periods, label: Label, scenario: Scenario
) -> tuple[str, list[int | None], bool]:
    known = list(dict.fromkeys(filter(None, periods)))
    kind, column = known[0].kind, label.name
    unit = scenario.catalog.demand_unit or (kind if kind != "numbered" else label.unit)
    if kind == "month" and len(known) > 2 and not scenario.catalog.demand_unit:
        # January, April and July may stand for quarters.
        spaced = len({period.nth % 3 for period in known}) == 1
        unit = period_length(sorted(known)) if spaced else unit
    if unit is None or (kind == "month" and _past_december(known, scenario)):
        raise unit_missing(f"the periods in {quote(column)}", "demand_unit")
    if kind not in (unit, "numbered", "month"):
        raise InputError(f"{quote(column)} holds {kind}s, but catalog.demand_unit says {unit}")
    places, cycle = on_calendar(known, unit), PER_YEAR.get(unit, 0)
    counts = sorted(period.nth for period in known)
    yearless = not any(period.year for period in known) and unit in (kind, label.unit)
    if yearless and counts[-1] <= cycle:
        # Rows come in any order. They wrap around New Year if a gap is a quarter or longer.
        gap, after = max(((b - a - 1, b) for a, b in pairwise(counts)), default=(0, 0))
        wraps = gap >= max(cycle / 4, cycle - counts[-1] + counts[0])
        start = after if wraps else counts[0]
        numbers = {period: (period.nth - start) % cycle for period in known}
    elif places:
        numbers = dict(zip(known, places.numbers, strict=True))
    elif kind == "numbered":
        numbers = {period: period.nth for period in known}
    elif kind == "week" and all(0 < period.year < 9999 for period in known):
        # Weeks 0 and 53 that ISO does not have are the ends of weeks that New Year splits.
        numbers = {p: place_of(date(p.year, 1, 4), unit) + p.nth - 1 for p in known}
    else:
        numbers = {period: rank for rank, period in enumerate(sorted(known))}
    return unit, [numbers[p] if p else None for p in periods], bool(places and places.dated)


def _past_december(periods: Sequence[Period], scenario: Scenario) -> bool:
    """Whether "months" such as 2024-29 are weeks, or some other period."""
    numbers = [period.nth for period in periods if not period.counted]
    return max(numbers, default=0) > 12 and not scenario.catalog.demand_unit


def _settle_order(
    texts: Sequence[str], periods: Periods, column: str, given: str | None, findings: Findings
) -> list[date | None]:
    """The dates under the one order of day and month that fits the whole column."""
    _refuse_half_swapped(periods, texts, column)
    readings = {
        order: [as_date(period, order) if period else None for period in periods]
        for order in ([given] if given else ORDERS)
    }
    possible = [any(days) for days in zip(*readings.values(), strict=True)]
    if not any(possible):
        raise InputError(f"{quote(texts[0])} in {quote(column)} is no date; see catalog.date_order")
    fitting = {o: days for o, days in readings.items() if list(map(bool, days)) == possible}
    extents = {o: max(filter(None, d)).year - min(filter(None, d)).year for o, d in fitting.items()}
    # Days taken for years of two digits scatter a log over decades.
    fitting = {o: d for o, d in fitting.items() if extents[o] <= 3 * min(extents.values()) + 5}
    if not fitting:
        pairs = (zip(texts, readings[order], possible, strict=True) for order in ORDERS[:2])
        misfits = (next(text for text, day, ok in own if ok and not day) for own in pairs)
        raise InputError(
            f"the dates in {quote(column)} are in more than one order, such as "
            f"{' and '.join(map(quote, misfits))}; write them all alike"
        )
    (order, days), *others = fitting.items()
    for _, rival in others:
        if rival != days:
            example = next(t for t, a, b in zip(texts, days, rival, strict=True) if a != b)
            raise KeysNeeded.of(
                f"no date in {quote(column)} settles the order of day and month in "
                f"{quote(example)}; set catalog.date_order",
                [Key("date_order", ..., "d is the day and m the month: one of", list(fitting))],
            )
    if not given and not others:
        findings.note("date_order", order=order, column=column)
    return days


def _refuse_half_swapped(periods: Periods, texts: Sequence[str], column: str) -> None:
    """Excel reads 05/08 in its own order, rightly or not, and leaves 14/05 as text if it cannot.

    So the dates that it converted all have a day up to 12, and the others all have a later one.
    """
    dates = {text: period.numbers for text, period in zip(texts, periods, strict=True) if period}
    converted = {text: numbers[2] for text, numbers in dates.items() if numbers[0] > 99}
    left = {text: max(numbers[:2]) for text, numbers in dates.items() if text not in converted}
    if converted and left and len(dates) > 3 and max(converted.values()) <= 12 < min(left.values()):
        raise InputError(
            f"a spreadsheet program seems to have swapped day and month in the dates in "
            f"{quote(column)} that allow it, such as {quote(min(converted))}, and left those such "
            f"as {quote(min(left))} as text; give the original file, or write all dates alike"
        )


def _log(days: Sequence[date | None], codes: np.ndarray, body: Body, listing: Listing) -> Dating:
    """`days` are the column's distinct dates, and `codes` each row's position among them."""
    kept, scenario, findings = listing.kept[listing.covered], listing.scenario, listing.findings
    numbers, given = np.array([x and x.toordinal() for x in days], float), scenario.catalog.span
    ordinals = () if given else span_of(body, numbers[codes], kept, "day", findings)
    first, last = given or map(date.fromordinal, ordinals)
    if first == last and not given:
        problem = f"every line is dated {first}, which gives no rate; set catalog.span"
        raise KeysNeeded.of(problem, [SPAN])
    start, covered = place_of(first, "month"), (last - first).days + 1
    findings.note("log", first=first, last=last, days=covered, given=bool(given))
    months = np.array([place_of(day, "month") - start if day else 0 for day in days])
    months = _within(numbers, first.toordinal(), last.toordinal(), months)
    count, length = place_of(last, "month") - start + 1, length_of("month", scenario)
    duration = covered * length_of("day", scenario)
    calendar = Calendar("log", count, "month", length, duration, span=(first, last))
    since_1970 = np.nan_to_num(numbers - _EPOCH).astype(np.int32)
    return Dating(calendar, months[codes[kept]], start, since_1970[codes[kept]])
