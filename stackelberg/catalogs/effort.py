"""Which tasks get longer runs: those that take most doubt out of the totals for their time.

It reads only the solutions, and no clock, so every machine makes the same choice.
"""

import heapq
from collections.abc import Mapping, Sequence

from stackelberg import budgets
from stackelberg.catalogs.parts import Task
from stackelberg.catalogs.simulation import GROWTH, MOST_ORDERS, first_orders
from stackelberg.catalogs.solutions import PartSolution
from stackelberg.defaults import DEFAULT_DEMANDS

ROUNDS = 3
CELL_LEVEL = 1
"""A cell starts on a longer run than one part, since its sizes have a long tail."""
_TOP_LEVEL = 4
_LATER_FOR_A_PART, _LATER_FOR_A_CELL = 0.35, 0.6  # the time for longer runs, over that of the first

Solved = Mapping[Task, Sequence[PartSolution]]


def budget(first: Solved, demands: int) -> float:
    """In estimated seconds, for all later rounds together."""
    seconds = sum(
        (_LATER_FOR_A_CELL if task.cell else _LATER_FOR_A_PART) * each.seconds
        for task, solutions in first.items()
        for each in solutions
    )
    return max(seconds, budgets.SHORT_CATALOG * demands / DEFAULT_DEMANDS)


def longer_runs(
    solved: Solved, copies: Sequence[float], seconds: float, demands: int
) -> dict[Task, float]:
    """Tasks that take about `seconds` in all, with the time of each. They may skip levels.

    `copies` says for each task how many equal parts share each of its solutions.
    """
    tasks, longest = list(solved), budgets.CATALOG_TASK * max(demands / DEFAULT_DEMANDS, 1)
    top = max(n for n in range(_TOP_LEVEL + 1) if first_orders(demands) * GROWTH**n <= MOST_ORDERS)
    steps = []
    for number, (task, found) in enumerate(solved.items()):
        doubt, paid = sum(each.doubt for each in found) * copies[number] ** 2, 0.0
        for up in range(1, top - task.level + 1 if doubt else 0):
            time = sum(each.seconds for each in found) * GROWTH**up
            if time <= longest:
                steps.append((-doubt / GROWTH**up / (time - paid), number, up, time))
            paid = time
    heapq.heapify(steps)
    chosen: dict[int, tuple[int, float]] = {}
    while steps and seconds > 0:
        _, number, up, time = heapq.heappop(steps)
        seconds -= time - chosen.get(number, (0, 0.0))[1]
        chosen[number] = up, time
    ranked = sorted(chosen.items(), key=lambda item: -item[1][1])  # so that cores end together
    return {tasks[n]._replace(level=tasks[n].level + up): time for n, (up, time) in ranked}
