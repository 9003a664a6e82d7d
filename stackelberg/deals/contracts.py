"""Contract terms, each tried in the game itself before it is reported."""

import math
from itertools import count

from solver.chain import Profile
from stackelberg import progress
from stackelberg.analysis.describing import describe_solution
from stackelberg.analysis.outcome import Outcome
from stackelberg.deals.price_range import price_range
from stackelberg.deals.subsidies import best_subsidies, subsidized
from stackelberg.deals.terms import (
    PriceRange,
    Subsidy,
)
from stackelberg.errors import LimitError
from stackelberg.game.contest import TIE
from stackelberg.game.game import Game
from stackelberg.game.search import Search

_RESOLVE_SECONDS = 20.0


def price_terms(game: Game, target: Profile) -> PriceRange:
    try:
        with progress.stage("Searching transshipment prices"):
            found = price_range(game, target)
    except LimitError:
        return PriceRange(None, None, None, None, None)
    if found is None:
        return PriceRange(False, None, None, None, None)
    low, high = found
    aim = 0.0 if low == 0 else min(1.25 * low, (low + high) / 2)
    rounded = (float(f"{aim:.{digits}g}") for digits in count(1))
    price = next(each for each in rounded if abs(each - aim) <= (aim - low) / 2)
    try:
        search = Search(
            game.twin(
                game.sharing, game.scenario.replace({"game.transshipment_price": min(price, 1e15)})
            )
        )
        keeps = (
            search.solve().leaf.profile == target
            if search.plan.seconds < _RESOLVE_SECONDS
            else None
        )
    except LimitError:
        keeps = None
    return PriceRange(True, low, high if high < math.inf else None, price, keeps)


def subsidy_terms(game: Game, sharing: Outcome, optimum: float) -> Subsidy:
    per_unit, tried = best_subsidies(game, optimum)
    trial = subsidized(game, per_unit)
    outcome = describe_solution(trial, Search(trial).solve(), checked=True)
    gaps = [each.total_cost - optimum for each in (outcome, sharing)]
    after, before = (gap if abs(gap) > TIE * optimum else 0.0 for gap in gaps)
    return Subsidy(per_unit, outcome, after, before, tried)
