"""One part by a formula, which takes each unit for a customer of its own."""

import math

import numpy as np

from stackelberg.catalogs import parts
from stackelberg.catalogs.parts import AtShare, Figures, PartSolution, Task
from stackelberg.comparisons.judgement import Solved, judge
from stackelberg.comparisons.solving import solve_both
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.estimation.verdict import UNCHANGED
from stackelberg.game.costs import TIE
from stackelberg.scenario import Scenario
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.plan import plan_for
from stackelberg.search.solution import Solution
from stackelberg_solver.chain import Floats

_SHORTCUT_SECONDS = 0.04  # a full search that is estimated to be shorter is always made


def solve_games(
    scenario: Scenario, settings: Settings, exhaustive: bool, figures: Figures
) -> Solved:
    estimator = Estimator.of(parts.part_scenario(scenario, figures), settings)
    return solve_both(estimator, math.inf if exhaustive else _SHORTCUT_SECONDS)


def solve_part(
    scenario: Scenario, settings: Settings, exhaustive: bool, task: Task
) -> PartSolution:
    estimator, after, alone, before = solved = solve_games(
        scenario, settings, exhaustive, task.figures
    )
    game = estimator.game
    judged, today = judge(*solved, rivals=0), _costs(alone, before)
    changes = [
        0.0 if each.verdict == UNCHANGED else float(np.mean(each.changes)) for each in judged
    ]
    notes, profiles = (after.notes, before.notes), (before.profile, after.profile)
    search = parts.EXHAUSTIVE if all(each.exhaustive for each in notes) else parts.SHORTCUT
    search = parts.UNSTABLE if any(each.unstable for each in notes) else search
    search = parts.UNSETTLED if estimator.evaluator.unsettled else search
    by_share = [AtShare(changes, stable=search != parts.UNSTABLE)]
    for share in task.shares:
        other = estimator.at(share).anew()
        found = equilibrium(other, plan_for(other, math.inf if exhaustive else _SHORTCUT_SECONDS))
        rises = _costs(other, found) - today
        rises[np.abs(rises) <= TIE * np.abs(today)] = 0.0
        by_share.append(AtShare(rises.tolist(), stable=not found.notes.unstable))
    return PartSolution(
        "",
        parts.policy_texts(game, before.profile),
        parts.policy_texts(game, after.profile),
        today.tolist(),
        changes,
        [each.verdict for each in judged],
        search,
        any(estimator.model.weakness(game.chain, profile) for profile in profiles),
        [parts.levels_of(game, profile) for profile in profiles],
        by_share,
    )


def rough_seconds(estimator: Estimator) -> float:
    return (
        250
        * estimator.seconds(len(estimator.game.groups))
        * max(len(estimator.game.groups) - 1, 1) ** 2
    )


def _costs(estimator: Estimator, found: Solution) -> Floats:
    game = estimator.game
    (estimate,) = estimator.final([found.profile])
    first = 0 if game.has_distributor else 1
    return estimate.priced.costs(game.retailer_share)[estimate.row, first : 1 + len(game.groups)]
