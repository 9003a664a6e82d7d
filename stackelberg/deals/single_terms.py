"""A price alone, or subsidies alone, each tried in the game itself before it is reported."""

import math
from itertools import count

from stackelberg.deals.lone_moves import LoneMoves
from stackelberg.deals.price_range import price_range
from stackelberg.deals.result import (
    PriceRange,
    PriceTerms,
    Subsidy,
)
from stackelberg.deals.subsidy_grid import best_subsidies, subsidized
from stackelberg.errors import InputError, LimitError
from stackelberg.game.contest import TIE
from stackelberg.game.game import Game
from stackelberg.game.search import Search
from stackelberg.outcomes.measurement import describe_solution
from stackelberg.outcomes.result import Outcome
from stackelberg.system import progress
from stackelberg_solver.chain import Profile

_RESOLVE_SECONDS = 20.0


def price_terms(game: Game, lone: LoneMoves) -> PriceTerms:
    with progress.stage("Searching transshipment prices") as lone.game.advance:
        usual = strict = _range(lone, game.may_wait)
        if usual.exists and not all(game.may_wait):
            strict = _range(lone, lone.game.may_wait)
    best = strict if strict.exists else usual
    if best.low is None:
        return PriceTerms(usual.exists, None, None, strict, None, None)
    aim = 1.25 * best.low if best.high is None else min(1.25 * best.low, (best.low + best.high) / 2)
    rounded = (float(f"{aim:.{digits}g}") for digits in count(1))
    price = next(each for each in rounded if abs(each - aim) <= abs(aim - best.low) / 2)
    keeps = _keeps_equilibrium(game, lone.target, price)
    return PriceTerms(True, usual.low, usual.high, strict, price, keeps)


def _range(lone: LoneMoves, low_triggers: list[bool]) -> PriceRange:
    try:
        found = price_range(lone, low_triggers)
    except LimitError:
        return PriceRange(None, None, None)
    if found is None:
        return PriceRange(False, None, None)
    return PriceRange(True, found[0], found[1] if found[1] < math.inf else None)


def _keeps_equilibrium(game: Game, target: Profile, price: float) -> bool | None:
    try:
        priced = game.scenario.replace({"game.transshipment_price": price})
        trial = game.twin(game.sharing, priced)
        search = Search(trial.at_effort(1, 2) if game.model.sampled else trial)
        if search.plan.seconds >= _RESOLVE_SECONDS:
            return None
        replies_keep = search.solve_given(target.depot).leaf.profile == target
        return replies_keep and search.solve().leaf.profile == target
    except InputError:  # past the limit on a search or on a price
        return None


def subsidy_terms(
    game: Game, sharing: Outcome, optimum: float, target: Profile, search: bool
) -> Subsidy:
    per_unit, tried = best_subsidies(game, optimum, target, search)
    trial, outcome = subsidized(game, per_unit), sharing
    if (trial.prices.subsidy != game.prices.subsidy).any():
        trial.last_effort = trial.rough_effort = min(game.last_effort, 2)
        outcome = describe_solution(trial, Search(trial).solve(), judged=True)
    gaps = [each.total_cost - optimum for each in (outcome, sharing)]
    after, before = (gap if abs(gap) > TIE * optimum else 0.0 for gap in gaps)
    return Subsidy(per_unit, outcome, after, before, tried)
