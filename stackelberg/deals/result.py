"""Side payments for two deals, and the contracts that would make them hold.

Gains and transfers are per member and per time unit, against the no-sharing equilibrium. A positive
transfer is received.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from stackelberg import wording as say
from stackelberg.analysis.outcome import Outcome, policies_text
from stackelberg.deals.settlement import Payment, payments_grid
from stackelberg.display import Block, Grid, Result

RULE_NAMES = {
    "compensation": "least compensation",
    "nash": "Nash bargaining",
    "proportional": "the proportional split",
    "shapley": "the Shapley value",
    "nucleolus": "the nucleolus",
}


@dataclass(frozen=True)
class WalkOut:
    """The coalition with most to gain on its own. A negative gain means that none would leave."""

    members: dict[str, int]
    gain: float


@dataclass(frozen=True)
class Split:
    gain: dict[str, float]
    transfer: dict[str, float]
    gain_error: dict[str, float] | None
    """For a sampled Shapley value: the half-width of a 95% interval."""
    walk_out: WalkOut | None
    payments: tuple[Payment, ...]


@dataclass(frozen=True)
class PriceRange:
    """The transshipment prices at which no retailer gains by leaving a deal's policies alone."""

    exists: bool | None
    """None if there were too many deviations to try."""
    low: float | None
    high: float | None
    """None where the range has no upper end."""
    suggested: float | None
    keeps_equilibrium: bool | None
    """Whether the whole game, solved at the suggested price, ends in the deal's policies."""


@dataclass(frozen=True)
class Deal:
    surplus: float
    surplus_error: float | None
    outcome: Outcome
    rules: dict[str, Split]
    left_out: dict[str, str]
    """What was not computed, and why."""
    needs_enforcing: bool
    transshipment_price: PriceRange


@dataclass(frozen=True)
class Core:
    empty: bool | None
    epsilon: float | None


@dataclass(frozen=True)
class Subsidy:
    per_unit: dict[str, float]
    outcome: Outcome
    gap: float
    """The chain's cost under the subsidies, less the centralized optimum's."""
    gap_before: float
    offers_tried: int


@dataclass(frozen=True)
class Coordination(Deal):
    core: Core
    holding_subsidy: Subsidy


@dataclass(frozen=True)
class Choice:
    deal: str
    rule: str
    reason: str


@dataclass(frozen=True)
class PaymentCheck:
    """Each party's simulated gain under the chosen payments."""

    gain: dict[str, float]
    gain_error: dict[str, float]
    hurt: tuple[str, ...]
    undecided: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Payments(Result):
    """What `payments` returns."""

    model: str
    status_quo: Outcome
    sharing: Deal
    coordination: Coordination
    recommended: Choice
    chosen: Choice
    """The recommended rule, unless another was asked for."""
    payments: tuple[Payment, ...]
    simulated: PaymentCheck | None
    warnings: tuple[str, ...]

    def _records(self) -> Iterator[dict[str, Any]]:
        for deal, terms in (("sharing", self.sharing), ("coordination", self.coordination)):
            for rule, split in terms.rules.items():
                for party, gain in split.gain.items():
                    transfer = split.transfer[party]
                    yield {
                        "deal": deal,
                        "rule": rule,
                        "party": party,
                        "gain": gain,
                        "transfer": transfer,
                    }

    def _blocks(self) -> Iterator[Block]:
        period = say.per(self.status_quo.time_unit)
        yield self.recommended.reason
        if self.chosen != self.recommended:
            yield self.chosen.reason
        yield (
            payments_grid(self.payments, period) if self.payments else "No money need change hands."
        )
        if self.simulated:
            yield check_sentence(self.simulated)
        yield sharing_sentence(self.sharing, self.model)
        if self.sharing.rules:
            yield rules_grid(self.sharing)
        yield price_sentence(self.sharing)
        yield coordination_sentence(self.coordination)
        if self.coordination.rules:
            yield rules_grid(self.coordination)
        yield f"{price_sentence(self.coordination)} {subsidy_sentence(self.coordination.holding_subsidy)}"


def check_sentence(check: PaymentCheck) -> str:
    gains = ", ".join(
        f"{name} {say.with_error(gain, check.gain_error[name], signed=True)}"
        for name, gain in check.gain.items()
    )
    if check.hurt:
        return f"By simulation these payments leave {say.parties(check.hurt)} worse off. Gains: {gains}."
    if check.undecided:
        return (
            f"Simulation cannot confirm a gain for {say.parties(check.undecided)}. Gains: {gains}."
        )
    return f"Simulation confirms that nobody is worse off. Gains: {gains}."


