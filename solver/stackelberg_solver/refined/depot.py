"""The distributor's backlog: step 1, and the share of old entries in step 2."""

import math

from stackelberg_solver.chain import (
    EMERGENCY_TIME,
    REGULAR_TIME,
    SUPPLY_TIME,
    TOTAL_DEMAND,
    Floats,
)
from stackelberg_solver.compiled import step
from stackelberg_solver.poisson import poisson_fill


@step
def backlog_law(accepted: Floats, supply: float, depot: int, n: int, law: Floats) -> float:
    """Fill P(empty, backlog b) from the accepted rates a(b). Returns P(not empty)."""
    load, at_depot, stocked = accepted[0] * supply, 1.0, 0.0
    for level in range(1, depot + 1):  # Erlang's recursion
        inverse = 1 / (level + load * at_depot)
        at_depot, stocked = load * at_depot * inverse, level * inverse
        if at_depot < 1e-200:
            at_depot, stocked = 0.0, 1.0
            break
    law[0] = at_depot
    total = stocked + at_depot
    for b in range(1, n):
        law[b] = law[b - 1] * (accepted[b - 1] * supply / (depot + b))
        total += law[b]
        if total > 1e200:
            for j in range(b + 1):
                law[j] /= total
            stocked, total = stocked / total, 1.0
    for b in range(n):
        law[b] /= total
    return stocked / total


@step
def _mean_backlog(pipeline: float, depot: int, size: int, spare: Floats) -> float:
    poisson_fill(pipeline, spare, size)
    total = 0.0
    for level in range(depot + 1, size):
        total += (level - depot) * spare[level]
    return total


@step
def old_share(times: Floats, depot: int, size: int, spare: Floats) -> float:
    """theta_0: the share of backlog entries that have waited longer than T - F."""
    supply, pipeline = times[SUPPLY_TIME], times[TOTAL_DEMAND] * times[SUPPLY_TIME]
    backlog = _mean_backlog(pipeline, depot, size, spare)
    if backlog <= 0:
        return 0.0
    aged = pipeline * math.exp(-(times[REGULAR_TIME] - times[EMERGENCY_TIME]) / (2 * supply))
    return min(_mean_backlog(aged, depot, size, spare) / backlog, 1.0)
