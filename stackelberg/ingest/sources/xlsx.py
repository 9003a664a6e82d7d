"""The cells of an XLSX workbook, in one pass of an XML parser.

The quick libraries give neither a cell's format nor its error, and refuse SAP's row 0.
"""

import re
from collections.abc import Iterator
from functools import cache, partial
from string import ascii_letters, digits
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, parse
from zipfile import ZipFile

from stackelberg.ingest.sources.formats import BUILT_IN, reader_of
from stackelberg.ingest.sources.grid import Grid, Tab
from stackelberg.ingest.sources.limits import Size
from stackelberg.ingest.sources.sheet import Cell, Sheet

_WIDEST = 16_384  # Columns, in Excel.
_ESCAPE = re.compile("_x(00[0-9A-F]{2})_")


class Xlsx:
    """An open workbook, with the texts and the formats that its sheets share."""

    def __init__(self, archive: ZipFile, size: Size) -> None:
        self._archive, self._size = archive, size
        self._members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        self._book = self._tree("workbook.xml")
        links = [link.attrib for link in self._tree("_rels/workbook.xml.rels")]
        self._sheets = {x["Id"]: x["Target"] for x in links if x["Type"].endswith("/worksheet")}
        shared = {link["Type"].rpartition("/")[2]: link["Target"] for link in links}
        member = self._member(shared.get("sharedStrings", "sharedStrings.xml"))
        self._texts = [*map(_text, self._children(member, "*"))] if member else []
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

    def _children(self, member: str, *paths: str) -> Iterator[Element]:
        """Of the elements at these paths, as they are parsed. `iterparse` takes twice as long."""
        builder = TreeBuilder()
        top, parser = builder.start("top", {}), XMLParser(target=builder)
        with self._archive.open(member) as stream:
            while chunk := stream.read(16_000):
                parser.feed(chunk)
                for parent in top.iterfind(paths[0]):
                    yield from parent[:-1]  # The last may be unfinished.
                    del parent[:-1]
        parser.close()
        yield from (child for path in paths for child in top.iterfind(path + "/*"))

    def _read(self, name: str, target: str) -> Sheet | None:
        grid, row, shift = Grid(self._size), 0, 0
        for element in self._children(self._member(target), "*/{*}sheetData", "*/{*}mergeCells"):
            if "ref" in element.attrib:
                ends = re.findall(r"([A-Za-z]+)\$?(\d+)", element.attrib["ref"])
                grid.merge(int(ends[0][1]) + shift, int(ends[-1][1]) + shift, _column(ends[0][0]))
                continue
            # Both a row's number and a cell's reference are optional.
            stated = element[0].get("r", "").lstrip("$" + ascii_letters) if len(element) else ""
            stated = stated or element.get("r", "")
            shift |= stated == "0"
            row = int(stated) + shift if stated else row + 1
            if cells := self._cells(element, grid, row):
                grid.add(row, cells)
        return grid.sheet(name)

    def _cells(self, row: Element, grid: Grid, number: int) -> list[Cell]:
        space, column, width = row.tag.removesuffix("row"), -1, 0
        value_tag, cells, texts, readers = space + "v", list[Cell](), self._texts, self._readers
        for cell in row:
            place = cell.get("r")
            column = _column(place.rstrip(digits)) if place else column + 1
            if not len(cell):
                continue
            value = child.text if (child := cell[0]).tag == value_tag else cell.findtext(value_tag)
            kind = cell.get("t")
            content: Cell
            if not value:
                # A formula of text may well have the value "".
                unknown = child.tag == space + "f" and (value is None or kind != "str")
                inline = "".join(map(_text, cell.findall(space + "is")))
                content = inline or (grid.uncalculated() if unknown else "")
                if not content:
                    continue
            elif kind == "s":
                content = texts[int(value)]
            elif kind is None or kind == "n":
                try:
                    content = readers.get(cell.get("s", "0"), float)(float(value))
                except ValueError:
                    content = value
            elif kind == "b":
                content = "TRUE" if value in ("1", "true") else "FALSE"
            else:
                content = value[:10] if kind == "d" else value
            if column < width:
                cells[column] = content
                continue
            if column > width:
                if column > _WIDEST:
                    grid.reach(number, column + 1)
                cells += [""] * (column - width)
            cells.append(content)
            width = column + 1
        return cells


@cache
def _column(letters: str) -> int:
    places = enumerate(reversed(letters.strip("$").upper()))
    return sum((ord(letter) - ord("@")) * 26**place for place, letter in places) - 1


def _text(item: Element) -> str:
    """A string, plain or in runs of several fonts, without the hints on how to pronounce it."""
    if len(item) == 1 and not len(item[0]):
        text = item[0].text or ""
    else:
        runs = (run for run in item if not run.tag.endswith("rPh"))
        text = "".join(x.text or "" for r in runs for x in r.iter() if x.tag[-2:] in ("}t", "t"))
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text
