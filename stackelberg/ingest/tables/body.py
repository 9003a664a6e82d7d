"""The rows below the header, held as one small number per cell."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from stackelberg.errors import InputError
from stackelberg.ingest.facts import Findings, Rows
from stackelberg.ingest.sources import limits
from stackelberg.ingest.sources.sheet import Cell, is_blank, text_of, value_key
from stackelberg.ingest.tables.header import Header, no_parts, row_name
from stackelberg.ingest.tables.labels import Label
from stackelberg.ingest.tables.periods import without_time
from stackelberg.ingest.tables.sieve import Sieve

FEW_VALUES = 50
ONES = Label(-1, ("1 for each row",))
"""A column that every table has."""
_CELLS_AT_ONCE = 4_000


class Texts(NamedTuple):
    """A column as its distinct texts, in order of appearance, and each row's position in them."""

    codes: np.ndarray
    names: list[str]

    def by_row(self, rule: Callable[[str], Any]) -> np.ndarray:
        """Apply a rule to each distinct text, and give every row its result."""
        return np.array([rule(name) for name in self.names])[self.codes]

    @property
    def blank(self) -> np.ndarray:
        return self.by_row(lambda name: not name)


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
        codes = {column: own[chosen] for column, own in self.codes.items()}
        hashes = {column: own[chosen] for column, own in self.hashes.items()}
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

    def values(self, label: Label | None) -> Texts:
        """As `texts`, with the spellings of one site or kind made one. All blank if None."""
        if label is None:
            return Texts(np.zeros(len(self), np.int32), [""])
        codes, names = self.texts(label)
        spelling = {value_key(name): name for name in reversed(names)}
        return merged(codes, [spelling[value_key(name)] for name in names])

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


def group_numbers(*columns: np.ndarray) -> np.ndarray:
    """Give one number to the rows that agree in all these columns."""
    groups = pd.Series(columns[0]).groupby(list(columns), sort=False, dropna=False)
    return groups.ngroup().to_numpy()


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
    anchor, shared = (figures or keys)[0].column, _Pool(np.int32)
    sieve = Sieve(header, [label.column for label in keys], anchor)
    timed = date.column if date and any(":" in cell for cell in header.column(date)) else None
    pools = {label.column: _Pool(np.int16) for label in spare}
    pools |= {label.column: shared for label in (*keys, *figures)}
    # Many small arrays would take their memory twice once joined, so these grow in place.
    codes, numbers, slipped = {column: bytearray() for column in pools}, bytearray(), bytearray()
    hashes = {label.column: bytearray() for label in header.documents if label in spare}
    for own_numbers, rows, slips in _blocks(header):
        columns, block = [*zip(*rows, strict=False), (1.0,) * len(rows)], {}  # The last is ONES.
        if timed is not None:  # With their times of day, nearly all dates would be distinct.
            columns[timed] = tuple(map(without_time, columns[timed]))
        for column, pool in list(pools.items()):
            block[column] = pool.codes(columns[column])
            if pool is not shared and len(pool) > FEW_VALUES:
                del pools[column], codes[column]
        data = sieve.data(own_numbers, rows, block, shared[""])
        chosen = slice(None) if data.all() else data
        for column in codes:
            codes[column] += block[column][chosen].tobytes()
        for column in hashes:
            own = np.fromiter(map(hash, columns[column]), np.int64, len(rows))
            hashes[column] += own[chosen].astype(np.int32).tobytes()
        numbers += np.array(own_numbers, np.int64)[data].tobytes()
        slipped += slips[data].tobytes()
        limits.check_rows(len(slipped))
        if data.any():
            last = rows[np.flatnonzero(data)[-1]]
    if not slipped:
        raise no_parts(header)
    sieve.report(findings)
    table = {}
    for column, pool in pools.items():
        own = np.frombuffer(codes.pop(column), pool.kind)
        table[column] = _small(own if pool is shared else shared.codes([*pool])[own])
    marks = {column: np.frombuffer(own, np.int32) for column, own in hashes.items()}
    every = np.frombuffer(numbers, np.int64).astype(np.int64 if header.joined else np.int32)
    return Body(
        every, np.frombuffer(slipped, bool), table, list(shared), marks, last, header.joined
    )


class _Pool(dict[Cell, int]):
    """Numbers distinct cells as they come, with integers of one `kind`."""

    def __init__(self, kind: type) -> None:
        self.kind = kind

    def __missing__(self, cell: Cell) -> int:
        self[cell] = code = len(self)
        return code

    def codes(self, cells: Sequence[Cell]) -> np.ndarray:
        if cells[0] == cells[-1] and cells.count(cells[0]) == len(cells):  # Quicker than hashing.
            return np.full(len(cells), self[cells[0]], self.kind)
        return np.fromiter(map(self.__getitem__, cells), self.kind, len(cells))


def _small(numbers: np.ndarray) -> np.ndarray:
    return numbers.astype(np.min_scalar_type(numbers.max()))


def _blocks(header: Header) -> Iterator[tuple[Sequence[int], Sequence[Sequence[Cell]], np.ndarray]]:
    """Some rows at a time, since work by column is quicker: their numbers, cells and slips."""
    width, remaining = header.width, header.body()
    while block := list(islice(remaining, _CELLS_AT_ONCE // width + 200)):
        numbers, rows = zip(*block, strict=True)
        lengths, slips = set(map(len, rows)), np.zeros(len(rows), bool)
        if min(lengths) < width:
            rows = tuple([*cells, *[""] * (width - len(cells))] for cells in rows)
        if max(lengths) > width and header.sheet.separator:
            slips[:] = [not is_blank(cells[width:]) for cells in rows]
        yield numbers, rows, slips
