"""Telling what a source is from its content, and opening it."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from stackelberg.errors import InputError
from stackelberg.ingest.sources import limits
from stackelberg.ingest.sources.sheet import Cell, NumberedCells, Sheet, as_cell
from stackelberg.ingest.sources.text_file import text_sheets
from stackelberg.ingest.sources.workbook import workbook_sheets

_ZIP = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_FRAME_ROWS_AT_ONCE = 5_000


def file_and_sheet(source: str | os.PathLike[str]) -> tuple[Path, str | None]:
    """FILE#SHEET as its two halves. A file that has a # in its name is just that file."""
    text = os.fspath(source)
    cuts = [] if os.path.lexists(text) else [n for n, char in enumerate(text) if char == "#"]
    cut = next((n for n in cuts if os.path.lexists(text[:n]) and not Path(text[:n]).is_dir()), None)
    return (Path(text), None) if cut is None else (Path(text[:cut]), text[cut + 1 :] or None)


def open_sheets(source: Any, sheet: str | None, encoding: str | None) -> list[Sheet]:
    """The ways to see a source as a table: one per sheet, or one per likely separator."""
    if isinstance(source, str | os.PathLike):
        return _file_sheets(Path(source), sheet, encoding)
    if not (hasattr(source, "columns") and hasattr(source, "iloc")):
        raise InputError(f"give a file's path or a pandas DataFrame, not {type(source).__name__}")
    limits.check_rows(len(source) + 1)
    return [Sheet(lambda: _frame_rows(source))]


def _file_sheets(path: Path, sheet: str | None, encoding: str | None) -> list[Sheet]:
    if path.exists() and not path.is_file():
        kind = "a folder" if path.is_dir() else "a pipe or a device"
        raise InputError(f"this is {kind}; give a saved file")
    limits.check_bytes(path.stat().st_size)
    with path.open("rb") as file:
        start = file.read(4)
    if start in (_ZIP, _OLD_EXCEL):
        return workbook_sheets(path, sheet, zipped=start == _ZIP)
    return text_sheets(path, encoding)


def _frame_rows(frame: Any) -> Iterator[NumberedCells]:
    """The rows, numbered as they would be in a saved file."""
    if any(frame.index.names) or frame.index.inferred_type == "string":
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(allow_duplicates=True, names=names)
    number = 0
    # A frame that was read without a header has columns 0, 1, ... and its header in the rows.
    if list(frame.columns) != list(range(frame.shape[1])):
        for level in range(frame.columns.nlevels):
            number += 1
            yield number, [_column_name(name) for name in frame.columns.get_level_values(level)]
    for start in range(0, len(frame), _FRAME_ROWS_AT_ONCE):
        block = frame.iloc[start : start + _FRAME_ROWS_AT_ONCE].astype(object)
        for values in block.where(block.notna(), "").to_numpy().tolist():
            number += 1
            yield number, [_frame_cell(value) for value in values]


def _frame_cell(value: Any) -> Cell:
    if type(value) is int and abs(value) < 10**15:
        return float(value)
    return value if type(value) in (str, float) else as_cell(value)


def _column_name(name: object) -> Cell:
    missing = name is None or str(name) == "nan" or str(name).startswith("Unnamed: ")
    return "" if missing else as_cell(name)
