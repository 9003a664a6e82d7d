"""Writing rows as CSV or XLSX, whole or not at all. Text stays text."""

import csv
import io
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from stackelberg.system.files import written_whole

TABLE_SUFFIXES = (".csv", ".xlsx")
_SHEET_ROWS = 1_048_575  # Excel's limit, less the header
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


Table = tuple[Sequence[str], Iterable[dict[str, Any]]]
"""A header and the records under it. If the header is empty, the first record's keys are used."""


def write_table(path: Path, records: Iterable[dict[str, Any]]) -> None:
    """Write one table. Every record must have the keys of the first."""
    write_tables(path, {"": ((), records)})


def write_tables(path: Path, tables: Mapping[str, Table]) -> None:
    """Write named tables as the sheets of a workbook, or as CSV files side by side."""
    sheets = {name: _header_and_rows(*table) for name, table in tables.items()}
    if path.suffix.lower() == ".xlsx":
        with written_whole(path) as scratch:
            _write_workbook(scratch, sheets)
        return
    for number, (name, sheet) in enumerate(sheets.items()):
        with written_whole(second_table_path(path, name) or path if number else path) as scratch:
            _write_csv(scratch, *sheet)


def second_table_path(path: Path, name: str) -> Path | None:
    """The file of a further table, or None if `path` is a workbook, which holds that too."""
    return None if path.suffix.lower() == ".xlsx" else path.with_stem(f"{path.stem}-{name}")


def _header_and_rows(
    header: Sequence[str], records: Iterable[dict[str, Any]]
) -> tuple[list[str], Iterator[list[Any]]]:
    remaining = iter(records)
    first = list(islice(remaining, 1))
    rows = (list(record.values()) for record in chain(first, remaining))
    return list(header or (first[0] if first else ())), rows


def _write_csv(path: Path, header: list[str], rows: Iterator[list[Any]]) -> None:
    def inert(cell: Any) -> Any:
        formula = isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
        return f"'{cell}" if formula else cell

    # Excel reads UTF-8 only after a byte-order mark, which other readers trip on: add it if needed.
    with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
        csv.writer(file).writerows([inert(cell) for cell in row] for row in chain([header], rows))
    data = path.read_bytes()
    if not data.isascii():
        path.write_bytes(b"\xef\xbb\xbf" + data)


class _Buffer(io.BytesIO):
    """Holds a workbook until it is whole."""

    def close(self) -> None:
        """Stay open: after a failure, the abandoned archive still writes its index here."""


def _write_workbook(
    path: Path, sheets: Mapping[str, tuple[list[str], Iterator[list[Any]]]]
) -> None:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    # Zipped in memory, because an archive left open on a full disk fails again when collected.
    packed = _Buffer()
    with tempfile.TemporaryDirectory(
        dir=path.parent, prefix=".writing-", ignore_cleanup_errors=True
    ) as folder:
        options = {"constant_memory": True, "nan_inf_to_errors": True, "use_zip64": True}
        book = Workbook(packed, {**options, "tmpdir": folder})
        for title, (header, rows) in sheets.items():
            _fill(book, title, header, rows)
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError that it wraps
    path.write_bytes(packed.getvalue())


def _fill(book: Any, title: str, header: list[str], rows: Iterator[list[Any]]) -> None:
    """Rows past Excel's limit go on further sheets."""
    bold = book.add_format({"bold": True})
    for number, row in enumerate(chain([next(rows, [])], rows)):
        if number % _SHEET_ROWS == 0:
            later = f" {number // _SHEET_ROWS + 1}" * bool(number)
            sheet = book.add_worksheet(title + later if title else None)
            sheet.freeze_panes(1, 1)
            for column, name in enumerate(header):
                sheet.set_column(column, column, max(len(name) + 2, 14))
                sheet.write_string(0, column, name, bold)
        for column, cell in enumerate(row):
            write = sheet.write_string if isinstance(cell, str) else sheet.write
            if cell is not None and cell != "":
                write(number % _SHEET_ROWS + 1, column, cell)
