"""The rows below the header, and which of them are not parts."""

import re
from collections.abc import Iterator, Sequence

from stackelberg.exports.grid import Cell, Row, fold, is_blank, quote, text_of
from stackelberg.exports.header import Header

_TOTAL = re.compile(
    r"((grand|sub|overall)[ -]?)?(totals?|sum|summe|gesamt|gesamtsumme|totaal|totale|average)"
    r"( (of )?(all )?(parts|items|demand|general)| all| \(.*\)| for .*)? ?:?|.+ (sub)?total:?"
)
_REMARK = re.compile(r"[#*] .*|\*.*|`{3}.*|[-=_]{3,}|.*: .*|(\S+ ){3,}\S+|end of \w+")
_LISTED = 10


def body_rows(header: Header) -> Iterator[Row]:
    """The rows that have any content, each at least as wide as the header."""
    width = header.width
    for number, cells in header.grid.rows():
        if number > header.last and not is_blank(cells):
            yield number, cells if len(cells) >= width else [*cells, *[""] * (width - len(cells))]


def says_total(cells: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and _TOTAL.fullmatch(fold(text_of(cell))) for cell in cells)


class Sieve:
    """Tells parts from totals, remarks and repeated headers, and keeps a record of those."""

    def __init__(self, header: Header, id_column: int, lead_time_column: int) -> None:
        self._id, self._lead_time = id_column, lead_time_column
        self._header_rows = [[*filter(None, cells)] for _, cells in header.rows]
        self._header_ids = {
            cells[id_column] if id_column < len(cells) else "" for _, cells in header.rows
        }
        self._passed: dict[str, list[str]] = {}

    def is_part(self, number: int, cells: Sequence[Cell]) -> bool:
        kind = self._other_kind(cells)
        if kind:
            self.pass_over(kind, number, cells)
        return kind is None

    def pass_over(self, kind: str, number: int, cells: Sequence[Cell]) -> None:
        first = next(cell for cell in cells if text_of(cell))
        self._passed.setdefault(kind, []).append(f"{number} ({quote(first)})")

    def notes(self) -> list[str]:
        notes = []
        for kind, rows in self._passed.items():
            more = f" and {len(rows) - _LISTED:,} more" if len(rows) > _LISTED else ""
            noun = "rows" if len(rows) > 1 else "row"
            notes.append(f"Passed over {noun} {', '.join(rows[:_LISTED])}{more} as {kind}.")
        return notes

    def _other_kind(self, cells: Sequence[Cell]) -> str | None:
        name = text_of(cells[self._id])
        if says_total([name] if name else cells):
            return "totals"
        if name in self._header_ids or cells[self._lead_time] == "" or not name:
            texts = [text for cell in cells if (text := text_of(cell))]
            if texts in self._header_rows:
                return "a repeated header"
            if len(texts) == 1 and _REMARK.fullmatch(fold(texts[0])):
                return "remarks"
        return None
