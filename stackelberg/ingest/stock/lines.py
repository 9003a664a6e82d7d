"""The rows of one table of stock, as lines of one part at one site."""

import numpy as np
import pandas as pd

from stackelberg.errors import InputError
from stackelberg.ingest.demand.dates import first_days
from stackelberg.ingest.facts import Findings
from stackelberg.ingest.sources.sheet import quote
from stackelberg.ingest.stock.columns import FIGURES, StockLayout
from stackelberg.ingest.tables.body import Body, Texts, read_body
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.ids import read_ids
from stackelberg.ingest.tables.labels import Label
from stackelberg.ingest.tables.numbers import LARGEST, Figure, NumberReader
from stackelberg.scenario import Scenario

_DASHES = ("-", "--", "\u2013", "\u2014")


def read_lines(
    header: Header, layout: StockLayout, title: str, scenario: Scenario, findings: Findings
) -> pd.DataFrame:
    """Read a line for each row and site. `title` is the site if the table names none.

    The columns are `row`, `part`, `site`, `day`, `lot` and the `FIGURES`, with NaN for a blank.
    The table's `day` is NaN if it has no snapshots, and its `lot` is 0 if it has no lots.
    """
    keys = [*filter(None, (layout.part, layout.site, layout.date))]
    columns = [*layout.figures.values(), *layout.site_columns]
    others = [*layout.lots, *layout.other_dates]
    body = read_body(header, keys, [*columns, *others], findings, layout.date)
    if body.slipped.any():
        row = body.row(int(body.slipped.argmax()))
        raise InputError(f"row {row} has more cells than the header; a separator may lack quotes")
    figures = [Figure(f"stock in {label}", [label]) for label in columns]
    reader = NumberReader(body, figures, scenario.catalog.decimal, header, findings)
    numbers = {figure.labels[0]: _numbers(body, figure, reader, findings) for figure in figures}
    stocked = np.count_nonzero(np.nan_to_num([*numbers.values()]), axis=0) > 0
    lines = pd.DataFrame({"row": body.rows, "site": title, "day": np.nan, "lot": 0})
    lines["part"] = _names(read_ids(body, layout.part, findings), layout.part, body, stocked)
    if layout.site:
        lines["site"] = _names(body.texts(layout.site), layout.site, body, stocked)
    if layout.date:
        lines["day"] = _days(body, layout.date, stocked, scenario, findings)
    if layout.lots:
        lines["lot"] = lines.groupby([body.texts(x).codes for x in layout.lots]).ngroup()
    _refuse_snapshots_in_doubt(lines, body, layout)
    for key in FIGURES:
        lines[key] = numbers[layout.figures[key]] if key in layout.figures else np.nan
    if layout.site_columns:
        lines = pd.concat(
            lines.assign(site=x.name, on_hand=numbers[x]) for x in layout.site_columns
        )
    return lines[(lines["part"] != "") & (lines["site"] != "")].sort_values("row", kind="stable")


def _numbers(body: Body, figure: Figure, reader: NumberReader, findings: Findings) -> np.ndarray:
    """Read a column of units. A dash or a word such as n/a is a blank, which gives NaN."""
    numbers, label = reader.read(body, figure), figure.labels[0]
    if numbers.currencies:
        raise InputError(f"the column {label} is money, and stock must be in units")
    values = numbers.values[:, 0]
    if (unknown := (numbers.unobserved & ~numbers.empty)[:, 0]).any():
        findings.warn("unknown_stock", column=label.name, rows=body.listed(unknown))
    for row in np.flatnonzero(~(np.abs(values) <= LARGEST) & ~numbers.unobserved[:, 0]).tolist():
        if (cell := body.text(row, label)) not in _DASHES:
            raise InputError(f"row {body.row(row)}: {quote(cell)} in {label} is no number of units")
    return values


def _names(texts: Texts, label: Label, body: Body, stocked: np.ndarray) -> np.ndarray:
    """Give each row its id or its site. Stock without one would be lost, so it is refused."""
    names = np.array(texts.names, object)[texts.codes]
    for row in np.flatnonzero((names == "") & stocked)[:1]:
        raise InputError(
            f"row {body.row(row)} has stock but nothing in {label}; fill that column in every "
            "row, or delete the row if it is a total"
        )
    return names


def _days(
    body: Body, label: Label, stocked: np.ndarray, scenario: Scenario, findings: Findings
) -> np.ndarray:
    """Give each row the ordinal of its snapshot's date."""
    codes, texts = body.texts(label)
    if len(texts) == 1:  # One snapshot needs no date, so its day and month may stay in doubt.
        return np.full(len(body), np.nan)
    days = first_days(texts, label.name, scenario, findings)
    ordinals = np.array([day.toordinal() if day else 0 for day in days.values()], float)[codes]
    for row in np.flatnonzero((ordinals == 0) & stocked)[:1]:
        cell = quote(body.text(row, label))
        raise InputError(f"row {body.row(row)}: {cell} in {label} is no date", field="stock.date")
    return ordinals


def _refuse_snapshots_in_doubt(lines: pd.DataFrame, body: Body, layout: StockLayout) -> None:
    """Rows that differ only in a date may be snapshots, which must not be added up, or lots."""
    for label in layout.other_dates:
        dated = lines[["part", "site", "lot"]].assign(date=body.texts(label).codes)
        distinct = dated.drop_duplicates()
        for row in distinct.index[distinct.duplicated(["part", "site", "lot"])][:1]:
            raise InputError(
                f"row {body.row(row)} repeats {quote(lines['part'][row])} with another date in "
                f'{label}; set stock.date = "{label.name}" to take only the latest date, or '
                'stock.date = "" to add the rows up',
                field="stock.date",
            )
