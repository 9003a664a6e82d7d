"""Workbooks and DataFrames give the parts that the same table gives as CSV."""

import datetime
import re
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from stackelberg.errors import InputError, LimitError
from stackelberg.ingest.sources import limits
from stackelberg.output.spreadsheets import write_table
from stackelberg.scenario import Scenario
from tests.ingest.reading import read_parts

CASES = Path(__file__).parent / "cases/workbooks"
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


def test_xls_has_the_limits_too(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 3)
    with pytest.raises(LimitError, match="more rows"):
        read(xls(ROWS * 2))


def test_errors_in_xls_and_ods_are_unreadable(read):
    rows = [ROWS[0], ["A", 5, 30, 0, None], ["B", 5, 30, 0, 1]]
    old = xls([rows[0], rows[1][:4], rows[2]])
    old.get_sheet(0).row(1).set_cell_error(4, "#DIV/0!")
    open_document = ods(rows)
    cell = open_document.getElementsByType(TableCell)[9]
    cell.setAttribute("formula", "of:=1/0")
    cell.firstChild.addText("#DIV/0!")
    for book in (old, open_document):
        assert [p.reason for p in read(book)] == ["unreadable history: '#DIV/0!' in 'Feb 2024'", ""]


def test_a_merged_cell_counts_for_every_row(read):
    header = [*ROWS[0], "Warehouse"]
    rows = [header, ["A", 5, 30, 1, 0, "East"], [None, None, None, 2, 3, "West"]]
    new, old, open_document = xlsx(parts=rows), xls(rows), ods(rows)
    for column in range(3):
        new["parts"].merge_cells(f"{'ABC'[column]}2:{'ABC'[column]}3")
        old.get_sheet(0).merged_ranges.append((1, 2, column, column))
        open_document.getElementsByType(TableCell)[6 + column].setAttribute("numberrowsspanned", 2)
    for book in (new, old, open_document):
        assert [(p.id, p.demand * 365.25) for p in read(book)] == [("A", pytest.approx(36))]


def test_cells_numbered_from_row_zero(tmp_path, expected):
    xlsx(parts=ROWS).save(tmp_path / "one.xlsx")
    with (
        zipfile.ZipFile(tmp_path / "one.xlsx") as one,
        zipfile.ZipFile(tmp_path / "zero.xlsx", "w") as zero,
    ):
        for name in one.namelist():
            lower = lambda tag: b"%s%d" % (tag[1], int(tag[2]) - 1)  # noqa: E731
            zero.writestr(name, re.sub(rb'( r="[A-Z]*)(\d+)', lower, one.read(name)))
    assert read_parts(tmp_path / "zero.xlsx", SCENARIO).parts == expected


def test_a_log_and_its_prices_in_two_sheets(tmp_path):
    days = datetime.datetime(2024, 1, 1, 9, 30), datetime.datetime(2024, 4, 9, 23, 59)
    log = [["Day", "Part no", "Qty"], [days[0], 42, 2], [days[1], 42, 3]]
    path = tmp_path / "both #2.xlsx"
    xlsx(prices=[ROWS[0][:3], [42, 1461, 30]], moves=log).save(path)
    scenario = SCENARIO.replace({"catalog.date": "Day", "catalog.quantity": "Qty"})
    for attributes in (f"{path}#Prices", path):
        (part,) = read_parts(path, scenario, attributes).parts
        assert (part.id, part.holding, part.demand) == ("42", 1, 5 / 100)
    frames = pd.DataFrame(log[1:], columns=log[0]), pd.read_excel(path, "prices", engine="openpyxl")
    assert read_parts(frames[0], scenario, frames[1]).parts == [part]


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


def case(name):
    return read_parts(CASES / name, SCENARIO)


@pytest.mark.parametrize(
    ("name", "field", "right"),
    [
        ("unit-in-format.xlsx", "lead_time", [30, 42]),
        ("id-formats.xlsx", "id", ["00042", "00043", "000-044", "P0045", "00046"]),
        ("comments.ods", "id", ["00041", "00042", "00043", "00044"]),
        ("no-cell-references.xlsx", "id", ["00042", "B"]),
        ("merged-after-chart.xls", "lead_time", [30, 30, 30]),
        ("huge-duration.xlsx", "reason", ["", ""]),
        ("number-in-date-cell.xlsx", "reason", ["", ""]),
        ("new-error-value.xlsx", "reason", ["", ""]),
    ],
)
def test_cases(name, field, right):
    assert [getattr(part, field) for part in case(name).parts] == right


def test_other_legal_forms_of_one_sheet():
    assert case("comments.ods").parts == case("comments.xlsx").parts
    assert case("no-cell-references.xlsx").parts == case("cell-references.xlsx").parts
    assert case("comments.ods").yearly == [48, 48, None, None]


def test_currencies_in_formats():
    with pytest.raises(InputError, match="in ¥ and €"):
        case("currency-formats.xlsx")


@pytest.mark.parametrize(
    ("column", "value", "code", "field", "right"),
    [
        (0, 42, '"AB-"00\\.00', "id", "AB-00.42"),
        (0, 1234567, "000-000", "id", "1234-567"),
        (0, 1234, "#,##0", "id", "1234"),
        (1, 1.234, '#,##0\\ "€/pc";[Red]-#,##0', "price", 1.234),
        (1, 2.5, '_-* #,##0.00\\ [$EUR]_-;_-* "-"??', "price", 2.5),
        (2, 1.5, 'General" wks"', "lead_time", 10.5),
        (2, 2, "[h]:mm", "lead_time", 2),
        (2, 6, '0" working days"', "reason", "unreadable lead time: '6 working days'"),
        (3, 3, '0" Stk."', "reason", ""),
    ],
)
def test_a_cell_means_what_it_shows(read, column, value, code, field, right):
    row = [value if n == column else cell for n, cell in enumerate(ROWS[1])]
    new, old = xlsx(parts=[ROWS[0], row]), xls([ROWS[0], row[:column]])
    new["parts"].cell(2, column + 1).number_format = code
    for n in range(column, len(row)):
        old.get_sheet(0).write(
            1, n, row[n], xlwt.easyxf(num_format_str=code if n == column else "General")
        )
    assert [getattr(read(book)[0], field) for book in (new, old)] == [right, right]


def test_what_an_ods_cell_shows(read):
    rows = [ROWS[0], [7, 2.499, 6, 1, 4]]
    shown = {7: "P-007", 2.499: "2,50 €", 6: "6 weeks"}
    (part,) = read(ods(rows, shown=lambda value: shown.get(value, str(value))))
    assert (part.id, part.price, part.lead_time) == ("P-007", 2.499, 42)


def test_dates_from_1904_rich_text_and_a_hidden_sheet(read, expected):
    header = [CellRichText("Part", TextBlock(InlineFont(b=True), " no")), *ROWS[0][1:3]]
    rows = [[*header, datetime.date(2024, 1, 1), datetime.date(2024, 2, 1)], *ROWS[1:]]
    book = xlsx(parts=rows, old=ROWS[:2])
    book.epoch, book["old"].sheet_state = CALENDAR_MAC_1904, "hidden"
    assert read(book, SCENARIO.replace({"catalog.history": ["Jan 2024", "Feb 2024"]})) == expected


def test_an_id_that_looks_like_markup_is_written_as_text(tmp_path):
    (part,) = case("markup-id.csv").parts
    write_table(tmp_path / "out.xlsx", [{"part": part.id}])
    assert openpyxl.load_workbook(tmp_path / "out.xlsx").active["A2"].value == "<r>a&b</r>"
