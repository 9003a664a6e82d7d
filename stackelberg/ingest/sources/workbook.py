"""The wanted sheets of an XLSX, XLS or ODS workbook."""

from functools import partial
from io import BytesIO, StringIO
from typing import Any
from zipfile import ZipFile

from stackelberg.errors import InputError, suggestion
from stackelberg.ingest.sources.files import File
from stackelberg.ingest.sources.formats import BUILT_IN, reader_of
from stackelberg.ingest.sources.grid import Grid, Tab
from stackelberg.ingest.sources.limits import Size
from stackelberg.ingest.sources.ods import ods_tabs
from stackelberg.ingest.sources.sheet import Cell, Sheet, as_cell, fold, library_errors
from stackelberg.ingest.sources.xlsx import Xlsx

OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def workbook_sheets(file: File, wanted: list[str], size: Size) -> list[Sheet]:
    """The sheets called `wanted`, or else every visible sheet that has cells."""
    with file.open() as stream:
        data = stream.read()
    with library_errors("workbook"):
        if data.startswith(OLD_EXCEL):
            tabs = _xls_tabs(data, size)
        elif "content.xml" in (archive := ZipFile(BytesIO(data))).namelist():
            tabs = ods_tabs(archive, size)
        else:
            tabs = Xlsx(archive, size).tabs()
        chosen = [_named(name, tabs) for name in wanted] or [tab for tab in tabs if tab.visible]
        sheets = [sheet for tab in chosen if (sheet := tab.read())]
    if not sheets:
        raise InputError(f"the sheet '{wanted[0]}' is empty" if wanted else "the workbook is empty")
    return sheets


def _named(name: str, tabs: list[Tab]) -> Tab:
    for tab in tabs:
        if fold(tab.name).strip() == fold(name).strip():
            return tab
    raise InputError(f"no sheet '{name}'; {suggestion(name, [tab.name for tab in tabs])}")


def _xls_tabs(data: bytes, size: Size) -> list[Tab]:
    import xlrd

    options = {"formatting_info": True, "ragged_rows": True, "ignore_workbook_corruption": True}
    book = xlrd.open_workbook(file_contents=data, logfile=StringIO(), **options)
    # The library makes up dollar formats for those that the file does not store.
    made_up = xlrd.formatting.std_format_strings
    stored = {key: form.format_str for key, form in book.format_map.items() if form.format_str}
    codes = BUILT_IN | {key: code for key, code in stored.items() if code != made_up.get(key)}
    readers = [reader_of(codes.get(xf.format_key, ""), bool(book.datemode)) for xf in book.xf_list]

    def cell(sheet: Any, row: int, column: int, kind: int, value: Any) -> Cell:
        if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return readers[sheet.cell_xf_index(row, column)](value)
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(value, "#NUM!")
        return as_cell(bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value)

    def read(sheet: Any) -> Sheet | None:
        grid = Grid(size)
        for row in range(sheet.nrows):
            pairs = enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True))
            hidden = row in sheet.rowinfo_map and sheet.rowinfo_map[row].hidden
            grid.add(row + 1, [cell(sheet, row, column, *pair) for column, pair in pairs], hidden)
        for above, last, column, _ in sheet.merged_cells:
            grid.merge(above + 1, last, column)
        return grid.sheet(sheet.name)

    return [Tab(sheet.name, not sheet.visibility, partial(read, sheet)) for sheet in book.sheets()]
