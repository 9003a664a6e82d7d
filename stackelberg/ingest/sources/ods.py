"""The cells of an ODS workbook, which stores what each cell shows beside its value."""

import re
from functools import partial
from itertools import chain
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from stackelberg.ingest.sources.grid import Grid, Tab
from stackelberg.ingest.sources.limits import Size
from stackelberg.ingest.sources.sheet import Cell, Shown, text_of

_TABLE, _OFFICE, _STYLE, _TEXT, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "style", "text", "datastyle")
)
# Without leading zeros, a unit or a currency, what is shown adds nothing to the value.
_PLAIN = re.compile(r"[-(]?(?!0\d)[\d.,'\s]*(E[+-]\d+)?[%)]?")
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


def ods_tabs(archive: ZipFile, size: Size) -> list[Tab]:
    tabs, visible, grid, row = [], dict[str | None, bool](), Grid(size), 1
    inserts: set[str] = set()  # What formats put between the digits of an id, such as a space.
    members = [name for name in ("styles.xml", "content.xml") if name in archive.namelist()]
    for _, element in chain(*(iterparse(archive.open(name)) for name in members)):
        if element.tag == _TABLE + "table-row":
            # A run of equal rows or cells is stored once, with a count.
            count = int(element.get(_TABLE + "number-rows-repeated", 1))
            if cells := _cells(element, grid, row, inserts):
                grid.reach(row + count - 1, len(cells))
                for number in range(row, row + count):
                    grid.add(
                        number, cells, element.get(_TABLE + "visibility", "visible") != "visible"
                    )
            row += count
            element.clear()
        elif element.tag == _TABLE + "table":
            name, style = element.get(_TABLE + "name", ""), element.get(_TABLE + "style-name")
            tabs.append(Tab(name, visible.get(style, True), partial(grid.sheet, name)))
            grid, row = Grid(size), 1
        elif element.tag == _NUMBER + "embedded-text":
            inserts.update(element.text or " ")
        elif element.tag == _STYLE + "style":
            displays = (each.get(_TABLE + "display") for each in element)
            visible[element.get(_STYLE + "name")] = "false" not in displays
    return tabs


def _cells(row: Element, grid: Grid, number: int, inserts: set[str]) -> list[Cell]:
    cells, column = list[Cell](), 0
    for cell in row:
        count = int(cell.get(_TABLE + "number-columns-repeated", 1))
        grid.merge(number, number + int(cell.get(_TABLE + "number-rows-spanned", 1)) - 1, column)
        if (content := _content(cell, grid, inserts)) != "":
            grid.reach(number, column + count)
            cells += [""] * (column - len(cells)) + [content] * count
        column += count
    return cells


def _content(cell: Element, grid: Grid, inserts: set[str]) -> Cell:
    # A comment has paragraphs too, but they are not the cell's own.
    text, kind = "\n".join(map(_text, cell.iterfind(_TEXT + "p"))), cell.get(_OFFICE + "value-type")
    # A calculated formula shows a paragraph, even if its result is "".
    is_bare = cell.get(_TABLE + "formula") is not None and cell.find(_TEXT + "p") is None
    if is_bare and (kind is None or cell.get(_OFFICE + "value") in ("0", "0.0")):
        return grid.uncalculated()
    if kind in ("float", "currency", "percentage") and not re.match("#[A-Z]|Err:", text):
        number = float(cell.get(_OFFICE + "value", "nan"))
        text = text or f"{number} {cell.get(_OFFICE + 'currency', '')}"
        is_id = number.is_integer() and (text.isdecimal() or not inserts.isdisjoint(text))
        is_plain = text == text_of(number) or (_PLAIN.fullmatch(text) and not is_id)
        return number if is_plain else Shown(text, number)
    if kind == "date":
        return cell.get(_OFFICE + "date-value", text)[:10]
    if kind == "time" and (time := _DURATION.fullmatch(cell.get(_OFFICE + "time-value", ""))):
        counts = zip(time.groups("0"), (1, 24, 1440, 86400), strict=True)
        days = sum(float(count) / per_day for count, per_day in counts)
        return Shown(f"{days:.15g} days", days)
    return text or cell.get(_OFFICE + "string-value", "")


def _text(element: Element) -> str:
    if element.tag in (_TEXT + "s", _TEXT + "tab", _TEXT + "line-break"):
        return " "
    return (element.text or "") + "".join(_text(each) + (each.tail or "") for each in element)
