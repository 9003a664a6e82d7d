"""The intervals of R on a formula, whose breakpoints are exact."""

from itertools import pairwise

from stackelberg.comparisons.judgement import Solved
from stackelberg.estimation.estimator import Estimator
from stackelberg.search.breakpoints import profile_changes, solution_at, trace
from stackelberg.sweeps.stretches import Stretch, edges, sign_changes
from stackelberg.system.progress import Advance


def exact_stretches(estimator: Estimator, advance: Advance) -> list[Stretch]:
    estimator = estimator.anew(first=estimator.precision.last)
    alone = estimator.without_sharing()
    after = trace(estimator, lambda done: advance(0.7 * done))
    before = trace(alone, lambda done: advance(0.1 * done))
    stretches = []
    for start, end in pairwise(edges([*profile_changes(after), *profile_changes(before)], 0, 1)):

        def between(low: float, high: float) -> Stretch:
            middle = (low + high) / 2
            found = Solved(
                estimator, solution_at(after, middle), alone, solution_at(before, middle)
            )
            return Stretch(low, high, found)

        roots = sign_changes(between(start, end))
        stretches += [between(low, high) for low, high in pairwise(edges(roots, start, end))]
    return stretches
