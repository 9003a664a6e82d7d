"""Intervals of equal width, for games whose breakpoints cannot be followed."""

import gc

from stackelberg.comparisons.contrast import Solved, solve_both
from stackelberg.errors import LimitError
from stackelberg.game.cache import PerformanceCache
from stackelberg.game.contest import Solution
from stackelberg.game.default_model import simulated_seconds
from stackelberg.game.game import MAX_SECONDS, Game
from stackelberg.game.search import Search
from stackelberg.sweeps.stretches import Stretch

DEFAULT_GRID = 10
_TYPICAL_SHARES = (0.05, 0.5, 0.95)
_EXACT_SECONDS = 30.0  # for one R; the whole range costs several times that
_SIMULATED_SECONDS = 600.0


def choose_grid(game: Game, grid: int | None) -> int | None:
    """The number of grid cells, or None to follow breakpoints. Refuses what cannot finish."""
    if not game.has_distributor:
        return None
    game, plans = game.twin(True), []
    for game.share in _TYPICAL_SHARES:
        plans.append(Search(game).plan)
    seconds = max(plan.seconds for plan in plans)
    enumerable = all(all(plan.most_profiles) for plan in plans) and seconds < _EXACT_SECONDS
    if grid is None and enumerable and game.settings.play == "bloc":
        return None
    grid = int(grid or DEFAULT_GRID)
    if grid * sum(plan.seconds for plan in plans) / len(plans) > 2 * MAX_SECONDS:
        raise LimitError(
            f"a grid of {grid} would pass the limit of {2 * MAX_SECONDS // 60} minutes; "
            "use a smaller --grid, or fewer tiers or groups",
            field="grid",
        )
    return grid


def can_simulate_sweep(game: Game, grid: int | None = None) -> bool:
    game, seconds = game.twin(True), []
    for share in _TYPICAL_SHARES if game.has_distributor else (1.0,):
        game.share = share
        seconds.append(simulated_seconds(game))
    return (grid or DEFAULT_GRID) * sum(seconds) / len(seconds) <= _SIMULATED_SECONDS


def solved_at(game: Game, low: float, high: float) -> Stretch:
    """Both games solved afresh at the midpoint."""
    own = game.at_effort(game.first_effort, game.last_effort)
    own.share = (low + high) / 2
    if not is_large(own):
        return Stretch(low, high, solve_both(own))
    alone = own.twin(False).at_effort(own.first_effort, own.last_effort)
    return Stretch(low, high, Solved(own, solve_and_forget(own), alone, solve_and_forget(alone)))


def is_large(game: Game) -> bool:
    """Whether its searches fill hundreds of megabytes."""
    return game.model.sampled and Search(game).plan.at_once


def solve_and_forget(game: Game) -> Solution:
    """Only the outcome stays in memory."""
    apart = game.at_effort(game.first_effort, game.last_effort)
    apart.cache = PerformanceCache(game.model, game.chain)
    found = _copied(game, Search(apart).solve())
    del apart
    gc.collect()  # a search refers to itself, and its few objects hold large arrays
    return found


def _copied(game: Game, solution: Solution) -> Solution:
    """The same leaves, measured again in this game's cache."""
    for effort in {leaf.effort for leaf in solution.plausible}:
        game.cache.fetch(
            [leaf.profile for leaf in solution.plausible if leaf.effort == effort], effort
        )
    leaves = {leaf: game.measure([leaf.profile], leaf.effort)[0] for leaf in solution.plausible}
    return Solution(leaves[solution.leaf], tuple(leaves.values()), notes=solution.notes)
