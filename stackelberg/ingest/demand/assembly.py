"""From the rows of one or two files to the two tidy tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stackelberg.ingest.demand.attributes import by_part, read_attributes
from stackelberg.ingest.demand.classes import read_classes, read_descriptions
from stackelberg.ingest.demand.lifetimes import doubt_lifetimes, first_periods, heirs_of
from stackelberg.ingest.demand.rates import Rates, rates_of
from stackelberg.ingest.demand.roster import Listing, Owned, Roster, enrol, first_of_each, owned
from stackelberg.ingest.demand.span import doubt_empty_periods
from stackelberg.ingest.demand.unpivot import unpivot
from stackelberg.ingest.facts import NO_DEMAND, Fault, Reason
from stackelberg.ingest.result import Export, Part
from stackelberg.ingest.tables.header import TABLE_STEP
from stackelberg.ingest.tables.ids import match_names
from stackelberg.ingest.tables.numbers import LARGEST
from stackelberg.ingest.tables.units import length_of

_DEMAND = ("replaced_by", "introduced", "date", "measure", "quantity", "history", "demand")
_ORDER = ("part", "row", "price", "holding", "lead_time", *_DEMAND, "waiting", "order_size")


def assemble(main: Listing, second: Listing | None, guessed: bool) -> Export:
    """Combine the file of demand with any attributes file, and find each part's figures.

    `guessed` says that the columns of date and quantity were guessed, and not named in the
    scenario.
    """
    file, findings, scenario = enrol(main), main.findings, main.scenario
    files, roster = [file, *([_joined(second, file)] if second else [])], file.roster
    heirs = heirs_of(files)
    table, dating, counted, tallies = unpivot(file._replace(owner=heirs[file.owner]), guessed)
    files[0], calendar = counted._replace(owner=file.owner), dating.calendar
    first = first_periods(files, heirs, table, dating)
    if first.any():
        early = table["period"].to_numpy() < first[table["part"].to_numpy()]
        if (lost := table[early & (table["quantity"] > 0)]).size:
            ids = [roster.ids[part] for part in lost["part"].unique()]
            findings.warn("before_introduced", ids=ids, units=float(lost["quantity"].sum()))
        table = table[~early].reset_index(drop=True)
        findings.note("introduced", count=int((first > 0).sum()))
    # Stray dates make every part seem to start late or stop early.
    if calendar.kind != "rate" and not any(each.kind == "strays" for each in findings.warnings):
        doubt_empty_periods(table, dating, len(main.body.joined), findings)
        doubt_lifetimes(table, dating, file)
    columns = read_attributes(files)
    classes = np.full(len(roster.ids), None, object)
    if scenario.catalog.waiting_by:
        classes, columns["waiting"] = read_classes(files)
    members = [group.count for group in scenario.retailers]
    rates = rates_of(table, calendar, len(roster.ids), members, first)
    if main.layout.groups:
        _take_group_columns(files[0], rates)
    _judge_demand(rates, roster)
    parts = {
        "id": pd.Series(roster.ids, dtype=object),
        "row": np.array(roster.rows, np.int64) % TABLE_STEP,
        "reasons": pd.Series(list(_reasons(roster)), dtype=object),
        "demand": rates.demand,
        "group_demand": [tuple(x) if x[0] == x[0] else None for x in rates.by_member.tolist()],
        "dispersion": rates.dispersion,
        "periods": 0 if calendar.kind == "rate" else rates.periods,
        "logged": calendar.kind == "log",
        "first_period": first,
        "criticality": pd.Series(classes, dtype=object),
        "description": pd.Series(read_descriptions(files), dtype=object),
    }
    remain = heirs == np.arange(len(heirs))
    table["part"] = (remain.cumsum(dtype=np.int32) - 1)[table["part"].to_numpy()]
    listings = [file.listing for file in files]
    return Export(
        table,
        pd.DataFrame(parts | columns)[list(Part.__match_args__)][remain].reset_index(drop=True),
        calendar,
        tuple(column for each in listings for column in each.layout.taken(each.findings.source)),
        tuple(note for each in listings for note in each.findings.notes),
        tuple(warning for each in listings for warning in each.findings.warnings),
        tuple(tallies),
    )


def _joined(second: Listing, file: Owned) -> Owned:
    """The second file's rows with their parts. Those that only it has join the roster."""
    roster, main = file.roster, file.listing
    positions = {name: part for part, name in reversed(list(enumerate(roster.ids))) if name}
    codes, names = second.ids
    listed = set(names)
    if strangers := [name for name in positions if name not in listed][::-1]:
        twin = next(iter(match_names(strangers, names).values()), None)
        main.findings.warn("no_attributes", ids=strangers, file=second.findings.source, twin=twin)
    for row in first_of_each(codes, np.ones(len(codes), bool)):
        if (name := names[codes[row]]) not in positions:
            positions[name] = len(roster.ids)
            roster.ids.append(name)
            roster.rows.append(int(second.body.rows[row]))
    return owned(second, roster, np.array([positions[name] for name in names], np.int32)[codes])


def _take_group_columns(file: Owned, rates: Rates) -> None:
    """Where any group's own cell is filled, the groups' cells replace the rate or the history."""
    roster, scenario = file.roster, file.listing.scenario
    listing, groups = file.listing, file.listing.layout.groups
    numbers = [listing.reader.read(listing.body, figure) for figure in groups]
    filled = ~np.all([own.unobserved[:, 0] for own in numbers], axis=0)
    stated = file.owner[filled]
    for part in stated.tolist():
        if part in roster.reasons:
            roster.reasons[part] = [r for r in roster.reasons[part] if r.figure != "demand"]
    rates.demand[stated] = 0
    for position, (figure, own) in enumerate(zip(groups, numbers, strict=True)):
        assert figure.unit
        values = own.values[:, 0] / length_of(figure.unit, scenario)
        each = by_part(file, figure, values, own.empty[:, 0] | ~filled)[stated]
        for part in stated[np.isnan(each)]:
            roster.blame(part, Reason(Fault.ABSENT, "demand", group=figure.group))
        rates.by_member[stated, position] = each
        rates.demand[stated] += scenario.retailers[position].count * each


def _judge_demand(rates: Rates, roster: Roster) -> None:
    """Demand that was read only in part is unknown. None at all is a reason of its own."""
    for part, reasons in roster.reasons.items():
        if any(reason.figure in ("row", *_DEMAND) for reason in reasons):
            rates.demand[part] = rates.by_member[part] = rates.dispersion[part] = np.nan
            rates.periods[part] = 0
    for part in np.flatnonzero((rates.demand == 0) | (rates.demand > LARGEST)).tolist():
        roster.blame(part, Reason(Fault.TOO_LARGE, "demand") if rates.demand[part] else NO_DEMAND)


def _reasons(roster: Roster) -> Iterator[tuple[Reason, ...]]:
    for part in range(len(roster.ids)):
        reasons = sorted(roster.reasons.get(part, ()), key=lambda r: _ORDER.index(r.figure))
        if any(reason.fault is Fault.SLIPPED for reason in reasons):  # It causes the others.
            reasons = [reason for reason in reasons if reason.figure in ("part", "row")]
        yield tuple(reasons)
