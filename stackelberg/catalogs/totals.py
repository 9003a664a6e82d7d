"""From a row per part to the catalogue's summary."""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from stackelberg.catalogs import words
from stackelberg.catalogs.result import Catalog, CellCorrection, PartCheck, Portfolio, TopPart
from stackelberg.catalogs.sums import Pick, saving_error, total_of
from stackelberg.contracts.bargaining import least_compensation
from stackelberg.contracts.settlement import settle
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.estimation.verdict import HURT, UNDECIDED, verdict_within
from stackelberg.ingest import Export, length_of, sentence
from stackelberg.models import SIMULATION
from stackelberg.outcomes.caveats import ignored_rules
from stackelberg.outcomes.words import ignored_rules_warning
from stackelberg.parts.chance import Stocked, deviations
from stackelberg.parts.fitting import bunching_in
from stackelberg.parts.order_sizes import is_lumpy, loses_sales
from stackelberg.parts.replay import Stocking
from stackelberg.parts.rows import PartRow, chain_total
from stackelberg.parts.skips import skipped
from stackelberg.parts.solutions import (
    CHANGES,
    COSTS,
    SHORTCUT,
    UNSETTLED,
    UNSTABLE,
    PartOutcome,
    PartSolution,
)
from stackelberg.scenario import Scenario, party_counts
from stackelberg.scenario.catalog_table import POOLED
from stackelberg.system import progress

TOP_PARTS = 10
BASELINE, SHARING, OPTIMUM = map(attrgetter, ("baseline", "sharing", "optimum"))
_EIGHT_IN_TEN = (0.1, 0.9)


def summarize(
    scenario: Scenario, settings: Settings, rows: Sequence[PartRow], export: Export
) -> Catalog:
    simulated, counts = settings.model == SIMULATION, party_counts(scenario).values()
    solved, solutions = [r for r in rows if r.solution], [r.solution for r in rows if r.solution]
    lumpy, bunching = [r for r in solved if is_lumpy(r.part)], bunching_in(export, rows, scenario)
    today, sharing, best = (
        total_of(solved, scenario, pick, simulated) for pick in (BASELINE, SHARING, OPTIMUM)
    )
    has_optimum = all(each.optimum for each in solutions)

    def if_it_pays(solution: PartSolution) -> PartOutcome | None:
        return solution.sharing if chain_total(solution.sharing.changes, counts) < 0 else None

    correction = CellCorrection(
        parts_in_cells=sum(row.in_shared_cell for row in solved),
        parts_sampled=sum(row.drawn.chance < 1 for row in solved if row.drawn),
        cost_no_sharing_per_year=float(today.correction[COSTS, -1]),
        saving_per_year=0.0 - float(sharing.correction[CHANGES, -1]),
        optimum_saving_per_year=0.0 - float(best.correction[CHANGES, -1]),
    )
    result = Catalog(
        model=settings.model,
        time_unit=scenario.time_unit,
        parts=len(rows),
        solved=len(solved),
        skipped=skipped(row.skips for row in rows),
        cost_no_sharing_per_year=today.cost,
        cost_no_sharing_per_year_error=today.cost_error,
        optimum_saving_per_year=best.saving if has_optimum else None,
        optimum_saving_per_year_error=best.saving_error if has_optimum else None,
        all_parts=portfolio(scenario, solved, simulated, SHARING),
        paying_parts=portfolio(scenario, solved, simulated, if_it_pays),
        lumpy_parts=len(lumpy),
        lumpy_saving_per_year=total_of(lumpy, scenario, SHARING, False).saving,
        shortcuts=sum(each.search == SHORTCUT for each in solutions),
        top_parts=tuple(_top_part(row, scenario) for row in top_rows(rows)),
        notes=tuple(map(sentence, export.notes)),
        warnings=(
            *map(sentence, export.warnings),
            *[words.BUNCHES] * bool(bunching and solved),
            *_warnings(Estimator.of(scenario, settings), solved),
        ),
        undecided_parts=sum(UNDECIDED in each.verdicts for each in solutions),
        by_share=(),
        offer=None,
        backtest=None,
        _scenario=scenario,
        _rows=tuple(rows),
        pooled_parts=sum(row.forecast is not None for row in solved),
        cell_correction=correction if correction.parts_in_cells else None,
        bunching=bunching,
    )
    return _with_year_ranges(result, solved, settings) if simulated and solved else result


