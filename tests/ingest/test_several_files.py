"""Folders, archives, Parquet, and a file or a sheet for each month."""

import bz2
import gzip
import io
import lzma
import random
import zipfile
from pathlib import Path

import openpyxl
import pytest

from stackelberg import InputError, LimitError
from stackelberg.ingest.sources import limits
from tests.ingest.reading import figures, read_parts, scenario

CASES = Path(__file__).parent / "cases"
DEFAULTS = {"price": 100, "lead_time": 30}
KEYS = {"date": "Date", "quantity": "Qty", "defaults": DEFAULTS}
HEAD = "Date,SKU,Qty\n"
JANUARY = "2024-01-01,A,1\n2024-01-31,A,2\n2024-01-31,A,2\n"
LATER = "2024-02-13,É,4\n2024-03-05,A,1\n2024-04-09,A,3\n"


@pytest.fixture
def folder(tmp_path):
    def folder(files, **keys):
        (path := tmp_path / f"files{len(list(tmp_path.iterdir()))}").mkdir()
        for name, content in files.items():
            (path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_parts(path, scenario(**keys))

    return folder


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, text in sheets.items():
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(data := io.BytesIO())
    return data.getvalue()


def test_files_in_any_form_give_what_one_file_gives(folder, read):
    whole, text = figures(read(HEAD + JANUARY + LATER, **KEYS)), HEAD + JANUARY + LATER
    turned = "Report\n\nQTY;Note;sku;Date\n4;;É;13.02.2024\n1;;A;05.03.2024\n3;;A;09.04.2024\n"
    two = {"a.csv": HEAD + JANUARY, "b.csv": turned.encode("cp1252"), "README.txt": "Hello"}
    for files in (
        two | {"c.csv": HEAD, "~$a.xlsx": "lock", "notes.pdf": "%PDF"},
        {
            "all.zip": zipped(
                {f"x/{name}": each for name, each in two.items()} | {"__MACOSX/._a.csv": "?"}
            )
        },
        {"a.csv": HEAD + JANUARY, "b.zip": zipped({"b.xlsx": workbook(b=HEAD + LATER)})},
        {"a.zip": zipped({"a.csv.gz": gzip.compress(text.encode("utf-16"))})},
        {"a.bz2": bz2.compress(text.encode())},
        {"a.xz": lzma.compress(text.encode("utf-8-sig"))},
    ):
        found = folder(files, **KEYS)
        assert (figures(found), found.warnings) == (whole, [])


def test_overlapping_lines_count_once(folder):
    found = folder({"a.csv": HEAD + JANUARY, "b.csv": HEAD + JANUARY[15:] + LATER}, **KEYS)
    assert [part.demand for part in found.parts] == [9 / 100, 4 / 100]
    assert "2 lines (rows 2 of 'b.csv' and 3 of 'b.csv')" in found.warnings[0]


def test_files_for_two_sites_do_not_overlap(folder):
    draw = random.Random(0)
    lines = [f"2024-01-1{draw.randrange(9)},P{draw.randrange(20)},1\n" for _ in range(80)]
    files = {"big.csv": HEAD + "".join(lines[:40]), "small.csv": HEAD + "".join(lines[40:])}
    for keys, warnings in (({}, 1), ({"site": "File"}, 0)):
        found = folder(files, **KEYS | keys)
        assert (found.export.demand.quantity.sum(), len(found.warnings)) == (80, warnings)
    assert found.parts[0].group_demand


def test_names_give_the_periods_and_a_missing_one_is_named(folder):
    files = {f"used_2024-0{n}.csv": f"SKU,Qty\nA,{n}\n" for n in (1, 2, 4)}
    found = folder(files, defaults=DEFAULTS)
    assert found.yearly == [21] and "March 2024" in found.warnings[0]


def test_sheets_are_joined_on_request(folder):
    files = {"a.xlsx": workbook(one=HEAD + JANUARY, two=HEAD + LATER, notes="Made by,Ann")}
    with pytest.raises(InputError, match='sheet = ...  # "all"'):
        folder(files, **KEYS)
    for sheet, left_out in (("all", True), (["One", "two"], False)):
        found = folder(files, sheet=sheet, **KEYS)
        assert [part.demand for part in found.parts] == [9 / 100, 4 / 100]
        assert ("Left out 'notes'" in found.said) is left_out


@pytest.mark.parametrize(
    ("files", "keys", "message"),
    [
        (
            {"a.csv": HEAD + JANUARY, "b.csv": "Day,SKU,Qty\n" + LATER},
            KEYS,
            "'b.csv' has no column",
        ),
        ({"a.csv": HEAD + JANUARY, "b.csv": ""}, KEYS, "b.csv: the file is empty"),
        ({"a.csv": "SKU,Jan,Feb\nA,1,1", "b.csv": "SKU,Mar,Apr\nA,1,1"}, {}, "only 'b.csv' has"),
        ({"a.gz": gzip.compress(HEAD.encode() * 99)[:-9]}, KEYS, "damaged"),
        ({"a.zip": zipped({"a.pdf": "%PDF"})}, KEYS, "holds no CSV"),
        ({"a.gz": gzip.compress(gzip.compress(gzip.compress(b"a,b")))}, KEYS, "nested"),
    ],
)
def test_refusals(folder, files, keys, message):
    with pytest.raises(InputError, match=message):
        folder(files, **keys)


def test_the_limits_hold_for_all_that_is_unpacked(folder, monkeypatch):
    text = HEAD + JANUARY * 100
    monkeypatch.setattr(limits, "MAX_BYTES", len(text) + 10)
    for files in (
        {"a.gz": gzip.compress(2 * text.encode())},
        {"a.zip": zipped({"a.csv": text, "b.csv": text})},
    ):
        with pytest.raises(LimitError, match="unpacked"):
            folder(files, **KEYS)
    monkeypatch.setattr(limits, "MAX_ROWS", 4)
    for files in (
        {"a.csv": HEAD + JANUARY, "b.csv": HEAD + LATER},
        {"a.parquet": (CASES / "logs/packed.parquet").read_bytes()},
    ):
        with pytest.raises(LimitError, match="more rows"):
            folder(files, **KEYS)


def test_parquet_with_typed_columns(read):
    """The file has timestamps with a zone, categories, decimals, nulls and a list."""
    found = read((CASES / "logs/typed.parquet").read_bytes(), **KEYS)
    assert [(part.id, part.demand, part.price) for part in found.parts] == [("007", 0.05, 12.5)]


@pytest.mark.parametrize(
    "name",
    [
        "logs/packed.parquet",
        "logs/packed.zip",
        "logs/packed.csv.gz",
        "workbooks/id-formats.xlsx",
        "workbooks/comments.ods",
        "workbooks/merged-after-chart.xls",
    ],
)
def test_a_damaged_file_is_read_or_refused_in_words(read, name):
    data, draw, refused = (CASES / name).read_bytes(), random.Random(0), 0
    for _ in range(12):
        start = draw.randrange(8, len(data))
        try:
            read(data[:start] + draw.randbytes(40) + data[start + 40 :], defaults=DEFAULTS)
        except InputError:
            refused += 1
    assert refused


def test_a_sheet_may_be_called_all(folder):
    files = {"a.xlsx": workbook(All=HEAD + JANUARY, two=HEAD + LATER)}
    assert [
        part.demand
        for part in folder(files, sheet="all", span=["2024-01-01", "2024-01-31"], **KEYS).parts
    ] == [5 / 31]
