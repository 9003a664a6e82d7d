"""What the two approximations share behind the model interface."""

from abc import ABC, abstractmethod
from functools import lru_cache

import numpy as np

from stackelberg_solver.chain import (
    MEASURES,
    POOLED,
    Batch,
    Chain,
    Floats,
    Ints,
    Performance,
)
from stackelberg_solver.compound import among_first, compound_law
from stackelberg_solver.poisson import beyond, cut
from stackelberg_solver.threads import spread

_PIECE_SECONDS = 0.02  # short enough to balance threads and to stop at once on Ctrl-C


def last_leg_floors(chain: Chain, group: int, stock: int, trigger: int) -> tuple[float, float]:
    """Nothing arrives faster than the quickest trip, so the demands during one are outstanding.

    That fails if customers may leave, or be served from outside.
    """
    if chain.impatient[group] or chain.outside is not None:
        return 0.0, 0.0
    mean = chain.demand[group] * min(chain.emergency, chain.loan_time)
    return beyond(mean, stock - trigger - 1)[0], beyond(mean, stock)[1]


@lru_cache(maxsize=1024)
def chance_of_empty(chain: Chain, depot: int) -> float:
    """That a unit finds the distributor empty, as it must to be lent. Skipped orders lower it."""
    law = compound_law(chain.total_demand * chain.supply, chain.size_law, 1e-14)
    # Earlier units of the same order go first.
    room = np.maximum(depot - np.arange(len(law)), 0)
    return min(float(law @ (1 - among_first(chain.size_law, room))) + 1e-12, 1.0)


class Formula(ABC):
    """A fixed point, solved to a loose tolerance for screening and a tight one otherwise."""

    name: str
    top_effort = 1
    extra_efforts = 0
    sampled = False
    tolerances = (1e-7, 1e-11)
    tails = (1e-9, 1e-14)

    def __init__(self, jobs: int = 1) -> None:
        self.jobs = jobs

    def evaluate(
        self, chain: Chain, batch: Batch, effort: int, distribution: int = False
    ) -> Performance:
        effort = min(effort, self.top_effort)
        tolerance, tail = self.tolerances[effort], self.tails[effort]
        size, width, _ = batch.cohorts.shape
        longest = cut(chain.total_demand * (chain.supply + chain.regular), 1e-12) + 1
        values = np.zeros((size, width, MEASURES))
        flags = np.zeros(size, np.int64)
        outstanding = np.zeros((size, width, longest if distribution else 0))
        times, groups = chain.arrays()

        def run(rows: slice) -> None:
            given = (times, groups, batch.depots[rows], batch.cohorts[rows], tolerance, tail)
            self._kernel(*given, values[rows], flags[rows], outstanding[rows])

        each = self.seconds(chain, width, bool(batch.cohorts[0, :, POOLED].any()), effort)
        stride = max(int(_PIECE_SECONDS / each), 1)
        pieces = [slice(start, start + stride) for start in range(0, size, stride)]
        list(spread(run, pieces, self.jobs, each * size))
        resolution = np.full((1, 1, MEASURES), 3 * tail)
        return Performance(values, flags, outstanding, resolution, 100 * tolerance)

    def lanes(self, chain: Chain) -> int:
        return 1

    def floors(self, chain: Chain, group: int, stock: int, trigger: int) -> tuple[float, float]:
        return last_leg_floors(chain, group, stock, trigger)

    def lendable(self, chain: Chain, depot: int) -> float:
        return chance_of_empty(chain, depot)

    def warm_up_units(self, chain: Chain) -> int:
        return 0

    @abstractmethod
    def seconds(self, chain: Chain, cohorts: int, pooled: bool, effort: int) -> float: ...

    @staticmethod
    @abstractmethod
    def _kernel(
        times: Floats,
        groups: Floats,
        depots: Ints,
        cohorts: Ints,
        tolerance: float,
        tail: float,
        values: Floats,
        flags: Ints,
        outstanding: Floats,
    ) -> None: ...
