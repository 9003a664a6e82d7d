"""Which model answers when the user names none."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import LimitError
from stackelberg.game.game import Game
from stackelberg.game.plan import is_crowded, movers_by_tier, plan
from stackelberg.game.recheck import SOLVE_AGAIN_SECONDS, simulated_twin
from stackelberg.game.settings import Settings, formula_or
from stackelberg.scenario import Scenario, needs_simulation

_AT_ONCE_SECONDS = 240.0


class Answering(NamedTuple):
    game: Game
    """With sharing."""
    too_big: bool
    """Whether simulation was due, and a formula stands in for it."""


def simulated_seconds(game: Game) -> float:
    """For a search at the usual run length; infinite if the formula should answer instead."""
    settings = replace(game.settings, demands=DEFAULT_DEMANDS)
    usual = Game(game.scenario, settings, True)
    usual.share = game.share
    try:
        movers = movers_by_tier(usual)
        found = plan(usual, movers)
    except LimitError:
        return math.inf
    if found.at_once and not is_crowded(usual, movers):  # a formula can still try every move
        return math.inf
    limit = _AT_ONCE_SECONDS if found.at_once else SOLVE_AGAIN_SECONDS
    return found.seconds if found.seconds <= limit else math.inf


def can_simulate(game: Game) -> bool:
    return simulated_seconds(game) < math.inf


def answering(
    scenario: Scenario,
    model: str | None,
    check: bool,
    settings: Settings,
    fits: Callable[[Game], bool] = can_simulate,
) -> Answering:
    """`fits` says whether the command can do its work on this simulated game."""
    game = Game(scenario, replace(settings, model=formula_or(scenario, model)), True)
    if model is not None or not check or game.model.sampled:
        return Answering(game, False)
    simulated = simulated_twin(game)
    return Answering(simulated, False) if fits(simulated) else Answering(game, True)


def answering_all(
    scenarios: Sequence[Scenario],
    model: str | None,
    check: bool,
    settings: Settings,
    fits: Callable[[Game], bool] = can_simulate,
) -> tuple[Settings, bool]:
    """One model for several scenarios, and whether a formula stands in for simulation."""
    for scenario in [each for each in scenarios if needs_simulation(each)][:1] or scenarios:
        game, too_big = answering(scenario, model, check, settings, fits)
        if too_big:
            break
    return game.settings, too_big
