"""The batch interface that all three performance models share."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property, lru_cache
from itertools import chain as flatten
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Sizes = tuple[tuple[int, float], ...]
"""A law of order sizes: pairs of units and their chance. The chances add up to 1."""

NEVER = -(10**9)
"""The trigger of a retailer that places no emergency orders."""

# Columns of `Performance.values`, each per member. LOST and GIVEN are rates. OUTSIDE is the share
# of units that an outside source serves, which are in neither BETA nor EMERGENCY.
ALPHA, BETA, EMERGENCY, BACKORDERS, LOST, GIVEN, OUTSIDE, REGULAR_LEAD, EMERGENCY_LEAD = range(9)
MEASURES = 9

# Columns of `Batch.cohorts`, in the order of a cohort's fields.
GROUP, SIZE, STOCK, TRIGGER, POOLED, HOLD_BACK = range(6)
POLICY = [STOCK, TRIGGER, HOLD_BACK]
"""Those that hold the fields of a `Policy`."""

# Columns of the two arrays of `Chain.arrays`.
SUPPLY_TIME, REGULAR_TIME, EMERGENCY_TIME, TOTAL_DEMAND = range(4)
DEMAND, IMPATIENCE = range(2)

MOST_WARM_UP = 5e6
"""Units. A simulation holds a warm-up and as many units again in memory."""

BATCHES = 32
"""A simulation's run is made of this many independent batches, unless fewer are asked for."""

FINAL = 100
"""The effort of the figures that are reported."""


def is_final(effort: int) -> bool:
    """A final run may also be shorter or longer, by as many steps as a search's."""
    return effort > FINAL // 2


# Values of `Performance.flags`.
ON_STEP, UNSETTLED = 1, 2


@dataclass(frozen=True, eq=False)
class Years:
    """Real years of orders, which a simulation strings together in place of a Poisson process.

    Attributes:
        counts: the number of orders in each year. Empty years count too.
        times: when the orders came, year after year, each as a share of its year.
        lengths: how long each year takes, in the chain's unit of time.
    """

    counts: Ints
    times: Floats
    lengths: Floats

    @property
    def rate(self) -> float:
        """The mean number of orders per time unit."""
        return float(self.counts.sum() / self.lengths.sum())


@dataclass(frozen=True)
class Chain:
    """All that performance depends on, but the policies.

    Attributes:
        supply, regular, emergency: the times L, T and F.
        counts, demand, impatient: by group, its members, the customers of each per time unit, and
            the share of them who leave when they find no stock.
    """

    supply: float
    regular: float
    emergency: float
    counts: tuple[int, ...]
    demand: tuple[float, ...]
    impatient: tuple[float, ...]
    order_size: float = 1.0
    """Mean units for a customer. `demand` counts customers."""
    pack: int = 1
    """Profiles and performance count stock in packs of this many units."""
    fixed_depot: int | None = None
    """The distributor's stock in units if it has no choice, which need not be whole packs."""
    sizes: Sizes = ()
    """The law of an order's units, which sets `order_size`. With none, they are geometric."""
    transshipment: float | None = None
    """The time of a loan, if it is not `emergency`."""
    outside: float | None = None
    """The time of an outside source, if there is one."""
    borrows_from: tuple[tuple[tuple[int, ...], ...], ...] = ()
    """[group][turn]: the groups that it asks together. With none, all are asked at once."""
    hold_back: tuple[int, ...] = ()
    """[group]: the net stock, in units, at or below which a member does not lend."""
    years: Years | None = None
    """If given, orders come at the times of these years. Only a simulation can follow them."""

    def __post_init__(self) -> None:
        if self.sizes:
            object.__setattr__(self, "order_size", max(mean_size(self.sizes), 1.0))

    @property
    def size_law(self) -> float | Sizes:
        """The law of an order's units, as `compound_law` takes it."""
        return self.sizes or self.order_size

    @property
    def loan_time(self) -> float:
        return self.emergency if self.transshipment is None else self.transshipment

    @property
    def longest_trip(self) -> float:
        """Of any shipment within the chain."""
        return max(self.regular, self.loan_time)

    @property
    def longest_time(self) -> tuple[str, float]:
        """The supply time or the longest trip, with the name of its field."""
        times = {"supply": self.supply, "regular": self.regular, "transshipment": self.loan_time}
        return max(times.items(), key=lambda item: item[1])

    @property
    def skips_orders(self) -> bool:
        """Whether some demands cause no order, so that all policies bear on the distributor."""
        return any(self.impatient) or self.outside is not None

    @cached_property
    def total_demand(self) -> float:
        return sum(n * rate for n, rate in zip(self.counts, self.demand, strict=True))

    @property
    def packs_per_customer(self) -> float:
        return self.order_size / self.pack

    def in_packs(self) -> "Chain":
        """The chain whose unit is a pack. Orders are rounded at random, which keeps their mean."""
        return self if self.pack == 1 else self._in_packs

    @cached_property
    def _in_packs(self) -> "Chain":
        sizes = _rounded_to_packs(self.sizes, self.pack)
        size = mean_size(sizes) if sizes else 1 / (1 - (1 - 1 / self.order_size) ** self.pack)
        rates = tuple(rate * self.packs_per_customer / size for rate in self.demand)
        levels = tuple(int(units / self.pack + 0.5) for units in self.hold_back)
        packed = replace(self, demand=rates, order_size=size, sizes=sizes, hold_back=levels)
        return replace(packed, pack=1, fixed_depot=None)

    def depot_units(self, depot: int) -> int:
        return depot * self.pack if self.fixed_depot is None else self.fixed_depot

    def policy_units(self, policy: "Policy") -> "Policy":
        trigger = max((policy.trigger + 1) * self.pack - 1, NEVER)
        return Policy(policy.stock * self.pack, trigger, policy.hold_back * self.pack)

    def arrays(self) -> tuple[Floats, Floats]:
        """What kernels take: (L, T, F, total demand), and a row (demand, impatient) per group."""
        times = np.array([self.supply, self.regular, self.emergency, self.total_demand], float)
        return times, np.array(list(zip(self.demand, self.impatient, strict=True)), float)


