"""One part by a formula, which takes each unit for a customer of its own."""

import numpy as np

from stackelberg.catalogs import parts
from stackelberg.catalogs.parts import AtShare, Figures, PartSolution, Task
from stackelberg.comparisons.contrast import Solved, solve_both
from stackelberg.game.contest import TIE, Solution
from stackelberg.game.game import Game
from stackelberg.game.search import Search
from stackelberg.game.settings import Settings
from stackelberg.game.verdict import UNCHANGED, judge
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import Floats

_SHORTCUT_SECONDS = 0.04  # a full search that is estimated to be shorter is always made


def solve_games(
    scenario: Scenario, settings: Settings, exhaustive: bool, figures: Figures
) -> Solved:
    game = Game(parts.part_scenario(scenario, figures), settings, sharing=True)
    return solve_both(game, None if exhaustive else _SHORTCUT_SECONDS)


def solve_part(
    scenario: Scenario, settings: Settings, exhaustive: bool, task: Task
) -> PartSolution:
    game, after, alone, before = solved = solve_games(scenario, settings, exhaustive, task.figures)
    judged, today = judge(*solved, fresh=0), _costs(alone, before)
    changes = [
        0.0 if each.verdict == UNCHANGED else float(np.mean(each.changes)) for each in judged
    ]
    notes, profiles = (after.notes, before.notes), (before.leaf.profile, after.leaf.profile)
    search = parts.EXHAUSTIVE if all(each.exhaustive for each in notes) else parts.SHORTCUT
    search = parts.UNSTABLE if any(each.unstable for each in notes) else search
    search = parts.UNSETTLED if game.cache.unsettled else search
    by_share = [AtShare(changes, stable=search != parts.UNSTABLE)]
    for share in task.shares:
        other = game.twin(sharing=True)
        other.share = share
        found = Search(other, None if exhaustive else _SHORTCUT_SECONDS).solve()
        rises = _costs(other, found) - today
        rises[np.abs(rises) <= TIE * np.abs(today)] = 0.0
        by_share.append(AtShare(rises.tolist(), stable=not found.notes.unstable))
    return PartSolution(
        "",
        parts.policy_texts(game, before.leaf.profile),
        parts.policy_texts(game, after.leaf.profile),
        today.tolist(),
        changes,
        [each.verdict for each in judged],
        search,
        any(game.model.weakness(game.chain, profile) for profile in profiles),
        [parts.levels_of(game, profile) for profile in profiles],
        by_share,
    )


def rough_seconds(game: Game) -> float:
    return 250 * game.seconds(len(game.pooled)) * max(len(game.pooled) - 1, 1) ** 2


def _costs(game: Game, found: Solution) -> Floats:
    (leaf,) = game.measure([found.leaf.profile], game.final_effort)
    first = 0 if game.has_distributor else 1
    return leaf.priced.costs(game.share)[leaf.row, first : 1 + len(game.pooled)]
