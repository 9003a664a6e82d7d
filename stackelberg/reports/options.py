"""The options for one part, each measured against the same today."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from stackelberg.comparisons.judgement import Solved, judge
from stackelberg.comparisons.result import Comparison
from stackelberg.comparisons.status_quo import StatusQuo, against_today, status_quo
from stackelberg.deals.agreed import chosen_deal, contract_to_sign, is_worth_signing
from stackelberg.deals.contract_file import prices_of
from stackelberg.deals.result import Contract, PaymentCheck, Payments
from stackelberg.deals.rules import SHARING as SHARING_DEAL
from stackelberg.decisions.options import (
    CONTRACT,
    OTHER_SHARE,
    SHARING,
    TODAY,
    Option,
    option_of,
    verdict_on_gain,
)
from stackelberg.errors import LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.noise import half_width
from stackelberg.estimation.verdict import HELPED, HURT, UNDECIDED
from stackelberg.outcomes.result import Outcome
from stackelberg.outcomes.service import outcome_service, service_of
from stackelberg.reports.acting_alone import Saving, saving_acting_alone
from stackelberg.scenario.target import Target
from stackelberg.sweeps.result import Offer


class OnePart:
    """Builds the options from what `report` has solved, and plays each with firms acting alone."""

    def __init__(self, solved: Solved, comparison: Comparison, target: Target | None) -> None:
        self.solved, self.comparison, self.target = solved, comparison, target
        self.today: StatusQuo = status_quo(solved.alone, solved.before)
        self.before = comparison.today or comparison.no_sharing
        self.parties = solved.game.parties

    def options(self, offer: Offer | None, deals: Payments | None) -> Iterator[Option]:
        """Simplest first. Another R and a contract are listed only if they would save money."""
        # A game with too many moves to design a contract has too many to play them out.
        plays = deals is not None and deals.contract is not None
        yield self._option(TODAY, self.before, saving=0.0, gain=dict.fromkeys(self.parties, 0.0))
        yield (sharing := self._sharing(plays))
        if offer and offer.saving > 0 and offer.retailer_share != self.solved.game.retailer_share:
            yield self._other_share(offer, plays)
        if deals and is_worth_signing(deals):
            contract = contract_to_sign(deals)
            yield self._contract(contract) if contract else self._lump_sums(deals, sharing)

    def _sharing(self, plays: bool) -> Option:
        judged = dict(zip(self.parties, judge(*against_today(self.solved)), strict=True))
        verdicts = {name: own.verdict for name, own in judged.items()}
        if self.comparison.simulated and not self.today.stated:
            verdicts = {change.name: change.verdict for change in self.comparison.simulated.changes}
        gains = -np.array([own.changes for own in judged.values()])
        savings, outcome = np.array(list(self.parties.values())) @ gains, self.comparison.sharing
        errors = {name: half_width(own.changes) or 0.0 for name, own in judged.items()}
        return self._option(
            SHARING,
            outcome,
            self._acting_alone(self.solved.sharing, outcome) if plays else None,
            saving=float(savings.mean()) + 0.0,
            saving_error=half_width(savings),
            gain=dict(zip(self.parties, (gains.mean(axis=1) + 0.0).tolist(), strict=True)),
            gain_error=errors if self.solved.sharing.model.sampled else None,
            verdicts=verdicts,
        )

    def _other_share(self, offer: Offer, plays: bool) -> Option:
        verdicts = dict.fromkeys(offer.undecided, UNDECIDED)
        for name, gain in (offer.simulated_gain or {}).items():
            error = (offer.simulated_gain_error or {}).get(name)
            verdicts.setdefault(name, verdict_on_gain(gain, error, self.before.total_cost))
        estimator = self.solved.sharing.at(offer.retailer_share)
        return self._option(
            OTHER_SHARE,
            offer.outcome,
            self._acting_alone(estimator, offer.outcome) if plays else None,
            saving=offer.saving,
            saving_error=offer.saving_error,
            gain=offer.gain,
            gain_error=offer.gain_error,
            retailer_share=offer.retailer_share,
            verdicts=verdicts,
        )

    def _contract(self, contract: Contract) -> Option:
        alone: Saving | None
        if contract.holds:  # Nobody leaves its policies, and play from today's was tried with it.
            (start,) = (each for each in contract.starts if each.name == "status_quo")
            lost = max(start.total_cost - contract.outcome.total_cost, 0.0)
            alone = Saving(contract.saving - lost, contract.saving_error)
        else:
            shared = self.solved.sharing if contract.outcome.shares else self.solved.alone
            signed = shared.with_prices(shared.game.scenario.replace(prices_of(contract)))
            signed = signed.with_any_trigger()  # Low triggers are a way to dodge the price.
            alone = self._acting_alone(signed, contract.outcome, distributor_commits=True)
        return self._option(
            CONTRACT,
            contract.outcome,
            alone,
            saving=contract.saving,
            saving_error=contract.saving_error,
            gain=contract.gain,
            gain_error=contract.gain_error,
            verdicts=self._verdicts(contract),
        )

    def _lump_sums(self, deals: Payments, sharing: Option) -> Option:
        """A deal with no other new terms. Lump sums change nobody's best response."""
        deal, check, alone = chosen_deal(deals), deals.simulated, None
        if deals.chosen.deal == SHARING_DEAL and sharing.saving_acting_alone is not None:
            alone = Saving(sharing.saving_acting_alone, sharing.saving_acting_alone_error)
        return self._option(
            CONTRACT,
            deal.outcome,
            alone,
            saving=deal.surplus,
            saving_error=deal.surplus_error,
            gain=deal.rules[deals.chosen.rule].gain,
            gain_error=check.gain_error if check and deals.model == "simulation" else None,
            verdicts=self._verdicts(check) if check else None,
        )

    def _verdicts(self, judged: Contract | PaymentCheck) -> dict[str, str]:
        doubts = dict.fromkeys(judged.undecided, UNDECIDED) | dict.fromkeys(judged.hurt, HURT)
        return dict.fromkeys(self.parties, HELPED) | doubts

    def _acting_alone(
        self, estimator: Estimator, outcome: Outcome, distributor_commits: bool = False
    ) -> Saving | None:
        try:
            return saving_acting_alone(estimator, outcome, self.today, distributor_commits)
        except LimitError:
            return None

    def _option(
        self, name: str, outcome: Outcome, alone: Saving | None = None, **figures: Any
    ) -> Option:
        scenario = self.solved.game.scenario
        fill_rate, wait = service_of(scenario, outcome.retailers)
        on_target = self.target and outcome_service(scenario, self.target, outcome)
        return option_of(
            name,
            cost=outcome.total_cost,
            cost_error=outcome.total_cost_error,
            saving_acting_alone=alone.amount if alone else None,
            saving_acting_alone_error=alone.error if alone else None,
            fill_rate=fill_rate,
            wait=wait,
            meets_target=on_target.meets_target if on_target else None,
            **figures,
        )
