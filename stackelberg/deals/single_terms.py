"""Contract terms, each tried in the game itself before it is reported."""

import math
from itertools import count

from stackelberg import progress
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
from stackelberg_solver.chain import Profile

_RESOLVE_SECONDS = 20.0


def price_terms(game: Game, target: Profile) -> PriceTerms:
    with progress.stage("Searching transshipment prices"):
        usual = strict = _range(game, target, any_trigger=False)
        if usual.exists and not game.may_wait:
            strict = _range(game, target, any_trigger=True)
    best = strict if strict.exists else usual
    if best.low is None:
        return PriceTerms(usual.exists, None, None, strict, None, None)
    aim = 1.25 * best.low if best.high is None else min(1.25 * best.low, (best.low + best.high) / 2)
    rounded = (float(f"{aim:.{digits}g}") for digits in count(1))
    price = next(each for each in rounded if abs(each - aim) <= abs(aim - best.low) / 2)
    keeps = _keeps_equilibrium(game, target, price)
    return PriceTerms(True, usual.low, usual.high, strict, price, keeps)


def _range(game: Game, target: Profile, any_trigger: bool) -> PriceRange:
    try:
        found = price_range(game, target, any_trigger)
    except LimitError:
        return PriceRange(None, None, None)
    if found is None:
        return PriceRange(False, None, None)
    return PriceRange(True, found[0], found[1] if found[1] < math.inf else None)


def _keeps_equilibrium(game: Game, target: Profile, price: float) -> bool | None:
    try:
        priced = game.scenario.replace({"game.transshipment_price": price})
        search = Search(game.twin(game.sharing, priced))
        return (
            search.solve().leaf.profile == target
            if search.plan.seconds < _RESOLVE_SECONDS
            else None
        )
    except InputError:  # past the limit on a search or on a price
        return None


def subsidy_terms(game: Game, sharing: Outcome, optimum: float) -> Subsidy:
    per_unit, tried = best_subsidies(game, optimum)
    trial = subsidized(game, per_unit)
    outcome = describe_solution(trial, Search(trial).solve(), checked=True)
    gaps = [each.total_cost - optimum for each in (outcome, sharing)]
    after, before = (gap if abs(gap) > TIE * optimum else 0.0 for gap in gaps)
    return Subsidy(per_unit, outcome, after, before, tried)
