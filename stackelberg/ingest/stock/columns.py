"""Which column of a stock file holds what: the one that a key names, or else by its header."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from stackelberg.errors import InputError
from stackelberg.ingest.sources.sheet import value_key
from stackelberg.ingest.tables import lookup
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.labels import Label, called
from stackelberg.ingest.tables.sieve import says_total
from stackelberg.scenario import Scenario

FIGURES = ("on_hand", "level", "minimum")
_UNITS = r"(qty|quantity|units|pcs|menge)"
_STOCK = r"(stock|inventory|balance|(lager)?bestand|voorraad)"
# A header may have these words around those that say which figure it holds.
_FILLER = (
    rf"({_UNITS}|{_STOCK}|location|site|warehouse|current|actual|total|level|point|in|of|use|ea)"
)
# For each figure, the headers that point to it. An earlier one wins over a later one.
_HEADERS = {
    "on_hand": (
        rf"(lot|batch|bin) ({_UNITS}|on hand)",
        r"on ?hand|soh|qoh|oh|unrestricted|closing|physical|cur ?bal",
        rf"{_UNITS}|{_STOCK}",
    ),
    "level": (
        r"max(imum)?(level)?|order up to|(base|target|preferred) stock|par|(hochst|maximal)bestand",
        r"^level$",
    ),
    "minimum": (
        r"(re ?)?order (point|level)|rop|meldebestand",
        r"min(imum)?(level)?|mindestbestand",
    ),
}
_SNAPSHOT = re.compile(
    r"(snapshot|as (of|at))( \w+)?|(stock|inventory|balance|report) date|stichtag"
)
_LOT = re.compile(r"\b(lot|batch|bin|serial|shelf|charge|lagerplatz)\b")


class StockLayout(NamedTuple):
    """The columns of one table of stock."""

    part: Label
    site: Label | None
    """None if the sites head the columns, or if the table's own name is the site."""
    figures: dict[str, Label]
    """The columns of `FIGURES` that the table has."""
    site_columns: Sequence[Label]
    """A column of stock on hand for each site, in place of `site` and `figures`."""
    date: Label | None
    """The date of the snapshot that a row belongs to."""
    other_dates: Sequence[Label]
    """Columns that may be such a date too, or that of a receipt or an expiry."""
    lots: Sequence[Label]
    """The columns that tell apart the rows of one part at one site."""


def stock_worth(header: Header) -> int:
    """Rate a header as that of a stock file. A log's date and quantity must not win."""
    figures = [key for key in FIGURES if _headed(key, header.labels)]
    worded = any(re.search(rf"on ?hand|{_STOCK}", label.words) for label in header.labels)
    return 2 * ("part" in header.roles) + len(figures) + worded + ("site" in header.roles)


def stock_layout(header: Header, scenario: Scenario, one_of_several: bool) -> StockLayout:
    """Choose the columns. A table that is `one_of_several` may be named after its site."""
    stock = scenario.stock
    names = {key: getattr(stock, key) for key in ("part", "site", "date", *FIGURES)}
    chosen = {k: lookup.named(k, name, header.labels, "stock") for k, name in names.items() if name}
    if len(set(chosen.values())) < len(chosen):
        _refuse_shared_column(chosen)
    for key in (key for key, name in names.items() if name is None):
        free = [label for label in header.labels if label not in chosen.values()]
        candidates = _candidates(key, free, header, scenario)
        if len(candidates) > 1:
            raise InputError(
                f"more than one column could be stock.{key}: {lookup.listing(candidates)}; set it "
                "to the right one",
                field=f"stock.{key}",
            )
        if candidates:
            chosen[key] = candidates[0]
    if "part" not in chosen:
        raise _absent("the part's id", "set stock.part", header)
    figures = {key: chosen[key] for key in FIGURES if key in chosen}
    free = [label for label in header.labels if label not in chosen.values()]
    site_columns = []
    if "site" not in chosen and all(x.is_sum and not names[key] for key, x in figures.items()):
        site_columns = _site_columns(free, chosen["part"], header, "date" in chosen)
    if not (figures or site_columns):
        raise _absent("the stock", "set stock.on_hand, stock.level or stock.minimum", header)
    if not ("site" in chosen or site_columns or one_of_several):
        advice = "set stock.site, or give a file for each site, or a column headed by each site"
        raise _absent("the site", advice, header)
    dates = [x for x in header.dates if x in free and stock.date is None and "date" not in chosen]
    lots = [x for x in free if x.role == "site" or _LOT.search(x.words)]
    return StockLayout(
        chosen["part"],
        chosen.get("site"),
        {} if site_columns else figures,
        site_columns,
        chosen.get("date"),
        dates,
        [x for x in lots if x not in dates and not (x.is_no_count or re.search(_UNITS, x.words))],
    )


def _candidates(key: str, free: list[Label], header: Header, scenario: Scenario) -> list[Label]:
    """The columns that fit a key of [stock] best. Ids and sites may be headed as in the demand."""
    if key in FIGURES:
        return _headed(key, free)
    if key == "date":
        return [label for label in free if _SNAPSHOT.fullmatch(label.words)]
    if (name := getattr(scenario.catalog, key)) and (same := called(name, free)):
        return same
    if key == "part":
        ids = [label for label in header.ids if label in free]
        return ids or called("Name", free) or [*filter(None, [header.unnamed_ids()])]
    sites = [label for label in free if label.role == "site"]
    distributor = value_key(scenario.stock.distributor or "")
    return [x for x in sites if distributor in map(value_key, header.column(x))] or sites


def _headed(key: str, labels: Sequence[Label]) -> list[Label]:
    """The columns whose headers point to a figure. A total is taken only for want of another."""
    for totals in (False, True):
        for words in _HEADERS[key]:
            pattern = re.compile(rf"({_FILLER} )*({words})( {_FILLER})*")
            fitting = [x for x in labels if x.is_sum == totals and pattern.fullmatch(x.own_words)]
            if fitting := [x for x in fitting if not x.is_money and x.role != "site"]:
                return fitting
    return []


def _site_columns(labels: Sequence[Label], part: Label, header: Header, dated: bool) -> list[Label]:
    """The columns of numbers under no known header, if there are several and a row per part."""
    unknown = [x for x in labels if not (x.role or x.is_no_count or x in header.dates)]
    cells = {label: set(header.column(label)) - {"-"} for label in unknown}
    sites = [label for label in unknown if not cells[label] or header.numbers(label)]
    ids = [cell for cell in header.column(part) if not says_total([cell])]
    return sites if len(sites) > 1 and (dated or len(set(ids)) == len(ids)) else []


def _refuse_shared_column(chosen: dict[str, Label]) -> None:
    """Only the level and the stock on hand may be read from one column."""
    keys: dict[Label, str] = {}
    for key, label in chosen.items():
        if (other := keys.setdefault(label, key)) != key and {key, other} != {"on_hand", "level"}:
            raise InputError(f"stock.{other} and stock.{key} both take the column {label}")


def _absent(what: str, advice: str, header: Header) -> InputError:
    return InputError(f"found no column for {what} among {lookup.listing(header.labels)}; {advice}")
