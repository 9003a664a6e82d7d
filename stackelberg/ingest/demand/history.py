"""The columns of a wide table's history, and which site or measure each belongs to."""

import re
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from difflib import get_close_matches
from itertools import pairwise
from typing import NamedTuple

from stackelberg.errors import InputError
from stackelberg.ingest.demand import refusals
from stackelberg.ingest.facts import Findings
from stackelberg.ingest.sources.sheet import fold, value_key
from stackelberg.ingest.tables import lookup
from stackelberg.ingest.tables.labels import Label
from stackelberg.ingest.tables.periods import (
    MONTHS,
    Period,
    measure_words,
    parse_period,
    with_fiscal_years,
)
from stackelberg.ingest.tables.timeline import on_calendar, period_length
from stackelberg.ingest.tables.units import unit_in

_CYCLES = {"month": (12,), "quarter": (4,), "week": (52, 53), "numbered": (4, 12, 13, 52, 53)}
Sites = Container[str] | None
"""The sites that the scenario knows, by `value_key`. None if any heading may be a site."""


class PeriodColumn(NamedTuple):
    """A column of demand, and the period that its header names."""

    label: Label
    period: Period | None
    heading: str = ""
    """What its header says besides the period: a site or a measure."""


def named_history(
    ends: tuple[str, str], labels: Sequence[Label], sites: Sites, findings: Findings
) -> list[PeriodColumn]:
    """The columns from one end to the other that hold what the ends hold."""
    first, last = (lookup.named("history", name, labels) for name in ends)
    low, high = sorted((first.column, last.column))
    split = {column.label: column for column in _split(labels)}
    kinds = {period.kind for end in (first, last) if (period := split[end].period)}

    def is_total(column: PeriodColumn) -> bool:
        longer = column.period is not None and column.period.kind in {"quarter", "year"} - kinds
        summary = column.label.is_summary and not (first.is_summary and last.is_summary)
        return summary or (longer and bool(kinds))

    inside = [split[label] for label in labels if low <= label.column <= high]
    kept = [column for column in _without_sums(inside) if not is_total(column)]
    inside = [column for column in inside if column.label in (first, last) or column in kept]
    run = inside
    if not (first.is_other_measure or last.is_other_measure):
        run = [column for column in run if not column.label.is_other_measure]
    if not (first.is_amount or last.is_amount):
        run = [column for column in run if not column.label.is_amount]
    if split[first].period and split[last].period:
        dated = [column for column in run if column.period and column.period.kind in kinds]
        if _repeats(dated) and split[first].heading == split[last].heading:
            dated = [column for column in dated if column.heading == split[first].heading]
        # A header that is misspelt, or in another language, shows by the gap that it fills.
        run = [c for c in run if c in dated or _looks_alike(c.label, first)]
        run = run if _extent(dated) == len(run) else dated
    else:  # Without periods to go by, the words that both ends have say what they hold.
        shared = {word for word in first.words.split() if word.isalpha()} & {*last.words.split()}
        run = [column for column in run if shared <= set(column.label.words.split())]
    if left_out := [column.label for column in inside if column not in run]:
        findings.warn("left_out", headers=[label.name for label in left_out])
    return _by_site(run, sites)


def found_history(
    labels: Sequence[Label], sites: Sites, rates: Sequence[Label] | None
) -> list[PeriodColumn]:
    """The one run of columns whose headers are periods; empty if there is none.

    Headers such as "North Jan 2024" count if there are no plainer ones, and if they include all the
    columns that look like `rates`. They do not count if that is None.
    """
    periods = [c for c in _split(labels) if c.period and not c.label.is_other_measure]
    split = _without_sums(periods)
    plain = [c for c in split if c.label.period or (c.label.spanning and c.heading)]
    # "Monthly usage 2023" is a rate, and not the demand of that year.
    sums = {c.label for c in split if c.period and c.label.unit in (None, c.period.kind)}
    loose = rates is not None and all(x in sums and not x.is_amount for x in rates)
    likely = _runs(plain) or (_runs(split) if loose else [])
    if not likely:
        return []
    if len(likely) > 1:
        raise refusals.history_in_doubt([[c.label for c in run] for run in likely], [])
    run = _by_site(likely[0], sites)
    taken = [column.label for column in run]
    between = [x for x in labels if taken[0].column < x.column < taken[-1].column]
    others = [x for x in between if not (x in taken or x.is_summary or x.is_sum)]
    if strangers := [label for label in others if not label.is_other_measure]:
        raise refusals.history_in_doubt([taken], strangers)
    return run


def _without_sums(columns: Sequence[PeriodColumn]) -> list[PeriodColumn]:
    """Without the totals of sites or of shorter periods, where those have their own columns."""
    plain = {column.period for column in columns if column.period and not column.label.is_sum}
    kinds = {period.kind for period in plain}

    def adds_up_others(period: Period | None) -> bool:
        return bool(period and plain and (period in plain or period.kind not in kinds))

    return [c for c in columns if not (c.label.is_sum and adds_up_others(c.period))]


