"""What `payments` returns.

Gains and transfers are per member and per time unit, against the no-sharing equilibrium. A positive
transfer is received.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

from stackelberg.display import Result
from stackelberg.outcomes.result import Outcome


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
class Payment:
    """Per time unit. `amount` passes between the parties as wholes."""

    payer: str
    payee: str
    amount: float
    per_payer: float
    per_payee: float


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
    """The transshipment prices at which no single retailer gains by changing its policy."""

    exists: bool | None
    """None if there were too many deviations to try."""
    low: float | None
    high: float | None
    """None where the range has no upper end."""


@dataclass(frozen=True)
class PriceTerms(PriceRange):
    """The range against the policies that the game searches, and a price to agree on."""

    any_trigger: PriceRange
    """The narrower range if retailers may also dodge the price with a trigger below -1."""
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
    transshipment_price: PriceTerms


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
    solved_again: bool


@dataclass(frozen=True, repr=False)
class Payments(Result):
    """Two deals, the rule to settle by, and its check by simulation."""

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
