"""An outcome: one set of policies, how the chain performs under them, and what each party pays.

Costs are per member and per time unit. An `_error` is the half-width of a 95% confidence interval,
and is None for an approximation, whose error is not known.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from stackelberg import wording as say
from stackelberg.display import Block, Result, TextTable, plain
from stackelberg.scenario import DISTRIBUTOR

_MOST_SHOWN = 8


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

    def _blocks(self) -> Iterator[Block]:
        what = {
            "given": "These policies cost the chain",
            "centralized": "With one owner, the chain pays",
            "equilibrium": f"In the equilibrium of {self.play} play, the chain pays",
            "least_regret": "No equilibrium was found. At least regret, the chain pays",
        }[self.kind]
        yield (
            f"{what} {say.with_error(self.total_cost, self.total_cost_error)} "
            f"{say.per(self.time_unit)} {'with' if self.shares else 'without'} sharing, "
            f"by {say.MODEL_NAMES[self.model]}."
        )
        yield self._cost_grid()
        yield self._service_grid()
        yield from search_remarks(self)

    def _cost_grid(self) -> TextTable:
        parties: list[DistributorOutcome | RetailerOutcome] = [self.distributor, *self.retailers]
        used = [
            k
            for k in plain(parties[0].cost_parts)
            if any(getattr(p.cost_parts, k) for p in parties)
        ]
        labels = [(DISTRIBUTOR, str(self.distributor.stock))]
        labels += [
            (say.counted(r.name, r.count), say.policy(r.stock, r.trigger)) for r in self.retailers
        ]
        rows = [
            [*label, say.with_error(party.cost, party.cost_error)]
            + [say.amount(getattr(party.cost_parts, part)) for part in used]
            for label, party in zip(labels, parties, strict=True)
        ]
        headers = ["party", "policy", "cost", *(part.replace("_", " ") for part in used)]
        caption = f"A policy is (stock, trigger). Costs are per member, {say.per(self.time_unit)}."
        return TextTable(headers, rows, "ll" + "r" * (len(headers) - 2), caption)

    def _service_grid(self) -> TextTable:
        loses = any(retailer.lost_sales for retailer in self.retailers)
        rows = [
            [
                say.counted(r.name, r.count),
                f"{r.alpha:.3f}",
                f"{r.beta:.3f}",
                say.amount(r.backorders),
            ]
            + [say.with_error(r.wait, r.wait_error)]
            + [say.amount(r.lost_sales)] * loses
            + [deviation_text(r)]
            for r in self.retailers
        ]
        headers = ["retailer", "alpha", "beta", "backorders", "wait", *["lost sales"] * loses]
        caption = (
            "alpha is the share of demands met by transshipment, beta the share ordered regular."
        )
        return TextTable([*headers, "lone deviation"], rows, "l" + "r" * (4 + loses) + "l", caption)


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


def deviation_text(retailer: RetailerOutcome) -> str:
    move = retailer.deviation
    return (
        f"{say.policy(move.stock, move.trigger)} costs {say.amount(move.cost)}" if move else "none"
    )


def policies_text(retailers: tuple[GroupPolicy, ...]) -> str:
    return ", ".join(
        f"{say.counted(r.name, r.count)} {say.policy(r.stock, r.trigger)}" for r in retailers
    )


def search_remarks(outcome: Outcome) -> Iterator[Block]:
    """What the search found besides the outcome itself."""
    where = "With sharing" if outcome.shares else "Without sharing"
    if outcome.play == "individual" and outcome.exhaustive and outcome.kind == "equilibrium":
        replied = " once later tiers have replied" * any(r.deviation for r in outcome.retailers)
        yield f"{where}, the search was exhaustive, and no retailer gains by moving alone{replied}."
    if outcome.cycle:
        steps = [[str(n + 1), policies_text(step)] for n, step in enumerate(outcome.cycle)]
        yield TextTable(["step", f"{where}, best responses cycle through"], steps, "rl")
    if outcome.alternatives:
        low, high = map(say.amount, outcome.distributor_cost_range)
        yield (
            f"{where}, tied moves or other equilibria give {len(outcome.alternatives)} more "
            f"outcome{'s' * (len(outcome.alternatives) > 1)}. The distributor pays from {low} to "
            f"{high} over them all; ties go to its best."
        )
        rows = [
            [str(other.depot), policies_text(other.retailers), say.amount(other.distributor_cost)]
            for other in outcome.alternatives[:_MOST_SHOWN]
        ]
        more = "The JSON lists them all." if len(outcome.alternatives) > _MOST_SHOWN else ""
        yield TextTable(["depot", "retailers", "distributor's cost"], rows, "rlr", more)
