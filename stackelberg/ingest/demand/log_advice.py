"""Refusals of a log or a long table, with the keys that it needs."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from stackelberg.errors import InputError
from stackelberg.ingest.demand.advice import choices, keep_line, line, sites_line, with_table
from stackelberg.ingest.tables import lookup
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.labels import Label, called
from stackelberg.ingest.tables.numerals import parse_numeral
from stackelberg.scenario import Scenario

LOG_KEYS = ("date", "quantity", "keep", "sign")
_SHOWN = 5


class Seen(NamedTuple):
    """What the rows hold, as they are written."""

    kinds: Mapping[Label, Sequence[str]]
    """The columns with more than one kind of row, and their values."""
    negative: int
    positive: int
    repeated_ids: bool


def log_without_keys(header: Header, scenario: Scenario, seen: Seen) -> InputError:
    problem, lines = log_advice(header, scenario, seen)
    return with_table(problem, scenario, lines, LOG_KEYS)


def log_advice(
    header: Header, scenario: Scenario, seen: Seen | None = None
) -> tuple[str, list[str]]:
    """What it looks like, and lines in place of `LOG_KEYS`. Without `seen`, the first rows tell."""
    catalog, seen = scenario.catalog, seen or _first_rows(header)
    dates = [x for x in header.dates if x.role != "year" and x not in days_of_month(header)]
    dates = dates or header.dates
    numeric = [x for x in header.labels if x.role is None and _holds_numbers(header, x)]
    numeric = [x for x in numeric if not (x.is_other_measure or x.is_amount or x.is_summary)]
    numeric = [label for label in numeric if not label.is_running]
    units = header.quantities or [label for label in numeric if label not in header.dates]
    lines = [
        _column("date", dates, sure=seen.repeated_ids),
        _column("quantity", units, sure=bool(header.quantities)),
    ]
    if header.quantities and not seen.repeated_ids:
        remark = "with demand_unit, in place of those two, if each row is a part's whole demand"
        lines.append(line("demand", header.quantities[0].name, remark, offered=True))
    lines += _filter(header, scenario, seen, [*header.dates, *units, *header.kinds])
    negative = seen.negative > seen.positive
    lines.append(line("sign", -1, "if issues are negative", offered=not negative))
    if (
        seen.negative
        and seen.positive
        and not (seen.kinds or _filtered(header, scenario))
        and catalog.returns == "net"
    ):
        lines.append(_returns())
    if not catalog.span:
        lines.append(line("span", [..., ...], "its first and last day, as in 2024-12-31", True))
    sites = [label for label in header.labels if label.role == "site"]
    if sites and not catalog.site and not catalog.sites:
        lines.append(line("site", sites[0].name))
        lines.append(sites_line(_first_values(header, sites[0]), scenario))
    elif len(units) > 1 and not header.quantities:
        lines.append("# If those columns are sites, this takes the place of quantity:")
        lines.append(sites_line([label.name for label in units], scenario))
    columns = lookup.listing(header.labels)
    return f"this looks like a log or a long table, with the columns {columns}", lines


def kinds_unfiltered(seen: Seen, scenario: Scenario) -> InputError:
    column, values = next(iter(seen.kinds.items()))
    problem = (
        f"{column} has {choices(values)}, so not every row may be demand; list those that "
        "are in catalog.keep"
    )
    return with_table(problem, scenario, [_kinds(seen, scenario)], ["keep"], "catalog.keep")


def wrong_sign(negative: int, positive: int, scenario: Scenario) -> InputError:
    problem = (
        f"{negative:,} of {negative + positive:,} quantities would be returns; correct "
        "catalog.sign, and leave receipts out with catalog.keep"
    )
    lines = [line("sign", -scenario.catalog.sign, "-1 if issues are negative")]
    lines += [_returns()] * bool(positive)
    return with_table(problem, scenario, lines, ["sign"], "catalog.sign")


def days_of_month(header: Header) -> list[Label]:
    """A column of days 1 to 31 beside one of months."""
    if not any(label.unit == "month" for label in header.dates):
        return []
    days = [label for label in header.dates if label.unit == "day"]
    return [x for x in days if all(len(cell) <= 2 for cell in header.column(x))]


def _first_rows(header: Header) -> Seen:
    numerals = [parse_numeral(cell) for x in header.quantities for cell in header.column(x)]
    values = [min(numeral.values.values()) for numeral in numerals if numeral]
    kinds = {x: own for x in header.kinds if len(own := _first_values(header, x)) > 1}
    return Seen(kinds, sum(x < 0 for x in values), sum(x > 0 for x in values), header.repeats_ids)


def _first_values(header: Header, label: Label) -> list[str]:
    return list(dict.fromkeys(header.column(label)))


def _holds_numbers(header: Header, label: Label) -> bool:
    cells = header.column(label)
    return 2 * sum(bool(parse_numeral(cell)) for cell in cells) > len(cells)


def _column(key: str, labels: Sequence[Label], sure: bool) -> str:
    if sure and len(labels) == 1:
        return line(key, labels[0].name)
    names = choices([label.name for label in labels])
    return line(key, ..., f"perhaps {names}" if labels else "a column of units; found none")


def _filtered(header: Header, scenario: Scenario) -> bool:
    return any(called(name, header.kinds) for name in scenario.catalog.keep)


def _filter(header: Header, scenario: Scenario, seen: Seen, used: Sequence[Label]) -> list[str]:
    """Any column that has no other use may be the one that tells issues from receipts."""
    keep = scenario.catalog.keep
    if seen.kinds and not _filtered(header, scenario):
        return [_kinds(seen, scenario)]
    spare = [
        x for x in header.labels if not (x.role or x in used or x.is_summary or x.is_other_measure)
    ]
    if keep or not spare:
        return [line("keep", keep)] * bool(keep)
    spare.sort(key=lambda label: len(_first_values(header, label)))
    lines = [line("keep", ..., "{} if every row is demand; else, for example:")]
    for label in spare[:3]:
        values = choices(_first_values(header, label)[:_SHOWN])
        lines.append(keep_line(scenario, label, [...], f"of values such as {values}", True))
    return lines


def _kinds(seen: Seen, scenario: Scenario) -> str:
    # A return that has the sign of an issue would be added to the demand.
    what = "issues and their returns" if seen.negative and seen.positive else "the demand only"
    (_, values), *others = seen.kinds.items()
    remark = f"{what}, of {choices(values)}"
    remark += "".join(f"; of {label}, which has {choices(own)}" for label, own in others)
    return line("keep", scenario.catalog.keep | {x.name: [] for x in seen.kinds}, remark)


def _returns() -> str:
    return line("returns", ..., '"net" if the other sign is for returns, "ignore" if for receipts')
