"""The sheets of an XLSX, XLS or ODS workbook."""

import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from stackelberg.errors import InputError, suggestion
from stackelberg.ingest.sources.archive import renumbered, survey_archive
from stackelberg.ingest.sources.biff import survey_xls
from stackelberg.ingest.sources.sheet import NumberedCells, Sheet, as_cell, fold, text_of
from stackelberg.ingest.sources.survey import Survey

_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    EOFError,
    LookupError,
    struct.error,
    RuntimeError,
)


def workbook_sheets(path: Path, wanted: str | None, zipped: bool) -> list[Sheet]:
    """The sheet called `wanted`, or else every visible sheet that has cells."""
    with _explained(), path.open("rb") as file:
        surveys = survey_archive(path) if zipped else survey_xls(path)
        from_zero = any(survey.row_zero for survey in surveys.values())
        # Given a path, the library would go by the suffix.
        book = CalamineWorkbook.from_filelike(renumbered(path, surveys) if from_zero else file)
        loaded = {name: book.get_sheet_by_name(name) for name in _sheet_names(book, wanted)}
    sheets = [
        _sheet(name, sheet, surveys.get(name, Survey()))
        for name, sheet in loaded.items()
        if sheet.start is not None
    ]
    if not sheets:
        raise InputError(f"the sheet '{wanted}' is empty" if wanted else "the workbook is empty")
    return sheets


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except PasswordError:
        raise InputError("the workbook has a password; save a copy without one") from None
    except BaseException as error:
        # A panic in the library's Rust code has no class that could be imported.
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            "this is a damaged or password-protected workbook, or another kind of file; "
            "save it again as XLSX, XLS, ODS or CSV"
        ) from None


def _sheet_names(book: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = [sheet.name for sheet in sheets]
    for name in names:
        if fold(name).strip() == fold(wanted).strip():
            return [name]
    raise InputError(f"no sheet '{wanted}'; {suggestion(wanted, names)}")


def _sheet(name: str, sheet: CalamineSheet, survey: Survey) -> Sheet:
    # The library yields the empty rows above the first cell, but not the columns left of it.
    left = sheet.start[1] if sheet.start else 0
    shift = int(survey.cells_from_zero)
    merges = {
        row + shift: [(column - left, last + shift) for column, last in own]
        for row, own in survey.merges.items()
    }
    rows = partial(_rows, sheet, survey, left, shift)
    return Sheet(rows, name, merges=merges, uncalculated=survey.uncalculated)


def _rows(sheet: CalamineSheet, survey: Survey, left: int, shift: int) -> Iterator[NumberedCells]:
    # A row of nothing but errors may lie below the last row that the library knows.
    beyond = max(survey.errors, default=0) + shift - (sheet.end[0] + 1 if sheet.end else 0)
    empty: list[list[Any]] = [[]] * beyond
    for number, values in enumerate(chain(sheet.iter_rows(), empty), 1):
        cells = [v if type(v) is float or type(v) is str else as_cell(v) for v in values]
        for column, digits in survey.padding.get(number - shift, ()):
            if 0 <= column - left < len(cells):
                cell = cells[column - left]
                if isinstance(cell, float) and cell.is_integer():
                    cells[column - left] = text_of(cell).zfill(digits)
        for column, error in survey.errors.get(number - shift, ()):
            if column >= left:
                cells += [""] * (column - left + 1 - len(cells))
                cells[column - left] = error
        yield number, cells
