"""The cells of one sheet of a workbook, gathered within the limits."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from stackelberg.ingest.sources import limits
from stackelberg.ingest.sources.sheet import UNCALCULATED, Cell, Sheet


class Grid:
    """Rows count from 1, and columns from 0."""

    def __init__(self, size: limits.Size) -> None:
        self._size, self._width, self._height, self._uncalculated = size, 0, 0, 0
        self._hidden: list[int] = []
        self.stale_formulas: list[tuple[list[Cell], int, bool]] = []
        """For each formula that awaits calculation: its row, its column, and whether it holds 0."""
        self._rows: list[tuple[int, list[Cell]]] = []
        self._merges: dict[int, list[tuple[int, int]]] = defaultdict(list)

    def reach(self, row: int, width: int) -> None:
        """Check that the sheet may stretch so far, before any room is taken for it."""
        before = self._height * self._width
        self._width, self._height = max(self._width, width), max(self._height, row)
        self._size.cells += self._height * self._width - before
        limits.check_rows(row)
        limits.check_cells(self._size.cells)

    def add(self, row: int, cells: list[Cell], hidden: bool) -> None:
        self.reach(row, len(cells))
        if hidden and any(cell != "" for cell in cells):
            self._hidden.append(row)
        self._rows.append((row, cells))

    def uncalculated(self) -> str:
        """Count a formula without a stored value, and give the cell that stands for it."""
        self._uncalculated += 1
        return UNCALCULATED

    def merge(self, first: int, last: int, column: int) -> None:
        if last > first:
            self._merges[first].append((column, last))

    def sheet(self, name: str) -> Sheet | None:
        """Finish the sheet, without the empty columns on its left. None if it has no cell."""
        # A program that cannot calculate stores 0 for every formula.
        zeros = [(cells, column) for cells, column, is_zero in self.stale_formulas if is_zero]
        if len(zeros) == len(self.stale_formulas):
            for cells, column in zeros:
                cells[column] = self.uncalculated()
            zeros = []
        left = self._width
        for _, cells in self._rows:
            left = next((n for n, x in enumerate(cells[:left]) if x != ""), left) if left else 0
        if left == self._width:
            return None
        rows = [(number, cells[left:]) for number, cells in self._rows] if left else self._rows
        merges = {row: [(c - left, last) for c, last in own] for row, own in self._merges.items()}
        doubts = {"uncalculated": self._uncalculated, "zero_formulas": len(zeros)}
        return Sheet(lambda: iter(rows), name, merges=merges, doubts=doubts, hidden=self._hidden)


class Tab(NamedTuple):
    """A sheet that a workbook lists. `read` gives its cells."""

    name: str
    visible: bool
    read: Callable[[], Sheet | None]
