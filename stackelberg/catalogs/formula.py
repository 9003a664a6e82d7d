"""One part by a formula, which takes each unit for a customer of its own."""

import math
from collections.abc import Sequence

import numpy as np

from stackelberg import budgets
from stackelberg.catalogs.parts import Figures, Task, part_scenario
from stackelberg.catalogs.solutions import (
    EXHAUSTIVE,
    NO_SHARING,
    OPTIMUM,
    SHARING,
    SHORTCUT,
    UNSETTLED,
    UNSTABLE,
    Change,
    PartSolution,
    levels_of,
    policy_texts,
)
from stackelberg.comparisons.judgement import Solved, judge
from stackelberg.comparisons.solving import solve_both
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.estimation.verdict import UNCHANGED
from stackelberg.game.costs import TIE
from stackelberg.scenario import Scenario
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.optimum import optimum
from stackelberg.search.plan import plan_for
from stackelberg_solver.chain import Floats, Profile


def solve_games(
    scenario: Scenario, settings: Settings, exhaustive: bool, figures: Figures
) -> Solved:
    estimator = Estimator.of(part_scenario(scenario, figures), settings)
    return solve_both(estimator, _patience(exhaustive))


def solve_task(
    scenario: Scenario, settings: Settings, exhaustive: bool, task: Task
) -> list[PartSolution]:
    solved = solve_games(scenario, settings, exhaustive, task.parts[0])
    estimator, after, alone, before = solved
    game, judged, today = estimator.game, judge(*solved, rivals=0), _costs(alone, before.profile)

    def against_today(other: Estimator, profile: Profile, stable: bool) -> Change:
        rises = _costs(other, profile) - today
        rises[np.abs(rises) <= TIE * np.abs(today)] = 0.0
        return Change(rises.tolist(), stable=stable)

    changes = [
        0.0 if each.verdict == UNCHANGED else float(np.mean(each.changes)) for each in judged
    ]
    notes = after.notes, before.notes
    search = EXHAUSTIVE if all(each.exhaustive for each in notes) else SHORTCUT
    search = UNSTABLE if any(each.unstable for each in notes) else search
    search = UNSETTLED if estimator.evaluator.unsettled else search
    by_share = [Change(changes, stable=search != UNSTABLE)]
    for share in task.shares:
        other = estimator.at(share).anew()
        found = equilibrium(other, plan_for(other, _patience(exhaustive)))
        by_share.append(against_today(other, found.profile, not found.notes.unstable))
    best = optimum(
        estimator, budgets.OPTIMUM if exhaustive else budgets.OPTIMUM_OF_A_PART, [after.profile]
    )
    levels = [levels_of(game.chain, each.profile) for each in (before, after, best)]
    texts = [policy_texts(game, each.profile) for each in (before, after, best)]
    solution = PartSolution(
        policies_no_sharing=texts[NO_SHARING],
        policies_sharing=texts[SHARING],
        policies_optimum=texts[OPTIMUM],
        costs_no_sharing=today.tolist(),
        changes=changes,
        verdicts=[each.verdict for each in judged],
        search=search,
        weak=any(estimator.model.weakness(game.chain, each.profile) for each in (before, after)),
        levels=levels,
        by_share=by_share,
        optimum=against_today(estimator, best.profile, stable=True),
    )
    return [solution]


def today_at(
    scenarios: Sequence[Scenario], settings: Settings, exhaustive: bool, task: Task
) -> tuple[Estimator, list[list[Profile]]]:
    """The equilibrium without sharing, as [scenario, part], for scenarios that differ in prices."""
    first = Estimator.of(part_scenario(scenarios[0], task.parts[0]), settings, sharing=False)
    priced = (first.with_prices(part_scenario(each, task.parts[0])) for each in scenarios)
    return first, [
        [equilibrium(each, plan_for(each, _patience(exhaustive))).profile] for each in priced
    ]


def rough_seconds(estimator: Estimator, task: Task) -> float:
    """For a task that has not been run. `estimator` is that of a typical part."""
    groups = len(estimator.game.groups)
    return 250 * estimator.seconds(groups) * max(groups - 1, 1) ** 2


def _patience(exhaustive: bool) -> float:
    return math.inf if exhaustive else budgets.PART_BY_FORMULA


def _costs(estimator: Estimator, profile: Profile) -> Floats:
    game, (estimate,) = estimator.game, estimator.final([profile])
    first = 0 if game.has_distributor else 1
    return estimate.priced.costs(game.retailer_share)[estimate.row, first : 1 + len(game.groups)]
