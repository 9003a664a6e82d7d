"""Which rows below a header are no data: totals, remarks and repeated headers."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from stackelberg.ingest.facts import Findings
from stackelberg.ingest.sources.sheet import Cell, fold, is_blank, text_of
from stackelberg.ingest.tables.header import Header, row_name

_TOTAL = re.compile(
    r"((grand|sub|overall)[ -]?)?(totals?|sum|summe|gesamt|gesamtsumme|totaal|totale|average)"
    r"( (of )?(all )?(parts|items|demand|general)| all| \(.*\)| for .*| - .*)? ?:?|.+ (sub)?total:?"
)
_ALL_SITES = re.compile(r"all( (sites|plants|warehouses|locations))?|\(all\)")
_REMARK = re.compile(r"[#*] .*|\*.*|`{3}.*|[-=_]{3,}|.*: .*|(\S+ ){3,}\S+|end of \w+")
_LISTED = 10
Cells = Sequence[Cell]


def says_total(cells: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and _TOTAL.fullmatch(fold(text_of(cell))) for cell in cells)


class Sieve:
    """Tells data from totals, remarks and repeated headers, and keeps a record of those."""

    def __init__(self, header: Header, keys: Sequence[int], anchor: int) -> None:
        self._ordinary = np.zeros(0, bool)
        """By code, the ids, sites and dates that give no cause to look at their row."""
        self._id = keys[0]
        self._keys, self._anchor, self._joined = keys, anchor, header.joined
        self._header_rows = [[*filter(None, line.cells)] for line in header.rows]
        self._header_ids = {"".join(line.cells[self._id : self._id + 1]) for line in header.rows}
        self._header_ids.add("")
        self._passed: dict[str, list[tuple[str, str]]] = defaultdict(list)
        self._counts: dict[str, int] = defaultdict(int)
        for line in header.above:
            self._pass_over("title", line.number, line.cells)

    def data(
        self, numbers: Sequence[int], rows: Sequence[Cells], block: dict, blank: int
    ) -> np.ndarray:
        """Which rows are data, given each column's codes and the code of a `blank` cell.

        Only rows with an empty figure, or a key that was not seen before, need a closer look.
        """
        codes = np.array([block[column] for column in self._keys])
        if codes.max() >= len(self._ordinary):
            self._ordinary = np.append(self._ordinary, np.zeros(int(codes.max()) + 1, bool))
        known = self._ordinary[codes]
        is_data = (block[self._anchor] != blank) & known.all(axis=0)
        doubtful, plain = np.flatnonzero(~is_data), []
        for n, seen in zip(doubtful.tolist(), known[:, doubtful].T.tolist(), strict=True):
            if is_blank(cells := rows[n]):
                continue
            if kind := self._other_kind(cells, seen):
                self._pass_over(kind, numbers[n], cells)
            elif text_of(cells[self._id]) not in self._header_ids:
                plain.append(n)
            is_data[n] = not kind
        self._ordinary[codes[:, plain]] = codes[:, plain] != blank
        return is_data

    def report(self, findings: Findings) -> None:
        for kind, rows in self._passed.items():
            findings.note("passed_over", what=kind, rows=rows, count=self._counts[kind])

    def _pass_over(self, kind: str, number: int, cells: Iterable[Cell]) -> None:
        self._counts[kind] += 1
        if self._counts[kind] <= _LISTED:
            first = next(filter(None, map(text_of, cells)))
            self._passed[kind].append((row_name(number, self._joined), first))

    def _other_kind(self, cells: Sequence[Cell], known: Sequence[bool]) -> str | None:
        name = text_of(cells[self._id])
        others = [cells[x] for x, seen in zip(self._keys[1:], known[1:], strict=True) if not seen]
        if says_total([name, *others] if name else cells):
            return "total"
        if any(_ALL_SITES.fullmatch(fold(text_of(cell))) for cell in others):
            return "total"
        if name in self._header_ids or cells[self._anchor] == "":
            texts = [text for cell in cells if (text := text_of(cell))]
            if texts in self._header_rows:
                return "header"
            if len(texts) == 1 and _REMARK.fullmatch(fold(texts[0])):
                return "remark"
        return None