def mean_size(sizes: Sizes) -> float:
    return sum(units * chance for units, chance in sizes)


def _rounded_to_packs(sizes: Sizes, pack: int) -> Sizes:
    """The law of the orders that come to at least one pack."""
    chances: defaultdict[int, float] = defaultdict(float)
    for units, chance in sizes:
        whole, rest = divmod(units, pack)
        chances[whole] += chance * (1 - rest / pack)
        chances[whole + 1] += chance * rest / pack
    kept = sorted((packs, chance) for packs, chance in chances.items() if packs and chance)
    total = sum(chance for _, chance in kept)
    return tuple((packs, chance / total) for packs, chance in kept)


class Policy(NamedTuple):
    """What a retailer chooses.

    Attributes:
        stock: its stock level.
        trigger: an order is an emergency if it leaves net stock at or below this.
        hold_back: it lends only while its net stock is above this.
    """

    stock: int
    trigger: int
    hold_back: int = 0


_policy = lru_cache(maxsize=4096)(Policy)  # searches ask for the same few a million times


class Cohort(NamedTuple):
    """Members of one group that use one policy."""

    group: int
    size: int
    stock: int
    trigger: int
    pooled: bool
    hold_back: int = 0
    """A level that they chose, in packs. The chain's own level applies if it is larger."""

    @classmethod
    def of(cls, group: int, size: int, policy: Policy, pooled: bool) -> "Cohort":
        return cls(group, size, policy.stock, policy.trigger, pooled, policy.hold_back)

    @property
    def policy(self) -> Policy:
        return _policy(self.stock, self.trigger, self.hold_back)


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
    QUICK_LOANS = auto()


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

    @property
    def by_batch(self) -> Floats:
        """The samples. A formula has none, so its values count as a single batch."""
        return self.values[..., None] if self.samples is None else self.samples


class Model(Protocol):
    """Policies in, performance out.

    Effort runs from 0, for screening, to `top_effort`, for close rivals. For `FINAL` a simulation
    draws other random numbers, and runs in single units. A close call may go `extra_efforts`
    steps beyond either.
    """

    name: str
    top_effort: int
    extra_efforts: int
    sampled: bool

    def evaluate(
        self, chain: Chain, batch: Batch, effort: int, distribution: int = False
    ) -> Performance:
        """`distribution` asks for `outstanding`. A number above 1 says how much of it is needed."""
        ...

    def seconds(self, chain: Chain, cohorts: int, pooled: bool, effort: int) -> float:
        """A rough time for one profile. It is no measurement, so results never depend on load."""
        ...

    def lanes(self, chain: Chain) -> int:
        """How many profiles with one distributor's stock are evaluated in the time of about two."""
        ...

    def floors(self, chain: Chain, group: int, stock: int, trigger: int) -> tuple[float, float]:
        """Proven lower bounds on the emergency share and backorders, whatever the others do."""
        ...

    def lendable(self, chain: Chain, depot: int) -> float:
        """A proven upper bound on the share of any retailer's demand that is borrowed."""
        ...

    def warm_up_units(self, chain: Chain) -> int:
        """What a simulation replays before it counts. It must not pass `MOST_WARM_UP`."""
        ...

    def weakness(self, chain: Chain, profile: Profile) -> tuple[Weakness, ...]: ...
