"""A price alone, or subsidies alone, each tried in the game itself before it is reported.

The term sheet shows neither, so they are worked out only when they are read.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

from stackelberg import budgets
from stackelberg.deals.lone_moves import LoneMoves
from stackelberg.deals.price_range import price_range
from stackelberg.deals.result import PriceRange, PriceTerms, Subsidy
from stackelberg.deals.subsidy_grid import best_subsidies, can_search, subsidized
from stackelberg.errors import InputError, LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.estimation.precision import Precision
from stackelberg.estimation.settings import Settings
from stackelberg.game.costs import TIE
from stackelberg.game.game import Game
from stackelberg.outcomes.measurement import describe_solution
from stackelberg.outcomes.result import Outcome
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.plan import plan_for
from stackelberg.system import progress
from stackelberg_solver.chain import Profile


def when_read(work: Callable[..., Any], estimator: Estimator, *arguments: Any) -> Any:
    """`work` as a deferred field. It keeps no simulations, so that a result stays small."""
    return partial(
        _afresh, work, estimator.game, estimator.settings, estimator.precision, arguments
    )


def _afresh(
    work: Callable[..., Any], game: Game, settings: Settings, precision: Precision, arguments: tuple
) -> Any:
    return work(Estimator(game, Evaluator(game.scenario, settings), precision), *arguments)


def price_terms(estimator: Estimator, target: Profile) -> PriceTerms:
    lone = LoneMoves(estimator, target)
    with progress.stage("Searching transshipment prices"):
        usual = strict = _range(lone, estimator.game.policies.may_wait)
        if usual.exists and not all(estimator.game.policies.may_wait):
            strict = _range(lone, lone.estimator.game.policies.may_wait)
    best = strict if strict.exists else usual
    if best.low is None:
        return PriceTerms(usual.exists, None, None, strict, None, None)
    aim = 1.25 * best.low if best.high is None else min(1.25 * best.low, (best.low + best.high) / 2)
    rounded = (float(f"{aim:.{digits}g}") for digits in count(1))
    price = next(each for each in rounded if abs(each - aim) <= abs(aim - best.low) / 2)
    stock_fixed, stock_free = _keeps_equilibrium(estimator, target, price)
    return PriceTerms(True, usual.low, usual.high, strict, price, stock_free, stock_fixed)


def _range(lone: LoneMoves, low_triggers: tuple[bool, ...]) -> PriceRange:
    try:
        found = price_range(lone, low_triggers)
    except LimitError:
        return PriceRange(None, None, None)
    if found is None:
        return PriceRange(False, None, None)
    return PriceRange(True, found[0], found[1] if found[1] < math.inf else None)


def _keeps_equilibrium(
    estimator: Estimator, target: Profile, price: float
) -> tuple[bool | None, bool | None]:
    """Whether the game ends in the target with the distributor's stock fixed, and with it free."""
    try:
        priced = estimator.game.scenario.replace({"game.transshipment_price": price})
        trial = estimator.with_prices(priced)
        trial = trial.with_precision(first=1, last=2) if trial.model.sampled else trial
        if (plan := plan_for(trial)).seconds >= budgets.GAME_AT_A_PRICE:
            return None, None
        retailers_keep = equilibrium(trial, plan, target.depot).profile == target
        return retailers_keep, retailers_keep and equilibrium(trial, plan).profile == target
    except InputError:  # past the limit on a search or on a price
        return None, None


def subsidy_with_stock_fixed(
    estimator: Estimator, optimum: float, target: Profile
) -> Subsidy | None:
    """The best subsidies if the distributor commits to the target's stock, as in the contract."""
    if not can_search(estimator):
        return None
    game = estimator.game
    stock = game.chain.depot_units(target.depot)
    scenario = game.scenario.replace({"distributor.stock": stock, "today": None})
    fixed = Estimator.of(scenario, estimator.settings)
    fixed = fixed.anew(replace(fixed.game, has_distributor=True), final=estimator.precision.final)
    sharing = describe_solution(fixed, equilibrium(fixed), judged=True)
    return subsidy_terms(fixed, sharing, optimum, target)


def subsidy_terms(
    estimator: Estimator, sharing: Outcome, optimum: float, target: Profile
) -> Subsidy:
    per_unit, tried = best_subsidies(estimator, optimum, target)
    trial, outcome = subsidized(estimator, per_unit), sharing
    if (trial.game.costs.subsidy != estimator.game.costs.subsidy).any():
        outcome = describe_solution(trial, equilibrium(trial), judged=True)
    gaps = [each.total_cost - optimum for each in (outcome, sharing)]
    after, before = (gap if abs(gap) > TIE * optimum else 0.0 for gap in gaps)
    return Subsidy(per_unit, outcome, after, before, tried)
