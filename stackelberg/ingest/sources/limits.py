"""How large a parts file may be."""

from stackelberg.errors import LimitError

MAX_BYTES = 2_000_000_000
MAX_ROWS = 5_000_000
# A sheet is held in memory as a full rectangle, empty cells included, at 32 bytes a cell.
MAX_CELLS = 50_000_000


def check_bytes(size: int, what: str = "the file") -> None:
    if size > MAX_BYTES:
        raise LimitError(f"{what} is above the limit of {MAX_BYTES / 1e9:g} GB; split it")


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS + 1:  # The header is not counted.
        raise LimitError(f"it has more rows than the limit of {MAX_ROWS:,}; split it")


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise LimitError(
            f"the workbook spans more cells than the limit of {MAX_CELLS:,}; "
            "delete stray cells far from the table, or save the sheet as CSV"
        )
