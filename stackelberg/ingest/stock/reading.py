"""The steps of reading stock, in order: tables, columns, lines, a row per part and site."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from stackelberg.errors import InputError
from stackelberg.ingest.facts import Findings
from stackelberg.ingest.result import StockList, TakenColumn
from stackelberg.ingest.sources.opening import blaming, open_books
from stackelberg.ingest.sources.sheet import quote, value_key
from stackelberg.ingest.stock.columns import StockLayout, stock_layout, stock_worth
from stackelberg.ingest.stock.levels import latest_snapshot, stock_rows
from stackelberg.ingest.stock.lines import read_lines
from stackelberg.ingest.tables.columns import is_date
from stackelberg.ingest.tables.header import Header, no_parts
from stackelberg.ingest.tables.header_search import Search, find_headers
from stackelberg.ingest.tables.labels import called
from stackelberg.ingest.tables.stack import Table, tables_of
from stackelberg.output.wording import listed
from stackelberg.scenario import Scenario
from stackelberg.scenario.catalog_table import CatalogColumns

_AROUND_A_SITE = re.compile(r"^(stock|inventory)[ _-]+|[ _-]+(stock|inventory)$", re.IGNORECASE)


def stock_list(source: Any, scenario: Scenario) -> StockList:
    """Read each table on its own, since the files of different sites differ in their headers."""
    findings = Findings()
    tables = _tables(source, scenario, findings)
    several = len(tables) > 1
    # One site of several may well hold nothing.
    if not (filled := [table for table in tables if table.header.below]):
        raise no_parts(tables[0].header)
    own_findings = [
        Findings(x.name * several or None, findings.notes, findings.warnings) for x in filled
    ]
    layouts, lines = [], []
    for table, own in zip(filled, own_findings, strict=True):
        with blaming(own.source):
            layouts.append(layout := stock_layout(table.header, scenario, several))
            title = "" if layout.site or layout.site_columns else _site_in_title(table, own)
            lines.append(read_lines(table.header, layout, title, scenario, own))
    lines = latest_snapshot(_with_sites_spelt_alike(lines), findings)
    rows = []
    for own_lines, layout, own in zip(lines, layouts, own_findings, strict=True):
        with blaming(own.source):
            rows.append(stock_rows(own_lines, layout, own))
    columns = (_taken(x, own.source) for x, own in zip(layouts, own_findings, strict=True))
    return StockList(
        _joined(rows, filled),
        tuple(column for own_columns in columns for column in own_columns),
        tuple(findings.notes),
        tuple(findings.warnings),
    )


def _tables(source: Any, scenario: Scenario, findings: Findings) -> list[Table]:
    stock, tables = scenario.stock, []
    figure = stock.on_hand or stock.level or stock.minimum
    names = CatalogColumns(part=stock.part, site=stock.site, quantity=figure)

    def worth(header: Header) -> int:
        has_named_figure = figure is not None and bool(called(figure, header.labels))
        return stock_worth(header) + 3 * has_named_figure

    books = open_books(source, stock.sheet, scenario.catalog.encoding)
    every = stock.sheet == "all" or isinstance(stock.sheet, list)
    for book in books:
        with blaming(book.name if len(books) > 1 else None):
            headers = find_headers(book.sheets, Search(names, worth, has_periods=False), every)
            if len(headers) > 1 and not every:
                raise InputError(
                    f"the sheets {listed(quote(x.sheet.name or '') for x in headers)} could each "
                    'hold the stock; set stock.sheet to one of them, to a list, or to "all"',
                    field="stock.sheet",
                )
        tables += tables_of(book, headers, len(books) > 1, findings)
    fitting = [table for table in tables if worth(table.header)] or tables
    if others := [table.name for table in tables if table not in fitting]:
        findings.warn("tables_left_out", names=others)
    return fitting


def _site_in_title(table: Table, findings: Findings) -> str:
    """The site of a table that has no column of sites is the name of its file or sheet."""
    site = _AROUND_A_SITE.sub("", table.title)
    if is_date(site):
        raise InputError("found no column for the site, and this name is a date; set stock.site")
    findings.note("site_from_name", site=site)
    return site


def _with_sites_spelt_alike(tables: Sequence[pd.DataFrame]) -> list[pd.DataFrame]:
    """Give each site its first spelling, as in a file of demand."""
    names = [name for lines in tables for name in lines["site"].unique()]
    first = {value_key(name): name for name in reversed(names)}
    spellings = {name: first[value_key(name)] for name in names}
    return [lines.assign(site=lines["site"].map(spellings)) for lines in tables]


def _joined(rows: Sequence[pd.DataFrame], tables: Sequence[Table]) -> pd.DataFrame:
    """Join the tables' rows. Two tables with one part at one site may be copies or snapshots."""
    joined = pd.concat(rows, keys=range(len(rows))).astype({"part": object, "site": object})
    repeats = joined[joined.duplicated(["part", "site"])]
    for (later, _), part, site, *_ in repeats[:1].itertuples():
        earlier = joined[(joined["part"] == part) & (joined["site"] == site)].index[0][0]
        raise InputError(
            f"both '{tables[earlier].name}' and '{tables[later].name}' have {quote(part)} at "
            f"{quote(site)}; give only the latest stock of each site"
        )
    return joined.reset_index(drop=True)


def _taken(layout: StockLayout, source: str | None) -> Iterator[TakenColumn]:
    single = {"part": layout.part, "site": layout.site, "date": layout.date, **layout.figures}
    yield from (TakenColumn(key, (x.name,), None, source) for key, x in single.items() if x)
    if layout.site_columns:
        yield TakenColumn("on_hand", tuple(x.name for x in layout.site_columns), None, source)
