"""The batch interface that all three performance models share."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from itertools import chain as flatten
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

NEVER = -(10**9)
"""The trigger of a retailer that places no emergency orders."""

# Columns of `Performance.values`, each per member. LOST and GIVEN are rates.
ALPHA, BETA, EMERGENCY, BACKORDERS, LOST, GIVEN, REGULAR_LEAD, EMERGENCY_LEAD = range(8)
MEASURES = 8

# Columns of `Batch.cohorts`, in the order of a cohort's fields.
GROUP, SIZE, STOCK, TRIGGER, POOLED = range(5)

# Columns of the two arrays of `Chain.arrays`.
SUPPLY_TIME, REGULAR_TIME, EMERGENCY_TIME, TOTAL_DEMAND = range(4)
DEMAND, IMPATIENCE = range(2)

# Values of `Performance.flags`.
ON_STEP, UNSETTLED = 1, 2


@dataclass(frozen=True)
class Chain:
    """Times, and per group: the members, the demand of each and its impatient share."""

    supply: float
    regular: float
    emergency: float
    counts: tuple[int, ...]
    demand: tuple[float, ...]
    impatient: tuple[float, ...]

    @property
    def total_demand(self) -> float:
        return sum(n * rate for n, rate in zip(self.counts, self.demand, strict=True))

    def arrays(self) -> tuple[Floats, Floats]:
        """What kernels take: (L, T, F, total demand), and a row (demand, impatient) per group."""
        times = np.array([self.supply, self.regular, self.emergency, self.total_demand], float)
        return times, np.array(list(zip(self.demand, self.impatient, strict=True)), float)


class Policy(NamedTuple):
    stock: int
    trigger: int


class Cohort(NamedTuple):
    """Members of one group that use one policy."""

    group: int
    size: int
    stock: int
    trigger: int
    pooled: bool

    @property
    def policy(self) -> Policy:
        return Policy(self.stock, self.trigger)


class Profile(NamedTuple):
    """The distributor's stock, and cohorts that together hold every retailer."""

    depot: int
    cohorts: tuple[Cohort, ...]


class Weakness(Enum):
    """Why a formula is known to be far from the real chain."""

    SHORT_WAITS = auto()
    SMALL_POOL = auto()
    SOLE_DONOR = auto()
    FAST_MOVERS = auto()
    LOW_TRIGGER = auto()


class Batch(NamedTuple):
    """Profiles as arrays. Rows of `cohorts` are padded at the end with cohorts of size 0."""

    depots: Ints
    cohorts: Ints

    @classmethod
    def of(cls, profiles: Sequence[Profile]) -> "Batch":
        width = max(len(cohorts) for _, cohorts in profiles)
        padding = (Cohort(0, 0, 0, -1, False),) * width
        rows = ((cohorts + padding)[:width] for _, cohorts in profiles)
        numbers = np.fromiter(flatten.from_iterable(flatten.from_iterable(rows)), np.int64)
        depots = np.array([depot for depot, _ in profiles], np.int64)
        return cls(depots, numbers.reshape(len(profiles), width, len(Cohort._fields)))


@dataclass(frozen=True)
class Performance:
    """Results by profile and cohort."""

    values: Floats
    """[profile, cohort, measure]"""
    flags: Ints
    outstanding: Floats
    """[profile, cohort, k]: the chance that net stock is k below the stock level, if asked for."""
    resolution: Floats
    """The least absolute error that a value may have. It broadcasts against `values`."""
    relative_error: float = 0.0
    samples: Floats | None = None
    """[profile, cohort, measure, batch]: independent estimates whose mean is `values`."""


class Model(Protocol):
    """Policies in, performance out.

    Effort runs from 0, for screening, to `top_effort`, for close rivals. `top_effort + 1` is for
    the figures that are reported; a simulation draws fresh random numbers for it.
    """

    name: str
    top_effort: int
    sampled: bool

    def evaluate(
        self, chain: Chain, batch: Batch, effort: int, distribution: bool = False
    ) -> Performance: ...

    def seconds(self, chain: Chain, cohorts: int, pooled: bool, effort: int) -> float:
        """A rough time for one profile. It is no measurement, so results never depend on load."""
        ...

    def floors(self, chain: Chain, group: int, stock: int, trigger: int) -> tuple[float, float]:
        """Proven lower bounds on the emergency share and backorders, whatever the others do."""
        ...

    def weakness(self, chain: Chain, profile: Profile) -> tuple[Weakness, ...]: ...
