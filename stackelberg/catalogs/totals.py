"""From a row per part to the catalogue's totals."""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from stackelberg.catalogs import words
from stackelberg.catalogs.margins import errors_of
from stackelberg.catalogs.order_sizes import is_lumpy, loses_sales
from stackelberg.catalogs.result import Catalog, PartCheck, Portfolio, TopPart
from stackelberg.catalogs.rows import PartRow, chain_total
from stackelberg.catalogs.skips import skipped
from stackelberg.catalogs.solutions import SHORTCUT, UNSETTLED, UNSTABLE, named
from stackelberg.catalogs.years import deviations
from stackelberg.contracts.bargaining import least_compensation
from stackelberg.contracts.settlement import settle
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.estimation.verdict import HURT, UNDECIDED, verdict_of
from stackelberg.ingest import Export, length_of, sentence
from stackelberg.models import SIMULATION
from stackelberg.outcomes.caveats import ignored_rules
from stackelberg.outcomes.words import ignored_rules_warning
from stackelberg.scenario import Scenario, party_counts
from stackelberg.scenario.catalog_table import POOLED
from stackelberg.system import progress

TOP_PARTS = 10
_EIGHT_IN_TEN = (0.1, 0.9)


def summarize(
    scenario: Scenario, settings: Settings, rows: Sequence[PartRow], export: Export
) -> Catalog:
    year, simulated = length_of("year", scenario), settings.model == SIMULATION
    solved, solutions = [r for r in rows if r.solution], [r.solution for r in rows if r.solution]
    lumpy = [row for row in solved if is_lumpy(row.part)]
    result = Catalog(
        model=settings.model,
        time_unit=scenario.time_unit,
        parts=len(rows),
        solved=len(solved),
        skipped=skipped(row.skips for row in rows),
        cost_no_sharing_per_year=year * sum(row.cost_no_sharing for row in solved),
        all_parts=portfolio(scenario, solved, simulated),
        paying_parts=portfolio(scenario, [row for row in solved if row.saving > 0], simulated),
        lumpy_parts=len(lumpy),
        lumpy_saving_per_year=year * sum(row.saving for row in lumpy),
        shortcuts=sum(each.search == SHORTCUT for each in solutions),
        top_parts=tuple(_top_part(row, scenario, simulated) for row in top_rows(rows)),
        notes=tuple(map(sentence, export.notes)),
        warnings=(
            *map(sentence, export.warnings),
            *_warnings(Estimator.of(scenario, settings), solved),
        ),
        undecided_parts=sum(UNDECIDED in each.verdicts for each in solutions),
        by_share=(),
        offer=None,
        backtest=None,
        _scenario=scenario,
        _rows=tuple(rows),
        pooled_parts=sum(row.forecast is not None for row in solved),
    )
    return _with_ranges(_with_optimum(result, solved), solved, settings)


def _with_optimum(result: Catalog, solved: Sequence[PartRow]) -> Catalog:
    counts, year = result._counts, length_of("year", result._scenario)
    optima = [row.solution.optimum for row in solved if row.solution and row.solution.optimum]
    if len(optima) < len(solved):
        return result
    saving = 0.0 - year * sum(chain_total(each.changes, counts.values()) for each in optima)
    result = replace(result, optimum_saving_per_year=saving)
    if result.model != SIMULATION:
        return result
    today = errors_of(solved, len(counts), lambda found: found.today)
    best = errors_of(solved, len(counts), lambda found: found.optimum)
    return replace(
        result,
        cost_no_sharing_per_year_error=year * today.chain,
        optimum_saving_per_year_error=year * best.chain,
    )


def _with_ranges(result: Catalog, solved: Sequence[PartRow], settings: Settings) -> Catalog:
    if result.model != SIMULATION or not solved:
        return result
    year, today = length_of("year", result._scenario), result.cost_no_sharing_per_year
    with progress.stage("Replaying single years"):
        alone, shared = year * deviations(solved, result._scenario, year, settings)
    alone, shared = today + alone, today - result.all_parts.saving_per_year + shared
    years = {"no_sharing": alone, "sharing": shared, "saving": alone - shared}
    ranges = {name: tuple(np.quantile(own, _EIGHT_IN_TEN).tolist()) for name, own in years.items()}
    return replace(result, year_range=ranges)


