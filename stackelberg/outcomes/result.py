"""An outcome: one set of policies, how the chain performs under them, and what each party pays.

Costs are per member and per time unit. An `_error` is the half-width of a 95% confidence interval,
and is None for an approximation, whose error is not known.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

from stackelberg.output import wording as say
from stackelberg.output.display import Result, plain
from stackelberg.scenario import DISTRIBUTOR


class Trouble(Enum):
    """The kinds of caveat. `words.warning` has a sentence for each."""

    UNSETTLED = auto()
    SOME_UNSETTLED = auto()
    ON_STEP = auto()
    NO_EQUILIBRIUM = auto()
    GAPS = auto()
    LOCAL_SEARCH = auto()
    BEST_RESPONSES = auto()
    AT_ONCE = auto()
    DEVIATIONS_UNSEARCHED = auto()
    FREE_RIDER = auto()
    PRICE_DODGER = auto()
    WEAK = auto()
    IGNORED_RULES = auto()
    NEAR_TIE = auto()
    IN_PACKS = auto()


class Caveat(NamedTuple):
    """The fact behind a warning."""

    kind: Trouble
    subjects: tuple[Any, ...] = ()
    """The groups, fields or weaknesses concerned."""
    amount: float = 0.0


@dataclass(frozen=True)
class CostParts:
    """What a party's cost is made of.

    Attributes:
        holding: of its stock level.
        waiting: its share of customers' waiting.
        emergency: its share of what emergency shipments cost beyond regular ones.
        transshipment: its share of the extra cost of lending.
        lost_sales: its share of the cost of customers who leave.
        contract: transshipment prices and holding subsidies paid, less those received.
        outside: its share of the extra cost of an outside source.
    """

    holding: float
    waiting: float
    emergency: float
    transshipment: float
    lost_sales: float
    contract: float
    outside: float = 0.0


@dataclass(frozen=True, kw_only=True)
class LendingPolicy:
    """What a policy says beyond its stock and trigger. Every row that holds a policy has it.

    Attributes:
        hold_back: it lends only while its net stock is above this level.
    """

    hold_back: int = 0


@dataclass(frozen=True)
class Deviation(LendingPolicy):
    """The best move of one member while all others stay put.

    Attributes:
        stock: its new stock level.
        trigger: its new trigger; None for never.
        cost: what it would then pay.
    """

    stock: int
    trigger: int | None
    cost: float


@dataclass(frozen=True)
class DistributorOutcome:
    """The distributor's part in an outcome.

    Attributes:
        stock: its stock level.
        cost, cost_error, cost_parts: what it pays, the error of that, and what it is made of.
    """

    stock: int
    cost: float
    cost_error: float | None
    cost_parts: CostParts


@dataclass(frozen=True)
class GroupPolicy(LendingPolicy):
    """Members of one group that use one policy.

    Attributes:
        name: the group's.
        count: how many members.
        stock: each one's stock level.
        trigger: an order is an emergency if it leaves net stock at or below this; None for never.
    """

    name: str
    count: int
    stock: int
    trigger: int | None


@dataclass(frozen=True)
class RetailerOutcome(GroupPolicy):
    """What each of those members pays, and how it serves its customers.

    Attributes:
        cost, cost_error, cost_parts: what it pays, the error of that, and what it is made of.
        alpha, alpha_error: the share of its demand that is met by transshipment.
        beta, beta_error: the share that is ordered regular.
        emergency_share: the share that is ordered as an emergency, transshipments included.
        backorders, backorders_error: the mean number of units that customers wait for.
        wait, wait_error: the mean wait for a unit, counting those that need none.
        lost_sales: customers who leave, per time unit.
        lent: units that it lends, per time unit.
        regular_lead_time, emergency_lead_time: the paper's 1/mu and 1/eta; None on other models.
        net_stock: the chance that a demand finds net stock at `stock`, `stock - 1`, and so on.
        deviation: its best lone move; None if none gains.
        fill_rate: the share of units that are taken straight from the shelf.
        outside_share: the share that an outside source serves, which is ordered in neither way.
    """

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
    deviation: Deviation | None
    fill_rate: float
    outside_share: float = 0.0


@dataclass(frozen=True)
class Alternative:
    """Where a tied move or another equilibrium leads.

    Attributes:
        depot: the distributor's stock level.
        retailers: their policies.
        distributor_cost: what the distributor pays there.
    """

    depot: int
    retailers: tuple[GroupPolicy, ...]
    distributor_cost: float


@dataclass(frozen=True, repr=False)
class Outcome(Result):
    """What `evaluate`, `optimize` and `solve` return. Costs are per member and time unit.

    Attributes:
        model: the model that gave the figures.
        kind: "given", "centralized", "equilibrium" or, if none was found, "least_regret".
        shares: whether retailers may lend to each other.
        play: "bloc" or "individual" in a game, else None.
        retailer_share: R.
        time_unit: the scenario's.
        distributor: its stock and cost.
        retailers: a row for each group and policy.
        total_cost, total_cost_error: the whole chain's. An error is the half-width of a 95%
            interval of simulation noise, and None for a formula.
        exhaustive: whether the search proved that it missed nothing; None if there was none.
        deviations_searched: False if there were too many lone moves to try.
        on_step: whether the paper's formula blends two sides of a jump here.
        settled: whether the formula's rounds converged.
        alternatives: where tied moves and other equilibria lead.
        distributor_cost_range: the least and most that the distributor pays over those.
        regret: with no equilibrium, the most that a player gains by moving.
        cycle: with no equilibrium, a cycle of best responses.
        warnings: what to know before relying on it.
        has_distributor: False if firms buy from the manufacturer, so that `distributor` is all
            zeros and no party.
    """

    model: str
    kind: str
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
    distributor_cost_range: tuple[float, float]
    regret: float | None
    cycle: tuple[tuple[GroupPolicy, ...], ...]
    warnings: tuple[str, ...]
    has_distributor: bool = True
    _caveats: tuple[Caveat, ...] = ()
    _last_columns = ("cost_outside", "outside_share", "hold_back", "deviation_hold_back")

    def _records(self) -> Iterator[dict[str, Any]]:
        first = {"name": DISTRIBUTOR, "count": 1, **plain(self.distributor)}
        for party in [first] * self.has_distributor + plain(self.retailers):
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
    return " ".join(f"{r.count}×" * several + say.policy(r) for r in rows)
