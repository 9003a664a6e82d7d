"""The rows below the header, held as one small number per cell."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from stackelberg.errors import InputError
from stackelberg.ingest.facts import Findings, Rows
from stackelberg.ingest.sources import limits
from stackelberg.ingest.sources.sheet import Cell, NumberedCells, is_blank, text_of
from stackelberg.ingest.tables.header import Header, no_parts, row_name
from stackelberg.ingest.tables.labels import Label
from stackelberg.ingest.tables.periods import without_time
from stackelberg.ingest.tables.sieve import Sieve

FEW_VALUES = 50
ONES = Label(-1, ("1 for each row",))
"""A column that every table has."""
_CELLS_AT_ONCE = 20_000


class Texts(NamedTuple):
    """A column as its distinct texts, in order of appearance, and each row's position in them."""

    codes: np.ndarray
    names: list[str]


@dataclass(frozen=True)
class Body:
    """The columns in use. Each distinct cell is stored once, so it is parsed once."""

    rows: np.ndarray
    """Row numbers."""
    slipped: np.ndarray
    """Whether a row has cells past the header, which shows that they are in the wrong columns."""
    codes: dict[int, np.ndarray]
    """By column of the sheet, each row's position in `cells`."""
    cells: list[Cell]
    hashes: dict[int, np.ndarray]
    """By column of documents, which has too many values to store: 0 if empty, else its hash."""
    last: Sequence[Cell]
    joined: Sequence[str]

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, chosen: np.ndarray) -> Self:
        if chosen.all():
            return self
        codes, hashes = (
            {n: x[chosen] for n, x in own.items()} for own in (self.codes, self.hashes)
        )
        rows, slipped = self.rows[chosen], self.slipped[chosen]
        return replace(self, rows=rows, slipped=slipped, codes=codes, hashes=hashes)

    def codes_of(self, labels: Sequence[Label]) -> np.ndarray:
        return np.column_stack([self.codes[label.column] for label in labels])

    def distinct(self, labels: Sequence[Label]) -> dict[int, Cell]:
        used = np.zeros(len(self.cells), bool)
        for label in labels:
            used[self.codes[label.column]] = True
        return {code: self.cells[code] for code in np.flatnonzero(used).tolist()}

    def text(self, position: int, label: Label) -> str:
        return text_of(self.cells[self.codes[label.column][position]])

    def texts(self, label: Label) -> Texts:
        codes, distinct = pd.factorize(self.codes[label.column])
        return merged(codes, [text_of(self.cells[code]) for code in distinct.tolist()])

    def marks(self, label: Label) -> np.ndarray:
        """A number that the rows with the same cell share."""
        return self.hashes[label.column] if label.column in self.hashes else self.texts(label).codes

    def row(self, position: int) -> str:
        return row_name(self.rows[position], self.joined)

    def listed(self, chosen: np.ndarray) -> Rows:
        positions = np.flatnonzero(chosen)
        return Rows(len(positions), [*map(self.row, positions[:3])])


def merged(codes: np.ndarray, names: Sequence[str]) -> Texts:
    """With equal names made one."""
    positions: dict[str, int] = {}
    renumbered = [positions.setdefault(name, len(positions)) for name in names]
    return Texts(np.array(renumbered, np.int32)[codes], list(positions))


def read_body(
    header: Header,
    keys: Sequence[Label],
    figures: Sequence[Label],
    findings: Findings,
    date: Label | None = None,
    spare: Sequence[Label] = (),
) -> Body:
    """Stream the rows. `keys` starts with the id; `figures` with one that data rows fill.

    Of the `spare` columns, those with few values are stored too, and documents as hashes.
    """
    for label in (x for x in (*keys, *figures) if x.column in header.lacking):
        raise InputError(f"'{header.lacking[label.column]}' has no column {label}, as others do")
    sieve = Sieve(header, [label.column for label in keys], (figures or keys)[0].column)
    timed = date.column if date and any(":" in cell for cell in header.column(date)) else None
    shared = _Pool()
    pools = {x.column: _Pool() for x in spare} | {x.column: shared for x in (*keys, *figures)}
    codes, hashes = defaultdict(list), defaultdict(list)
    numbers, slipped, count = [], [], 0
    for rows, columns in _blocks(header, sieve, timed):
        numbers.append(np.array([number for number, _ in rows]))
        slips, last = np.zeros(len(rows), bool), rows[-1][1]
        if header.sheet.separator and max(len(cells) for _, cells in rows) > header.width:
            slips[:] = [not is_blank(cells[header.width :]) for _, cells in rows]
        slipped.append(slips)
        limits.check_rows(count := count + len(rows))
        for column, pool in list(pools.items()):
            codes[column].append(pool.codes(columns[column]))
            if pool is not shared and len(pool) > FEW_VALUES:
                del pools[column], codes[column]
        for label in (x for x in header.documents if x in spare):
            hashes[label.column].append(np.fromiter(map(hash, columns[label.column]), np.int64))
    if not numbers:
        raise no_parts(header)
    sieve.report(findings)
    table = {column: np.concatenate(codes.pop(column)) for column in pools}
    for column, pool in pools.items():
        if pool is not shared:
            table[column] = shared.codes(list(pool))[table[column]]
    documents = {column: np.concatenate(own) for column, own in hashes.items()}
    every = np.concatenate(numbers), np.concatenate(slipped)
    return Body(*every, table, list(shared), documents, last, header.joined)


class _Pool(dict[Cell, int]):
    """Numbers distinct cells as they come."""

    def __missing__(self, cell: Cell) -> int:
        self[cell] = code = len(self)
        return code

    def codes(self, cells: Sequence[Cell]) -> np.ndarray:
        found = np.fromiter(map(self.__getitem__, cells), np.int32, len(cells))
        return found.astype(np.min_scalar_type(found.max()))


def _blocks(
    header: Header, sieve: Sieve, timed: int | None
) -> Iterator[tuple[list[NumberedCells], list[Sequence[Cell]]]]:
    """Some rows of data at a time, and their cells by column, which is quicker to work on.

    The column `timed` loses its times of day, or else nearly every cell would be distinct.
    """
    width, remaining = header.width, header.body()
    while rows := list(islice(remaining, _CELLS_AT_ONCE // width + 50)):
        if min(len(cells) for _, cells in rows) < width:
            rows = [(number, [*cells, *[""] * (width - len(cells))]) for number, cells in rows]
        columns: list[Sequence[Cell]] = [*zip(*(cells for _, cells in rows), strict=False)]
        if timed is not None:
            columns[timed] = [*map(without_time, columns[timed])]
        if others := sieve.others(rows, columns):
            rows = [row for n, row in enumerate(rows) if n not in others]
            columns = [[x for n, x in enumerate(own) if n not in others] for own in columns]
        if rows:
            yield rows, [*columns, [1.0] * len(rows)]
