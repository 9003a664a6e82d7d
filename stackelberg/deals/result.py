"""What `payments` returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from stackelberg import wording as say
from stackelberg.deals import words as sentences
from stackelberg.deals.settlement import Payment, payments_grid
from stackelberg.deals.terms import Choice, Coordination, Deal, PaymentCheck
from stackelberg.display import Block, Result
from stackelberg.outcomes.result import Outcome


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

    def _blocks(self) -> Iterator[Block]:
        yield self.recommended.reason
        if self.chosen != self.recommended:
            yield self.chosen.reason
        period = say.per(self.status_quo.time_unit)
        yield (
            payments_grid(self.payments, period) if self.payments else "No money need change hands."
        )
        if self.simulated:
            yield sentences.check_sentence(self.simulated)
        yield sentences.coordination_sentence(self.coordination)
        yield from sentences.rule_grids(self.coordination)
        yield sentences.price_sentence(self.coordination)
        yield sentences.subsidy_sentence(self.coordination.holding_subsidy)
        yield sentences.sharing_sentence(self.sharing, self.model)
        if self.sharing.rules:
            yield from sentences.rule_grids(self.sharing)
            yield sentences.price_sentence(self.sharing)
