"""From a row per part to the catalogue's totals, and the check of the parts that matter most."""

import heapq
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from stackelberg import progress
from stackelberg import wording as say
from stackelberg.catalogs.parts import REFUSED, figures_of, is_lumpy, solve_part
from stackelberg.catalogs.result import Catalog, PartCheck, Portfolio, Row, TopPart, named
from stackelberg.comparisons.contrast import simulate_both
from stackelberg.deals.bargaining import least_compensation
from stackelberg.deals.settlement import settle
from stackelberg.game.game import Game
from stackelberg.game.prices import half_width
from stackelberg.game.settings import Settings
from stackelberg.game.verdict import HURT, UNDECIDED, disagree, judge
from stackelberg.outcomes.caveats import ignored_rules
from stackelberg.outcomes.words import ignored_rules_warning
from stackelberg.scenario import Scenario, party_counts
from stackelberg.scenario.catalog_table import DAYS_PER_UNIT, plain_unit

TOP_PARTS = 10
_SOLVE_AGAIN_SECONDS = 10.0


def summarize(
    scenario: Scenario, settings: Settings, rows: Sequence[Row], notes: Sequence[str]
) -> Catalog:
    counts, year = party_counts(scenario), _year(scenario)
    solved = [row for row in rows if row.solution]
    lumpy = [row for row in solved if is_lumpy(row.part)]
    reasons = Counter(kind for row in rows if not row.solution for kind in _kinds(row.reason))
    return Catalog(
        model=settings.model,
        time_unit=scenario.time_unit,
        parts=len(rows),
        solved=len(solved),
        skipped=dict(sorted(reasons.items(), key=lambda item: (-item[1], item[0]))),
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
        notes=tuple(notes),
        warnings=tuple(_warnings(Game(scenario, settings, True), rows)),
        _counts=counts,
        _rows=tuple(rows),
    )


def with_check(
    catalog: Catalog, scenario: Scenario, settings: Settings, exhaustive: bool
) -> Catalog:
    names, year, checked = list(catalog._counts), _year(scenario), []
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
    warnings = list(catalog.warnings)
    if wrong := [top.part for top in checked if top.simulated and top.simulated.disagrees]:
        warnings.append(
            f"Simulation names other losers for {len(wrong)} of the {len(checked)} parts checked: "
            f"{say.listed(wrong)}."
        )
    if big := [top.part for top in checked if top.simulated and not top.simulated.solved_again]:
        warnings.append(
            f"For {say.listed(big)}, the check simulated the equilibria and their neighbours only."
        )
    return replace(catalog, top_parts=tuple(checked), warnings=tuple(warnings))


def _kinds(reason: str) -> set[str]:
    """A reason is phrases joined by "; ", each with any detail after a colon."""
    bare = re.sub(r"'[^']*'|\"[^\"]*\"", "", reason)
    phrases = bare.split("; ")[: 1 if reason.startswith(REFUSED) else None]
    return {phrase.split(":")[0] for phrase in phrases}


def _year(scenario: Scenario) -> float:
    return DAYS_PER_UNIT["year"] / DAYS_PER_UNIT[plain_unit(scenario.time_unit or "")]


def _top(rows: Sequence[Row]) -> list[Row]:
    return heapq.nlargest(
        TOP_PARTS, (row for row in rows if row.solution), key=lambda row: abs(row.saving)
    )


def _portfolio(counts: dict[str, int], rows: Sequence[Row], year: float) -> Portfolio:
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


def _warnings(game: Game, rows: Sequence[Row]) -> Iterator[str]:
    solutions = [row.solution for row in rows if row.solution]
    searches, model = Counter(each.search for each in solutions), say.MODEL_NAMES[game.model.name]
    if searches["no equilibrium"]:
        yield (
            f"For {searches['no equilibrium']:,} parts no equilibrium was found, and the profile "
            "of least regret is used."
        )
    if searches["unsettled"]:
        yield (
            f"For {searches['unsettled']:,} parts the rounds of {model} did not settle for some "
            "policies."
        )
    if weak := sum(each.weak for each in solutions):
        yield (
            f"For {weak:,} parts {model} is weak (column weak); confirm those that matter with "
            "--model "
            "simulation."
        )
    yield from (ignored_rules_warning(each, game.model.name) for each in ignored_rules(game))
