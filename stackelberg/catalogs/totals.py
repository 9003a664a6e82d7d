"""From a row per part to the catalogue's totals."""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from stackelberg.catalogs import words
from stackelberg.catalogs.margins import errors_of
from stackelberg.catalogs.order_sizes import is_lumpy, loses_sales
from stackelberg.catalogs.parts import SHORTCUT, UNSETTLED, UNSTABLE
from stackelberg.catalogs.result import Catalog, PartCheck, Portfolio, TopPart, named
from stackelberg.catalogs.rows import PartRow
from stackelberg.deals.bargaining import least_compensation
from stackelberg.deals.settlement import settle
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.estimation.verdict import HURT, UNDECIDED
from stackelberg.ingest import Export, length_of, sentence
from stackelberg.models import SIMULATION
from stackelberg.outcomes.caveats import ignored_rules
from stackelberg.outcomes.words import ignored_rules_warning
from stackelberg.scenario import Scenario, party_counts

TOP_PARTS = 10


def summarize(
    scenario: Scenario, settings: Settings, rows: Sequence[PartRow], export: Export
) -> Catalog:
    year, simulated = length_of("year", scenario), settings.model == SIMULATION
    solved, solutions = [r for r in rows if r.solution], [r.solution for r in rows if r.solution]
    lumpy = [row for row in solved if is_lumpy(row.part)]
    return Catalog(
        model=settings.model,
        time_unit=scenario.time_unit,
        parts=len(rows),
        solved=len(solved),
        skipped=words.skipped(rows),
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
    )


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
    errors = errors_of(rows, len(names), position) if simulated else None
    margins = year * np.array(errors.changes) if errors else np.zeros(len(names))
    saving, transfers = float(gains @ sizes), least_compensation(gains, np.array(sizes)) - gains

    def by_party(values: np.ndarray) -> dict[str, float]:
        return dict(zip(names, values.tolist(), strict=True))

    return Portfolio(
        parts=len(rows),
        saving_per_year=saving,
        gain_per_year=by_party(gains),
        hurt=tuple(name for name, own in by_party(gains < -margins).items() if own),
        payments=settle(names, sizes, transfers.tolist()) if gains.min() < 0 <= saving else (),
        undecided=tuple(name for name, own in by_party(np.abs(gains) < margins).items() if own),
        saving_per_year_error=year * errors.saving if errors else None,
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
        error, unsure = errors_of([row], len(names)).saving, named(names, row.solution, UNDECIDED)
        check = PartCheck(year * row.saving, year * error, hurt, unsure, True, False)
    return TopPart(row.part.id, year * row.saving, hurt, is_lumpy(row.part), check)


def _warnings(estimator: Estimator, solved: Sequence[PartRow]) -> Iterator[str]:
    if (impatient := loses_sales(estimator.game.scenario)) or not estimator.model.sampled:
        lumpy = [row.cost_no_sharing for row in solved if is_lumpy(row.part)]
        share = sum(lumpy) / (sum(row.cost_no_sharing for row in solved) or 1)
        yield from words.lumpy_warning(len(lumpy), share, impatient)
    solutions = [row.solution for row in solved if row.solution]
    searches, weak = Counter(each.search for each in solutions), sum(s.weak for s in solutions)
    yield from words.search_warnings(
        estimator.model.name, searches[UNSTABLE], searches[UNSETTLED], weak
    )
    yield from (
        ignored_rules_warning(each, estimator.model.name) for each in ignored_rules(estimator)
    )
