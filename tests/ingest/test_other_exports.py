"""Habits of other systems and languages."""

import csv
import io
import random
import re
import tarfile
import zipfile

import openpyxl
import pytest
import xlwt

from stackelberg import InputError
from stackelberg.ingest.sources import text_file
from stackelberg.ingest.sources.opening import open_books
from tests.ingest.reading import YEAR, read_parts, scenario

LOG = {"date": "Date", "quantity": "Qty", "defaults": {"price": 100, "lead_time": 30}}
WIDE = "Part no,Price,Lead time (days),Jan 2024,Feb 2024,Mar 2024\nA1,4,30,1,0,2\nA2,9,45,0,1,0\n"


def units(result, days=366):
    return {part.id: round(part.demand * days, 6) for part in result.parts}


@pytest.mark.parametrize(
    ("last", "parts"), [("Yhteensä,,,1,1,2", 2), ("Pump,5,30,1,2,1", 3), ("A3,5,30,1,1,2", 3)]
)
def test_a_total_in_any_language_is_no_part(read, last, parts):
    assert len(read(WIDE + last).parts) == parts


def test_a_subtotal_that_names_its_part_is_passed_over(read):
    result = read("SKU,Date,Qty\nA,2024-01-01,3\nTotal - A,,3\nB,2024-12-31,1\n", **LOG)
    assert (units(result), result.warnings) == ({"A": 3, "B": 1}, [])


@pytest.mark.parametrize("mark", ["0", "0.0", "No", "FALSE", "yes"])
def test_a_mark_in_place_of_a_successor_never_merges_parts_unnoticed(read, mark):
    text = f"Date,SKU,Qty,Next\n2024-01-01,A,3,{mark}\n2024-12-31,B,1,{mark}\n"
    result = read(text, replaced_by="Next", **LOG)
    if mark == "yes":
        assert "'yes'" in result.warnings[0]
    else:
        assert units(result) == {"A": 3, "B": 1}


def test_an_unused_amount_settles_the_decimal_mark(read):
    text = "Date;SKU;Qty;Betrag\n01.01.2024;A;3,000;1.200,00\n31.12.2024;A;1,000;400,00\n"
    assert units(read(text, **LOG)) == {"A": 4}


def test_a_receipt_in_its_own_column_lacks_no_quantity(read):
    text = "Date,SKU,Qty in,Qty out\n2024-01-01,A,9,\n2024-03-13,A,,2\n2024-12-31,A,,1\n"
    result = read(text, **LOG | {"quantity": "Qty out"})
    assert (units(result), result.warnings) == ({"A": 3}, [])


def test_a_stray_date_gets_one_warning(read):
    lines = [f"2024-{month:02}-{day},A,1" for month in range(1, 13) for day in (11, 17, 28)]
    result = read("\n".join(["Date,SKU,Qty", *lines, "2025-11-03,B,1"]), **LOG)
    assert [warning.kind for warning in result.export.warnings] == ["strays"]


def test_boxes_are_not_added_to_pieces_in_polish(read):
    text = "Date,SKU,Qty,Jednostka\n2024-01-01,A,3,szt\n2024-12-31,A,2,karton\n"
    assert "conflicting unit" in read(text, **LOG).reasons[0]
    assert units(read(text, units={"karton": 24}, **LOG)) == {"A": 51}


def test_subfolders_are_read_but_no_hidden_one_and_a_tar_is_named(tmp_path):
    days = {"a.csv": "2024-01-01", "late/b.csv": "2024-12-31", ".old/c.csv": "2024-06-13"}
    for name, day in days.items():
        (path := tmp_path / "log" / name).parent.mkdir(exist_ok=True)
        path.write_text(f"Date,SKU,Qty\n{day},A,2\n")
    assert units(read_parts(tmp_path / "log", scenario(**LOG))) == {"A": 4}
    with tarfile.open(tmp_path / "log.tar.gz", "w:gz") as archive:
        archive.add(tmp_path / "log", "log")
    with pytest.raises(InputError, match="tar archive"):
        read_parts(tmp_path / "log.tar.gz", scenario(**LOG))


def test_unknown_words_in_a_format_and_lower_case_references_do_no_harm(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Part no", "Price", "Lead time (days)", "Annual usage"])
    book.active.append(["A", 4, 30, 12])
    book.active["C2"].number_format = '"ca. "0" dni"'
    book.save(data := io.BytesIO())
    with zipfile.ZipFile(data) as old, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb'<c r="\w+"', lambda tag: tag[0].lower(), old.read(name)))
    (part,) = read_parts(tmp_path / "a.xlsx", scenario()).parts
    assert (part.lead_time, part.demand * YEAR) == pytest.approx((30, 12))


@pytest.mark.parametrize(("word", "warnings"), [("box", 1), ("Stk.", 0)])
def test_formats_that_show_boxes_and_pieces_get_a_warning(tmp_path, word, warnings):
    book = openpyxl.Workbook()
    for row in ["Date", "SKU", "Qty"], ["2024-01-01", "A", 2], ["2024-12-31", "A", 3]:
        book.active.append(row)
    book.active["C2"].number_format, book.active["C3"].number_format = '0" pcs"', f'0" {word}"'
    book.save(tmp_path / "a.xlsx")
    said = read_parts(tmp_path / "a.xlsx", scenario(**LOG)).warnings
    assert ["show 'box' and 'pcs'" in each for each in said] == [True] * warnings


def test_dollars_in_a_built_in_format_are_not_yen(tmp_path, monkeypatch):
    sheet = (book := xlwt.Workbook()).add_sheet("parts")
    for column, header in enumerate(["Part no", "Price", "Annual usage"]):
        sheet.write(0, column, header)
    for row, code in enumerate(['"$"#,##0_);("$"#,##0)', "[$¥-411]#,##0"], 1):
        sheet.write(row, 0, f"A{row}")
        sheet.write(row, 1, 400, xlwt.easyxf(num_format_str=code))
        sheet.write(row, 2, 3)
    monkeypatch.setattr(xlwt.Style, "FIRST_USER_DEFINED_NUM_FORMAT_IDX", 5)  # As Excel stores it.
    book.save(tmp_path / "a.xls")
    with pytest.raises(InputError, match=r"\$ and ¥"):
        read_parts(tmp_path / "a.xls", scenario(defaults={"lead_time": 30}))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_split_and_quoted_blocks_read_as_the_csv_module_does(tmp_path, monkeypatch, end):
    monkeypatch.setattr(text_file, "_BLOCK", 30)
    draw, cells = random.Random(0), ["a", "", "b c", '"d,e"', f'"f{end}g"', " h"]
    text = "".join(",".join(draw.choices(cells, [9, 9, 9, 1, 1, 1], k=3)) + end for _ in range(300))
    (tmp_path / "a.csv").write_bytes(text.encode())
    (book,) = open_books(tmp_path / "a.csv", [], None)
    expected = csv.reader(io.StringIO(text, newline=""), skipinitialspace=True)
    assert list(book.sheets[0].rows()) == list(enumerate(expected, 1))
