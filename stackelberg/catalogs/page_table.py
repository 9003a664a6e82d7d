"""The table of parts on a catalogue's page, and what a click on a part shows."""

import heapq
import json
import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from stackelberg.catalogs import details
from stackelberg.catalogs.result import Catalog
from stackelberg.catalogs.shares import at_share
from stackelberg.catalogs.sums import Pick, saving_error
from stackelberg.catalogs.totals import OPTIMUM, SHARING
from stackelberg.decisions.options import CONTRACT, OTHER_SHARE, TODAY
from stackelberg.estimation.verdict import HURT, UNDECIDED
from stackelberg.ingest import Export, length_of
from stackelberg.output import wording as say
from stackelberg.page.plain_text import as_note
from stackelberg.parts.part_game import policies_in
from stackelberg.parts.rows import PartRow, chain_total, size_law
from stackelberg.parts.skips import reason
from stackelberg.parts.solutions import PartOutcome
from stackelberg.scenario import Scenario, has_distributor

MOST_ROWS = 5000
# The table may take this many bytes, which leaves the page under 5 MB.
_MOST_BYTES = 3_500_000
# A longer text in a cell is cut.
_MOST_CHARACTERS = 200
_MOST_STOCKS = 6  # With more parties, only a click on a part shows their stocks.


class PartsTable(NamedTuple):
    """The parts under the recommended option, or under sharing if nothing should change.

    Attributes:
        columns: the headers, each with "l" for text or "r" for numbers.
        rows: each part's cells, and then the rounded texts of its cost and its saving.
        panels: for as many of the rows as there is room for, what a click shows.
        lists_stocks: whether a column holds the stocks to follow.
        shows_losers: whether the notes say who is hurt, which is known only for plain sharing.
    """

    columns: dict[str, str]
    rows: list[Any]
    panels: list[Any]
    lists_stocks: bool
    shows_losers: bool


def parts_table(catalog: Catalog, export: Export) -> PartsTable:
    """Build the table, with as many parts as the page has room for.

    The largest savings and losses come first, and skipped parts come last.
    """
    every, counts, pick = catalog._rows, catalog._counts, _recommended_outcome(catalog)
    changes = catalog.recommended_option not in (TODAY, None)
    lists_stocks = changes and len(counts) <= _MOST_STOCKS
    columns = {"part": "l", "name": "l", "price": "r", f"lead time ({catalog.time_unit})": "r"}
    columns |= {"cost today": "r", "saving": "r"}
    columns |= {"stock to follow": "l", "note": "l"} if lists_stocks else {"note": "l"}
    outcomes = [pick(row.solution) if row.solution else None for row in every]
    sizes = [abs(chain_total(own.changes, counts.values())) if own else -1 for own in outcomes]
    ranked = heapq.nlargest(MOST_ROWS, range(len(every)), key=sizes.__getitem__)
    cells = (_cells(catalog, every[n], outcomes[n], lists_stocks) for n in ranked)
    rows, room = _fitting(cells, _MOST_BYTES)
    shown = zip(ranked[: len(rows)], _histories(export, ranked), strict=False)
    panels, _ = _fitting(
        (_panel(catalog, every[n], outcomes[n] if changes else None, past) for n, past in shown),
        room,
    )
    return PartsTable(columns, rows, panels, lists_stocks, pick is SHARING)


def _recommended_outcome(catalog: Catalog) -> Pick:
    if catalog.recommended_option == OTHER_SHARE and catalog.offer:
        shares = [each.retailer_share for each in catalog.by_share]
        shares.remove(catalog.all_parts.retailer_share)
        return at_share(shares.index(catalog.offer.retailer_share))
    return OPTIMUM if catalog.recommended_option == CONTRACT else SHARING


def _cells(
    catalog: Catalog, row: PartRow, outcome: PartOutcome | None, lists_stocks: bool
) -> list[Any]:
    part, year = row.part, length_of("year", catalog._scenario)
    read: list[Any] = [_short(part.id), _short(part.description or "")]
    read += [
        each if each and math.isfinite(each) else None for each in (part.price, part.lead_time)
    ]
    if not outcome:
        why = _short(f"skipped: {as_note(reason(row.skips))}")
        return [*read, None, None, *[""] * lists_stocks, why]
    cost = year * row.cost_no_sharing
    saving = -year * chain_total(outcome.changes, catalog._counts.values())
    error = year * (saving_error(row, outcome) or 0.0)
    return [
        *read,
        *(float(f"{each:.6g}") for each in (cost, saving)),
        *([_stocks(outcome, catalog._scenario)] if lists_stocks else []),
        _short("; ".join([*_losers(catalog, row), *details.marks(row)])),
        say.rounded(cost),
        details.estimate(saving, error, signed=True),
    ]


def _stocks(outcome: PartOutcome, scenario: Scenario) -> str:
    """Each party's stock level. A run that an early release saved has them only as text."""
    if not outcome.levels:
        return " / ".join(outcome.policies)
    stocks = [policy.stock for policy in policies_in(outcome.levels, len(scenario.retailers))]
    return " / ".join(map(str, [outcome.levels[0]] * has_distributor(scenario) + stocks))


def _losers(catalog: Catalog, row: PartRow) -> Iterator[str]:
    if row.solution and _recommended_outcome(catalog) is SHARING:
        names = list(catalog._counts)
        hurt, undecided = (row.solution.parties_that_are(each, names) for each in (HURT, UNDECIDED))
        if hurt or undecided:
            yield f"hurts {say.losers(hurt, undecided)}"


def _panel(
    catalog: Catalog, row: PartRow, to_follow: PartOutcome | None, history: list[float]
) -> list[Any] | None:
    """The history, the forecast, whether it is pooled, and the policies today and to follow."""
    if not row.solution:
        return None
    scenario, figures = catalog._scenario, row.figures
    policies = [each.policies for each in (row.solution.baseline, to_follow) if each]
    orders = length_of("year", scenario) * figures.customers
    forecast = orders, figures.order_size, _large_order(row, scenario)
    return [history, list(map(_brief, forecast)), int(row.forecast is not None), policies]


def _fitting(entries: Iterable[Any], room: int) -> tuple[list[Any], int]:
    """The first entries that fit in this many bytes of the page, and the bytes that are left."""
    kept = []
    for entry in entries:
        text = json.dumps(entry)
        # The page escapes each of these characters, which takes five more bytes.
        size = len(text) + 5 * sum(map(text.count, "<>&'"))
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


def _large_order(row: PartRow, scenario: Scenario) -> float:
    """The order size that only one order in a hundred exceeds."""
    if law := size_law(row, scenario):
        return law.quantile(0.99)
    size = row.figures.order_size
    return math.ceil(math.log(0.01, 1 - 1 / size)) if size > 1 else 1


def _brief(value: float) -> float:
    return round(value) if value >= 100 or value % 1 == 0 else float(f"{value:.3g}")


def _short(text: str) -> str:
    return text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…"
