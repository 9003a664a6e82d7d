"""Both equilibria of a scenario, on runs that are as long as the verdict needs."""

import math
from collections.abc import Callable, Sequence

from stackelberg import budgets
from stackelberg.comparisons.judgement import Solved, judge, rerun
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.precision import Precision
from stackelberg.models import SIMULATION
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.plan import plan_for
from stackelberg.search.recheck import solve_again
from stackelberg.system import progress
from stackelberg_solver.chain import Profile

Doubts = Callable[[Solved], tuple[bool, bool]]
"""Whether a near tie between policies leaves some verdict open, and whether noise does."""


def solve_both(sharing: Estimator, shortcut_above: float = math.inf) -> Solved:
    alone = sharing.without_sharing()
    plans = plan_for(sharing, shortcut_above), plan_for(alone)  # either may refuse, before any work
    return Solved(sharing, equilibrium(sharing, plans[0]), alone, equilibrium(alone, plans[1]))


def doubts_about_hurt(solved: Solved) -> tuple[bool, bool]:
    judged = judge(*solved)
    return any(each.near_tie for each in judged), any(each.within_noise for each in judged)


def until_decided(
    solved: Solved,
    also: Sequence[Profile] = (),
    most: Precision | None = None,
    doubts: Doubts = doubts_about_hurt,
) -> Solved:
    """Lengthen the search for a near tie, and the final run for noise, while that is affordable.

    Args:
        also: other profiles that will be reported, and so can share the final run.
        most: the longest runs to make; by default the longest that the model offers.
    """
    model, settings = solved.sharing.model, solved.sharing.settings
    most = most or Precision.utmost(model)
    room = budgets.LONGER_RUN * settings.demands / DEFAULT_DEMANDS
    while True:
        sharing, after, alone, before = solved
        last, final = sharing.precision.last, sharing.precision.final
        reported = [*rerun(sharing, after), *rerun(alone, before), *also]
        with progress.stage(f"Measuring both equilibria ({model.name})"):
            sharing.evaluator.fetch(reported, final)
        tied, noisy = doubts(solved)
        close = [estimate.profile for estimate in after.doubts | before.doubts]
        if tied and last < most.last and 0 < sharing.batch_seconds(close, last + 1) < room:
            solved = solved.with_precision(last=last + 1)
            solved = solved._replace(
                after=equilibrium(solved.sharing) if after.doubts else after,
                before=equilibrium(solved.alone) if before.doubts else before,
            )
        elif noisy and final < most.final and sharing.batch_seconds(reported, final + 1) < room:
            solved = solved.with_precision(final=final + 1)
        else:
            return solved


def simulate_both(solved: Solved, seconds: float = budgets.SIMULATED_SEARCH) -> tuple[Solved, bool]:
    """Both games on simulated costs, and whether both were small enough to solve again."""
    if solved.sharing.model.sampled:
        return solved, True
    sharing = solved.sharing.with_settings(model=SIMULATION)
    alone = sharing.without_sharing()
    after, first = solve_again(sharing, solved.sharing, solved.after, seconds)
    before, second = solve_again(alone, solved.alone, solved.before, seconds)
    return Solved(sharing, after, alone, before), first and second
