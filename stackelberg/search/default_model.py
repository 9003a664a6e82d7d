"""Which model answers when the user names none."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from stackelberg import budgets
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings, formula_or
from stackelberg.models import SIMULATION
from stackelberg.scenario import Scenario, needs_simulation
from stackelberg.search.plan import Method, is_crowded, plan_for


class Answering(NamedTuple):
    """The game with sharing, on the model that will answer.

    Attributes:
        too_big: whether simulation was due, and a formula stands in for it.
    """

    estimator: Estimator
    too_big: bool


def simulated_seconds(estimator: Estimator) -> float:
    """For a search at the usual run length; infinite if the formula should answer instead."""
    try:
        plan = plan_for(estimator.with_settings(demands=DEFAULT_DEMANDS))
    except LimitError:
        return math.inf
    at_once = plan.method is Method.AT_ONCE
    if at_once and not is_crowded(estimator.game, plan.tiers):  # a formula can try every move
        return math.inf
    limit = budgets.SIMULATED_AT_ONCE if at_once else budgets.SIMULATED_SEARCH
    return plan.seconds if plan.seconds <= limit else math.inf


def can_simulate(estimator: Estimator) -> bool:
    return simulated_seconds(estimator) < math.inf


def answering(
    scenario: Scenario,
    model: str | None,
    check: bool,
    settings: Settings,
    fits: Callable[[Estimator], bool] = can_simulate,
) -> Answering:
    """`fits` says whether the command can do its work on this game by simulation."""
    asked = Estimator.of(scenario, replace(settings, model=formula_or(scenario, model)))
    if model is not None or not check or asked.model.sampled:
        return Answering(asked, False)
    simulated = asked.with_settings(model=SIMULATION)
    return Answering(simulated, False) if fits(simulated) else Answering(asked, True)


def answering_all(
    scenarios: Sequence[Scenario],
    model: str | None,
    check: bool,
    settings: Settings,
    fits: Callable[[Estimator], bool] = can_simulate,
) -> tuple[Settings, bool]:
    """One model for several scenarios, and whether a formula stands in for simulation."""
    no_formula = [each for each in scenarios if needs_simulation(each)]
    for scenario in no_formula[:1] or scenarios:
        estimator, too_big = answering(scenario, model, check, settings, fits)
        if too_big:
            break
    return estimator.settings, too_big
