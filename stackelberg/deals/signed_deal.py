"""A deal, held as signed while the inputs vary."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from stackelberg.comparisons.status_quo import StatusQuo
from stackelberg.deals.result import Contract
from stackelberg.errors import LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.estimation.settings import Settings
from stackelberg.estimation.verdict import mean_cost
from stackelberg.outcomes.measurement import policy_of
from stackelberg.scenario import DISTRIBUTOR, Scenario, has_distributor
from stackelberg.scenario.ranges import Values
from stackelberg_solver.chain import Profile


class Signed(NamedTuple):
    """The deal in one draw."""

    estimator: Estimator
    profile: Profile
    received: Sequence[float]
    """A member's lump sum, by party."""


def drawn_estimator(
    written: Scenario,
    drawn: Scenario,
    settings: Settings,
    sharing: bool,
    cache: Evaluator | None = None,
) -> Estimator:
    """The distributor stays a party, even in a draw in which it pays nothing."""
    estimator = Estimator.of(drawn, settings, sharing, cache)
    if has_distributor(written):
        return estimator.anew(replace(estimator.game, has_distributor=True))
    return estimator


def limit_at(values: Values, error: LimitError) -> LimitError:
    where = ", ".join(f"{name} = {value:.4g}" for name, value in list(values.items())[:6])
    return LimitError(f"within the uncertain ranges, {error.problem} (at {where})")


def signed_in(estimator: Estimator, contract: Contract) -> Signed:
    """`game` is the draw's. The contract's terms replace its scenario's."""
    game = estimator.game
    scenario, outcome, depot = game.scenario, contract.outcome, contract.distributor_stock
    fits = game.chain.pack == 1 and game.chain.fixed_depot in (None, depot)
    if not fits:  # the signed stocks need not be whole packs of this draw's
        scenario = scenario.replace({"orders.pack": 1, "distributor.stock": depot, "today": None})
    # Not validated: a drawn holding cost may be below the subsidy, which is still owed.
    terms = scenario.game.model_copy(
        update={
            "transshipment_price": contract.transshipment_price,
            "holding_subsidy": contract.holding_subsidy,
        }
    )
    scenario = scenario.model_copy(update={"game": terms})
    signed = Estimator.of(
        scenario, estimator.settings, outcome.shares, estimator.evaluator if fits else None
    )
    cohorts = (
        signed.game.cohort(group, policy_of(row)) for group, row in enumerate(outcome.retailers)
    )
    return Signed(signed, Profile(depot, tuple(cohorts)), lump_sums(estimator, contract.transfer))


def shortfalls_in(
    estimator: Estimator, today: StatusQuo, signed: Signed, contract: Contract
) -> list[float]:
    """How much less than written a member of each party gains in the draw of `game`."""
    game = estimator.game
    (old,) = today.estimator.final([today.profile])
    (new,) = signed.estimator.final([signed.profile])
    parties = zip(game.party_groups, contract.gain.values(), signed.received, strict=True)
    return [
        written
        - (
            mean_cost(old, group, game.retailer_share)
            - mean_cost(new, group, game.retailer_share)
            + received
        )
        for group, written, received in parties
    ]


def lump_sums(estimator: Estimator, transfer: Mapping[str, float]) -> list[float]:
    """If a group's count is drawn, payees get what was signed, and payers share the bill."""
    counts = {DISTRIBUTOR: 1} | estimator.game.parties
    totals = [counts[name] * each for name, each in transfer.items()]
    owed, paid = sum(t for t in totals if t > 0), -sum(t for t in totals if t < 0)
    transfers = (transfer[name] for name in estimator.game.parties)
    return [each * owed / paid if each < 0 else each for each in transfers]
