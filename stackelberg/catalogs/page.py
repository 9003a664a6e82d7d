"""Filling the template of a catalogue's page."""

import heapq
import json
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from stackelberg.catalogs import backtest_words, details, tariff_words, words
from stackelberg.catalogs.plots import backtest_figure, concentration_figure, shares_figure
from stackelberg.catalogs.result import Catalog
from stackelberg.catalogs.sums import saving_error
from stackelberg.contracts import tariff_words as contract_words
from stackelberg.contracts.plots import tariffs_figure
from stackelberg.estimation.settings import Settings
from stackelberg.estimation.verdict import HURT, UNDECIDED
from stackelberg.ingest import Export, length_of
from stackelberg.models import SIMULATION
from stackelberg.output import wording as say
from stackelberg.output.plot_style import styled
from stackelberg.page import fill
from stackelberg.parts.rows import PartRow, size_law
from stackelberg.parts.skips import reason
from stackelberg.scenario import Scenario

MOST_ROWS = 5000
_MOST_BYTES = 3_500_000  # of the table, which leaves the page under 5 MB
_MOST_CHARACTERS = 200  # in a cell
_MOST_PARTIES = 6
_MOST_OF_THE_SAVING = 0.8


def render(catalog: Catalog, settings: Settings, export: Export) -> str:
    scenario, test = catalog._scenario, catalog.backtest
    year, counts = length_of("year", scenario), catalog._counts
    savings = year * np.sort([row.saving for row in catalog._rows if row.solution])[::-1]
    parties = words.most_affected(catalog, _MOST_PARTIES)
    with styled():
        figures = {"concentration": concentration_figure(savings)} if catalog.solved else {}
        if catalog.solved and len(catalog.by_share) > 1:
            figures["shares"] = shares_figure(catalog, parties)
        if test and test.parts:
            figures["backtest"] = backtest_figure(test)
        if catalog.tariffs and catalog.optimum_saving_per_year:
            best = catalog.optimum_saving_per_year
            figures["tariffs"] = tariffs_figure(catalog.tariffs, catalog.contract, best)
    rows, panels = _table(catalog, export, year)
    gained = np.cumsum(savings[savings > 0])
    few = int(np.searchsorted(gained, _MOST_OF_THE_SAVING * gained[-1])) + 1 if gained.size else 0
    return fill(
        "stackelberg.catalogs",
        figures,
        catalog=catalog,
        scenario=scenario,
        settings=settings,
        counts=counts,
        cards=parties,
        words=words,
        details=details,
        backtest_words=backtest_words,
        tariff_words=tariff_words,
        contract_words=contract_words,
        calendar=export.calendar,
        simulated=catalog.model == SIMULATION,
        concentration=details.concentration(catalog, few, _MOST_OF_THE_SAVING),
        rows=rows,
        panels=panels,
    )


def _table(catalog: Catalog, export: Export, year: float) -> tuple[list[Any], list[Any]]:
    """The rows of the table of parts, and for each what a click on it shows.

    The largest savings and losses come first, and skipped parts last, as far as there is room.
    """
    every = catalog._rows
    ranked = heapq.nlargest(
        MOST_ROWS, range(len(every)), key=lambda n: (bool(every[n].solution), abs(every[n].saving))
    )
    rows, room = _fitting((_cells(catalog, every[n], year) for n in ranked), _MOST_BYTES)
    shown = zip(ranked[: len(rows)], _histories(export, ranked), strict=False)
    panels, _ = _fitting((_panel(catalog, every[n], history, year) for n, history in shown), room)
    return rows, panels


def _fitting(entries: Iterable[Any], room: int) -> tuple[list[Any], int]:
    """The first entries that fit in this many bytes of the page, and the bytes that are left."""
    kept = []
    for entry in entries:
        text = json.dumps(entry)
        size = len(text) + 5 * sum(map(text.count, "<>&'"))  # which a page spells out
        if size > room:
            break
        kept.append(entry)
        room -= size
    return kept, room


def _histories(export: Export, numbers: Iterable[int]) -> Iterator[list[float]]:
    """For each of these parts: a period with demand, its units, the next such period, and so on."""
    part, period, units = (
        export.demand[name].to_numpy() for name in ("part", "period", "quantity")
    )
    edges = np.searchsorted(part, np.arange(len(export.parts) + 1))
    for own in (slice(edges[n], edges[n + 1]) for n in numbers):
        sums = np.bincount(period[own], np.nan_to_num(units[own]))
        pairs = ((int(n), _brief(sums[n])) for n in np.flatnonzero(sums > 0))
        yield [each for pair in pairs for each in pair] if export.calendar.kind != "rate" else []


def _panel(catalog: Catalog, row: PartRow, history: list[float], year: float) -> list[Any] | None:
    """The history; the forecast's figures; whether it is pooled; and the policies by outcome."""
    if not (found := row.solution):
        return None
    figures, policies = row.figures, [found.baseline.policies, found.sharing.policies]
    policies += [found.optimum.policies] if found.optimum else []
    forecast = year * figures.customers, figures.order_size, _large_order(row, catalog._scenario)
    return [history, list(map(_brief, forecast)), int(row.forecast is not None), policies]


def _large_order(row: PartRow, scenario: Scenario) -> float:
    """The units that only one order in a hundred passes."""
    if law := size_law(row, scenario):
        return law.quantile(0.99)
    size = row.figures.order_size
    return math.ceil(math.log(0.01, 1 - 1 / size)) if size > 1 else 1


def _brief(value: float) -> float:
    return round(value) if value >= 100 or value % 1 == 0 else float(f"{value:.3g}")


def _cells(catalog: Catalog, row: PartRow, year: float) -> list[Any]:
    """In the order of the table's columns."""
    names, found = list(catalog._counts), row.solution
    if not found:
        return [_short(row.part.id), *[None] * 5, _short(f"skipped: {reason(row.skips)}")]
    error = (error := saving_error(row)) and year * error
    figures = year * row.saving, error, year * row.cost_no_sharing, year * row.part.demand
    return [
        _short(row.part.id),
        *(each and float(f"{each:.9g}") for each in (*figures, row.figures.order_size)),
        _short(say.losers(*(found.parties_that_are(each, names) for each in (HURT, UNDECIDED)))),
    ]


def _short(text: str) -> str:
    return text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…"