def _looks_alike(one: Label, other: Label) -> bool:
    """Whether both headers have a number or, failing that, most letters of a month's name."""
    if re.search(r"\d", other.cells[-1]):
        return bool(re.search(r"\d", one.cells[-1]))
    return bool(get_close_matches(fold(one.cells[-1]), MONTHS, 1, 0.65))


def _runs(columns: Sequence[PeriodColumn]) -> list[list[PeriodColumn]]:
    runs: dict[tuple[str, str], list[PeriodColumn]] = {}
    for column in columns:
        assert column.period
        # Warehouses W1, W2 are not the same run as months M1, M2.
        numbered = column.period.kind == "numbered"
        stem = re.sub(r"[\d ]", "", fold(column.label.cells[-1])) if numbered else ""
        runs.setdefault((column.period.kind, stem), []).append(column)
    return [run for run in runs.values() if len(run) > 1]


def _split(labels: Sequence[Label]) -> list[PeriodColumn]:
    """A period is only cut out of a longer header if other headers share the rest."""
    options = {label: list(_cuts(label)) for label in labels}
    by_text = {label.text: cuts for label, cuts in options.items()}
    for label in labels:  # pandas calls a second column Jan "Jan.1", which is not January 2001.
        copy = re.fullmatch(r"(.*[^\d.].*)\.[1-9]", label.text)
        if copy and by_text.get(copy[1]):
            options[label] = [cut._replace(label=label) for cut in by_text[copy[1]]]
    shared = Counter(cut.heading for cuts in options.values() for cut in cuts)
    usable = {
        x: [c for c in cuts if x.period or shared[c.heading] > 1] for x, cuts in options.items()
    }
    columns = [cuts[0] if cuts else PeriodColumn(label, None) for label, cuts in usable.items()]
    periods = with_fiscal_years([column.period for column in columns])
    return [column._replace(period=x) for column, x in zip(columns, periods, strict=True)]


def _cuts(label: Label) -> Iterator[PeriodColumn]:
    if label.period:
        rest = [cell for cell in label.spanning + label.cells if not parse_period(fold(cell))]
        yield PeriodColumn(label, label.period, " ".join(rest or measure_words(label.text)))
    elif label.role in (None, "demand", "quantity", "site") and (
        label.is_sum or not label.is_summary
    ):
        words = re.split(r"[ _]+", label.full_text)[:12]
        for size in range(len(words) - 1, 0, -1):
            for own, rest in ((words[-size:], words[:-size]), (words[:size], words[size:])):
                period = parse_period(fold(" ".join(own)))
                if period and period.kind != "numbered":
                    yield PeriodColumn(label, period, " ".join(rest).strip(" -:/()"))


def _extent(run: Sequence[PeriodColumn]) -> int | None:
    periods = [column.period for column in run if column.period]
    places = on_calendar(periods, period_length(periods) or periods[0].kind)
    return max(places.numbers) - min(places.numbers) + 1 if places else None


def _repeats(run: Sequence[PeriodColumn]) -> bool:
    """Whether a period comes twice, other than as Jan to Dec of one year after another."""
    names = [column.period or column.label.full_text for column in run]
    if len(set(names)) == len(names):
        return False
    periods = [column.period for column in run if column.period]
    if len(periods) < len(run) or any(period.year or period.kind == "date" for period in periods):
        return True
    tops = [" ".join(column.label.spanning + column.label.cells[:-1]) for column in run]
    if len(set(tops)) > 1 and all(_names_a_time(top) for top in tops):
        return len(set(zip(tops, periods, strict=True))) < len(run)
    cycles = _CYCLES.get(periods[0].kind, ())
    steps = [(a.nth, b.nth) for a, b in pairwise(periods)]
    follow = all(abs(b - a) == 1 or (min(a, b) == 1 and max(a, b) in cycles) for a, b in steps)
    return not follow or len({column.heading for column in run}) > 1


def _names_a_time(text: str) -> bool:
    return bool(parse_period(fold(text)) or unit_in(fold(text)) or re.search(r"\d\d/\d\d", text))


def _by_site(run: list[PeriodColumn], sites: Sites) -> list[PeriodColumn]:
    """The run with a heading only where that is a site. Repeated periods must be sites'."""
    blocks: dict[str, list[PeriodColumn]] = {}
    for column in run:
        blocks.setdefault(column.heading, []).append(column)
    if sites is None:
        are_sites = len(blocks) > 1 and all(blocks) and _repeats(run)
    else:
        are_sites = all(value_key(name) in sites for name in blocks)
    if are_sites and not any(map(_repeats, blocks.values())):
        return run
    if not _repeats(run):
        return [column._replace(heading="") for column in run]
    if len(blocks) > 1 and not any(map(_repeats, blocks.values())):
        named = {name: [column.label for column in block] for name, block in blocks.items()}
        raise refusals.column_blocks(named)
    raise InputError(
        f"the history {lookup.span([column.label for column in run])} has the same period twice; "
        "give each period one column, or name each block's site or measure in a row above it"
    )
