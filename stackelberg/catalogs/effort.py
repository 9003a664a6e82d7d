"""Which parts get longer runs: those that take most doubt out of the totals for their time.

It reads only the solutions, and no clock, so every machine makes the same choice.
"""

import heapq
from collections.abc import Iterable, Mapping

from stackelberg.catalogs.parts import Figures, PartSolution, Task
from stackelberg.catalogs.simulation import GROWTH, MOST_ORDERS, first_orders
from stackelberg.defaults import DEFAULT_DEMANDS

ROUNDS = 3
_TOP_LEVEL = 4
_BUDGET = 1.5  # times the first runs
_LEAST_SECONDS = 9.0  # a short list gets this much, at the usual run length
_LONGEST_TASK = 30.0  # seconds, which is also the most that a killed run loses


def budget(first: Iterable[PartSolution], demands: int) -> float:
    """In rough seconds, for all later rounds together."""
    seconds = sum(each.seconds for each in first)
    return max(_BUDGET * seconds, _LEAST_SECONDS * demands / DEFAULT_DEMANDS)


def longer_runs(
    solved: Mapping[Task, PartSolution], copies: Mapping[Figures, int], seconds: float, demands: int
) -> dict[Task, float]:
    """Tasks that take about `seconds` in all, with the time of each. They may skip levels."""
    tasks, longest = list(solved), _LONGEST_TASK * max(demands / DEFAULT_DEMANDS, 1)
    top = max(n for n in range(_TOP_LEVEL + 1) if first_orders(demands) * GROWTH**n <= MOST_ORDERS)
    steps = []
    for number, (task, found) in enumerate(solved.items()):
        # Equal parts share one run, so their errors add up in step.
        doubt, paid = found.doubt * copies[task.figures] ** 2, 0.0
        for up in range(1, top - task.level + 1 if doubt else 0):
            time = found.seconds * GROWTH**up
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
