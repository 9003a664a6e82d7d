"""A look inside a zipped workbook before it is loaded.

It finds two things that the workbook library does not tell: how large the sheets would be in
memory, and which numbers are displayed with leading zeros.
"""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZipFile

from stackelberg.errors import InputError
from stackelberg.exports import limits

Padding = dict[int, list[tuple[int, int]]]
"""For a row number: the (column from 0, digits displayed) of its zero-padded cells."""

_CHUNK = 2_000_000
_MAX_INDEX_BYTES = 100_000_000
_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Z]{1,7})(\d{1,12})[\"'][^>]*(?<!/)>")
_XLSX_STYLE = re.compile(rb"\ss=[\"'](\d{1,9})")
_ODS_TAG = re.compile(
    rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^>]*|/)?>(?:<text:p>(0\d+)</)?"
)
_ODS_REPEAT = re.compile(rb"number-(?:rows|columns)-repeated=[\"'](\d{1,18})")
_ODS_NAME = re.compile(rb'table:name="([^"]*)"')


def survey_archive(path: Path) -> dict[str, Padding]:
    """Refuse a workbook that would expand past the limits; give each sheet's padded cells."""
    with ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
        limits.check_bytes(size, "the workbook, once unpacked,")
        if "xl/workbook.xml" in archive.namelist():
            return _survey_xlsx(archive)
        if "content.xml" in archive.namelist():
            return _survey_ods(archive)
    raise InputError(
        "this archive is not an XLSX or ODS workbook; unpack it, or save the table as XLSX or CSV"
    )


def _chunks(archive: ZipFile, name: str, boundary: bytes) -> Iterator[bytes]:
    """A member in pieces that are cut just before a `boundary`."""
    rest = b""
    with archive.open(name) as member:
        while chunk := member.read(_CHUNK):
            data = rest + chunk
            cut = data.rfind(boundary)
            cut = cut if cut > 0 else len(data)
            yield data[:cut]
            rest = data[cut:]
    yield rest


def _index(archive: ZipFile, name: str) -> ElementTree.Element:
    if name not in archive.namelist() or archive.getinfo(name).file_size > _MAX_INDEX_BYTES:
        return ElementTree.Element("absent")
    return ElementTree.fromstring(archive.read(name))


def _xlsx_sheets(archive: ZipFile) -> Iterator[tuple[str, str]]:
    """Each sheet's name and member."""
    links = _index(archive, "xl/_rels/workbook.xml.rels")
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    members = {name.lower(): name for name in archive.namelist()}
    for sheet in _index(archive, "xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
        for key, link in sheet.items():
            if key.endswith("}id") and link in targets:
                target = "xl/" + targets[link].lstrip("/").removeprefix("xl/")
                yield sheet.get("name", ""), members[target.lower()]


def _padded_styles(archive: ZipFile) -> dict[int, int]:
    """The digits of each cell style with a number format such as 000000."""
    styles = _index(archive, "xl/styles.xml")
    digits = {
        form.get("numFmtId"): len(code)
        for form in styles.iterfind("{*}numFmts/{*}numFmt")
        if re.fullmatch("0{2,40}", code := form.get("formatCode", ""))
    }
    return {
        number: digits[style.get("numFmtId")]
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if style.get("numFmtId") in digits
    }


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _survey_xlsx(archive: ZipFile) -> dict[str, Padding]:
    styles = _padded_styles(archive)
    padding: dict[str, Padding] = {}
    cells = 0
    for name, member in _xlsx_sheets(archive):
        padded = padding[name] = {}
        height = width = 0
        for chunk in _chunks(archive, member, b"<"):
            places = _XLSX_CELL.findall(chunk)
            width = max([width, *map(_column_number, {column for column, _ in places})])
            height = max([height, *map(int, {row for _, row in places})])
            limits.check_rows(height)
            limits.check_cells(cells + height * width)
            for cell in _XLSX_CELL.finditer(chunk) if styles else ():
                style = _XLSX_STYLE.search(cell[0])
                if style and int(style[1]) in styles:
                    entry = (_column_number(cell[1]) - 1, styles[int(style[1])])
                    padded.setdefault(int(cell[2]), []).append(entry)
        cells += height * width
    return padding


def _survey_ods(archive: ZipFile) -> dict[str, Padding]:
    """ODS stores a run of equal rows or cells once, with a count."""
    padding: dict[str, Padding] = {}
    padded: Padding = {}
    cells = height = width = first_row = last_row = column = 0
    for chunk in _chunks(archive, "content.xml", b"<table:"):
        for tag, attributes, zeros in _ODS_TAG.findall(chunk):
            repeat = _ODS_REPEAT.search(attributes) if b"-repeated" in attributes else None
            count = int(repeat[1]) if repeat else 1
            if tag == b"table":
                name = _ODS_NAME.search(attributes)
                title = html.unescape(name[1].decode(errors="replace")) if name else ""
                padded = padding[title] = {}
                cells += height * width
                height = width = last_row = 0
            elif tag == b"table-row":
                first_row, last_row, column = last_row + 1, last_row + count, 0
            else:
                if zeros and b'"float"' in attributes:
                    padded.setdefault(first_row, []).append((column, len(zeros)))
                column += count
                if b"value" in attributes and (last_row > height or column > width):
                    height, width = last_row, max(width, column)
                    limits.check_rows(height)
                    limits.check_cells(cells + height * width)
    return padding
