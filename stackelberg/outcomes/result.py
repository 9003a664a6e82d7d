"""An outcome: one set of policies, how the chain performs under them, and what each party pays.

Costs are per member and per time unit. An `_error` is the half-width of a 95% confidence interval,
and is None for an approximation, whose error is not known.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

from stackelberg import wording as say
from stackelberg.display import Result, plain
from stackelberg.scenario import DISTRIBUTOR


class Trouble(Enum):
    UNSETTLED = auto()
    SOME_UNSETTLED = auto()
    ON_STEP = auto()
    NO_EQUILIBRIUM = auto()
    GAPS = auto()
    LOCAL_SEARCH = auto()
    BEST_RESPONSES = auto()
    DEVIATIONS_UNSEARCHED = auto()
    FREE_RIDER = auto()
    PRICE_DODGER = auto()
    WEAK = auto()
    IGNORED_RULES = auto()
    NEAR_TIE = auto()


class Caveat(NamedTuple):
    """The fact behind a warning."""

    kind: Trouble
    subjects: tuple[Any, ...] = ()
    """The groups, fields or weaknesses concerned."""
    amount: float = 0.0


@dataclass(frozen=True)
class CostParts:
    holding: float
    waiting: float
    emergency: float
    transshipment: float
    lost_sales: float
    contract: float
    """Transshipment prices and holding subsidies paid, less those received."""


@dataclass(frozen=True)
class Deviation:
    """The best move of one member while all others stay put, and what it would then pay."""

    stock: int
    trigger: int | None
    cost: float


@dataclass(frozen=True)
class DistributorOutcome:
    stock: int
    cost: float
    cost_error: float | None
    cost_parts: CostParts


@dataclass(frozen=True)
class GroupPolicy:
    name: str
    count: int
    stock: int
    trigger: int | None


@dataclass(frozen=True)
class RetailerOutcome(GroupPolicy):
    cost: float
    cost_error: float | None
    cost_parts: CostParts
    alpha: float
    alpha_error: float | None
    beta: float
    beta_error: float | None
    emergency_share: float
    backorders: float
    backorders_error: float | None
    wait: float
    wait_error: float | None
    lost_sales: float
    lent: float
    regular_lead_time: float | None
    emergency_lead_time: float | None
    net_stock: tuple[float, ...]
    """The chance that net stock is `stock`, `stock - 1`, and so on."""
    deviation: Deviation | None


@dataclass(frozen=True)
class Alternative:
    depot: int
    retailers: tuple[GroupPolicy, ...]
    distributor_cost: float


@dataclass(frozen=True, repr=False)
class Outcome(Result):
    """What `evaluate`, `optimize` and `solve` return."""

    model: str
    kind: str
    """One of "given", "centralized", "equilibrium" or, if none was found, "least_regret"."""
    shares: bool
    play: str | None
    retailer_share: float
    time_unit: str | None
    distributor: DistributorOutcome
    retailers: tuple[RetailerOutcome, ...]
    total_cost: float
    total_cost_error: float | None
    exhaustive: bool | None
    deviations_searched: bool
    on_step: bool
    settled: bool
    alternatives: tuple[Alternative, ...]
    """Where tied moves and other equilibria lead."""
    distributor_cost_range: tuple[float, float]
    regret: float | None
    cycle: tuple[tuple[GroupPolicy, ...], ...]
    warnings: tuple[str, ...]
    _caveats: tuple[Caveat, ...] = ()

    def _records(self) -> Iterator[dict[str, Any]]:
        for party in (
            {"name": DISTRIBUTOR, "count": 1, **plain(self.distributor)},
            *plain(self.retailers),
        ):
            party.pop("net_stock", None)
            for nested in ("cost_parts", "deviation"):
                prefix = nested.removesuffix("_parts")
                party |= {f"{prefix}_{k}": v for k, v in (party.pop(nested, None) or {}).items()}
            yield party


def has_trouble(outcome: Outcome, kind: Trouble) -> bool:
    return any(caveat.kind is kind for caveat in outcome._caveats)


def members(
    outcome: Outcome, name: str
) -> list[tuple[DistributorOutcome | RetailerOutcome, float]]:
    """A party's rows, each with its share of the party's members."""
    rows = [retailer for retailer in outcome.retailers if retailer.name == name]
    total = sum(row.count for row in rows)
    return [(row, row.count / total) for row in rows] if rows else [(outcome.distributor, 1.0)]


def mean_parts(outcome: Outcome, name: str) -> dict[str, float]:
    rows = [(vars(row.cost_parts), share) for row, share in members(outcome, name)]
    return {part: sum(share * parts[part] for parts, share in rows) for part in rows[0][0]}


def mean_stock(outcome: Outcome, name: str) -> float:
    return sum(share * row.stock for row, share in members(outcome, name))


def policy_text(outcome: Outcome, name: str) -> str:
    """A party's policies as one cell of a table or a file."""
    if name == DISTRIBUTOR:
        return str(outcome.distributor.stock)
    rows = [retailer for retailer in outcome.retailers if retailer.name == name]
    several = len(rows) > 1
    return " ".join(f"{r.count}×" * several + say.policy(r.stock, r.trigger) for r in rows)
