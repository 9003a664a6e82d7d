"""The transshipment prices at which no single retailer gains by changing its policy.

Each deviation's gain is affine in the price, so these prices form an interval.
"""

import math
from itertools import count
from typing import NamedTuple

import numpy as np

from stackelberg.errors import LimitError
from stackelberg.game.contest import TIE
from stackelberg.game.game import Game
from stackelberg.game.replies import Mover, joined, usual_policies, without
from stackelberg_solver.chain import NEVER, Batch, Floats, Policy, Profile

_MOST_SECONDS = 60.0
_KEPT = 48  # deviations that a simulation looks at again; fewer at each higher effort


class _Move(NamedTuple):
    cohort: int
    profile: Profile
    party: int


def price_range(game: Game, target: Profile, any_trigger: bool) -> tuple[float, float] | None:
    """The lowest and highest price, which may be infinite; None if there is no such price."""
    game = game.twin(game.sharing, game.scenario.replace({"game.transshipment_price": 0.0}))
    game = game.with_any_trigger() if any_trigger else game
    _, cohorts = target
    movers = [Mover(game, cohort.group, 1) for cohort in cohorts]
    (costs,), (borrowed,) = _measure(game, [target], 1)
    lenders = sum(c.size * game.chain.demand[c.group] for c in cohorts if c.pooled)
    moves: list[_Move] = []
    gains, slopes = np.zeros(0), np.zeros(0)
    for stock in count():
        low, high = _interval(gains, slopes)
        if low > high and not game.model.sampled:
            return None
        ends = (min(low, high), max(low, high)) if low < math.inf else (0.0, 0.0)
        fresh = []
        for c, mover in enumerate(movers):
            exposure = max(
                borrowed[c + 1] + (lenders - game.chain.demand[mover.group]) * cohorts[c].pooled, 0
            )
            ceiling = costs[c + 1] + (ends[1] * exposure if exposure else 0.0)
            if mover.holding * stock <= ceiling * (1 + TIE) and stock <= game.most_stock:
                fresh += _deviations(mover, target, c, stock)
        if not fresh:
            break
        moves += fresh
        if len(moves) * game.seconds(len(cohorts) + 1, 1) > _MOST_SECONDS:
            raise LimitError("there are too many deviations to try within the limit")
        more = _gains(game, target, fresh, 1)
        gains, slopes = np.append(gains, more[0]), np.append(slopes, more[1])

    for effort in range(2, game.last_effort + 1):
        ends = _interval(gains, slopes)
        scores = [gains + (end if 0 < end < math.inf else 0) * slopes for end in ends]
        kept = {int(k) for score in scores for k in np.argsort(-score)[: _KEPT // 2**effort]}
        moves = [moves[k] for k in sorted(kept)]
        gains, slopes = _gains(game, target, moves, effort)
    low, high = _interval(gains, slopes)
    return (low, high) if low <= high and low < math.inf else None


def _deviations(mover: Mover, target: Profile, c: int, stock: int) -> list[_Move]:
    game, (depot, cohorts) = mover.game, target
    low = [NEVER, *range(game.lowest_trigger(mover.group) + 1, -1)] if game.may_wait else []
    moves = []
    for policy in usual_policies(stock) + [Policy(stock, trigger) for trigger in low]:
        if policy != cohorts[c].policy:
            moved = joined(without(cohorts, c, 1), mover.cohort(policy))
            seats = [(each.group, each.stock, each.trigger) for each in moved]
            moves.append(
                _Move(
                    c, Profile(depot, moved), 1 + seats.index((mover.group, stock, policy.trigger))
                )
            )
    return moves or [_Move(c, target, c + 1)]


def _measure(game: Game, profiles: list[Profile], effort: int) -> tuple[Floats, Floats]:
    """[profile, party]: the cost at no price, and the net rate of borrowing."""
    block = game.cache.evaluate(Batch.of(profiles), effort)
    borrowed = game.prices.borrowed(block.batch, block.performance.values)
    return game.price(block, effort).costs(game.share), np.pad(borrowed, ((0, 0), (1, 0)))


def _gains(game: Game, target: Profile, moves: list[_Move], effort: int) -> tuple[Floats, Floats]:
    """Each move's gain at no price, beyond a tie, and its rise with the price."""
    costs, borrowed = _measure(game, [target, *(move.profile for move in moves)], effort)
    before = 0, [move.cohort + 1 for move in moves]
    after = np.arange(1, len(moves) + 1), [move.party for move in moves]
    slopes = borrowed[before] - borrowed[after]
    slopes[np.abs(slopes) < 1e-11 * game.chain.total_demand] = 0.0
    return costs[before] - costs[after] - TIE * np.abs(costs[before]), slopes


def _interval(gains: Floats, slopes: Floats) -> tuple[float, float]:
    if (gains[slopes == 0] > 0).any():
        return math.inf, 0.0
    falling, rising = slopes < 0, slopes > 0
    low = (-gains[falling] / slopes[falling]).max(initial=0.0)
    return float(low), float((-gains[rising] / slopes[rising]).min(initial=math.inf))
