"""A deal, held as signed while the inputs vary."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stackelberg.comparisons.status_quo import StatusQuo
from stackelberg.deals.result import Contract
from stackelberg.errors import LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.estimation.settings import Settings
from stackelberg.estimation.verdict import mean_cost
from stackelberg.game.game import Game
from stackelberg.outcomes.measurement import policy_of
from stackelberg.scenario import DISTRIBUTOR, Scenario, has_distributor
from stackelberg.scenario.ranges import Values
from stackelberg_solver.chain import FINAL, Profile

SEARCH_EFFORT, FINAL_EFFORT = 2, FINAL - 2
"""There are many draws, so their runs are a sixteenth of the usual ones."""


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
    evaluator: Evaluator | None = None,
) -> Estimator:
    """The distributor stays a party, even in a draw in which it pays nothing."""
    estimator = Estimator.of(drawn, settings, sharing, evaluator)
    if has_distributor(written):
        return estimator.anew(replace(estimator.game, has_distributor=True))
    return estimator


def limit_at(values: Values, error: LimitError) -> LimitError:
    where = ", ".join(f"{name} = {value:.4g}" for name, value in list(values.items())[:6])
    return LimitError(f"within the uncertain ranges, {error.problem} (at {where})")


def signed_in(estimator: Estimator, contract: Contract) -> Signed:
    """The contract's terms replace those of the draw's `estimator`, whose run length is kept."""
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
    evaluator = estimator.evaluator if fits else None
    signed = Estimator.of(scenario, estimator.settings, outcome.shares, evaluator)
    signed = signed.with_precision(final=estimator.precision.final)
    cohorts = (
        signed.game.cohort(group, policy_of(row)) for group, row in enumerate(outcome.retailers)
    )
    return Signed(signed, Profile(depot, tuple(cohorts)), lump_sums(game, contract.transfer))


def shortfalls_in(game: Game, today: StatusQuo, signed: Signed, contract: Contract) -> list[float]:
    """How much less than written a member of each party gains. `game` is the draw's."""
    (old,), r = today.estimator.final([today.profile]), game.retailer_share
    (new,) = signed.estimator.final([signed.profile])
    direct = [mean_cost(old, group, r) - mean_cost(new, group, r) for group in game.party_groups]
    return (np.array(list(contract.gain.values())) - direct - signed.received).tolist()


def lump_sums(game: Game, transfer: Mapping[str, float]) -> list[float]:
    """If a group's count is drawn, payees get what was signed, and payers share the bill."""
    counts = {DISTRIBUTOR: 1} | game.parties
    totals = [counts[name] * each for name, each in transfer.items()]
    owed, paid = sum(t for t in totals if t > 0), -sum(t for t in totals if t < 0)
    transfers = (transfer[name] for name in game.parties)
    return [each * owed / paid if each < 0 else each for each in transfers]
