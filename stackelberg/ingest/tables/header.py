"""A table's header, and what its first rows tell about its columns."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import dropwhile

from stackelberg.errors import InputError
from stackelberg.ingest.sources.sheet import Cell, NumberedCells, Sheet
from stackelberg.ingest.tables.columns import Columns, TextLine

DEMAND = {"demand", "history", "quantity"}
NEEDED = ({"part"}, {"price", "holding"}, {"lead_time"}, DEMAND)
TABLE_STEP = 10**7
"""Where tables are joined, the nth adds n times this to the numbers of its rows."""


@dataclass(frozen=True)
class Header(Columns):
    """The rows that name a sheet's columns, with the rows around them."""

    sheet: Sheet
    rows: list[TextLine]
    roles: frozenset[str | None]
    detail: int
    """How much else it tells: names from [catalog], and units."""
    above: Sequence[TextLine] = ()
    joined: Sequence[str] = ()
    """The names of the files or sheets, if there are several."""
    lacking: Mapping[int, str] = field(default_factory=dict)
    """By column, one of those that does not have it."""

    @property
    def figures(self) -> int:
        """How many of id, price, lead time and demand it has."""
        return sum(bool(self.roles & keys) for keys in NEEDED)

    @property
    def first(self) -> int:
        return self.rows[0].number

    @property
    def last(self) -> int:
        return self.rows[-1].number

    @cached_property
    def width(self) -> int:
        return max(*(len(cells) for _, cells in self.rows), self.labels[-1].column + 1)

    def body(self) -> Iterator[NumberedCells]:
        """The rows below the header. A merged cell counts for every row that it covers."""
        last = self.last
        rows = dropwhile(lambda row: row[0] <= last, self.sheet.rows())
        return self._unmerged(rows) if self.sheet.merges else rows

    def _unmerged(self, rows: Iterator[NumberedCells]) -> Iterator[NumberedCells]:
        carried: dict[int, tuple[int, Cell]] = {}
        for number, own in rows:
            cells = [*own, *[""] * (self.width - len(own))]
            for column, (until, cell) in carried.items():
                if number <= until:
                    cells[column] = cell
            for column, until in self.sheet.merges.get(number, ()):
                if 0 <= column < self.width:
                    carried[column] = until, cells[column]
            yield number, cells


def no_parts(header: Header) -> InputError:
    return InputError(f"there are no parts below the header in row {header.last}")


def row_name(number: int, joined: Sequence[str]) -> str:
    """A row as messages name it: "7", or "7 of 'march.csv'"."""
    table, row = divmod(int(number), TABLE_STEP)
    return f"{row} of '{joined[table - 1]}'" if table else str(row)
