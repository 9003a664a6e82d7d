"""The sweep of one variant, from its equilibria to its summary."""

from typing import Any, NamedTuple

from stackelberg.comparisons.solving import solve_both, until_decided
from stackelberg.estimation.estimator import Estimator
from stackelberg.outcomes.centralized import centralized
from stackelberg.scenario import Scenario
from stackelberg.scenario.target import Target
from stackelberg.search.deviation import fetch_lone_moves
from stackelberg.search.equilibrium import equilibrium
from stackelberg.studies.runner import Worker
from stackelberg.sweeps import cautions
from stackelberg.sweeps.estimated import estimated_stretches
from stackelberg.sweeps.exact import exact_stretches
from stackelberg.sweeps.grid import (
    is_large,
    solve_and_forget,
    solved_at,
)
from stackelberg.sweeps.offer import best_offer
from stackelberg.sweeps.result import Interval, Summary
from stackelberg.sweeps.stretches import Stretch, interval_of
from stackelberg.sweeps.summary import summarize
from stackelberg.system import progress
from stackelberg_solver.chain import FINAL

_COUNTING = FINAL - 2  # in the long runs' full passes, counting net stocks would double the time


class Variant(NamedTuple):
    """A scenario to sweep, the values that made it, and the number of cells if it needs a grid."""

    vary: dict[str, Any]
    scenario: Scenario
    grid: int | None
    target: Target | None = None
    """The user's service target, which the optimum must meet.

    It is kept here because `scenario` no longer has it: the waiting cost that the target implies
    has taken its place.
    """


class Swept(NamedTuple):
    """One variant's part of the result."""

    intervals: list[Interval]
    endpoints: list[Interval]
    summary: Summary
    warnings: list[str]


def sweep_on_worker(check: bool, variant: Variant, worker: Worker) -> Swept:
    """Sweep one variant on a worker, reusing any simulations that the worker already has."""
    evaluator = worker.evaluator(variant.scenario)
    estimator = Estimator.of(variant.scenario, worker.settings, True, evaluator)
    return sweep_variant(estimator, variant, check, worker.advance)


def sweep_variant(
    estimator: Estimator, variant: Variant, check: bool, advance: progress.Advance
) -> Swept:
    """Solve both games over all R, and find the R to offer. `advance` gets the share of R done."""
    grid, sampled = variant.grid, estimator.model.sampled
    if sampled and estimator.game.has_distributor:  # there are many outcomes to find and to measure
        estimator = estimator.with_precision(last=3, side=2, counting=None if grid else _COUNTING)
    # Every gain is measured from today, so it is solved as precisely as `compare` solves it.
    alone = estimator.without_sharing().with_precision(last=estimator.model.top_effort)
    today = solve_and_forget(alone) if is_large(estimator) else equilibrium(alone)
    best = centralized([estimator, alone], target=variant.target)
    ends: list[Stretch] = []
    if not estimator.game.has_distributor:
        stretches = [Stretch(1.0, 1.0, until_decided(solve_both(estimator)))]
    elif grid:
        stretches = []
        for cell in range(grid):
            stretches.append(solved_at(estimator, cell / grid, (cell + 1) / grid))
            advance(1 / grid)
    elif sampled:
        stretches, ends = estimated_stretches(estimator, [best.profile, today.profile], advance)
        outcomes = [own for s in stretches + ends for own in (s.solved.after, s.solved.before)]
        reported = [best.profile, today.profile, *(each.profile for each in outcomes)]
        estimator.evaluator.fetch(reported, _COUNTING)
        fetch_lone_moves(estimator, {each.solved.after.profile: each.middle for each in stretches})
    else:
        stretches = exact_stretches(estimator, advance)
        ends = [solved_at(estimator, end, end) for end in (0.0, 1.0)]

    intervals, endpoints = (
        [interval_of(s, variant.vary) for s in own] for own in (stretches, ends)
    )
    offer = best_offer(
        alone, today, stretches + ends, bool(grid), [best.profile], check and not sampled
    )
    optimum = best.outcome()
    method = "grid" if grid else "estimated" if sampled else "exact"
    summary = summarize(estimator, stretches, intervals, offer, method, optimum.total_cost, check)
    warnings = [*cautions.warnings(intervals, summary), *optimum.warnings]
    return Swept(intervals, endpoints, summary, warnings)
