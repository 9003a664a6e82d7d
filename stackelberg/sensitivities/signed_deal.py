"""The recommended contract, held as signed while the inputs vary."""

from collections.abc import Sequence
from typing import NamedTuple

from stackelberg.deals.result import Contract
from stackelberg.game.game import Game
from stackelberg.scenario import DISTRIBUTOR
from stackelberg_solver.chain import NEVER, Policy, Profile


class Signed(NamedTuple):
    """The deal in one draw."""

    game: Game
    profile: Profile
    received: Sequence[float]
    """A member's lump sum, by party."""


def signed_in(game: Game, contract: Contract) -> Signed:
    """`game` is the draw's. The contract's terms replace its scenario's."""
    scenario, outcome, depot = game.scenario, contract.outcome, contract.distributor_stock
    fits = game.chain.pack == 1 and game.chain.fixed_depot in (None, depot)
    if not fits:  # the signed stocks need not be whole packs of this draw's
        scenario = scenario.replace({"orders.pack": 1, "distributor.stock": depot})
    # Not validated: a drawn holding cost may be below the subsidy, which is still owed.
    terms = scenario.game.model_copy(
        update={
            "transshipment_price": contract.transshipment_price,
            "holding_subsidy": contract.holding_subsidy,
        }
    )
    scenario = scenario.model_copy(update={"game": terms})
    signed = Game(scenario, game.settings, outcome.shares, game.cache if fits else None)
    cohorts = (
        signed.cohort(group, Policy(row.stock, NEVER if row.trigger is None else row.trigger))
        for group, row in enumerate(outcome.retailers)
    )
    return Signed(signed, Profile(depot, tuple(cohorts)), _lump_sums(game, contract))


def _lump_sums(game: Game, contract: Contract) -> list[float]:
    """If a group's count is drawn, payees get what was signed, and payers share the bill."""
    counts = {DISTRIBUTOR: 1} | game.parties
    totals = [counts[name] * each for name, each in contract.transfer.items()]
    owed, paid = sum(t for t in totals if t > 0), -sum(t for t in totals if t < 0)
    transfers = (contract.transfer[name] for name in game.parties)
    return [each * owed / paid if each < 0 else each for each in transfers]
