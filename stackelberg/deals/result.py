"""What `payments` returns.

Gains and transfers are per member and per time unit, against the status quo. A positive transfer is
received.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from stackelberg.contracts.settlement import Payment
from stackelberg.outcomes.result import LendingPolicy, Outcome
from stackelberg.output.deferred import deferring
from stackelberg.output.display import Result
from stackelberg.scenario import Scenario

NEAR_ENOUGH = 0.01
"""Best responses pass if they end within this share of the optimum's cost."""


class Ground(Enum):
    """Why a rule was chosen."""

    NO_SURPLUS = auto()
    SHARING_SUFFICES = auto()
    NO_COALITIONS = auto()
    IN_CORE = auto()
    NOBODY_LOSES = auto()
    LEAST_TEMPTING = auto()
    ASKED = auto()


@dataclass(frozen=True)
class WalkOut:
    """The coalition with most to gain on its own.

    Attributes:
        members: its count of each party.
        gain: by leaving. If it is negative, no coalition would leave.
    """

    members: dict[str, int]
    gain: float


@deferring("gain_error")
@dataclass(frozen=True)
class Split:
    """One rule's division of a surplus.

    Attributes:
        gain: a member's, by party.
        transfer: the lump sum that a member receives, or pays if it is negative.
        gain_error: the half-width of a 95% interval for what the rule gives. It covers the noise
            in simulated costs and coalition values, and the draws of a sampled Shapley value.
        walk_out: the most tempted coalition, where coalitions were valued.
        payments: who pays whom to carry it out.
    """

    gain: dict[str, float]
    transfer: dict[str, float]
    gain_error: dict[str, float] | None
    walk_out: WalkOut | None
    payments: tuple[Payment, ...]


@dataclass(frozen=True)
class PriceRange:
    """The transshipment prices at which no single retailer gains by changing its policy.

    Attributes:
        exists: None if there were too many moves to try.
        low, high: its ends; `high` is None where there is no upper end.
    """

    exists: bool | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class PriceTerms(PriceRange):
    """That range against the policies that the game searches, and a price to agree on.

    Attributes:
        any_trigger: the narrower range if retailers may also use triggers below -1.
        suggested: a round price near the low end.
        keeps_equilibrium: whether the whole game, at that price, ends in the deal's policies.
        keeps_with_stock_fixed: the same if the distributor commits to its stock, as in a contract.
    """

    any_trigger: PriceRange
    suggested: float | None
    keeps_equilibrium: bool | None
    keeps_with_stock_fixed: bool | None = None


@deferring("transshipment_price")
@dataclass(frozen=True)
class Deal:
    """A move from the status quo to one outcome.

    Attributes:
        surplus, surplus_error: the fall in the chain's cost.
        outcome: where it leads.
        rules: each rule's split, by name.
        left_out: what was not computed, and why.
        needs_enforcing: whether somebody gains by leaving its policies, with no terms.
        transshipment_price: the prices that alone would hold retailers to them.
        surplus_range: the surplus over all plausible equilibria, where near ties would move it.
        saving_without_sharing: with `[today]`, what the same deal would save if nobody lent.
    """

    surplus: float
    surplus_error: float | None
    outcome: Outcome
    rules: dict[str, Split]
    left_out: dict[str, str]
    needs_enforcing: bool
    transshipment_price: PriceTerms
    surplus_range: tuple[float, float] | None = field(default=None, kw_only=True)
    saving_without_sharing: float | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Core:
    """The splits from which no coalition gains by walking out.

    Attributes:
        empty: whether there are none; None if coalitions were not valued.
        epsilon: the least gain that some coalition keeps under any split.
    """

    empty: bool | None
    epsilon: float | None


@dataclass(frozen=True)
class Subsidy:
    """The holding subsidies that alone bring the equilibrium closest to the optimum.

    Attributes:
        per_unit: by group.
        outcome: the sharing equilibrium under them.
        gap, gap_before: the chain's cost less the optimum's, with and without them.
        offers_tried: 0 if the search was left out.
    """

    per_unit: dict[str, float]
    outcome: Outcome
    gap: float
    gap_before: float
    offers_tried: int


@deferring("holding_subsidy", "subsidy_with_stock_fixed")
@dataclass(frozen=True)
class Coordination(Deal):
    """The deal in which all run the centralized optimum.

    Attributes:
        core: whether any split keeps every coalition in.
        holding_subsidy: what subsidies alone can do, if the distributor stays free to choose.
        subsidy_with_stock_fixed: the same if it commits to the optimum's stock, as in a contract.
            It is None if the search was left out.
    """

    core: Core
    holding_subsidy: Subsidy
    subsidy_with_stock_fixed: Subsidy | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Choice:
    """A deal and a rule to settle by.

    Attributes:
        deal: "sharing" or "coordination".
        rule: its name.
        reason: a sentence on why.
    """

    deal: str
    rule: str
    reason: str


