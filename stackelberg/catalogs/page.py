"""Filling the template of a catalogue's page."""

import heapq
import json
from typing import Any

import numpy as np

from stackelberg.catalogs import backtest_words, words
from stackelberg.catalogs.margins import errors_of
from stackelberg.catalogs.plots import concentration_figure, shares_figure
from stackelberg.catalogs.result import Catalog, named
from stackelberg.catalogs.rows import PartRow
from stackelberg.estimation.settings import Settings
from stackelberg.estimation.verdict import HURT, UNDECIDED
from stackelberg.ingest import length_of
from stackelberg.models import SIMULATION
from stackelberg.output import wording as say
from stackelberg.output.plot_style import styled
from stackelberg.page import fill

MOST_ROWS = 5000
_MOST_BYTES = 3_500_000  # of the table, which leaves the page under 5 MB
_MOST_CHARACTERS = 200  # in a cell
_MOST_PARTIES = 6
_MOST_OF_THE_SAVING = 0.8


def render(catalog: Catalog, settings: Settings) -> str:
    scenario, every = catalog._scenario, catalog.all_parts
    year, counts = length_of("year", scenario), catalog._counts
    savings = year * np.sort([row.saving for row in catalog._rows if row.solution])[::-1]
    affected = heapq.nlargest(
        _MOST_PARTIES, counts, key=lambda n: (n in every.hurt, abs(every.gain_per_year[n]))
    )
    parties = [name for name in counts if name in affected]
    with styled():
        figures = {"concentration": concentration_figure(savings)} if catalog.solved else {}
        if catalog.solved and len(catalog.by_share) > 1:
            figures["shares"] = shares_figure(catalog, parties)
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
        simulated=catalog.model == SIMULATION,
        backtest=catalog.backtest and list(backtest_words.blocks(catalog.backtest)),
        concentration=words.concentration(catalog, few, _MOST_OF_THE_SAVING),
        rows=_table_rows(catalog, year),
    )


def _table_rows(catalog: Catalog, year: float) -> list[list[Any]]:
    """The largest savings and losses first, and skipped parts last, as far as there is room."""
    ranked = heapq.nlargest(
        MOST_ROWS, catalog._rows, key=lambda row: (bool(row.solution), abs(row.saving))
    )
    rows, room = [], _MOST_BYTES
    for row in ranked:
        cells = _cells(catalog, row, year)
        text = json.dumps(cells)
        room -= len(text) + 5 * sum(map(text.count, "<>&'"))  # which a page spells out
        if room < 0:
            break
        rows.append(cells)
    return rows


def _cells(catalog: Catalog, row: PartRow, year: float) -> list[Any]:
    """In the order of the table's columns."""
    names, found = list(catalog._counts), row.solution
    if not found:
        return [_short(row.part.id), *[None] * 5, _short(f"skipped: {words.reason(row.skips)}")]
    error = year * errors_of([row], len(names)).saving if catalog.model == SIMULATION else None
    figures = year * row.saving, error, year * row.cost_no_sharing, year * row.part.demand
    return [
        _short(row.part.id),
        *(each and float(f"{each:.9g}") for each in (*figures, row.order_size)),
        _short(say.losers(named(names, found, HURT), named(names, found, UNDECIDED))),
    ]


def _short(text: str) -> str:
    return text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…"
