"""Which tasks get longer runs: those that take most doubt out of the totals for their time.

The choice reads only the solutions, and no clock, so every machine makes the same one.
"""

import heapq
from collections.abc import Mapping

from stackelberg import budgets
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.parts.figures import Task
from stackelberg.parts.simulation import GROWTH, MOST_ORDERS, first_orders
from stackelberg.parts.solutions import PartSolution

ROUNDS = 3
POOLED_LEVEL = 1
"""A pooled forecast starts on a longer run than an own fit, since its sizes have a long tail."""
_TOP_LEVEL = 4
# All longer runs together may take this share of the time that the first runs took.
_LATER = 0.35


def budget(first: Mapping[Task, PartSolution], demands: int) -> float:
    """The estimated seconds for all later rounds together."""
    seconds = _LATER * sum(solution.seconds for solution in first.values())
    return max(seconds, budgets.SHORT_CATALOG * demands / DEFAULT_DEMANDS)


def longer_runs(
    solved: Mapping[Task, PartSolution], weights: Mapping[Task, float], seconds: float, demands: int
) -> dict[Task, float]:
    """Tasks that take about `seconds` in all, with the time of each. They may skip levels.

    `weights` says how many times each task counts in the totals, by that task at level 0.
    """
    tasks, longest = list(solved), budgets.CATALOG_TASK * max(demands / DEFAULT_DEMANDS, 1)
    top = max(n for n in range(_TOP_LEVEL + 1) if first_orders(demands) * GROWTH**n <= MOST_ORDERS)
    steps = []
    for number, (task, solution) in enumerate(solved.items()):
        doubt, paid = solution.doubt * weights[task._replace(level=0)] ** 2, 0.0
        for up in range(1, top - task.level + 1 if doubt else 0):
            time = solution.seconds * GROWTH**up
            if time <= longest:
                steps.append((-doubt / GROWTH**up / (time - paid), number, up, time))
            paid = time
    heapq.heapify(steps)
    chosen: dict[int, tuple[int, float]] = {}
    while steps and seconds > 0:
        _, number, up, time = heapq.heappop(steps)
        seconds -= time - chosen.get(number, (0, 0.0))[1]
        chosen[number] = up, time
    # The longest go first, so that the cores finish together.
    ranked = sorted(chosen.items(), key=lambda item: -item[1][1])
    return {tasks[n]._replace(level=tasks[n].level + up): time for n, (up, time) in ranked}