@dataclass(frozen=True)
class PaymentCheck:
    """The chosen payments on simulated costs.

    Attributes:
        gain, gain_error: a member's, by party.
        hurt, undecided: who would lose, and who is too close to call.
        solved_again: False if a game was too big to solve again by simulation.
        other_amounts: the parties whose gain differs materially from the one designed.
    """

    gain: dict[str, float]
    gain_error: dict[str, float]
    hurt: tuple[str, ...]
    undecided: tuple[str, ...]
    solved_again: bool
    other_amounts: tuple[str, ...] = ()


@dataclass(frozen=True)
class Temptation(LendingPolicy):
    """A move that gains under the contract.

    Attributes:
        name: the mover's group.
        stock, trigger: its new policy.
        gain: what it saves.
        leading: whether it gains once later tiers have replied, and not while all stay put.
    """

    name: str
    stock: int
    trigger: int | None
    gain: float
    leading: bool


@dataclass(frozen=True)
class Start:
    """Where selfish best responses lead under the contract.

    Attributes:
        name: from "status_quo", "no_stock", "no_lending" or "more_stock_no_lending".
        total_cost: the chain's, where they end.
        settled: False if they went round in a cycle.
        passes: whether they settle within 1% of the optimum.
    """

    name: str
    total_cost: float
    settled: bool
    passes: bool


@dataclass(frozen=True)
class Contract:
    """Terms under which the centralized optimum is what each retailer wants anyway.

    Attributes:
        exists: whether these terms leave no lone move that gains. If not, they are the least
            tempting.
        holds: whether they also pass every start, and tempt no leader.
        distributor_stock: the stock level that it commits to.
        transshipment_price: paid by the receiver to the donor, for each unit.
        holding_subsidy: paid by the distributor for each unit of stock level, by group.
        payments, transfer: the lump sums on top of those terms, as who pays whom and as what a
            member receives. They sum to zero.
        gain, gain_error: a member's gain against today, after terms and lump sums. The error is
            for these lump sums as signed; a `Split` has that of the rule which chose them.
        temptations: who would still gain by moving, and how much.
        starts: where best responses lead from today's policies and from three bad starts.
        outcome: the optimum under the terms, before lump sums.
        simulated: a formula's contract, with its terms and lump sums, on simulated costs.
        saving, saving_error: the fall in the chain's cost.
        hurt, undecided: who pays more than today, and who is too close to call. They are
            simulation's verdicts wherever it ran.
        as_signed: True if the contract was read from the scenario and tested, and not designed.
    """

    exists: bool
    holds: bool
    distributor_stock: int
    transshipment_price: float
    holding_subsidy: dict[str, float]
    payments: tuple[Payment, ...]
    transfer: dict[str, float]
    gain: dict[str, float]
    gain_error: dict[str, float] | None
    temptations: tuple[Temptation, ...]
    starts: tuple[Start, ...]
    outcome: Outcome
    simulated: PaymentCheck | None = None
    saving: float = 0.0
    saving_error: float | None = None
    hurt: tuple[str, ...] = ()
    undecided: tuple[str, ...] = ()
    as_signed: bool = False


@dataclass(frozen=True)
class Safety:
    """How often the contract leaves nobody worse off, if the inputs are wrong.

    Attributes:
        draws: the sets of inputs that were tried.
        default_ranges: True if the scenario has no `[uncertain]` table.
        safest: the share under the rule `safest`. Each draw is judged by lump sums that were
            chosen without it.
        recommended: the share under the recommended rule.
    """

    draws: int
    default_ranges: bool
    safest: float
    recommended: float


@dataclass(frozen=True, repr=False)
class Payments(Result):
    """What `payments` returns.

    Attributes:
        model: the model that gave the figures.
        status_quo: the policies of `[today]`, or else the equilibrium without sharing.
        sharing: the deal in which all share, and each then picks its own policy.
        coordination: the deal in which all run the centralized optimum.
        recommended, chosen: the rule to settle by. They differ only if another was asked for.
        payments: the chosen rule's lump sums, with no other terms.
        simulated: those payments on simulated costs; None if nothing was simulated.
        warnings: what to know before relying on it.
        contract: the deal to sign; None if there were too many moves to try.
        safety: None unless the rule `safest` was asked for.
    """

    model: str
    status_quo: Outcome
    sharing: Deal
    coordination: Coordination
    recommended: Choice
    chosen: Choice
    payments: tuple[Payment, ...]
    simulated: PaymentCheck | None
    warnings: tuple[str, ...]
    contract: Contract | None = None
    _details: bool = False
    safety: Safety | None = None
    _scenario: Scenario | None = None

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
