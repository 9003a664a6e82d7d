"""Intervals of equal width, for games whose breakpoints cannot be followed."""

import gc

from stackelberg import budgets
from stackelberg.comparisons.judgement import Solved
from stackelberg.comparisons.solving import solve_both
from stackelberg.errors import LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.limits import why_so_large
from stackelberg.search.default_model import simulated_seconds
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.plan import Method, plan_for
from stackelberg.search.solution import Solution
from stackelberg.sweeps.stretches import Stretch

DEFAULT_GRID = 10
_TYPICAL_SHARES = (0.05, 0.5, 0.95)


def choose_grid(estimator: Estimator, grid: int | None) -> int | None:
    """The number of grid cells, or None to follow breakpoints. Refuses what cannot finish."""
    if not estimator.game.has_distributor:
        return None
    plans = [plan_for(estimator.at(r)) for r in _TYPICAL_SHARES]
    seconds = max(plan.seconds for plan in plans)
    enumerable = all(plan.enumerates for plan in plans) and seconds < budgets.BREAKPOINTS
    if grid is None and enumerable and estimator.settings.play == "bloc":
        return None
    grid = int(grid or DEFAULT_GRID)
    if grid * sum(plan.seconds for plan in plans) / len(plans) > 2 * budgets.SEARCH:
        raise LimitError(
            f"a grid of {grid} would pass the limit of {2 * budgets.SEARCH / 60:.0f} minutes; "
            f"use a smaller --grid; {why_so_large(estimator.game, estimator.settings)}",
            field="grid",
        )
    return grid


def can_simulate_sweep(estimator: Estimator, grid: int | None = None) -> bool:
    shares = _TYPICAL_SHARES if estimator.game.has_distributor else (1.0,)
    seconds = [simulated_seconds(estimator.at(r)) for r in shares]
    return (grid or DEFAULT_GRID) * sum(seconds) / len(seconds) <= budgets.SIMULATED_SWEEP


def solved_at(estimator: Estimator, low: float, high: float) -> Stretch:
    """Both games solved afresh at the midpoint."""
    own = estimator.at((low + high) / 2).anew()
    if not is_large(own):
        return Stretch(low, high, solve_both(own))
    alone = own.without_sharing()
    return Stretch(low, high, Solved(own, solve_and_forget(own), alone, solve_and_forget(alone)))


def is_large(estimator: Estimator) -> bool:
    """Whether its searches fill hundreds of megabytes."""
    return estimator.model.sampled and plan_for(estimator).method is Method.AT_ONCE


def solve_and_forget(estimator: Estimator) -> Solution:
    """Only the outcome stays in memory."""
    found = _copied(estimator, equilibrium(estimator.with_empty_cache()))
    gc.collect()  # a search refers to itself, and its few objects hold large arrays
    return found


def _copied(estimator: Estimator, solution: Solution) -> Solution:
    """The same outcomes, measured again in this game's cache."""
    for effort in {estimate.effort for estimate in solution.plausible}:
        estimator.evaluator.fetch(
            [estimate.profile for estimate in solution.plausible if estimate.effort == effort],
            effort,
        )
    estimates = {
        estimate: estimator.measure([estimate.profile], estimate.effort)[0]
        for estimate in solution.plausible
    }
    return Solution(estimates[solution.estimate], tuple(estimates.values()), notes=solution.notes)
