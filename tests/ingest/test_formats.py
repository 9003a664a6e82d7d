"""The rules of workbooks and data sets that few programs use, and files that only seem tables."""

import datetime
import gzip
import shutil
from decimal import Decimal
from pathlib import Path
from uuid import UUID
from zipfile import ZipFile

import pandas as pd
import pytest
import xlsxwriter
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P
from pytest import approx

from stackelberg import InputError
from tests.ingest.reading import figures, read_parts, scenario

FILES = Path(__file__).parent / "cases/formats"
LOG = {"date": "date", "quantity": "quantity"}
HEADER = ["part", "price", "lead time (days)", "annual usage"]
ROWS = [HEADER, ["A", 10, 20, 12], ["B", 10, 20, 6]]


def case(name, **keys):
    return read_parts(FILES / name, scenario(**keys))


def ids(result):
    return [part.id for part in result.parts]


def workbook(path, rows, change=lambda sheet: None):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        change(sheet)
    return path


def repacked(path, rename=str, rewrite=str):
    with ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    with ZipFile(path, "w") as archive:
        for name, text in members.items():
            archive.writestr(rename(name), rewrite(text))
    return read_parts(path, scenario())


@pytest.mark.parametrize(
    ("name", "total", "first"),
    [
        ("no-xl-folder.xlsx", 180, "P-100"),
        ("workbook2.xlsx", 24, "000351"),
        ("wrapped-styles.xlsx", 24, "000351"),
        ("own-formats-ids.xls", 180, "00040100"),
        ("own-formats-price.xls", 180, "P-100"),
        ("lowercase-escape.xlsx", 24, "A-1"),
        ("grouped-ids.ods", 120, "1 457 429 192"),
        ("empty-formula.ods", 32, "A"),
        ("uuid-ids.parquet", 24, "c9a646d3-9c61-4cb7-bfcd-ee2522c8f633"),
        ("interval-column.parquet", 24, "A"),
        ("dataset-folder.zip", 56, "A"),
    ],
)
def test_a_file_is_read_whole(name, total, first, capfd):
    result = case(name)
    assert (sum(result.yearly), ids(result)[0], result.warnings) == (total, first, [])
    assert not any(result.reasons) and not capfd.readouterr().err


def test_a_wrapped_style_takes_an_index():
    assert [part.lead_time for part in case("wrapped-styles.xlsx").parts] == [42, 42]


@pytest.mark.parametrize("name", ["grouped-ids", "empty-formula"])
def test_ods_agrees_with_xlsx(name):
    assert figures(case(f"{name}.ods")) == figures(case(f"{name}.xlsx"))


@pytest.mark.parametrize(
    ("rename", "old", "new"),
    [
        (str.upper, "", ""),
        (lambda name: name.replace("/", "\\"), "worksheets/sheet", "worksheets\\sheet"),
        (lambda name: "/" + name, 'Target="worksheets', 'Target="/xl/worksheets'),
        (lambda name: name.replace("xl/", "a b/c/"), '"xl/', '"./a%20b/c/'),
        (lambda name: name.replace("xl/worksheets", "w"), 'Target="worksheets', 'Target="../w'),
    ],
)
def test_parts_are_found_through_relationships(tmp_path, rename, old, new):
    path = workbook(tmp_path / "a.xlsx", ROWS)
    result = repacked(path, rename, lambda text: text.replace(old, new))
    assert (ids(result), result.yearly) == (["A", "B"], [12, 6])


def test_escapes_are_decoded_in_every_text(tmp_path):
    rows = [*ROWS, ["keep_x000D_", 10, 20, 1]]
    path = workbook(tmp_path / "a.xlsx", rows, lambda x: x.write_formula("A3", "=Z1", None, "B"))
    escapes = ">_x015f__xD83D__xde00_<", ">B_x000a_<"
    result = repacked(
        path, rewrite=lambda x: x.replace(">A<", escapes[0]).replace(">B<", escapes[1])
    )
    assert ids(result) == ["ş😀", "B", "keep_x000D_"]


def test_a_placeholder_is_no_value(tmp_path):
    path = workbook(tmp_path / "a.xlsx", [HEADER, ["A", 10, 20, "=6+6"], ["B", 10, 20, 6]])
    result = read_parts(path, scenario())
    assert result.yearly == [None, 6] and "1 formula with no stored value" in result.warnings[0]
    assert repacked(path, rewrite=lambda x: x.replace("fullCalcOnLoad", "x")).yearly == [0, 6]


def test_a_zero_beside_other_results_is_taken_with_a_warning(tmp_path):
    rows = [HEADER, ["A", 10, 20, "=6-6"], ["B", 10, 20]]
    path = workbook(tmp_path / "a.xlsx", rows, lambda x: x.write_formula("D3", "=3+3", None, 6))
    result = read_parts(path, scenario())
    assert result.yearly == [0, 6] and "the 0 stored for 1 formula" in result.warnings[0]


