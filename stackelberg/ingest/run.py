"""The steps of reading, in order: source, header, layout, rows, tidy tables."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from stackelberg.errors import InputError, LimitError
from stackelberg.ingest.demand.assembly import assemble
from stackelberg.ingest.demand.choice import attribute_layout, demand_layout
from stackelberg.ingest.demand.layout import Layout
from stackelberg.ingest.demand.repeats import keys_for_repeats
from stackelberg.ingest.demand.roster import Listing, list_rows
from stackelberg.ingest.facts import Findings
from stackelberg.ingest.result import Export
from stackelberg.ingest.sources.opening import file_and_sheet, open_sheets
from stackelberg.ingest.sources.sheet import Sheet
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.header_search import find_header
from stackelberg.ingest.tables.periods import period_in
from stackelberg.ingest.tables.transpose import turned
from stackelberg.ingest.tables.units import scenario_days
from stackelberg.scenario import Scenario

if TYPE_CHECKING:
    from pandas import DataFrame

Source: TypeAlias = "str | os.PathLike[str] | DataFrame"
Sources: TypeAlias = "Source | Sequence[str | os.PathLike[str]]"


def read_export(source: Sources, scenario: Scenario, attributes: "Source | None" = None) -> Export:
    """Read a CSV, TSV, XLSX, XLS or ODS file, or a DataFrame, as `scenario.catalog` describes.

    `attributes` is a second one with prices and lead times. Either may be "FILE#SHEET". A part
    that cannot be used has `reasons`. What is wrong with a file as a whole raises `InputError`.
    """
    scenario_days(scenario)  # Fail before a long read.
    if isinstance(source, list | tuple) and len(source) == 1:
        (source,) = source
    second, catalog = None, scenario.catalog
    if attributes is not None:
        name = _name(attributes, "the attributes table")
        with _blaming(name):
            findings, sheets = Findings(name), _sheets(attributes, None, scenario)
            header = find_header(sheets, catalog, demand=False)
            _note_header(header, len(sheets), findings)
            layout = attribute_layout(header, scenario, findings)
            second = list_rows(header, layout, scenario, findings)
    with _blaming(_name(source, "the parts table")):
        sheets = _sheets(source, catalog.sheet, scenario)
        if second and len(sheets) > 1 and _same_file(source, attributes):
            sheets = [s for s in sheets if s.name is None or s.name != second.header.sheet.name]
        header, count = find_header([_upright(s, scenario) for s in sheets], catalog), len(sheets)
        del sheets  # Frees the others.
        if header.sheet.transposed:
            scenario = _with_keys(scenario, {"date": None})
        main, guesses = _list_demand(header, count, scenario, second.layout if second else None)
        return assemble(main, second, _with_keys(scenario, guesses), "date" in guesses)


def _list_demand(
    header: Header, sheets: int, scenario: Scenario, second: Layout | None
) -> tuple[Listing, dict[str, Any]]:
    """The rows, and the keys that they turned out to need: those of sites or of a long table."""
    guesses: dict[str, Any] = {}
    while True:
        findings, guessing = Findings(), _with_keys(scenario, guesses)
        _note_header(header, sheets, findings)
        try:
            layout = demand_layout(header, guessing, second, findings)
        except InputError as error:
            if guesses or not (guesses := _keys_of_long_table(header, error)):
                raise
            continue
        listing = list_rows(header, layout, guessing, findings)
        more = {} if layout.date else keys_for_repeats(listing, guessing)
        if not more:
            return listing, guesses
        guesses |= more


def _keys_of_long_table(header: Header, error: InputError) -> dict[str, Any]:
    """If no rate could be read, the one quantity beside the one date may be the demand."""
    dates = [label for label in header.dates if label.role != "year"] or header.dates
    if len(dates) != 1 or len(header.quantities) != 1:
        return {}
    period = period_in(header.column(dates[0])[0])
    several = header.repeats_ids or (period is not None and period.kind != "date")
    if error.field == "catalog.demand" or (error.field == "catalog.demand_unit" and several):
        return {"date": dates[0].name, "quantity": header.quantities[0].name, "demand": None}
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


def _sheets(source: Source, sheet: str | None, scenario: Scenario) -> list[Sheet]:
    if isinstance(source, str | os.PathLike):
        source, own = file_and_sheet(source)
        sheet = own or sheet
    return open_sheets(source, sheet, scenario.catalog.encoding)


def _note_header(header: Header, sheets: int, findings: Findings) -> None:
    sheet = header.sheet
    if sheet.guessed_encoding:
        findings.note("encoding", codec=sheet.guessed_encoding)
    if sheet.name and sheets > 1:
        findings.note("sheet", name=sheet.name)
    if sheet.transposed:
        findings.note("transposed")
    if len(header.rows) > 1:
        findings.note("header_rows", first=header.first, last=header.last)
    if sheet.uncalculated:
        findings.warn("uncalculated", count=sheet.uncalculated)


def input_file(source: object) -> Path | None:
    """The file behind a source, if it has one."""
    return file_and_sheet(source)[0] if isinstance(source, str | os.PathLike) else None


def input_files(source: object) -> list[Path]:
    """The files behind one source or several."""
    return [*filter(None, map(input_file, source if isinstance(source, list) else [source]))]


def _same_file(one: object, other: object) -> bool:
    first, second = input_file(one), input_file(other)
    return first is not None and second is not None and first.samefile(second)


def _name(source: object, otherwise: str) -> str:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else otherwise


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.within(name) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", name) from None
