"""What a reader must know before relying on an outcome."""

from collections.abc import Iterator

from stackelberg.game.contest import Notes
from stackelberg.game.deviation import lone_gains
from stackelberg.game.game import Game
from stackelberg.outcomes.result import Caveat, Outcome, Trouble
from stackelberg_solver.chain import Profile


def caveats(game: Game, profile: Profile, outcome: Outcome, notes: Notes) -> Iterator[Caveat]:
    if not outcome.settled:
        yield Caveat(Trouble.UNSETTLED)
    elif game.cache.unsettled:
        yield Caveat(Trouble.SOME_UNSETTLED)
    if outcome.on_step:
        yield Caveat(Trouble.ON_STEP)
    if outcome.regret is not None:
        yield Caveat(Trouble.NO_EQUILIBRIUM, amount=outcome.regret)
    elif notes.gaps:
        yield Caveat(Trouble.GAPS)
    if notes.at_once:
        yield Caveat(Trouble.AT_ONCE)
    elif outcome.exhaustive is False:
        local = outcome.kind == "centralized"
        yield Caveat(Trouble.LOCAL_SEARCH if local else Trouble.BEST_RESPONSES)
    if not outcome.deviations_searched:
        yield Caveat(Trouble.DEVIATIONS_UNSEARCHED)
    elif outcome.play and any(retailer.deviation for retailer in outcome.retailers):
        yield Caveat(Trouble.FREE_RIDER)
    if game.prices.transshipment_price and not (all(game.may_wait) or game.independent):
        yield from _price_dodgers(game, profile, outcome)
    if weaknesses := game.model.weakness(game.chain, profile):
        yield Caveat(Trouble.WEAK, weaknesses)
    if game.chain.pack > 1:
        yield Caveat(Trouble.IN_PACKS, amount=game.chain.pack)
    yield from ignored_rules(game)


def ignored_rules(game: Game) -> Iterator[Caveat]:
    rules = game.scenario.simulation.model_dump(exclude_defaults=True)
    if rules and not game.model.sampled:
        yield Caveat(Trouble.IGNORED_RULES, tuple(rules))


def _price_dodgers(game: Game, profile: Profile, outcome: Outcome) -> Iterator[Caveat]:
    dodging = game.with_any_trigger().at_effort(game.first_effort, game.rough_effort)
    gains = lone_gains(dodging, profile, seconds=5.0) or []
    for retailer, gain in zip(outcome.retailers, gains, strict=False):
        if gain and gain.policy.trigger < -1:
            yield Caveat(Trouble.PRICE_DODGER, (retailer.name,), gain.amount)
            return
