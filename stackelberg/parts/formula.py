"""Solving one part by a formula, which takes each unit for a customer of its own."""

import math
from collections.abc import Sequence

import numpy as np

from stackelberg import budgets
from stackelberg.comparisons.judgement import Solved, judge
from stackelberg.comparisons.solving import solve_both
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.game.costs import TIE
from stackelberg.parts.figures import Task
from stackelberg.parts.fresh_run import FreshRun
from stackelberg.parts.part_game import PartGame
from stackelberg.parts.solutions import (
    EXHAUSTIVE,
    SHORTCUT,
    UNSETTLED,
    UNSTABLE,
    PartOutcome,
    PartSolution,
)
from stackelberg.scenario import Scenario
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.optimum import optimum
from stackelberg.search.plan import plan_for
from stackelberg.search.solution import Solution
from stackelberg_solver.chain import Floats


def solve_games(part: PartGame, settings: Settings, exhaustive: bool) -> Solved:
    """The part's equilibria with sharing and without it."""
    return solve_both(part.estimator(settings), _patience(exhaustive))


def solve_task(
    scenario: Scenario, settings: Settings, exhaustive: bool, task: Task
) -> list[PartSolution]:
    """The solution of the task's one part."""
    part = PartGame(scenario, task.parts[0])
    solved = solve_games(part, settings, exhaustive)
    estimator, after, _, before = solved
    game, notes = part.game, (after.notes, before.notes)
    verdicts = [each.verdict for each in judge(*solved, rivals=0)]
    search = EXHAUSTIVE if all(each.exhaustive for each in notes) else SHORTCUT
    search = UNSTABLE if any(each.unstable for each in notes) else search
    search = UNSETTLED if estimator.evaluator.unsettled else search
    others = [_equilibrium(estimator.at(share).anew(), exhaustive) for share in task.shares]
    seconds = budgets.OPTIMUM if exhaustive else budgets.OPTIMUM_OF_A_PART
    best = optimum(estimator, seconds, [after.profile])

    profiles = [before.profile, after.profile, best.profile, *(each.profile for each in others)]
    stable = [True, search != UNSTABLE, True, *(not each.notes.unstable for each in others)]
    fresh = FreshRun(estimator.evaluator, profiles)
    shares = np.array([game.retailer_share] * 3 + [*task.shares])
    costs, service = fresh.costs(game, profiles, shares)[..., 0], fresh.service(profiles)
    changes = costs - costs[0]
    changes[np.abs(changes) <= TIE * np.abs(costs[0])] = 0.0
    baseline, sharing, cheapest, *other_shares = (
        PartOutcome(
            part.levels(profile),
            part.policy_texts(profile),
            costs[row].tolist(),
            changes[row].tolist(),
            stable=stable[row],
            service=service[row].tolist(),
        )
        for row, profile in enumerate(profiles)
    )
    weak = any(estimator.model.weakness(game.chain, each.profile) for each in (before, after))
    return [PartSolution(baseline, sharing, cheapest, other_shares, verdicts, search, weak)]


def service_without_sharing(
    scenarios: Sequence[Scenario], settings: Settings, exhaustive: bool, task: Task
) -> Floats:
    """The service in the equilibrium without sharing, for scenarios that differ only in prices.

    The axes are [scenario, part, group, fill rate or wait].
    """
    games = [PartGame(each, task.parts[0]) for each in scenarios]
    first = games[0].estimator(settings).without_sharing()
    priced = (first.with_prices(each.game.scenario) for each in games)
    profiles = [_equilibrium(each, exhaustive).profile for each in priced]
    return FreshRun(first.evaluator, profiles).service(profiles)[:, None]


def rough_seconds(estimator: Estimator, task: Task) -> float:
    """The time of a task that has not been run. `estimator` is that of a typical part."""
    groups = len(estimator.game.groups)
    return 250 * estimator.seconds(groups) * max(groups - 1, 1) ** 2


def _equilibrium(estimator: Estimator, exhaustive: bool) -> Solution:
    return equilibrium(estimator, plan_for(estimator, _patience(exhaustive)))


def _patience(exhaustive: bool) -> float:
    """The seconds that a search may take before it turns to a shortcut."""
    return math.inf if exhaustive else budgets.PART_BY_FORMULA
