"""From a row per part to the catalogue's totals, and the check of the parts that matter most."""

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from stackelberg import progress
from stackelberg.catalogs import words
from stackelberg.catalogs.parts import figures_of, is_lumpy, solve_part
from stackelberg.catalogs.result import Catalog, PartCheck, Portfolio, TopPart, named
from stackelberg.catalogs.rows import PartRow
from stackelberg.comparisons.contrast import simulate_both
from stackelberg.deals.bargaining import least_compensation
from stackelberg.deals.settlement import settle
from stackelberg.exports import Export
from stackelberg.exports.units import length_of
from stackelberg.exports.words import sentence
from stackelberg.game.game import Game
from stackelberg.game.prices import half_width
from stackelberg.game.settings import Settings
from stackelberg.game.verdict import HURT, UNDECIDED, disagree, judge
from stackelberg.outcomes.caveats import ignored_rules
from stackelberg.outcomes.words import ignored_rules_warning
from stackelberg.scenario import Scenario, party_counts

TOP_PARTS = 10
_SOLVE_AGAIN_SECONDS = 10.0


def summarize(
    scenario: Scenario, settings: Settings, rows: Sequence[PartRow], export: Export
) -> Catalog:
    counts, year = party_counts(scenario), length_of("year", scenario)
    solved = [row for row in rows if row.solution]
    lumpy = [row for row in solved if is_lumpy(row.part)]
    return Catalog(
        model=settings.model,
        time_unit=scenario.time_unit,
        parts=len(rows),
        solved=len(solved),
        skipped=words.skipped(rows),
        cost_no_sharing_per_year=year * sum(row.cost_no_sharing for row in solved),
        all_parts=_portfolio(counts, solved, year),
        paying_parts=_portfolio(counts, [row for row in solved if row.saving > 0], year),
        lumpy_parts=len(lumpy),
        lumpy_saving_per_year=year * sum(row.saving for row in lumpy),
        shortcuts=sum(row.solution.search == "shortcut" for row in rows if row.solution),
        top_parts=tuple(
            TopPart(
                row.part.id,
                year * row.saving,
                named(list(counts), row.solution, HURT),
                is_lumpy(row.part),
                None,
            )
            for row in _top(rows)
            if row.solution
        ),
        notes=tuple(map(sentence, export.notes)),
        warnings=(
            *map(sentence, export.warnings),
            *_warnings(Game(scenario, settings, True), rows),
        ),
        _scenario=scenario,
        _rows=tuple(rows),
    )


def with_check(
    catalog: Catalog, scenario: Scenario, settings: Settings, exhaustive: bool
) -> Catalog:
    names, year, checked = list(catalog._counts), length_of("year", scenario), []
    with progress.stage("Checking the top parts by simulation", len(catalog.top_parts)) as advance:
        for top, row in zip(catalog.top_parts, _top(catalog._rows), strict=True):
            solved = solve_part(scenario, settings, exhaustive, figures_of(row.part))
            simulated, again = simulate_both(solved, _SOLVE_AGAIN_SECONDS)
            judged = dict(zip(names, judge(*simulated), strict=True))
            savings = -year * np.sum(
                [catalog._counts[n] * each.changes for n, each in judged.items()], axis=0
            )
            hurt, unsure = (
                tuple(n for n in names if judged[n].verdict == v) for v in (HURT, UNDECIDED)
            )
            differs = disagree(top.hurt, hurt, unsure)
            check = PartCheck(
                float(savings.mean()), half_width(savings) or 0.0, hurt, unsure, again, differs
            )
            checked.append(replace(top, simulated=check))
            advance(1)
    warnings = (*catalog.warnings, *words.check_warnings(checked))
    return replace(catalog, top_parts=tuple(checked), warnings=warnings)


def _top(rows: Sequence[PartRow]) -> list[PartRow]:
    return heapq.nlargest(
        TOP_PARTS, (row for row in rows if row.solution), key=lambda row: abs(row.saving)
    )


def _portfolio(counts: dict[str, int], rows: Sequence[PartRow], year: float) -> Portfolio:
    names, sizes = list(counts), list(counts.values())
    changes = np.array([row.solution.changes for row in rows if row.solution]).reshape(
        -1, len(names)
    )
    gains = 0.0 - year * changes.sum(axis=0)
    saving, hurt = (
        float(gains @ sizes),
        tuple(n for n, gain in zip(names, gains, strict=True) if gain < 0),
    )
    transfers = least_compensation(gains, np.array(sizes)) - gains
    payments = settle(names, sizes, transfers.tolist()) if hurt and saving >= 0 else ()
    return Portfolio(
        len(rows), saving, dict(zip(names, gains.tolist(), strict=True)), hurt, payments
    )


def _warnings(game: Game, rows: Sequence[PartRow]) -> Iterator[str]:
    solutions = [row.solution for row in rows if row.solution]
    searches, weak = Counter(each.search for each in solutions), sum(s.weak for s in solutions)
    unstable, unsettled = searches["no equilibrium"], searches["unsettled"]
    yield from words.search_warnings(game.model.name, unstable, unsettled, weak)
    yield from (ignored_rules_warning(each, game.model.name) for each in ignored_rules(game))
