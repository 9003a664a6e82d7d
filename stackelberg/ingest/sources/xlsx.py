"""The cells of an XLSX workbook, in one pass of an XML parser.

The quick libraries give neither a cell's format nor its error, and refuse SAP's row 0.
"""

import re
from functools import lru_cache, partial
from xml.etree.ElementTree import Element, iterparse, parse
from zipfile import ZipFile

from stackelberg.ingest.sources.formats import BUILT_IN, reader_of
from stackelberg.ingest.sources.grid import Grid, Tab
from stackelberg.ingest.sources.limits import Size
from stackelberg.ingest.sources.sheet import UNCALCULATED, Cell, Sheet

_DIGITS = "0123456789"


class Xlsx:
    """An open workbook, with the texts and the formats that its sheets share."""

    def __init__(self, archive: ZipFile, size: Size) -> None:
        self._archive, self._size = archive, size
        self._members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        self._book = self._tree("workbook.xml")
        links = [link.attrib for link in self._tree("_rels/workbook.xml.rels")]
        self._sheets = {x["Id"]: x["Target"] for x in links if x["Type"].endswith("/worksheet")}
        shared = {link["Type"].rpartition("/")[2]: link["Target"] for link in links}
        self._texts = []
        if member := self._member(shared.get("sharedStrings", "sharedStrings.xml")):
            for _, item in iterparse(archive.open(member)):
                if item.tag.endswith("si"):
                    self._texts.append(_text(item))
                    item.clear()
        styles = self._tree(shared.get("styles", "styles.xml"))
        codes = {str(number): code for number, code in BUILT_IN.items()}
        for form in styles.iterfind("{*}numFmts/{*}numFmt"):
            codes[form.get("numFmtId", "")] = form.get("formatCode", "")
        from_1904 = any(x.get("date1904") in ("1", "true") for x in self._book)
        self._readers = {
            str(number): reader_of(codes.get(style.get("numFmtId", ""), ""), from_1904)
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        }

    def tabs(self) -> list[Tab]:
        return [
            Tab(name, tab.get("state", "visible") == "visible", partial(self._read, name, target))
            for tab in self._book.iterfind("{*}sheets/{*}sheet")
            for name in [tab.attrib["name"]]
            for key, link in tab.items()
            if key.endswith("}id") and (target := self._sheets.get(link))
        ]

    def _member(self, target: str) -> str:
        return self._members.get("xl/" + target.lower().lstrip("/").removeprefix("xl/"), "")

    def _tree(self, target: str) -> Element:
        """Only the styles may be absent."""
        member = self._member(target)
        absent = not member and "styles" in target
        return Element("none") if absent else parse(self._archive.open(member)).getroot()

    def _read(self, name: str, target: str) -> Sheet | None:
        grid, row, shift = Grid(self._size), 0, 0
        for _, element in iterparse(self._archive.open(self._member(target))):
            if not element.tag.endswith(("row", "mergeCell")):
                continue
            if ends := re.findall(r"([A-Z]+)\$?(\d+)", element.get("ref", "")):
                grid.merge(int(ends[0][1]) + shift, int(ends[-1][1]) + shift, _column(ends[0][0]))
                continue
            # Both a row's number and a cell's reference are optional.
            stated = _row_of(element[0]) if len(element) else ""
            stated = stated or element.get("r", "")
            shift |= stated == "0"
            row = int(stated) + shift if stated else row + 1
            if cells := self._cells(element, grid, row):
                grid.add(row, cells)
            element.clear()
        return grid.sheet(name)

    def _cells(self, row: Element, grid: Grid, number: int) -> list[Cell]:
        space, column = row.tag.removesuffix("row"), -1
        value_tag, cells = space + "v", list[Cell]()
        for cell in row:
            place = cell.get("r")
            column = _column(place.rstrip(_DIGITS)) if place else column + 1
            value, kind = cell.findtext(value_tag), cell.get("t", "n")
            content: Cell
            if not value:
                # A formula of text may well have the value "".
                unknown = cell.find(space + "f") is not None and (value is None or kind != "str")
                content = "".join(map(_text, cell.iterfind(space + "is"))) or UNCALCULATED * unknown
                if not content:
                    continue
            elif kind == "n":
                try:
                    content = self._readers.get(cell.get("s", "0"), float)(float(value))
                except ValueError:
                    content = value
            elif kind == "s":
                content = self._texts[int(value)]
            elif kind == "b":
                content = "TRUE" if value in ("1", "true") else "FALSE"
            else:
                content = value[:10] if kind == "d" else value
            if column == len(cells):
                cells.append(content)
            else:
                grid.reach(number, column + 1)
                cells += [""] * (column + 1 - len(cells))
                cells[column] = content
        return cells


def _row_of(cell: Element) -> str:
    return cell.get("r", "").lstrip("$ABCDEFGHIJKLMNOPQRSTUVWXYZ")


@lru_cache(maxsize=20_000)
def _column(letters: str) -> int:
    places = enumerate(reversed(letters.strip("$").upper()))
    return sum((ord(letter) - ord("@")) * 26**place for place, letter in places) - 1


def _text(item: Element) -> str:
    """A string, plain or in runs of several fonts, without the hints on how to pronounce it."""
    runs = (run for run in item if not run.tag.endswith("rPh"))
    text = "".join(x.text or "" for run in runs for x in run.iter() if x.tag[-2:] in ("}t", "t"))
    return re.sub("_x(00[0-9A-F]{2})_", lambda code: chr(int(code[1], 16)), text)