def top_rows(rows: Sequence[PartRow], count: int = TOP_PARTS) -> list[PartRow]:
    return heapq.nlargest(count, (r for r in rows if r.solution), key=lambda r: abs(r.saving))


def stocked(row: PartRow) -> Stocked:
    """A solved part with its equilibria without sharing and with it, ready to be replayed."""
    assert row.solution
    alone, shared = row.solution.baseline.levels, row.solution.sharing.levels
    return Stocked(row, [Stocking(alone, False), Stocking(shared, True)], row.cost_no_sharing)


def portfolio(
    scenario: Scenario,
    rows: Sequence[PartRow],
    simulated: bool,
    pick: Pick,
    share: float | None = None,
) -> Portfolio:
    """The totals of one outcome with sharing, whose R is `share` if it is not the scenario's."""
    counts, total = party_counts(scenario), total_of(rows, scenario, pick, simulated)
    names, sizes = list(counts), np.array(list(counts.values()))
    (gain, errors), (cost, cost_errors) = (total.by_party(names, row) for row in (CHANGES, COSTS))
    verdicts = {
        n: verdict_within(-gain[n], (errors or {}).get(n), cost[n] + gain[n]) for n in names
    }
    gains = np.array(list(gain.values()))
    transfers = (least_compensation(gains, sizes) - gains).tolist()
    return Portfolio(
        parts=sum(pick(row.solution) is not None for row in rows if row.solution),
        saving_per_year=total.saving,
        gain_per_year=gain,
        hurt=tuple(name for name in names if verdicts[name] == HURT),
        payments=settle(names, sizes.tolist(), transfers)
        if gains.min() < 0 <= total.saving
        else (),
        undecided=tuple(name for name in names if verdicts[name] == UNDECIDED),
        saving_per_year_error=total.saving_error,
        gain_per_year_error=errors,
        cost_per_year=cost,
        cost_per_year_error=cost_errors,
        retailer_share=scenario.game.retailer_share if share is None else share,
    )


def _with_year_ranges(result: Catalog, solved: Sequence[PartRow], settings: Settings) -> Catalog:
    year, today = length_of("year", result._scenario), result.cost_no_sharing_per_year
    with progress.stage("Replaying single years"):
        parts = [stocked(row) for row in solved]
        alone, shared = year * deviations(parts, result._scenario, year, settings)
    alone, shared = today + alone, today - result.all_parts.saving_per_year + shared
    years = {"no_sharing": alone, "sharing": shared, "saving": alone - shared}
    ranges = {name: tuple(np.quantile(own, _EIGHT_IN_TEN).tolist()) for name, own in years.items()}
    return replace(result, year_range=ranges)


def _top_part(row: PartRow, scenario: Scenario) -> TopPart:
    assert row.solution
    names, year = list(party_counts(scenario)), length_of("year", scenario)
    hurt, unsure = (row.solution.parties_that_are(each, names) for each in (HURT, UNDECIDED))
    check = None
    if (error := saving_error(row)) is not None:
        check = PartCheck(year * row.saving, year * error, hurt, unsure, True, False)
    lumpy = is_lumpy(row.part)
    return TopPart(row.part.id, year * row.saving, hurt, lumpy, check, row.in_shared_cell)


def _warnings(estimator: Estimator, solved: Sequence[PartRow]) -> Iterator[str]:
    scenario, model = estimator.game.scenario, estimator.model
    if (impatient := loses_sales(scenario)) or not model.sampled:
        lumpy = [row.cost_no_sharing for row in solved if is_lumpy(row.part)]
        share = sum(lumpy) / (sum(row.cost_no_sharing for row in solved) or 1)
        yield from words.lumpy_warning(len(lumpy), share, impatient)
        if scenario.catalog.forecast == POOLED:
            yield words.unpooled_warning(impatient)
    solutions = [row.solution for row in solved if row.solution]
    searches, weak = Counter(each.search for each in solutions), sum(s.weak for s in solutions)
    yield from words.search_warnings(model.name, searches[UNSTABLE], searches[UNSETTLED], weak)
    yield from (ignored_rules_warning(each, model.name) for each in ignored_rules(estimator))
