"""What a reader must know before relying on an outcome."""

from collections.abc import Iterator

from stackelberg import wording as say
from stackelberg.game.deviation import lone_gains
from stackelberg.game.game import Game
from stackelberg.outcomes.result import Outcome
from stackelberg_solver.chain import Profile


def caveats(
    game: Game, profile: Profile, outcome: Outcome, gaps: bool, checked: bool
) -> Iterator[str]:
    model = say.MODEL_NAMES[outcome.model]
    where = "With sharing" if outcome.shares else "Without sharing"
    if not outcome.settled:
        yield f"The rounds of {model} did not settle, so these figures cannot be trusted."
    elif game.table.unsettled:
        yield f"The rounds of {model} did not settle for some policies that were searched."
    if outcome.on_step:
        yield f"{where}, these policies sit on a step of {model}; the figures blend its two sides."
    if outcome.regret is not None:
        yield (
            f"{where}, no pure equilibrium {'exists' if outcome.exhaustive else 'was found'} "
            "for a tier. The profile shown is not an equilibrium: a player gains "
            f"{say.amount(outcome.regret)} by moving."
        )
    elif gaps:
        yield (
            f"{where}, some moves that were not chosen lead to a tier with no pure equilibrium "
            "found; they were judged by its profile of least regret."
        )
    if outcome.exhaustive is False and outcome.kind == "centralized":
        yield "The centralized optimum comes from local search, so it is not exhaustive."
    elif outcome.exhaustive is False:
        yield (
            f"{where}, the search is not exhaustive: it followed best responses from several "
            "starts and checked every single player's moves, but other equilibria may exist."
        )
    if not outcome.deviations_searched:
        yield "Lone deviations were not searched: there are too many policies to try."
    elif outcome.play and (sentence := free_rider_warning(outcome)):
        yield sentence
    if game.prices.transshipment_price and not (game.may_wait or game.independent):
        yield from _price_dodgers(game, profile, outcome)
    if not checked and (weakness := game.model.weakness(game.chain, profile)):
        place = "At the centralized optimum" if outcome.kind == "centralized" else "Here"
        yield f"{place} {model} is weak ({weakness}); confirm the result with --model simulation."
    if ignored := ignored_rules(game):
        yield ignored


def free_rider_warning(outcome: Outcome) -> str | None:
    tempted = [
        (r.cost - r.deviation.cost, r, r.deviation) for r in outcome.retailers if r.deviation
    ]
    if not tempted:
        return None
    _, retailer, move = max(tempted, key=lambda entry: entry[0])
    who = f"one member of {retailer.name}" if retailer.count > 1 else retailer.name
    opening = "Free rider: with sharing," if outcome.shares else "Without sharing,"
    advice = " as long as later tiers do not react" if outcome.kind == "equilibrium" else ""
    if retailer.count > 1 and outcome.play == "bloc":
        advice = "; --play individual lets each retailer choose"
    return (
        f"{opening} {who} would pay {say.amount(move.cost)} instead of {say.amount(retailer.cost)} "
        f"by moving alone to policy {say.policy(move.stock, move.trigger)}{advice}."
    )


def _price_dodgers(game: Game, profile: Profile, outcome: Outcome) -> Iterator[str]:
    gains = lone_gains(game.with_any_trigger(), profile, seconds=5.0) or []
    for retailer, gain in zip(outcome.retailers, gains, strict=False):
        if gain and gain.policy[1] < -1:
            yield (
                f"A member of {retailer.name} would gain {say.amount(gain.amount)} by dodging the "
                "transshipment price with a trigger below -1. The game does not search those, so "
                "the contract must forbid them."
            )
            return


def ignored_rules(game: Game) -> str | None:
    rules = game.scenario.simulation.model_dump(exclude_defaults=True)
    if game.model.sampled or not rules:
        return None
    return (
        f"The setting of {say.listed(f'simulation.{key}' for key in rules)} was ignored by "
        f"{say.MODEL_NAMES[game.model.name]}; only simulation follows it."
    )
