"""The sentences that warn of what may be wrong with a file, or with how it was read."""

from collections.abc import Callable, Mapping, Sequence

from stackelberg.ingest.facts import Rows
from stackelberg.ingest.sources.sheet import quote
from stackelberg.ingest.words.phrases import figure_name, names_of, rows_named, units_of
from stackelberg.output.wording import amount, listed, percent, plural


def _lines(rows: Rows, noun: str = "line") -> str:
    return f"{plural(rows.total, noun)} ({rows_named(rows)})"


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
        f"Far from all other dates, {rows_named(rows)} alone add{'s' * (rows.total == 1)} "
        f"{plural(added, unit)} to the time covered, {percent(fall)} of it, which lowers every "
        f"rate; correct the date, or set catalog.span{span}."
    )


def _lifetimes(parts: Sequence[tuple[str, str]], what: str, when: str) -> str:
    shown = listed(f"{quote(name)} {when} {period}" for name, period in parts)
    return f"The demand of {plural(len(parts), 'part')} {what} than chance explains: {shown}."


def _no_attributes(ids: Sequence[str], file: str, twin: str | None) -> str:
    hint = f" It has {quote(twin)}, but ids must match exactly." if twin else ""
    return f"{file} has no row for {plural(len(ids), 'part')}: {names_of(ids)}.{hint}"


DOUBTS: dict[str, Callable[..., str]] = {
    "no_attributes": _no_attributes,
    "left_out": lambda headers: (
        f"Left {names_of(headers)} out of the demand, unlike the columns around."
    ),
    "scaled": lambda column: (
        f"The header {quote(column)} speaks of a scale, but the amounts were taken as they stand."
    ),
    "per_unreadable": lambda column, cell: (
        f"A price is unusable where {quote(column)} is no number of units, such as {quote(cell)}; "
        "write numbers there."
    ),
    "latest_taken": lambda figure, ids: (
        f"The {figure_name(figure)} differs between the rows of {plural(len(ids), 'part')} "
        f"({names_of(ids)}); took the latest. To choose another, give --attributes."
    ),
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
    "before_introduced": lambda ids, units: (
        f"Left out {units_of(units)} of {names_of(ids)} from before the date in catalog.introduced."
    ),
    "successors": lambda column: (
        f"{quote(column)} seems to name other parts; if they take over the demand, set "
        'catalog.replaced_by to it, and else to "".'
    ),
    "tables_left_out": lambda names: f"Left out {names_of(names)}, for lack of the columns needed.",
    "overlap": lambda rows, left_out: (
        f"An earlier file or sheet has {_lines(rows)} too. "
        + (
            "They overlap, so each was counted once."
            if left_out
            else "Each was counted again, since the documents or most other lines differ."
        )
    ),
    "write_offs": lambda rows, columns, left_out: (
        f"Unlike the demand, {_lines(rows, 'negative line')} had nothing in {names_of(columns)}. "
        + (
            "Left out as write-offs, not returns."
            if left_out
            else "If they are write-offs and not returns, leave them out with catalog.keep."
        )
    ),
    "undated": lambda rows, units, cell: (
        f"Left out {_lines(rows)} of {units_of(units)} without a readable date"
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
        f"{names_of(units)} in catalog.units, as in {{ BOX = 24 }}."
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
        f"{names_of(columns)}; if that is a site, set catalog.site."
    ),
    "no_ids": lambda rows: f"The demand of {_lines(rows, 'row')} without an id counts for no part.",
    "no_sites": lambda rows: f"Left out the demand of {_lines(rows, 'row')} without a site.",
    "site_of_totals": lambda site, column: (
        f"{quote(site)} in {quote(column)} holds the sum of the other sites. If it is their total, "
        "or the shipments to them, demand counts twice; leave it out with catalog.keep."
    ),
    "no_quantity": lambda rows: (
        f"Took {_lines(rows)} without a quantity as no demand; "
        'set catalog.blank = "zero" if that is right.'
    ),
    "ids_rounded": lambda example: (
        f"A spreadsheet program has rounded ids such as {quote(example)}, so different parts may "
        "count as one; export the ids as text."
    ),
    "long_gap": lambda years: (
        f"The dates have a gap of {years:,.1f} years, which counts as time without demand; if one "
        "is mistyped, correct it or set catalog.span."
    ),
    "fiscal_year": lambda column, count: (
        f"Took {quote(column)} as the calendar year, which leaves {plural(count, 'period')} "
        "without any row; if it starts in another month, give calendar dates."
    ),
    "periods_added": lambda count: (
        f"Added {plural(count, 'row')} to an earlier one of the same part and period; if they "
        "hold another measure, set catalog.keep."
    ),
    "blanks_missing": lambda count, fall: (
        f"Took {plural(count, 'blank cell')} of the history as no observation. If blanks are "
        f'zeros, demand would fall by {percent(fall)}; set catalog.blank to "zero" or "missing".'
    ),
    "returns_unmatched": lambda count, units: (
        f"Left out {units_of(units)} in {plural(count, 'return')}, with no earlier demand to "
        "cancel."
    ),
    "sites_unmapped": lambda sites: (
        f"No group is called {names_of(sites)}, so all sites were added up; set catalog.sites."
    ),
    "group_without_sites": lambda group: f"No site belongs to {quote(group)}, so it has no demand.",
    "error_cells": lambda count, examples: (
        f"Found {plural(count, 'cell')} with an error ({names_of(examples)}). In a history #N/A is "
        "no observation; any other error is unreadable."
    ),
    "format_words": lambda figure, words: (
        f"The cells of the {figure_name(figure)} show {names_of(words)}, and were all taken as one "
        "unit; if they differ, convert them."
    ),
    "hidden_rows": lambda count: (
        f"Counted {plural(count, 'hidden or filtered row')}; delete any that should not count."
    ),
    "zero_formulas": lambda count: (
        f"Took the 0 stored for {plural(count, 'formula')}, though the workbook asks to be "
        "recalculated; to be sure, open it in a spreadsheet program and save it again."
    ),
    "ids_alike": lambda groups: (
        "Counted ids that differ only in case, spaces or leading zeros as different parts: "
        f"{listed(' / '.join(map(quote, ids)) for ids in groups)}. Respell any that are one."
    ),
    "uncalculated": lambda count: (
        f"The workbook has {plural(count, 'formula')} with no stored value, taken as unreadable; "
        "open it in a spreadsheet program and save it again."
    ),
}