def test_hidden_rows_count_and_are_named(tmp_path):
    workbook(tmp_path / "a.xlsx", ROWS, lambda sheet: sheet.set_row(2, options={"hidden": True}))
    old, ods, table = xlwt.Workbook(), OpenDocumentSpreadsheet(), Table(name="Parts")
    sheet = old.add_sheet("Parts")
    for number, row in enumerate(ROWS):
        table.addElement(line := TableRow(visibility="filter" if number == 2 else "visible"))
        sheet.row(number).hidden = number == 2
        for column, value in enumerate(row):
            sheet.write(number, column, value)
            line.addElement(cell := TableCell())
            cell.addElement(P(text=str(value)))
    old.save(tmp_path / "a.xls")
    ods.spreadsheet.addElement(table)
    ods.save(tmp_path / "a.ods")
    for path in tmp_path.iterdir():
        result = read_parts(path, scenario())
        assert result.yearly == [12, 6] and "1 hidden or filtered row;" in result.warnings[0]


def test_folders_of_a_data_set_are_columns(tmp_path):
    archive = shutil.make_archive(tmp_path / "log", "zip", FILES / "partitioned")
    for source in (FILES / "partitioned", archive, sorted(FILES.glob("partitioned/*/*"))):
        with pytest.raises(InputError, match='\'Movement type\' has "issue", "receipt"'):
            read_parts(source, scenario(**LOG))
        issues = read_parts(source, scenario(**LOG, keep={"Movement type": ["issue"]}))
        assert issues.yearly == approx([10.2, 10.2], abs=0.05)


def test_nested_folders_of_compressed_text(tmp_path):
    for site, month, units in [("big", 1, 1), ("big", 2, 3), ("small", 1, 7)]:
        (folder := tmp_path / f"site={site}/month=2024%2F0{month}").mkdir(parents=True)
        text = f"part,price,lead time (days),qty,site\nA,10,20,{units},{site}\n"
        (folder / "part-0.csv.gz").write_bytes(gzip.compress(text.encode()))
    (part,) = read_parts(tmp_path, scenario("month")).parts
    assert part.group_demand == approx((2 / 3, 3.5 / 7))


def test_long_decimals_stay_whole():
    result = case("decimal-ids.parquet", **LOG)
    assert ids(result) == [str(10**17 + n) for n in (1, 2, 3)]
    assert result.yearly == approx([6.2] * 3, abs=0.05)


def test_typed_ids_in_a_frame():
    code = UUID(int=2**127 + 5)
    typed = [Decimal(10**35 + 1), Decimal("1E+17"), code.bytes, b"SIXTEEN-LETTERS!"]
    result = read_parts(pd.DataFrame([[x, 10, 20, 1] for x in typed], columns=HEADER), scenario())
    assert ids(result) == [str(10**35 + 1), str(10**17), str(code), "SIXTEEN-LETTERS!"]


def test_periods_of_days():
    span = case("period-days.parquet", **LOG).export.calendar.span
    assert span == (datetime.date(2024, 1, 3), datetime.date(2024, 7, 20))


@pytest.mark.parametrize("unit", ["week", "month", "quarter", "year"])
def test_longer_periods_beside_columns_that_cannot_be_converted(unit):
    keys = {"date": unit, "quantity": "quantity", "demand_unit": unit}
    result = read_parts(FILES / "periods-and-odd-columns.parquet", scenario(unit, **keys))
    assert (result.parts[0].demand, result.export.calendar.periods) == (approx(2), 3)


def test_half_swapped_dates_stop_the_run():
    keys = {"date": "Date", "quantity": "Qty"}
    assert sum(case("half-swapped-dates.csv", **keys).yearly) == approx(279, abs=0.5)
    with pytest.raises(InputError, match="swapped day and month in the dates in 'Date'"):
        case("half-swapped-dates.xlsx", **keys)


def test_dates_in_two_styles_are_not_taken_for_swapped(read):
    days = ["2024-01-01", "2024-01-20", "15/02/2024", "09/04/2024"]
    text = "date,part,quantity\n" + "".join(f"{day},A,1\n" for day in days)
    result = read(text, **LOG, defaults={"price": 1, "lead_time": 1})
    assert result.parts[0].demand == approx(4 / 100)


def test_ids_that_are_typed_in_two_ways_are_named(read):
    lines = "".join(f"{name},10,20,1\n" for name in ("A2", "a2", "B 1", "B1", "07", "7", "C"))
    (warning,) = read(",".join(HEADER) + "\n" + lines).warnings
    assert "'A2' / 'a2', 'B 1' / 'B1' and '07' / '7'" in warning


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ((FILES / "spreadsheetml.xls").read_bytes(), "an Excel 2003 XML spreadsheet"),
        ((FILES / "web-archive.xls").read_bytes(), "a web archive"),
        ("From: <Saved by Blink>\r\nMIME-Version: 1.0\r\n\r\na,b", "a web archive"),
        ("<meta charset=utf-8>\n<style>a{b:c;}</style><table>".encode("utf-16"), "a web page"),
        ("<parts><part id='a,b'/></parts>", "XML"),
    ],
    ids=range(5),
)
def test_a_file_that_is_no_table_is_named(read, content, kind):
    with pytest.raises(InputError, match=f"this file is {kind}.*save it as CSV or XLSX$"):
        read(content)


def test_a_guessed_code_page_shows_its_words():
    assert "as in 'Diþli'" in case("cp1254.csv").notes[0]
    assert ids(case("cp1254.csv", encoding="cp1254"))[0] == "Dişli"
