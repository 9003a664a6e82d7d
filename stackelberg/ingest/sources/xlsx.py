"""The cells of an XLSX workbook, in one pass of an XML parser.

The quick libraries give neither a cell's format nor its error, and refuse SAP's row 0.
"""

import re
from collections.abc import Iterator
from functools import cache, partial
from string import ascii_letters, digits
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, parse
from zipfile import ZipFile

from stackelberg.ingest.sources.files import part_name
from stackelberg.ingest.sources.formats import BUILT_IN, reader_of
from stackelberg.ingest.sources.grid import Grid, Tab
from stackelberg.ingest.sources.limits import Size
from stackelberg.ingest.sources.sheet import Cell, Sheet

_WIDEST = 16_384  # Columns, in Excel.
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_TRUE = ("1", "true")


class Xlsx:
    """An open workbook, with the texts and the formats that its sheets share.

    The file is a package of parts, which may have any names. Each part lists those that it uses in
    a file of relationships, and the package itself lists the workbook.
    """

    def __init__(self, archive: ZipFile, size: Size) -> None:
        self._archive, self._size = archive, size
        self._members = {part_name(name): name for name in archive.namelist()}
        book = self._links("").get("officeDocument", "xl/workbook.xml")
        self._book, self._parts = self._tree(book), self._links(book)
        texts = self._parts.get("sharedStrings", "xl/sharedstrings.xml")
        self._texts = [*map(_text, self._children(texts, "*"))] if texts in self._members else []
        styles = self._tree(self._parts.get("styles", "xl/styles.xml"))
        codes = {str(number): code for number, code in BUILT_IN.items()}
        for form in styles.iterfind("{*}numFmts//{*}numFmt"):
            codes[form.get("numFmtId", "")] = _unescaped(form.get("formatCode", ""))
        from_1904 = any(x.get("date1904") in _TRUE for x in self._book)
        self._is_stale = any(x.get("fullCalcOnLoad") in _TRUE for x in self._book)
        self._readers = {}
        for number, entry in enumerate(styles.iterfind("{*}cellXfs/*")):
            # An entry may wrap several versions of one style. The last is for every program.
            style = [entry, *entry.iterfind(".//{*}xf")][-1]
            code = codes.get(style.get("numFmtId", ""), "")
            self._readers[str(number)] = reader_of(code, from_1904)

    def tabs(self) -> list[Tab]:
        return [
            Tab(name, tab.get("state", "visible") == "visible", partial(self._read, name, part))
            for tab in self._book.iterfind("{*}sheets/{*}sheet")
            for name in [_unescaped(tab.attrib["name"])]
            for key, link in tab.items()
            if key.endswith("}id") and (part := self._parts.get(f"worksheet {link}"))
        ]

    def _links(self, part: str) -> dict[str, str]:
        """List the parts that this one uses, both by their kind and by their kind and id."""
        folder, _, name = part.rpartition("/")
        links = {}
        for link in self._tree(part_name(f"{folder}/_rels/{name}.rels")):
            kind, target = link.attrib["Type"].rpartition("/")[2], link.attrib["Target"]
            # Some writers leave out the slash before a path that starts at the top.
            inside, top = part_name(f"{folder}/{target}"), part_name(target)
            is_inside = inside in self._members and not target.startswith(("/", "\\"))
            links[kind] = links[f"{kind} {link.get('Id')}"] = inside if is_inside else top
        return links

    def _tree(self, part: str) -> Element:
        """Parse a small part. One that is absent gives an empty element."""
        member = self._members.get(part)
        return parse(self._archive.open(member)).getroot() if member else Element("none")

    def _children(self, part: str, *paths: str) -> Iterator[Element]:
        """Stream the children of the elements at these paths. `iterparse` takes twice as long."""
        builder = TreeBuilder()
        top, parser = builder.start("top", {}), XMLParser(target=builder)
        with self._archive.open(self._members[part]) as stream:
            while chunk := stream.read(16_000):
                parser.feed(chunk)
                for parent in top.iterfind(paths[0]):
                    yield from parent[:-1]  # The last may be unfinished.
                    del parent[:-1]
        parser.close()
        yield from (child for path in paths for child in top.iterfind(path + "/*"))

    def _read(self, name: str, part: str) -> Sheet | None:
        grid, row, shift = Grid(self._size), 0, 0
        for element in self._children(part, "*/{*}sheetData", "*/{*}mergeCells"):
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
                grid.add(row, cells, hidden=element.get("hidden") in _TRUE)
        return grid.sheet(name)

    def _cells(self, row: Element, grid: Grid, number: int) -> list[Cell]:
        space, column, width = row.tag.removesuffix("row"), -1, 0
        value_tag, formula_tag = space + "v", space + "f"
        cells, texts, readers = list[Cell](), self._texts, self._readers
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
                unknown = child.tag == formula_tag and (value is None or kind != "str")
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
                content = "TRUE" if value in _TRUE else "FALSE"
            else:
                content = value[:10] if kind == "d" else _unescaped(value)
            if child.tag == formula_tag and self._is_stale and value:
                grid.stale_formulas.append((cells, column, value in ("0", "0.0")))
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
    return _unescaped(text) if "_x" in text else text


def _unescaped(text: str) -> str:
    """Decode escapes such as _x000D_. Each is a unit of UTF-16, so a letter may take two."""
    units = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
