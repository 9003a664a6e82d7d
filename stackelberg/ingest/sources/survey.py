"""What a workbook's own bytes say about a sheet, and the workbook library does not."""

from collections import defaultdict
from dataclasses import dataclass, field

from stackelberg.ingest.sources import limits
from stackelberg.ingest.sources.sheet import UNCALCULATED


@dataclass
class Survey:
    """The tables are by row number. Columns count from 0."""

    padding: dict[int, list[tuple[int, int]]] = field(default_factory=lambda: defaultdict(list))
    """The column and the digits displayed of each number that is shown with leading zeros."""
    errors: dict[int, list[tuple[int, str]]] = field(default_factory=lambda: defaultdict(list))
    """The column and the text of each error, which the library would give as an empty cell."""
    merges: dict[int, list[tuple[int, int]]] = field(default_factory=lambda: defaultdict(list))
    """The column and the last row of each merged cell that covers several rows."""
    uncalculated: int = 0
    row_zero: bool = False
    """Whether a row is numbered 0, as SAP writes its header."""
    cells_from_zero: bool = False
    """Whether that row's cells are too, so that every row moves down by one."""

    def error(self, row: int, column: int, text: str) -> None:
        limits.check_rows(row)
        limits.check_cells(row * column)
        self.errors[row].append((column, text))
        self.uncalculated += text == UNCALCULATED

    def merge(self, first: int, last: int, column: int) -> None:
        if last > first:
            self.merges[first].append((column, last))
