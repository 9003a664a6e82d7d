"""How large the parts may be, over all their files and once unpacked."""

from dataclasses import dataclass

from stackelberg.errors import LimitError

MAX_BYTES = 2_000_000_000
MAX_ROWS = 5_000_000
# A workbook is held in memory, at up to 32 bytes a cell.
MAX_CELLS = 50_000_000


@dataclass
class Size:
    """What has been opened so far: bytes, and the cells of sheets."""

    bytes: int = 0
    cells: int = 0

    def add_bytes(self, count: int) -> None:
        self.bytes += count
        if self.bytes > MAX_BYTES:
            raise LimitError(
                f"once unpacked, it is above the limit of {MAX_BYTES / 1e9:g} GB; split it"
            )


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS + 1:  # The header is not counted.
        raise LimitError(f"it has more rows than the limit of {MAX_ROWS:,}; split it")


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise LimitError(
            f"the workbook spans more cells than the limit of {MAX_CELLS:,}; "
            "delete stray cells far from the table, or save the sheet as CSV"
        )
