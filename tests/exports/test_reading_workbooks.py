"""Workbooks and DataFrames give the parts that the same table gives as CSV."""

import datetime

import openpyxl
import pandas as pd
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from stackelberg.errors import InputError, LimitError
from stackelberg.exports import limits, read_parts
from stackelberg.scenario import Scenario

SCENARIO = Scenario.from_dict(
    {
        "time_unit": "day",
        "times": {"supply": 30, "regular": 7, "emergency": 2},
        "costs": {"holding": 10, "waiting": 2000, "regular": 50, "emergency": 500},
        "game": {"retailer_share": 0.3},
        "retailers": [{"name": "all", "count": 3, "demand": 0.02}],
        "catalog": {"holding_rate": 0.25},
    }
)
ROWS = [
    ["Part no", "Price", "Lead time (days)", "Jan 2024", "Feb 2024"],
    ["007", 0.1 + 0.2, 30, 1, 4],
    [42, "n/a", 60, None, 1],
]


@pytest.fixture
def expected(tmp_path):
    path = tmp_path / "text.xls"
    path.write_text(",".join(ROWS[0]) + "\n007,0.3,30,1,4\n42,n/a,60,,1\n")
    return read_parts(path, SCENARIO).parts


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def xls(parts):
    book = xlwt.Workbook()
    sheet = book.add_sheet("parts")
    for r, row in enumerate(parts):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    return book


def ods(parts, repeat=1, shown=str):
    book, table = OpenDocumentSpreadsheet(), Table(name="parts")
    for values in parts:
        row = TableRow(numberrowsrepeated=repeat)
        for value in values:
            if value is None:
                cell = TableCell()
            elif isinstance(value, str):
                cell = TableCell(valuetype="string")
            else:
                cell = TableCell(valuetype="float", value=value)
            cell.addElement(P(text="" if value is None else shown(value)))
            row.addElement(cell)
        table.addElement(row)
    padding = TableRow(numberrowsrepeated=1_000_000)  # As LibreOffice ends a sheet.
    padding.addElement(TableCell(numbercolumnsrepeated=1024))
    table.addElement(padding)
    book.spreadsheet.addElement(table)
    return book


@pytest.fixture
def read(tmp_path):
    def read(book, scenario=SCENARIO):
        path = tmp_path / "wrong-suffix.csv"
        book.save(str(path))
        return read_parts(path, scenario).parts

    return read


@pytest.mark.parametrize("make", [xlsx, xls, ods])
def test_formats_agree(read, expected, make):
    assert read(make(parts=ROWS)) == expected
    shifted = read(make(parts=[[None], [None], *([None, *row] for row in ROWS)]))
    assert [(part.id, part.row) for part in shifted] == [("007", 4), ("42", 5)]


def test_dates_as_headers(read, expected):
    header = [*ROWS[0][:3], datetime.date(2024, 1, 1), datetime.date(2024, 2, 1)]
    assert read(xlsx(parts=[header, *ROWS[1:]])) == expected


def test_zeros_that_only_the_number_format_shows(read):
    rows = [[None], *([None, *row] for row in ROWS)]
    book = xlsx(parts=rows)
    book["parts"]["B4"].number_format = "00000"
    assert read(book)[1].id == "00042"
    assert read(ods(rows, shown=lambda v: "00042" if v == 42 else str(v)))[1].id == "00042"


def test_choice_of_sheet(read, expected):
    assert read(xlsx(notes=[["Prices", "in pounds"]], parts=ROWS)) == expected
    two = xlsx(north=ROWS[:2], south=ROWS)
    assert read(two, SCENARIO.replace({"catalog.sheet": "South"})) == expected
    with pytest.raises(InputError, match="'north', 'south'.*catalog.sheet"):
        read(two)
    with pytest.raises(InputError, match="did you mean 'south'"):
        read(two, SCENARIO.replace({"catalog.sheet": "suoth"}))


@pytest.mark.parametrize("make", [xlsx, xls, ods])
def test_damaged_workbook(tmp_path, make):
    path = tmp_path / "parts.xlsx"
    make(parts=ROWS).save(str(path))
    path.write_bytes(path.read_bytes()[:1000])
    with pytest.raises(InputError, match="parts.xlsx: .*damaged"):
        read_parts(path, SCENARIO)


def test_small_workbooks_that_would_expand_hugely(read, monkeypatch):
    book = xlsx(parts=ROWS)
    book["parts"]["XFD1048576"] = 1
    for huge in (book, ods(ROWS, repeat=10**9)):
        with pytest.raises(LimitError, match="limit"):
            read(huge)
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000)
    with pytest.raises(LimitError, match="unpacked"):
        read(xlsx(parts=[["x" * 30_000 + str(n)] for n in range(9)]))


def test_data_frames(expected):
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    levels = [(name, "") for name in ROWS[0][:3]] + [("2024", "Jan"), ("2024", "Feb")]
    for same in (
        frame,
        frame.set_index("Part no"),
        frame.convert_dtypes(),
        frame.assign(**{"Lead time (days)": pd.to_timedelta([30, 60], unit="D")}),
        pd.DataFrame(ROWS),
    ):
        assert read_parts(same, SCENARIO).parts == expected
    stacked = read_parts(frame.set_axis(pd.MultiIndex.from_tuples(levels), axis=1), SCENARIO)
    assert [part.demand for part in stacked.parts] == [part.demand for part in expected]
    with pytest.raises(InputError, match="DataFrame"):
        read_parts(ROWS, SCENARIO)
