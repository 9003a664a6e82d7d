"""A look inside a zipped workbook, XLSX or ODS, before it is loaded."""

import html
import re
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, ZipFile

from stackelberg.errors import InputError
from stackelberg.ingest.sources import limits
from stackelberg.ingest.sources.sheet import UNCALCULATED
from stackelberg.ingest.sources.survey import Survey

_CHUNK = 2_000_000
_ODS_COLUMNS = 16_384
_MAX_INDEX_BYTES = 100_000_000
_XLSX_CELL = re.compile(rb"<(?:\w+:)?c\s[^>]*?\br=[\"']([A-Z]{1,7})(\d{1,12})[\"'][^>]*(?<!/)>")
_XLSX_STYLE = re.compile(rb"\ss=[\"'](\d{1,9})")
_XLSX_ERROR = re.compile(
    rb"<(?:\w+:)?c\s([^>]*\bt=[\"']e[\"'][^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.S
)
_XLSX_NO_VALUE = re.compile(
    rb"<(?:\w+:)?c\s([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</(?:\w+:)?f>)"
    rb"\s*(<(?:\w+:)?v ?/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</"
)
_XLSX_VALUE = re.compile(rb"v>([^<]{1,40})</")
_XLSX_PLACE = re.compile(rb"\br=[\"']([A-Z]{1,7})(\d{1,12})")
_XLSX_MERGE = re.compile(rb"mergeCell\s+ref=[\"']([A-Z]{1,7})(\d{1,12}):[A-Z]+(\d{1,12})")
_XLSX_ROW_ZERO = re.compile(rb"(<(?:\w+:)?row\b[^>]*?)\sr=[\"']0[\"']")
_XLSX_ROW_NUMBER = re.compile(rb"(<(?:\w+:)?(?:row|c)\b[^>]*?\sr=[\"'][A-Z]*)(\d+)")
_XLSX_RANGES = re.compile(rb"<(?:\w+:)?(?:dimension|mergeCell)\s[^>]*/>")
_ODS_TAG = re.compile(
    rb"<table:(table|table-row|(?:covered-)?table-cell)(\s[^>]*|/)?>"
    rb"(?:\s*<text:p>(?:(0\d+)|(#[^<]{1,20}|Err:\d+))</)?"
)
_ODS_SPAN = re.compile(rb"number-rows-spanned=[\"'](\d{1,18})")
_ODS_REPEAT = re.compile(rb"number-(?:rows|columns)-repeated=[\"'](\d{1,18})")
_ODS_NAME = re.compile(rb'table:name="([^"]*)"')


def survey_archive(path: Path) -> dict[str, Survey]:
    """Refuse a workbook that would expand past the limits, and survey each sheet."""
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


def renumbered(path: Path, surveys: dict[str, Survey]) -> BytesIO:
    """A copy of an XLSX workbook without the rows numbered 0, which the library refuses."""
    copy = BytesIO()
    with ZipFile(path) as archive, ZipFile(copy, "w", ZIP_DEFLATED, compresslevel=1) as target:
        faulty = {m: surveys[name] for name, m in _xlsx_sheets(archive) if surveys[name].row_zero}
        for member in archive.namelist():
            with target.open(member, "w") as file:
                for chunk in _chunks(archive, member, b"<"):
                    file.write(_from_one(chunk, faulty[member]) if member in faulty else chunk)
    copy.seek(0)
    return copy


def _from_one(xml: bytes, survey: Survey) -> bytes:
    xml = _XLSX_RANGES.sub(b"", xml)
    if survey.cells_from_zero:
        return _XLSX_ROW_NUMBER.sub(lambda tag: b"%s%d" % (tag[1], int(tag[2]) + 1), xml)
    return _XLSX_ROW_ZERO.sub(rb'\1 r="1"', xml)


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


def _survey_xlsx(archive: ZipFile) -> dict[str, Survey]:
    styles = _padded_styles(archive)
    surveys: dict[str, Survey] = {}
    cells = 0
    for name, member in _xlsx_sheets(archive):
        survey = surveys[name] = Survey()
        height = width = 0
        for chunk in _chunks(archive, member, b"row>"):
            places = _XLSX_CELL.findall(chunk)
            width = max([width, *map(_column_number, {column for column, _ in places})])
            rows = {int(row) for row in {row for _, row in places}}
            if not height:
                survey.cells_from_zero = 0 in rows
                survey.row_zero = 0 in rows or bool(_XLSX_ROW_ZERO.search(chunk))
            height = max([height, *rows])
            limits.check_rows(height)
            limits.check_cells(cells + height * width)
            for cell in _XLSX_CELL.finditer(chunk) if styles else ():
                style = _XLSX_STYLE.search(cell[0])
                if style and int(style[1]) in styles:
                    entry = (_column_number(cell[1]) - 1, styles[int(style[1])])
                    survey.padding[int(cell[2])].append(entry)
            _note_errors(chunk, survey)
            for column, first, last in _XLSX_MERGE.findall(chunk):
                survey.merge(int(first), int(last), _column_number(column) - 1)
        cells += height * width
    return surveys


def _note_errors(xml: bytes, survey: Survey) -> None:
    found = []
    if b't="e"' in xml or b"t='e'" in xml:
        for attributes, content in _XLSX_ERROR.findall(xml):
            value = _XLSX_VALUE.search(content)
            found += [(attributes, value[1].decode(errors="replace"))] if value else []
    if b"<f" in xml or b":f" in xml:
        for attributes, empty in _XLSX_NO_VALUE.findall(xml):
            if not (empty and b'"str"' in attributes):  # That is a formula whose value is "".
                found.append((attributes, UNCALCULATED))
    for attributes, text in found:
        if place := _XLSX_PLACE.search(attributes):
            survey.error(int(place[2]), _column_number(place[1]) - 1, text)


def _survey_ods(archive: ZipFile) -> dict[str, Survey]:
    """ODS stores a run of equal rows or cells once, with a count."""
    surveys: dict[str, Survey] = {}
    survey = Survey()
    cells = height = width = first_row = last_row = column = 0
    for chunk in _chunks(archive, "content.xml", b"<table:"):
        for tag, attributes, zeros, error in _ODS_TAG.findall(chunk):
            repeat = _ODS_REPEAT.search(attributes) if b"-repeated" in attributes else None
            count = int(repeat[1]) if repeat else 1
            if tag == b"table":
                name = _ODS_NAME.search(attributes)
                title = html.unescape(name[1].decode(errors="replace")) if name else ""
                survey = surveys[title] = Survey()
                cells += height * width
                height = width = last_row = 0
            elif tag == b"table-row":
                first_row, last_row, column = last_row + 1, last_row + count, 0
            else:
                if zeros and b'"float"' in attributes:
                    survey.padding[first_row].append((column, len(zeros)))
                if b"formula=" in attributes and (error or b"value-type" not in attributes):
                    for offset in range(min(count, _ODS_COLUMNS)):
                        text = error.decode(errors="replace") or UNCALCULATED
                        survey.error(first_row, column + offset, text)
                if b"-spanned" in attributes and (span := _ODS_SPAN.search(attributes)):
                    survey.merge(first_row, first_row + int(span[1]) - 1, column)
                column += count
                if b"value" in attributes and (last_row > height or column > width):
                    height, width = last_row, max(width, column)
                    limits.check_rows(height)
                    limits.check_cells(cells + height * width)
    return surveys