def top_rows(rows: Sequence[PartRow], count: int = TOP_PARTS) -> list[PartRow]:
    return heapq.nlargest(count, (r for r in rows if r.solution), key=lambda r: abs(r.saving))


def portfolio(
    scenario: Scenario,
    rows: Sequence[PartRow],
    simulated: bool,
    position: int = 0,
    share: float | None = None,
) -> Portfolio:
    """At the scenario's own R, or at `share`, which has this position in each solution."""
    counts, year = party_counts(scenario), length_of("year", scenario)
    names, sizes, solutions = list(counts), list(counts.values()), [r.solution for r in rows]
    changes = np.reshape([s.at(position).changes for s in solutions if s], (-1, len(names)))
    today = np.reshape([s.costs_no_sharing for s in solutions if s], (-1, len(names)))
    gains = 0.0 - year * changes.sum(axis=0)
    errors = errors_of(rows, len(names), lambda found: found.at(position)) if simulated else None
    margins = year * np.array(errors.changes) if errors else np.zeros(len(names))
    saving, transfers = float(gains @ sizes), least_compensation(gains, np.array(sizes)) - gains
    verdicts = list(map(verdict_of, -gains - margins, -gains + margins, year * today.sum(axis=0)))

    def by_party(values: np.ndarray) -> dict[str, float]:
        return dict(zip(names, values.tolist(), strict=True))

    return Portfolio(
        parts=len(rows),
        saving_per_year=saving,
        gain_per_year=by_party(gains),
        hurt=tuple(name for name, own in zip(names, verdicts, strict=True) if own == HURT),
        payments=settle(names, sizes, transfers.tolist()) if gains.min() < 0 <= saving else (),
        undecided=tuple(
            name for name, own in zip(names, verdicts, strict=True) if own == UNDECIDED
        ),
        saving_per_year_error=year * errors.chain if errors else None,
        gain_per_year_error=by_party(margins) if errors else None,
        cost_per_year=by_party(year * today.sum(axis=0) - gains),
        cost_per_year_error=by_party(year * np.array(errors.costs)) if errors else None,
        retailer_share=scenario.game.retailer_share if share is None else share,
    )


def _top_part(row: PartRow, scenario: Scenario, simulated: bool) -> TopPart:
    assert row.solution
    names, year = list(party_counts(scenario)), length_of("year", scenario)
    hurt, check = named(names, row.solution, HURT), None
    if simulated:
        error, unsure = errors_of([row], len(names)).chain, named(names, row.solution, UNDECIDED)
        check = PartCheck(year * row.saving, year * error, hurt, unsure, True, False)
    return TopPart(row.part.id, year * row.saving, hurt, is_lumpy(row.part), check)


def _warnings(estimator: Estimator, solved: Sequence[PartRow]) -> Iterator[str]:
    if (impatient := loses_sales(estimator.game.scenario)) or not estimator.model.sampled:
        lumpy = [row.cost_no_sharing for row in solved if is_lumpy(row.part)]
        share = sum(lumpy) / (sum(row.cost_no_sharing for row in solved) or 1)
        yield from words.lumpy_warning(len(lumpy), share, impatient)
    if estimator.game.scenario.catalog.forecast == POOLED and (
        impatient or not estimator.model.sampled
    ):
        yield words.unpooled_warning(impatient)
    solutions = [row.solution for row in solved if row.solution]
    searches, weak = Counter(each.search for each in solutions), sum(s.weak for s in solutions)
    yield from words.search_warnings(
        estimator.model.name, searches[UNSTABLE], searches[UNSETTLED], weak
    )
    yield from (
        ignored_rules_warning(each, estimator.model.name) for each in ignored_rules(estimator)
    )
