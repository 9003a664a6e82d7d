"""The steps of reading, in order: source, header, layout, rows."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import TYPE_CHECKING

from stackelberg.errors import InputError
from stackelberg.exports.body import Sieve, body_rows, says_total
from stackelberg.exports.decimal_marks import DecimalMarks
from stackelberg.exports.grid import Cell, is_blank
from stackelberg.exports.header import Header, find_header
from stackelberg.exports.layout import Layout, choose_layout
from stackelberg.exports.parts import PartMaker
from stackelberg.exports.records import Part, PartList
from stackelberg.exports.sources import open_grids
from stackelberg.exports.units import scenario_days
from stackelberg.scenario import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame


def read_parts(source: "str | os.PathLike[str] | DataFrame", scenario: Scenario) -> PartList:
    """Read a CSV, TSV, XLSX, XLS or ODS file, or a DataFrame, as `scenario.catalog` describes.

    Every data row gives one part; one that cannot be used has a `reason`. What is wrong with
    the file as a whole raises `InputError`.
    """
    scenario_days(scenario)  # Fail before a long read.
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the parts table"
    try:
        grids = open_grids(source, scenario.catalog)
        header = find_header(grids, scenario.catalog)
        notes = list(header.grid.notes)
        if header.grid.sheet and len(grids) > 1:
            notes.append(f"Took the sheet '{header.grid.sheet}', and none of the others.")
        del grids  # Frees the other sheets.
        layout = choose_layout(header.labels, scenario)
        body = _read_body(header, layout, scenario)
    except InputError as error:
        raise error.within(name) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", name) from None
    return PartList(body.parts, notes + layout.notes + body.notes)


def _read_body(header: Header, layout: Layout, scenario: Scenario) -> PartList:
    separator = header.grid.separator
    columns = {figure.name: [label.column for label in figure.labels] for figure in layout.figures}
    marks = DecimalMarks(lambda: body_rows(header), columns, scenario.catalog.decimal, separator)
    maker = PartMaker(layout, scenario, marks, header.width if separator else None)
    sieve = Sieve(header, layout.part.column, layout.lead_time.labels[0].column)
    for number, cells in takewhile(lambda row: row[0] < header.first, header.grid.rows()):
        if not is_blank(cells):
            sieve.pass_over("text above the header", number, cells)
    parts = []
    last: Sequence[Cell] = ()
    for number, cells in body_rows(header):
        if sieve.is_part(number, cells):
            parts.append(maker.make(number, cells))
            last = cells
    if not parts:
        raise InputError(f"there are no parts below the header in row {header.last}")
    if (not parts[-1].id or says_total(last)) and _last_sums_the_rest(parts):
        sieve.pass_over("totals", parts.pop().row, last)
    notes = sieve.notes() + marks.notes
    if parts[0].id and all(re.fullmatch(r"(\d+\.0)?", part.id) for part in parts):
        parts = [replace(part, id=part.id.removesuffix(".0")) for part in parts]
        notes.append("Dropped the '.0' that every id ends in.")
    if len(header.rows) > 1:
        notes.insert(0, f"Took rows {header.first} to {header.last} together as the header.")
    if len(maker.currencies) > 1:
        notes.append(
            f"The amounts are marked {' and '.join(sorted(maker.currencies))}, and were all taken "
            "as the scenario's currency; nothing was converted."
        )
    return PartList(parts, notes)


def _last_sums_the_rest(parts: list[Part]) -> bool:
    *rest, last = parts
    sums = (
        (last.demand, sum(part.demand for part in rest)),
        (last.holding, sum(part.holding for part in rest)),
    )
    return len(rest) > 1 and any(own > 0 and math.isclose(own, total) for own, total in sums)
