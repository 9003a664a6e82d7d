"""Which rows below a header are no data: totals, remarks and repeated headers."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from stackelberg.ingest.facts import Findings
from stackelberg.ingest.sources.sheet import Cell, NumberedCells, fold, is_blank, text_of
from stackelberg.ingest.tables.header import Header, row_name

_TOTAL = re.compile(
    r"((grand|sub|overall)[ -]?)?(totals?|sum|summe|gesamt|gesamtsumme|totaal|totale|average)"
    r"( (of )?(all )?(parts|items|demand|general)| all| \(.*\)| for .*)? ?:?|.+ (sub)?total:?"
)
_ALL_SITES = re.compile(r"all( (sites|plants|warehouses|locations))?|\(all\)")
_REMARK = re.compile(r"[#*] .*|\*.*|`{3}.*|[-=_]{3,}|.*: .*|(\S+ ){3,}\S+|end of \w+")
_LISTED = 10


def says_total(cells: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and _TOTAL.fullmatch(fold(text_of(cell))) for cell in cells)


class Sieve:
    """Tells data from totals, remarks and repeated headers, and keeps a record of those."""

    def __init__(self, header: Header, keys: Sequence[int], anchor: int) -> None:
        self._ordinary: set[Cell] = set()
        """Ids, sites and dates that give no cause to look at their row."""
        self._id, *self._others = keys
        self._keys, self._anchor, self._joined = keys, anchor, header.joined
        self._header_rows = [[*filter(None, line.cells)] for line in header.rows]
        self._header_ids = {"".join(line.cells[self._id : self._id + 1]) for line in header.rows}
        self._passed: dict[str, list[tuple[str, str]]] = defaultdict(list)
        self._counts: dict[str, int] = defaultdict(int)
        for line in header.above:
            self._pass_over("title", line.number, line.cells)

    def others(self, rows: Sequence[NumberedCells], columns: Sequence[Sequence[Cell]]) -> set[int]:
        """The positions of the rows that are no data. `columns` has the same cells by column."""
        anchors = columns[self._anchor]
        doubtful = {n for n, cell in enumerate(anchors) if cell == ""} if "" in anchors else set()
        for key in self._keys:
            if not self._ordinary.issuperset(columns[key]):
                doubtful.update(n for n, x in enumerate(columns[key]) if x not in self._ordinary)
        return {n for n in sorted(doubtful) if not self._is_data(rows[n], columns, n)}

    def _is_data(self, row: NumberedCells, columns: Sequence[Sequence[Cell]], n: int) -> bool:
        number, cells = row[0], [column[n] for column in columns]
        if cells[self._anchor] != "" and all(cells[key] in self._ordinary for key in self._keys):
            return True
        cells += row[1][len(cells) :]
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
            self._passed[kind].append(
                (row_name(number, self._joined), next(filter(None, map(text_of, cells))))
            )

    def _other_kind(self, cells: Sequence[Cell]) -> str | None:
        name, others = text_of(cells[self._id]), [cells[column] for column in self._others]
        others = [cell for cell in others if cell not in self._ordinary]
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
            self._ordinary.update(cell for cell in (cells[self._id], *others) if text_of(cell))
        return None
