"""Finding the header among titles, notes and sheets."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import islice, pairwise
from typing import NamedTuple

from stackelberg.errors import InputError
from stackelberg.ingest.sources.sheet import Sheet, fold, is_blank, text_of
from stackelberg.ingest.tables.columns import TextLine, is_date
from stackelberg.ingest.tables.header import NEEDED, Header
from stackelberg.ingest.tables.labels import Label, called, stack_labels
from stackelberg.ingest.tables.numerals import PIECES, is_currency, parse_numeral
from stackelberg.ingest.tables.periods import parse_period
from stackelberg.ingest.tables.timeline import period_length
from stackelberg.ingest.tables.units import UNIT_WORDS, unit_in
from stackelberg.scenario.catalog_table import CatalogColumns

SEARCHED_ROWS = 100
_MAX_HEIGHT = 4
_RECOGNISED = ("part", "price", "holding", "lead_time", "demand", "waiting")


class Search(NamedTuple):
    """What a header is sought for."""

    names: CatalogColumns
    """The columns that the scenario names."""
    worth: Callable[[Header], int]
    """Rates the headers of different sheets or separators."""
    has_periods: bool = True
    """Whether numbers such as 1, 2, 3 may head the columns of a history."""


def find_headers(sheets: Sequence[Sheet], search: Search, every: bool) -> list[Header]:
    """Find the header of the sheet, or under the separator, that has the highest `worth`.

    There are several if `every` sheet is wanted, or if several sheets are worth the same.
    """
    headers: list[Header] = []
    failures, worth = [], search.worth
    for sheet in sheets:
        try:
            headers += filter(None, [_best_header(sheet, search)])
        except InputError as error:  # Quotes look unclosed under the wrong separator.
            failures.append(error)
    best = max(headers, key=lambda h: (worth(h), h.detail, len(h.labels)), default=None)
    if failures and (best is None or best.figures < 3):
        raise failures[0]
    if best is None:
        raise InputError(
            f"found no header in the first {SEARCHED_ROWS} rows; add a row that names the columns"
        )
    rivals = [h for h in headers if h.sheet.name and (every or worth(h) == worth(best))]
    return rivals or [best]


def first_lines(sheet: Sheet, count: int = SEARCHED_ROWS) -> list[TextLine]:
    filled = ((number, cells) for number, cells in sheet.rows() if not is_blank(cells))
    return [TextLine(number, [*map(text_of, cells)]) for number, cells in islice(filled, count)]


def _best_header(sheet: Sheet, search: Search) -> Header | None:
    rows = first_lines(sheet)
    best = _best_rows(sheet, rows, search)
    if best is None:
        return None
    above = [line for line in rows if line.number < best.first]
    return replace(best, above=above, below=[line for line in rows if line.number > best.last])


def _best_rows(sheet: Sheet, rows: list[TextLine], search: Search) -> Header | None:
    """The rows that tell most. Of equals, the first and lowest block, so no part is taken in."""
    best, catalog = None, search.names
    for block in _blocks(rows, search.has_periods):
        if best and best.figures == len(NEEDED) and block[0].number > best.last:
            break
        header = _rated(sheet, block, catalog)
        if not _holds_figures(header) and (best is None or _rank(header) > _rank(best)):
            best = header
    if best is None:
        return None
    below = next((row for row in rows if row.number > best.last), None)
    if below and all(_is_unit(cell) for cell in below.cells if cell):
        units = [cell if unit_in(fold(cell)) or _is_money(cell) else "" for cell in below.cells]
        return _rated(sheet, [*best.rows, TextLine(below.number, units)], catalog)
    if below and _subdivides(best, below, search):
        return _rated(sheet, [*best.rows, below], catalog)
    return best


def _holds_figures(header: Header) -> bool:
    """Whether a part with figures such as 1, 2, 3 has been taken for a row of periods."""
    return any(
        label.role in ("price", "holding", "lead_time", "quantity")
        and parse_numeral(label.cells[-1])
        for label in header.labels
    )


def _subdivides(header: Header, row: TextLine, search: Search) -> bool:
    """Whether the row has no id but names for columns that a merged cell stretches over."""
    number, cells = row
    filled = {column for column, cell in enumerate(cells) if cell}
    ids = [label for label in header.labels if label.role == "part"]
    ids += called(search.names.part, header.labels) if search.names.part else []
    return (
        number == header.last + 1
        and bool(filled - {label.column for label in header.labels})
        and not any(label.column in filled for label in ids)
        and _could_be_header(cells, search.has_periods)
    )


def _rank(header: Header) -> tuple[int, ...]:
    periods = len({label.full_text for label in header.labels if label.period})
    width = len(header.labels) if header.figures < 2 else 0  # Else a title would do as well.
    return header.figures, header.detail, periods, width, -len(header.rows)


def _blocks(rows: list[TextLine], has_periods: bool) -> Iterator[list[TextLine]]:
    """Each run of adjacent rows that could be a header."""
    possible = [
        _could_be_header(x.cells, has_periods) and not _in_log(rows, n) for n, x in enumerate(rows)
    ]
    for top, (first, cells) in enumerate(rows):
        if sum(map(bool, cells)) == 1 and cells[0]:
            continue  # A title.
        for end in range(top, min(top + _MAX_HEIGHT, len(rows))):
            if not possible[end] or rows[end].number - first != end - top:
                break
            yield rows[top : end + 1]


def _in_log(rows: list[TextLine], row: int) -> bool:
    """Dates below dates are a log's lines. A header's periods run across."""
    cells, beside = rows[row].cells, rows[max(row - 1, 0) : row] + rows[row + 1 : row + 2]
    dated = [column for column, cell in enumerate(cells[:30]) if is_date(cell)]
    counts = (sum(is_date(x.cells[c]) for c in dated if c < len(x.cells)) for x in beside)
    logged = any(0 < count <= 3 for count in counts) and any(map(parse_numeral, cells))
    return logged and "part" not in map(_role, cells[:30])


@lru_cache(maxsize=4096)
def _role(cell: str) -> str | None:
    return Label(0, (cell,)).role


def _could_be_header(cells: list[str], has_periods: bool) -> bool:
    """Unless it plainly is one, a header has no numbers but years, dates or 1, 2, 3."""
    numbers = [cell for cell in cells if parse_numeral(cell)]
    if not has_periods:  # The codes of sites may head columns, beside that of the ids.
        return not (numbers or any(map(is_date, cells))) or "part" in map(_role, cells)
    periods = (parse_period(fold(cell)) for cell in numbers)
    if all(period and period.kind != "numbered" for period in periods):
        return True
    roles = {_role(cell) for cell in cells if cell not in numbers}
    if "part" in roles and roles & {"lead_time", "price"}:
        return True
    if len(numbers) < 3 or not all(cell.isdecimal() for cell in numbers):
        return False
    counted = [int(cell) for cell in numbers]
    return all(abs(b - a) == 1 or (b == 1 and a >= 4) for a, b in pairwise(counted))


def _is_unit(cell: str) -> bool:
    bare = fold(cell).strip("()[]-. ")
    words = re.split(r"[ /]+", bare)
    known = {"", "per", "in", "text", "#", "%", "kg", *PIECES, *UNIT_WORDS}
    return all(word in known or is_currency(word) for word in words)


def _is_money(cell: str) -> bool:
    return any(map(is_currency, re.split(r"[ /()\[\]]+", fold(cell))))


def _rated(sheet: Sheet, rows: list[TextLine], catalog: CatalogColumns) -> Header:
    labels = stack_labels([cells for _, cells in rows])
    keys = ("part", "price", "holding", "lead_time", "date", "quantity", "site")
    names = [(key, getattr(catalog, key)) for key in keys]
    names += [("demand", name) for name in (catalog.demand, *catalog.group_demand.values())]
    names += [("history", name) for name in catalog.history or ()]
    matches = [(key, len(called(name, labels))) for key, name in names if name and name != 1]
    periods = [label.period for label in labels if label.period]
    roles = {label.role for label in labels} | {key for key, count in matches if count}
    detail = sum(2 if count == 1 else 1 for _, count in matches if count)
    detail += len({label.role for label in labels if label.role in _RECOGNISED and label.unit})
    if catalog.quantity == 1 and "date" in roles:
        roles.add("quantity")
    if len(periods) > 1:
        roles.add("history")
        spanned = any(label.spanning_unit for label in labels if label.period)
        detail += 1 + bool(period_length(periods) or spanned)
        # A row that tells demand from forecasts belongs to the header.
        detail += len({label.is_other_measure for label in labels if label.period})
    return Header(sheet, rows, frozenset(roles), detail, labels=labels)
