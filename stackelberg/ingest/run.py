"""The steps of reading, in order: source, header, layout, rows, tidy tables."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeAlias

from stackelberg.errors import InputError, LimitError
from stackelberg.ingest.demand import refusals
from stackelberg.ingest.demand.advice import advice
from stackelberg.ingest.demand.assembly import assemble
from stackelberg.ingest.demand.choice import attribute_layout, demand_layout
from stackelberg.ingest.demand.layout import Layout
from stackelberg.ingest.demand.repeats import keys_for_repeats
from stackelberg.ingest.demand.roster import Listing, list_rows
from stackelberg.ingest.facts import Findings, KeysNeeded
from stackelberg.ingest.result import Export, StockList
from stackelberg.ingest.sources.opening import Book, blaming, input_files, open_books
from stackelberg.ingest.sources.sheet import Sheet
from stackelberg.ingest.stock.reading import stock_list
from stackelberg.ingest.tables.columns import is_date
from stackelberg.ingest.tables.header import DEMAND, Header
from stackelberg.ingest.tables.header_search import Search, find_headers
from stackelberg.ingest.tables.labels import Label
from stackelberg.ingest.tables.periods import period_in
from stackelberg.ingest.tables.stack import stacked, tables_of
from stackelberg.ingest.tables.transpose import turned
from stackelberg.ingest.tables.units import scenario_days
from stackelberg.output.wording import listed
from stackelberg.scenario import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame

Source: TypeAlias = "str | os.PathLike[str] | DataFrame"
Sources: TypeAlias = "Source | Sequence[str | os.PathLike[str]]"


def read_export(
    source: Sources, scenario: Scenario, attributes: "Source | None" = None, by_site: bool = False
) -> Export:
    """Read files or a DataFrame, as `scenario.catalog` describes.

    `attributes` is a second one with prices and lead times. A file may be "FILE#SHEET". A part
    that cannot be used has `reasons`. What is wrong with a file as a whole raises `InputError`.

    With `by_site`, the file must have sites. Each keeps its name, and belongs to no group.
    """
    if by_site:
        scenario = _with_keys(scenario, {"sites": {}, "group_demand": {}})
    scenario_days(scenario)  # Fail before a long read.
    second = None
    if attributes is not None:
        findings = Findings(_name(attributes, "the attributes table"))
        with _advising(findings.source, scenario) as labels:
            books = open_books(attributes, None, scenario.catalog.encoding)
            header = _header(books, scenario, findings, demand=False)
            labels += header.labels
            layout = attribute_layout(header, scenario, findings)
            second = list_rows(header, layout, scenario, findings)
    with _advising(_name(source, "the parts table"), scenario) as labels:
        findings, books = Findings(), _books(source, scenario, attributes, second)
        header = _header(books, scenario, findings, demand=True)
        labels += header.labels
        del books  # Frees the other sheets.
        if header.sheet.transposed:
            scenario = _with_keys(scenario, {"date": None})
        supplied = second.layout if second else None
        main, guesses = _list_demand(header, scenario, supplied, findings, by_site)
        return assemble(main, second, "date" in guesses)


def read_stock(source: Sources, scenario: Scenario) -> StockList:
    """Read files, a folder or a DataFrame of stock, as `scenario.stock` describes.

    The `encoding`, `decimal` and `date_order` of `scenario.catalog` apply here too. A row that
    cannot be read raises `InputError`, since its stock would be lost.
    """
    with _advising(_name(source, "the stock table"), scenario):
        return stock_list(source, scenario)


@contextmanager
def _advising(source: str | None, scenario: Scenario) -> Iterator[list[Label]]:
    """Name the file in any error, and write out its advice. Add the file's columns to the list."""
    labels: list[Label] = []
    with blaming(source):
        try:
            yield labels
        except KeysNeeded as error:
            raise advice(error, scenario, labels) from None


def _books(
    source: Sources, scenario: Scenario, attributes: "Source | None", second: Listing | None
) -> list[Book]:
    """The files of demand. If the attributes are among several files or sheets, without those."""
    books = open_books(source, scenario.catalog.sheet, scenario.catalog.encoding)
    taken = {path.resolve() for path in input_files(attributes)}
    others = []
    for book in books:
        if (
            second
            and book.path
            and book.path.resolve() in taken
            and book.name.endswith(book.path.name)
        ):
            used = second.header.sheet.name
            book = book._replace(sheets=[each for each in book.sheets if each.name != used])
        if book.sheets:
            others.append(book)
    return others or books


def _header(books: list[Book], scenario: Scenario, findings: Findings, demand: bool) -> Header:
    """The one header over all the files: of `demand`, or else of prices and lead times."""
    catalog, tables = scenario.catalog, []
    every = demand and (catalog.sheet == "all" or isinstance(catalog.sheet, list))

    def worth(header: Header) -> int:
        has_demand = bool(header.roles & DEMAND)
        return header.figures + has_demand * (2 * ("part" in header.roles) if demand else -1)

    for book in books:
        with blaming(book.name if len(books) > 1 else None):
            sheets = [_upright(sheet, scenario) if demand else sheet for sheet in book.sheets]
            headers = find_headers(sheets, Search(catalog, worth), every)
            names = [header.sheet.name or "" for header in headers]
            # Sheets that are named after periods belong together.
            if len(headers) > 1 and not (every or (demand and all(map(is_date, names)))):
                raise refusals.several_sheets(names, demand)
        tables += tables_of(book, headers, len(books) > 1, findings)
    needed = DEMAND if demand else {"price", "holding", "lead_time"}
    return stacked(tables, needed, catalog, findings)


def _list_demand(
    header: Header, scenario: Scenario, second: Layout | None, so_far: Findings, by_site: bool
) -> tuple[Listing, dict[str, Any]]:
    """The rows, and the keys that they turned out to need: those of sites or of a long table."""
    guesses: dict[str, Any] = {}
    while True:
        findings = Findings(None, [*so_far.notes], [*so_far.warnings])
        guessing = _with_keys(scenario, guesses)
        try:
            layout = demand_layout(header, guessing, second, findings, by_site)
        except InputError as error:
            if guesses or not (guesses := _keys_of_long_table(header, error)):
                raise
            continue
        listing = list_rows(header, layout, guessing, findings)
        more = {} if layout.date else keys_for_repeats(listing)
        if not more:
            return listing, guesses
        guesses |= more


def _keys_of_long_table(header: Header, error: InputError) -> dict[str, Any]:
    """If no rate could be read, the one quantity beside the one date may be the demand."""
    if not header.long_table:
        return {}
    date, quantity = header.long_table
    period = period_in(header.column(date)[0])
    several = header.repeats_ids or (period is not None and period.kind != "date")
    if error.field == "catalog.demand" or (error.field == "catalog.demand_unit" and several):
        return {"date": date.name, "quantity": quantity.name, "demand": None}
    return {}


def _with_keys(scenario: Scenario, keys: dict[str, Any]) -> Scenario:
    return scenario.model_copy(update={"catalog": scenario.catalog.model_copy(update=keys)})


def _upright(sheet: Sheet, scenario: Scenario) -> Sheet:
    try:
        return turned(sheet, scenario.catalog)
    except LimitError:
        raise
    except InputError:  # Quotes look unclosed under the wrong separator.
        return sheet


def _name(source: object, otherwise: str) -> str:
    every = source if isinstance(source, list | tuple) else [source]
    names = [os.fspath(each) for each in every if isinstance(each, str | os.PathLike)]
    return listed(names) or otherwise
