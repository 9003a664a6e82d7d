"""The sentences for what reading found out. Refusals are in `demand/refusals.py`."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from stackelberg.ingest.facts import Fault, Note, Reason, Rows
from stackelberg.ingest.sources.sheet import quote
from stackelberg.output.wording import amount, listed, percent, plural

_FIGURES = {
    "part": "id",
    "holding": "holding cost",
    "waiting": "waiting cost",
    "introduced": "date of introduction",
    "replaced_by": "successor",
    "measure": "unit of measure",
    "price_per": "number of units that a price is for",
}
_FAULTS = {
    Fault.ABSENT: "no",
    Fault.ZERO: "zero",
    Fault.UNREADABLE: "unreadable",
    Fault.NEGATIVE: "negative",
    Fault.TOO_LARGE: "too large",
    Fault.CONFLICTING: "conflicting",
    Fault.DUPLICATE: "duplicate",
}
_PASSED = {
    "title": "text above the header",
    "total": "totals",
    "summary": "a summary of the rows above",
    "header": "a repeated header",
    "remark": "remarks",
}
_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}


def reason_key(reason: Reason) -> str:
    """What skipped parts are counted by. Programs read these keys, so they never change."""
    if reason.fault is Fault.SLIPPED:
        return "more cells than the header"
    return f"{_FAULTS[reason.fault]} {_figure(reason.figure)}" + " of each " * bool(reason.group)


def reason_text(reason: Reason) -> str:
    text = reason_key(reason) + (f"'{reason.group}'" if reason.group else "")
    if reason.fault is Fault.DUPLICATE:
        return f"{text}: first in row {reason.row}"
    if reason.fault is Fault.SLIPPED:
        text += ": a separator may lack quotes"
    if reason.cells:
        text += f": {_names(reason.cells)}"
    if reason.column is not None:
        text += f" in {quote(reason.column)}"
    return text + (f" in row {reason.row}" if reason.row else "")


def sentence(note: Note) -> str:
    text = _SENTENCES[note.kind](**note.facts)
    return f"{note.source}: {text}" if note.source else text


def span(headers: Sequence[str]) -> str:
    first, last = (
        quote(name) if name else "the unnamed column" for name in (headers[0], headers[-1])
    )
    return f"{first} to {last} ({len(headers):,} columns)" if len(headers) > 1 else first


def _figure(key: str) -> str:
    return _FIGURES.get(key, key.replace("_", " "))


def _names(names: Iterable[str]) -> str:
    return listed(map(quote, names))


def _units(units: float) -> str:
    return f"{units:,.10g} unit{'s' * (units != 1)}"


def _rows(rows: Rows) -> str:
    more = [f"{rows.total - len(rows.first):,} more"] * (rows.total > len(rows.first))
    return f"row{'s' * (rows.total > 1)} {listed([*rows.first, *more])}"


def _lines(rows: Rows, noun: str = "line") -> str:
    return f"{plural(rows.total, noun)} ({_rows(rows)})"


def _unsettled(columns: Mapping[str, Sequence[tuple[str, float]]]) -> str:
    def values(shares: Sequence[tuple[str, float]]) -> str:
        first = [f"{quote(name)} {share:.0%}" for name, share in shares[:3]]
        return ", ".join(first + ["..."] * (len(shares) > 3))

    shown = listed(f"{quote(name)} ({values(shares)})" for name, shares in columns.items())
    return (
        f"Counted the units under every value of {shown}. If some are receipts, transfers or "
        "drafts, demand is too high. List the values that are demand in catalog.keep, even if that "
        "is all of them."
    )


def _strays(rows: Rows, added: int, unit: str, fall: float, rest: tuple | None) -> str:
    span = f" = [{rest[0]}, {rest[1]}]" if rest else ""
    return (
        f"Far from all other dates, {_rows(rows)} alone add{'s' * (rows.total == 1)} "
        f"{plural(added, unit)} to the time covered, {percent(fall)} of it, which lowers every "
        f"rate; correct the date, or set catalog.span{span}."
    )


def _lifetimes(parts: Sequence[tuple[str, str]], what: str, when: str) -> str:
    shown = listed(f"{quote(name)} {when} {period}" for name, period in parts)
    return f"The demand of {plural(len(parts), 'part')} {what} than chance explains: {shown}."


def _took(
    figure: str, headers: Sequence[str], unit: str | None = None, group: str | None = None
) -> str:
    what = "part's id" if figure == "part" else _figure(figure)
    how = f", per {unit}" if unit else ""
    if figure == "lead_time":
        how = f", in {unit}s" if unit else ", in the unit that each cell states"
    return (
        f"Took the {what}{f' of each {quote(group)}' if group else ''} from {span(headers)}{how}."
    )


def _passed_over(what: str, rows: Sequence[tuple[str, str]], count: int) -> str:
    shown = ", ".join(number + f" ({quote(text)})" * bool(text) for number, text in rows)
    more = f" and {count - len(rows):,} more" * (count > len(rows))
    return f"Passed over {'rows' if count > 1 else 'row'} {shown}{more} as {_PASSED[what]}."


def _decimal(mark: str, figure: str, cell: str, example: str) -> str:
    why = "since commas separate the columns; if not, set catalog.decimal"
    why = f"as in {quote(example)}" if example else why
    return (
        f"Took '{mark}' as the decimal mark for a {_figure(figure)} such as {quote(cell)}, {why}."
    )


def _absent(what: str, zero: bool) -> str:
    if zero:
        return (
            f'Took {what} as zero demand; set catalog.blank = "missing" to leave out such periods.'
        )
    return f"Took {what} as no observation."


def _no_attributes(ids: Sequence[str], file: str, twin: str | None) -> str:
    hint = f" It has {quote(twin)}, but ids must match exactly." if twin else ""
    return f"{file} has no row for {plural(len(ids), 'part')}: {_names(ids)}.{hint}"


_SENTENCES: dict[str, Callable[..., str]] = {
    "took": _took,
    "passed_over": _passed_over,
    "decimal": _decimal,
    "no_attributes": _no_attributes,
    "encoding": lambda codec: (
        f"Read the text as {codec}; set catalog.encoding if letters look wrong."
    ),
    "sheet": lambda name: f"Took the sheet '{name}', and none of the others.",
    "transposed": lambda: "Took each column as a part; a part's row number is that of its column.",
    "header_rows": lambda first, last: f"Took rows {first} to {last} together as the header.",
    "ids_trimmed": lambda: "Dropped the '.0' that every id ends in.",
    "unit_overruled": lambda headers, stated, key, given: (
        f"The header of {span(headers)} says {stated}, but catalog.{key} says {given}; "
        f"took {given}."
    ),
    "left_out": lambda headers: (
        f"Left {_names(headers)} out of the demand, unlike the columns around."
    ),
    "scaled": lambda column: (
        f"The header {quote(column)} speaks of a scale, but the amounts were taken as they stand."
    ),
    "price_per": lambda units: f"Took each price to be for {_units(units)}, as its header says.",
    "per_unreadable": lambda column, cell: (
        f"A price is unusable where {quote(column)} is no number of units, such as {quote(cell)}; "
        "write numbers there."
    ),
    "default": lambda figure, value, count: (
        f"Took the default {_figure(figure)}, {value:g}, for {plural(count, 'part')}."
    ),
    "latest_taken": lambda figure, ids: (
        f"The {_figure(figure)} differs between the rows of {plural(len(ids), 'part')} "
        f"({_names(ids)}); took the latest. To choose another, give --attributes."
    ),
    "kept": lambda column, kept, rows, out: (
        f"Kept {kept:,} of {plural(rows, 'row')} by {quote(column)}"
        + (f", and left out {_names(out)}." if out else ".")
    ),
    "keep_unseen": lambda column, values: f"No row has {_names(values)} in {quote(column)}.",
    "keep_unknown": lambda column, count: (
        f"Left out {plural(count, 'row')} whose {quote(column)} is empty or an error."
    ),
    "maybe_money": lambda column: (
        f"{quote(column)} has fractions, as money does, but was taken as units; if it is money, "
        "name a column of units in [catalog]."
    ),
    "running_total": lambda column: (
        f"{quote(column)} was taken as one period's demand; if it is a running total, demand is "
        "too high."
    ),
    "forecasts": lambda column, count: (
        f"Took {plural(count, 'row')} that {quote(column)} marks as a forecast or a plan as "
        "demand; to leave such rows out, set catalog.keep."
    ),
    "one_kind": lambda column, value, meaning: (
        f"Every row has {quote(value)} in {quote(column)}"
        + f", which marks {meaning}," * bool(meaning)
        + " and was taken as past demand; if that is right, list it in catalog.keep."
    ),
    "unsettled": _unsettled,
    "strays": _strays,
    "ends_empty": lambda ends, fall, key: (
        f"No part has demand in {' to '.join(ends)}, {percent(fall)} of the time covered, which "
        f"lowers every rate; if that time was not observed, set catalog.{key} to leave it out."
    ),
    "periods_empty": lambda periods: (
        f"No part has demand in {listed(periods)}; if a file or a sheet is missing, add it."
    ),
    "start_late": lambda parts: (
        _lifetimes(parts, "starts later", "in")
        + ' A new part\'s rate is too low unless catalog.introduced is a column or "first demand".'
    ),
    "stop_early": lambda parts: (
        _lifetimes(parts, "stops earlier", "after")
        + " If a part is obsolete, remove it, or name its successor with catalog.replaced_by."
    ),
    "introduced": lambda count: (
        f"Left out the periods before their introduction for {plural(count, 'part')}."
    ),
    "before_introduced": lambda ids, units: (
        f"Left out {_units(units)} of {_names(ids)} from before the date in catalog.introduced."
    ),
    "replaced": lambda pairs: (
        f"Gave the demand of {plural(len(pairs), 'replaced part')} to the successor: "
        f"{listed(f'{quote(old)} to {quote(new)}' for old, new in pairs)}."
    ),
    "successors": lambda column: (
        f"{quote(column)} seems to name other parts; if they take over the demand, set "
        'catalog.replaced_by to it, and else to "".'
    ),
    "joined": lambda names: f"Joined {plural(len(names), 'table')}: {_names(names)}.",
    "tables_left_out": lambda names: f"Left out {_names(names)}, for lack of the columns needed.",
    "overlap": lambda rows, left_out: (
        f"An earlier file or sheet has {_lines(rows)} too. "
        + (
            "They overlap, so each was counted once."
            if left_out
            else "Each was counted again, since the documents or most other lines differ."
        )
    ),
    "transfers": lambda count, units: (
        f"Left out {plural(count, 'transfer')} of {_units(units)}, each a minus and a plus line of "
        "one part and day at two sites."
    ),
    "write_offs": lambda rows, columns, left_out: (
        f"Unlike the demand, {_lines(rows, 'negative line')} had nothing in {_names(columns)}. "
        + (
            "Left out as write-offs, not returns."
            if left_out
            else "If they are write-offs and not returns, leave them out with catalog.keep."
        )
    ),
    "undated": lambda rows, units, cell: (
        f"Left out {_lines(rows)} of {_units(units)} without a readable date"
        + (f", such as {quote(cell)}." if cell else ".")
    ),
    "readings": lambda column: (
        f"{quote(column)} looks like a meter's readings, but was taken as units of demand; if "
        "each row is one unit, set catalog.quantity = 1."
    ),
    "machines": lambda column, sites: (
        f"{quote(column)} was taken as the site, but may be where a machine stands"
        + (f"; the stock is likelier kept at {listed(map(quote, sites), 'or')}." if sites else ".")
    ),
    "mixed_units": lambda column, units: (
        f"Skipped the parts whose lines differ in {quote(column)}; give the pieces in "
        f"{_names(units)} in catalog.units, as in {{ BOX = 24 }}."
    ),
    "line_values": lambda column: (
        f"Took {quote(column)} as the value of each line, and a part's price as its value over its "
        "units."
    ),
    "mean_price": lambda parts: (
        f"The latest price of {plural(len(parts), 'part')} is over twice or under half the mean by "
        "quantity, so took that mean: "
        + listed(f"{amount(mean)} and not {amount(last)} for {quote(x)}" for x, last, mean in parts)
        + "."
    ),
    "returns_many": lambda share: (
        f"Returns cancel {percent(share)} of the demand; if they are receipts, leave them out with "
        'catalog.keep, or set catalog.returns = "ignore".'
    ),
    "duplicates_differ": lambda count, columns: (
        f"Skipped {plural(count, 'row')} with the id of an earlier one but another value in "
        f"{_names(columns)}; if that is a site, set catalog.site."
    ),
    "no_ids": lambda rows: f"The demand of {_lines(rows, 'row')} without an id counts for no part.",
    "no_quantity": lambda rows: (
        f"Took {_lines(rows)} without a quantity as no demand; "
        'set catalog.blank = "zero" if that is right.'
    ),
    "ids_rounded": lambda example: (
        f"A spreadsheet program has rounded ids such as {quote(example)}, so different parts may "
        "count as one; export the ids as text."
    ),
    "date_order": lambda order, column: f"Read the dates in {quote(column)} as {_ORDERS[order]}.",
    "log": lambda first, last, days, given: (
        f"Took the rows as a log of {plural(days, 'day')}, from {first} to {last}"
        + ("." if given else ", its first and last date; set catalog.span if it covers more.")
    ),
    "long_table": lambda periods, unit: (
        f"Took the rows as a table by {unit}, which covers {plural(periods, unit)}."
    ),
    "long_gap": lambda years: (
        f"The dates have a gap of {years:,.1f} years, which counts as time without demand; if one "
        "is mistyped, correct it or set catalog.span."
    ),
    "fiscal_year": lambda column, count: (
        f"Took {quote(column)} as the calendar year, which leaves {plural(count, 'period')} "
        "without any row; if it starts in another month, give calendar dates."
    ),
    "outside_span": lambda count: f"Left out {plural(count, 'row')} dated outside catalog.span.",
    "periods_added": lambda count: (
        f"Added {plural(count, 'row')} to an earlier one of the same part and period; if they "
        "hold another measure, set catalog.keep."
    ),
    "no_column": lambda count, unit, zero: _absent(f"{plural(count, unit)} with no column", zero),
    "no_row": lambda count, zero: _absent(
        f"{plural(count, 'period')} in which a part has no row", zero
    ),
    "blanks_zero": lambda count: (
        f"Took {plural(count, 'blank cell')} as zero, since the history has no zero; "
        'if not, set catalog.blank = "missing".'
    ),
    "blanks_missing": lambda count, fall: (
        f"Took {plural(count, 'blank cell')} of the history as no observation. If blanks are "
        f'zeros, demand would fall by {percent(fall)}; set catalog.blank to "zero" or "missing".'
    ),
    "returns_netted": lambda count, units: (
        f"Netted {plural(count, 'return')} of {_units(units)} against the latest earlier demand."
    ),
    "returns_unmatched": lambda count, units: (
        f"Left out {_units(units)} in {plural(count, 'return')}, with no earlier demand to cancel."
    ),
    "returns_ignored": lambda count, units: (
        f"Ignored {plural(count, 'return')} of {_units(units)}."
    ),
    "sites_added": lambda sites: (
        f"Added up {plural(len(sites), 'site')} ({_names(sites)}), to be split as in the scenario; "
        "set catalog.sites to give each group its own."
    ),
    "places_added": lambda column, places: (
        f"Added up each site's rows over {quote(column)} ({_names(places)})."
    ),
    "sites_unmapped": lambda sites: (
        f"No group is called {_names(sites)}, so all sites were added up; set catalog.sites."
    ),
    "group_sites": lambda group, sites, members: (
        f"Spread the demand of {_names(sites)} over the {plural(members, 'member')} of "
        f"{quote(group)}."
    ),
    "group_without_sites": lambda group: f"No site belongs to {quote(group)}, so it has no demand.",
    "error_cells": lambda count, examples: (
        f"Found {plural(count, 'cell')} with an error ({_names(examples)}). In a history #N/A is "
        "no observation; any other error is unreadable."
    ),
    "uncalculated": lambda count: (
        f"The workbook has {plural(count, 'formula')} with no stored value, taken as unreadable; "
        "open it in a spreadsheet program and save it again."
    ),
}
