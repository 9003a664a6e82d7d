"""The sheets of an XLSX, XLS or ODS workbook."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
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
from stackelberg.exports.archive import Padding, survey_archive
from stackelberg.exports.grid import Grid, Row, as_cell, fold, text_of

_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    EOFError,
    KeyError,
    RuntimeError,
)


def workbook_grids(path: Path, wanted: str | None, zipped: bool) -> list[Grid]:
    """The sheet called `wanted`, or else every visible sheet that has cells."""
    with _explained(), path.open("rb") as file:
        padding = survey_archive(path) if zipped else {}
        # Given a path, the library would go by the suffix.
        book = CalamineWorkbook.from_filelike(file)
        sheets = {name: book.get_sheet_by_name(name) for name in _sheet_names(book, wanted)}
    grids = [
        Grid(partial(_rows, sheet, padding.get(name, {})), sheet=name)
        for name, sheet in sheets.items()
        if sheet.start is not None
    ]
    if not grids:
        raise InputError(f"the sheet '{wanted}' is empty" if wanted else "the workbook is empty")
    return grids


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
    raise InputError(f"catalog.sheet: no sheet '{wanted}'; {suggestion(wanted, names)}")


def _rows(sheet: CalamineSheet, padding: Padding) -> Iterator[Row]:
    # The library yields the empty rows above the first cell, but not the columns left of it.
    left = sheet.start[1] if sheet.start else 0
    for number, values in enumerate(sheet.iter_rows(), 1):
        cells = [v if type(v) is float or type(v) is str else as_cell(v) for v in values]
        for column, digits in padding.get(number, ()):
            if 0 <= column - left < len(cells):
                cell = cells[column - left]
                if isinstance(cell, float) and cell.is_integer():
                    cells[column - left] = text_of(cell).zfill(digits)
        yield number, cells
