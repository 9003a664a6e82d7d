"""The rows below the header, held as one small number per cell, and which of them are no data."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from operator import itemgetter
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from stackelberg.ingest.facts import Findings
from stackelberg.ingest.sources.sheet import Cell, NumberedCells, fold, is_blank, text_of
from stackelberg.ingest.tables.header import Header, no_parts
from stackelberg.ingest.tables.labels import Label
from stackelberg.ingest.tables.periods import without_time

_TOTAL = re.compile(
    r"((grand|sub|overall)[ -]?)?(totals?|sum|summe|gesamt|gesamtsumme|totaal|totale|average)"
    r"( (of )?(all )?(parts|items|demand|general)| all| \(.*\)| for .*)? ?:?|.+ (sub)?total:?"
)
_ALL_SITES = re.compile(r"all( (sites|plants|warehouses|locations))?|\(all\)")
_REMARK = re.compile(r"[#*] .*|\*.*|`{3}.*|[-=_]{3,}|.*: .*|(\S+ ){3,}\S+|end of \w+")
_LISTED = 10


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
    codes: np.ndarray
    cells: list[Cell]
    places: dict[int, int]
    """For a column of the sheet, its column in `codes`."""
    last: Sequence[Cell]

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, chosen: np.ndarray) -> Self:
        if chosen.all():
            return self
        rows, slipped, codes = self.rows[chosen], self.slipped[chosen], self.codes[chosen]
        return replace(self, rows=rows, slipped=slipped, codes=codes)

    def codes_of(self, labels: Sequence[Label]) -> np.ndarray:
        return self.codes[:, [self.places[label.column] for label in labels]]

    def distinct(self, labels: Sequence[Label]) -> dict[int, Cell]:
        used = np.zeros(len(self.cells), bool)
        for label in labels:
            used[self.codes[:, self.places[label.column]]] = True
        return {code: self.cells[code] for code in np.flatnonzero(used).tolist()}

    def text(self, position: int, label: Label) -> str:
        return text_of(self.cells[self.codes[position, self.places[label.column]]])

    def texts(self, label: Label) -> Texts:
        codes, distinct = pd.factorize(self.codes[:, self.places[label.column]])
        return merged(codes, [text_of(self.cells[code]) for code in distinct.tolist()])


def merged(codes: np.ndarray, names: Sequence[str]) -> Texts:
    """With equal names made one."""
    positions: dict[str, int] = {}
    renumbered = [positions.setdefault(name, len(positions)) for name in names]
    return Texts(np.array(renumbered, np.int32)[codes], list(positions))


def says_total(cells: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and _TOTAL.fullmatch(fold(text_of(cell))) for cell in cells)


def body_rows(header: Header) -> Iterator[NumberedCells]:
    """The rows below the header. A merged cell counts for every row that it covers."""
    merges, last, carried = header.sheet.merges, header.last, dict[int, tuple[int, Cell]]()
    for number, cells in header.sheet.rows():
        if number <= last:
            continue
        if merges:
            cells = [*cells, *[""] * (header.width - len(cells))]
            for column, (until, cell) in carried.items():
                if number <= until:
                    cells[column] = cell
            for column, until in merges.get(number, ()):
                if 0 <= column < header.width:
                    carried[column] = until, cells[column]
        yield number, cells


def read_body(
    header: Header,
    keys: Sequence[Label],
    figures: Sequence[Label],
    date: Label | None,
    findings: Findings,
) -> Body:
    """Stream the rows. `keys` starts with the id; `figures` with one that data rows fill."""
    columns = list(dict.fromkeys(label.column for label in (*keys, *figures)))
    # An itemgetter gives a tuple only for two items or more.
    pick = itemgetter(*columns, *columns[: len(columns) == 1])
    pick_keys = itemgetter(keys[0].column, *(label.column for label in keys))
    anchor, width = (figures or keys)[0].column, header.width
    timed = date.column if date and any(":" in cell for cell in header.column(date)) else None
    sieve = _Sieve(header, [label.column for label in keys], anchor)
    pool: defaultdict[Cell, int] = defaultdict()
    pool.default_factory = pool.__len__
    code, ordinary = pool.__getitem__, sieve.ordinary.issuperset
    numbers, codes, slipped = array("i"), array("i"), []
    last: Sequence[Cell] = ()
    for number, cells in body_rows(header):
        if len(cells) < width:
            cells = [*cells, *[""] * (width - len(cells))]
        if timed is not None:  # Else nearly every cell would be distinct.
            cells = list(cells)
            cells[timed] = without_time(cells[timed])
        doubtful = cells[anchor] == "" or not ordinary(pick_keys(cells))
        if doubtful and not sieve.is_data(number, cells):
            continue
        if len(cells) > width and header.sheet.separator and not is_blank(cells[width:]):
            slipped.append(len(numbers))
        numbers.append(number)
        codes.extend(map(code, pick(cells)))
        last = cells
    if not numbers:
        raise no_parts(header)
    sieve.report(findings)
    slips = np.zeros(len(numbers), bool)
    slips[slipped] = True
    table = np.frombuffer(codes, np.intc).reshape(len(numbers), -1)
    places = {column: place for place, column in enumerate(columns)}
    return Body(np.frombuffer(numbers, np.intc), slips, table, list(pool), places, last)


class _Sieve:
    """Tells data from totals, remarks and repeated headers, and keeps a record of those."""

    def __init__(self, header: Header, keys: Sequence[int], anchor: int) -> None:
        self.ordinary: set[Cell] = set()
        """Ids, sites and dates that give no cause to look at their row."""
        self._id, *self._others = keys
        self._anchor = anchor
        self._header_rows = [[*filter(None, line.cells)] for line in header.rows]
        self._header_ids = {"".join(line.cells[self._id : self._id + 1]) for line in header.rows}
        self._passed: dict[str, list[tuple[int, str]]] = defaultdict(list)
        self._counts: dict[str, int] = defaultdict(int)
        for line in header.above:
            self._pass_over("title", line.number, line.cells)

    def is_data(self, number: int, cells: Sequence[Cell]) -> bool:
        if is_blank(cells):
            return False
        kind = self._other_kind(cells)
        if kind:
            self._pass_over(kind, number, cells)
        return kind is None

    def report(self, findings: Findings) -> None:
        for kind, rows in self._passed.items():
            findings.note("passed_over", what=kind, rows=rows, count=self._counts[kind])

    def _pass_over(self, kind: str, number: int, cells: Iterable[Cell]) -> None:
        self._counts[kind] += 1
        if self._counts[kind] <= _LISTED:
            self._passed[kind].append((number, next(filter(None, map(text_of, cells)))))

    def _other_kind(self, cells: Sequence[Cell]) -> str | None:
        name, others = text_of(cells[self._id]), [cells[column] for column in self._others]
        others = [cell for cell in others if cell not in self.ordinary]
        if says_total([name, *others] if name else cells):
            return "total"
        if any(_ALL_SITES.fullmatch(fold(text_of(cell))) for cell in others):
            return "total"
        if name in self._header_ids or cells[self._anchor] == "" or not name:
            texts = [text for cell in cells if (text := text_of(cell))]
            if texts in self._header_rows:
                return "header"
            if len(texts) == 1 and _REMARK.fullmatch(fold(texts[0])):
                return "remark"
        else:
            self.ordinary.update(cell for cell in (cells[self._id], *others) if text_of(cell))
        return None