def sharing_sentence(deal: Deal, model: str) -> str:
    size = (
        f"{say.with_error(abs(deal.surplus), deal.surplus_error)} {say.per(deal.outcome.time_unit)}"
    )
    opening = f"Sharing deal: all share, then play the game. By {say.MODEL_NAMES[model]}"
    if deal.surplus < 0:
        return f"{opening}, no payment can make sharing acceptable: it falls short by {size}."
    return f"{opening}, the surplus is {size}."


def coordination_sentence(deal: Coordination) -> str:
    outcome, epsilon = deal.outcome, say.amount(abs(deal.core.epsilon or 0))
    core = {
        True: f"The core is empty: under any split, some coalition gains at least {epsilon} alone.",
        False: f"The core is not empty: a split can give every coalition {epsilon} more than it gets alone.",
        None: "",
    }[deal.core.empty]
    reasons = [
        f"Left out: {say.listed(k for k, v in deal.left_out.items() if v == why)}, as {why}."
        for why in dict.fromkeys(deal.left_out.values())
    ]
    opening = (
        f"Coordination deal: the distributor holds {outcome.distributor.stock}, and retailers run "
        f"{policies_text(outcome.retailers)}{'' if outcome.shares else ', without sharing'}. "
        f"The surplus is {say.with_error(deal.surplus, deal.surplus_error)}."
    )
    return " ".join(filter(None, [opening, core, *reasons]))


def price_sentence(deal: Deal) -> str:
    price = deal.transshipment_price
    if not deal.needs_enforcing:
        return "This deal needs no enforcing: nobody gains by leaving its policies."
    opening = "A lump sum changes nobody's best response, so this deal needs enforcing."
    if price.exists is None:
        return f"{opening} Transshipment prices were not searched: there are too many deviations."
    if price.low is None or price.suggested is None:
        return f"{opening} No transshipment price keeps every retailer to its policies."
    span = "or more" if price.high is None else f"to {say.amount(price.high)}"
    moves = (
        ""
        if price.keeps_equilibrium
        else (
            " But the distributor or a whole group would still move elsewhere."
            if price.keeps_equilibrium is False
            else ""
        )
    )
    return (
        f"{opening} At a transshipment price of {say.amount(price.low)} {span}, no lone retailer gains "
        f"by leaving its policies; try --set game.transshipment_price={price.suggested:.12g}.{moves}"
    )


def subsidy_sentence(subsidy: Subsidy) -> str:
    paid = [
        f"{say.amount(amount)} for {name}" for name, amount in subsidy.per_unit.items() if amount
    ]
    if not paid and subsidy.gap_before <= 0:
        return "No holding subsidy is needed: the sharing equilibrium is the optimum already."
    if not paid:
        return f"None of the {subsidy.offers_tried} holding subsidies tried narrows the gap of {say.amount(subsidy.gap)} to the optimum."
    return (
        f"A holding subsidy per unit of {say.listed(paid)} (game.holding_subsidy) cuts the sharing "
        f"equilibrium's gap to the optimum from {say.amount(subsidy.gap_before)} to {say.amount(subsidy.gap)}"
        + (f", the best of {subsidy.offers_tried} tried." if subsidy.gap > 0 else ".")
    )


def rules_grid(deal: Deal) -> Grid:
    """A row per party and a column per rule, since parties may be many."""
    splits = list(deal.rules.values())
    rows = [
        [party]
        + [
            f"{say.with_error(s.gain[party], s.gain_error[party] if s.gain_error else None)} ({say.amount(s.transfer[party], signed=True)})"
            for s in splits
        ]
        for party in splits[0].gain
    ]
    caption = "Each member's gain, and in brackets the transfer that it receives."
    exits = [split.walk_out for split in splits if split.walk_out]
    if exits:
        rows.append(
            [
                "most tempted",
                *(" + ".join(say.counted(*m) for m in e.members.items()) for e in exits),
            ]
        )
        rows.append(["gains alone", *(say.amount(e.gain, signed=True) for e in exits)])
        caption += " The most tempted coalition has the most reason to walk out."
    return Grid(["party", *deal.rules], rows, "l" + "r" * len(splits), caption)
