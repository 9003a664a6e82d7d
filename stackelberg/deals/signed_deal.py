"""A deal, held as signed while the inputs vary."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from stackelberg.comparisons.status_quo import StatusQuo
from stackelberg.deals.result import Contract
from stackelberg.errors import LimitError
from stackelberg.game.cache import PerformanceCache
from stackelberg.game.game import Game
from stackelberg.game.settings import Settings
from stackelberg.game.verdict import mean_cost, party_groups
from stackelberg.scenario import DISTRIBUTOR, Scenario, has_distributor, party_names
from stackelberg.scenario.ranges import Values
from stackelberg_solver.chain import NEVER, Policy, Profile


class Signed(NamedTuple):
    """The deal in one draw."""

    game: Game
    profile: Profile
    received: Sequence[float]
    """A member's lump sum, by party."""


def drawn_game(
    written: Scenario,
    drawn: Scenario,
    settings: Settings,
    sharing: bool,
    cache: PerformanceCache | None = None,
) -> Game:
    """The distributor stays a party, even in a draw in which it pays nothing."""
    game = Game(drawn, settings, sharing, cache)
    if has_distributor(written):
        game.has_distributor = True
        game.parties = dict(zip(party_names(written), (1, *game.chain.counts), strict=True))
    return game


def limit_at(values: Values, error: LimitError) -> LimitError:
    where = ", ".join(f"{name} = {value:.4g}" for name, value in list(values.items())[:6])
    return LimitError(f"within the uncertain ranges, {error.problem} (at {where})")


def signed_in(game: Game, contract: Contract) -> Signed:
    """`game` is the draw's. The contract's terms replace its scenario's."""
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
    signed = Game(scenario, game.settings, outcome.shares, game.cache if fits else None)
    cohorts = (
        signed.cohort(group, Policy(row.stock, NEVER if row.trigger is None else row.trigger))
        for group, row in enumerate(outcome.retailers)
    )
    return Signed(signed, Profile(depot, tuple(cohorts)), lump_sums(game, contract.transfer))


def shortfalls_in(game: Game, today: StatusQuo, signed: Signed, contract: Contract) -> list[float]:
    """How much less than written a member of each party gains in the draw of `game`."""
    (old,) = today.game.measure([today.profile], game.final_effort)
    (new,) = signed.game.measure([signed.profile], game.final_effort)
    parties = zip(party_groups(game), contract.gain.values(), signed.received, strict=True)
    return [
        written - (mean_cost(old, group, game.share) - mean_cost(new, group, game.share) + received)
        for group, written, received in parties
    ]


def lump_sums(game: Game, transfer: Mapping[str, float]) -> list[float]:
    """If a group's count is drawn, payees get what was signed, and payers share the bill."""
    counts = {DISTRIBUTOR: 1} | game.parties
    totals = [counts[name] * each for name, each in transfer.items()]
    owed, paid = sum(t for t in totals if t > 0), -sum(t for t in totals if t < 0)
    transfers = (transfer[name] for name in game.parties)
    return [each * owed / paid if each < 0 else each for each in transfers]
