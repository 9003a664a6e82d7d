"""The sentences that say how a file was understood."""

from collections.abc import Callable, Sequence

from stackelberg.ingest.sources.sheet import quote
from stackelberg.ingest.words.phrases import figure_name, names_of, span, units_of
from stackelberg.output.wording import listed, plural

_PASSED = {
    "title": "text above the header",
    "total": "totals",
    "summary": "a summary of the rows above",
    "header": "a repeated header",
    "remark": "remarks",
}


_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}


def _took(
    figure: str, headers: Sequence[str], unit: str | None = None, group: str | None = None
) -> str:
    what = "part's id" if figure == "part" else figure_name(figure)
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
    what = f"a {figure_name(figure)} such as {quote(cell)}"
    return f"Took '{mark}' as the decimal mark for {what}, {why}."


def _absent(what: str, zero: bool) -> str:
    if zero:
        return (
            f'Took {what} as zero demand; set catalog.blank = "missing" to leave out such periods.'
        )
    return f"Took {what} as no observation."


NOTES: dict[str, Callable[..., str]] = {
    "took": _took,
    "passed_over": _passed_over,
    "decimal": _decimal,
    "encoding": lambda codec, words: (
        f"Read the text as {codec}, as in {names_of(words)}; set catalog.encoding if that is wrong."
    ),
    "sheet": lambda name: f"Took the sheet '{name}', and none of the others.",
    "transposed": lambda: "Took each column as a part; a part's row number is that of its column.",
    "header_rows": lambda first, last: f"Took rows {first} to {last} together as the header.",
    "ids_trimmed": lambda: "Dropped the '.0' that every id ends in.",
    "unit_overruled": lambda headers, stated, key, given: (
        f"The header of {span(headers)} says {stated}, but catalog.{key} says {given}; "
        f"took {given}."
    ),
    "price_per": lambda units: f"Took each price to be for {units_of(units)}, as its header says.",
    "default": lambda figure, value, count: (
        f"Took the default {figure_name(figure)}, {value:g}, for {plural(count, 'part')}."
    ),
    "kept": lambda column, kept, rows, out: (
        f"Kept {kept:,} of {plural(rows, 'row')} by {quote(column)}"
        + (f", and left out {names_of(out)}." if out else ".")
    ),
    "keep_unseen": lambda column, values: f"No row has {names_of(values)} in {quote(column)}.",
    "introduced": lambda count: (
        f"Left out the periods before their introduction for {plural(count, 'part')}."
    ),
    "replaced": lambda pairs: (
        f"Gave the demand of {plural(len(pairs), 'replaced part')} to the successor: "
        f"{listed(f'{quote(old)} to {quote(new)}' for old, new in pairs)}."
    ),
    "joined": lambda names: f"Joined {plural(len(names), 'table')}: {names_of(names)}.",
    "transfers": lambda count, units: (
        f"Left out {plural(count, 'transfer')} of {units_of(units)}, each a minus and a plus "
        "line of one part and day at two sites."
    ),
    "line_values": lambda column: (
        f"Took {quote(column)} as the value of each line, and a part's price as its value over its "
        "units."
    ),
    "date_order": lambda order, column: f"Read the dates in {quote(column)} as {_ORDERS[order]}.",
    "log": lambda first, last, days, given: (
        f"Took the rows as a log of {plural(days, 'day')}, from {first} to {last}"
        + ("." if given else ", its first and last date; set catalog.span if it covers more.")
    ),
    "long_table": lambda periods, unit: (
        f"Took the rows as a table by {unit}, which covers {plural(periods, unit)}."
    ),
    "outside_span": lambda count: f"Left out {plural(count, 'row')} dated outside catalog.span.",
    "no_column": lambda count, unit, zero: _absent(f"{plural(count, unit)} with no column", zero),
    "no_row": lambda count, zero: _absent(
        f"{plural(count, 'period')} in which a part has no row", zero
    ),
    "blanks_zero": lambda count: (
        f"Took {plural(count, 'blank cell')} as zero, since the history has no zero; "
        'if not, set catalog.blank = "missing".'
    ),
    "returns_netted": lambda count, units: (
        f"Netted {plural(count, 'return')} of {units_of(units)} against the latest earlier demand."
    ),
    "returns_ignored": lambda count, units: (
        f"Ignored {plural(count, 'return')} of {units_of(units)}."
    ),
    "sites_added": lambda sites: (
        f"Added up {plural(len(sites), 'site')} ({names_of(sites)}), to be split as in the "
        "scenario; set catalog.sites to give each group its own."
    ),
    "places_added": lambda column, places: (
        f"Added up each site's rows over {quote(column)} ({names_of(places)})."
    ),
    "group_sites": lambda group, sites, members: (
        f"Spread the demand of {names_of(sites)} over the {plural(members, 'member')} of "
        f"{quote(group)}."
    ),
}
