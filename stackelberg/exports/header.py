"""Finding the header among titles, notes and sheets."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from stackelberg.errors import InputError
from stackelberg.exports.grid import Grid, fold, is_blank, text_of
from stackelberg.exports.labels import Label, called, stack_labels
from stackelberg.exports.numerals import PIECES, is_currency, parse_numeral
from stackelberg.exports.periods import parse_period, period_length
from stackelberg.exports.units import UNIT_WORDS, unit_in
from stackelberg.scenario.catalog_table import CatalogColumns

SEARCHED_ROWS = 100
_MAX_HEIGHT = 4
_NEEDED = ({"part"}, {"price", "holding"}, {"lead_time"}, {"demand", "history"})

_TextRow = tuple[int, list[str]]


@dataclass(frozen=True)
class Header:
    grid: Grid
    rows: list[_TextRow]
    labels: list[Label]
    figures: int
    """How many of id, price, lead time and demand it has."""
    detail: int
    """How much else it tells: names from [catalog], and units."""

    @property
    def first(self) -> int:
        return self.rows[0][0]

    @property
    def last(self) -> int:
        return self.rows[-1][0]

    @property
    def width(self) -> int:
        return max(len(cells) for _, cells in self.rows)


def find_header(grids: Sequence[Grid], catalog: CatalogColumns) -> Header:
    """The header of the one sheet with parts, or under the separator that makes most sense."""
    headers: list[Header] = []
    failures = []
    for grid in grids:
        try:
            headers += filter(None, [_best_header(grid, catalog)])
        except InputError as error:  # Quotes look unclosed under the wrong separator.
            failures.append(error)
    best = max(headers, key=lambda h: (h.figures, h.detail, len(h.labels)), default=None)
    if failures and (best is None or best.figures < 3):
        raise failures[0]
    if best is None:
        raise InputError(
            f"found no header in the first {SEARCHED_ROWS} rows; add a row that names the "
            "columns: part, price, lead time and demand"
        )
    rivals = [h.grid.sheet for h in headers if h.grid.sheet and h.figures == best.figures]
    if len(rivals) > 1:
        names = ", ".join(f"'{name}'" for name in rivals)
        raise InputError(f"the sheets {names} could each hold the parts; set catalog.sheet")
    return best


def _best_header(grid: Grid, catalog: CatalogColumns) -> Header | None:
    """The rows that tell most. Of equals, the first and lowest block, so no part is taken in."""
    filled = (row for row in grid.rows() if not is_blank(row[1]))
    rows = [(n, [text_of(cell) for cell in cells]) for n, cells in islice(filled, SEARCHED_ROWS)]
    best = None
    for block in _blocks(rows):
        if best and best.figures == len(_NEEDED) and block[0][0] > best.last:
            break
        header = _rated(grid, block, catalog)
        if not _holds_figures(header) and (best is None or _rank(header) > _rank(best)):
            best = header
    if best is None:
        return None
    below = next((row for row in rows if row[0] > best.last), None)
    if below and all(_is_unit(cell) for cell in below[1] if cell):
        units = [cell if unit_in(fold(cell)) or _is_money(cell) else "" for cell in below[1]]
        return _rated(grid, [*best.rows, (below[0], units)], catalog)
    if below and _subdivides(best, below, catalog):
        return _rated(grid, [*best.rows, below], catalog)
    return best


def _holds_figures(header: Header) -> bool:
    """Whether a part with figures such as 1, 2, 3 has been taken for a row of periods."""
    return any(
        label.role in ("price", "holding", "lead_time") and parse_numeral(label.cells[-1])
        for label in header.labels
    )


def _subdivides(header: Header, row: _TextRow, catalog: CatalogColumns) -> bool:
    """Whether the row has no id but names for columns that a merged cell stretches over."""
    number, cells = row
    filled = {column for column, cell in enumerate(cells) if cell}
    ids = [label for label in header.labels if label.role == "part"]
    ids += called(catalog.part, header.labels) if catalog.part else []
    return (
        number == header.last + 1
        and bool(filled - {label.column for label in header.labels})
        and not any(label.column in filled for label in ids)
        and _could_be_header(cells)
    )


def _rank(header: Header) -> tuple[int, int, int, int]:
    periods = len({label.full_text for label in header.labels if label.period})
    return header.figures, header.detail, periods, -len(header.rows)


def _blocks(rows: list[_TextRow]) -> Iterator[list[_TextRow]]:
    """Each run of adjacent rows that could be a header."""
    possible = [_could_be_header(cells) for _, cells in rows]
    for top, (first, cells) in enumerate(rows):
        if sum(map(bool, cells)) == 1 and cells[0]:
            continue  # A title.
        for end in range(top, min(top + _MAX_HEIGHT, len(rows))):
            if not possible[end] or rows[end][0] - first != end - top:
                break
            yield rows[top : end + 1]


def _could_be_header(cells: list[str]) -> bool:
    """Unless it plainly is one, a header has no numbers but years, dates or 1, 2, 3."""
    numbers = [cell for cell in cells if parse_numeral(cell)]
    periods = [parse_period(fold(cell)) for cell in numbers]
    if all(period and period.kind != "numbered" for period in periods):
        return True
    if {"part", "lead_time"} <= {Label(0, (cell,)).role for cell in cells if cell not in numbers}:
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


def _rated(grid: Grid, rows: list[_TextRow], catalog: CatalogColumns) -> Header:
    labels = stack_labels([cells for _, cells in rows])
    names = [(key, getattr(catalog, key)) for key in ("part", "price", "holding", "lead_time")]
    names += [("demand", name) for name in (catalog.demand, *catalog.group_demand.values())]
    names += [("history", name) for name in catalog.history or ()]
    matches = [(key, len(called(name, labels))) for key, name in names if name]
    periods = [label.period for label in labels if label.period]
    roles = {label.role for label in labels} | {key for key, count in matches if count}
    detail = sum(2 if count == 1 else 1 for _, count in matches if count)
    detail += len({label.role for label in labels if label.role and label.unit})
    if len(periods) > 1:
        roles.add("history")
        spanned = any(label.spanning_unit for label in labels if label.period)
        detail += 1 + bool(period_length(periods) or spanned)
        # A row that tells demand from forecasts belongs to the header.
        detail += len({label.is_past_demand for label in labels if label.period})
    return Header(grid, rows, labels, sum(bool(roles & keys) for keys in _NEEDED), detail)
