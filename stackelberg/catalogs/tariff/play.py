"""Selfish play on one part: single retailers take turns at their best response."""

from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from stackelberg.estimation.evaluator import Evaluator
from stackelberg.estimation.noise import standard_error
from stackelberg.game.costs import BASE, SLOPE, TIE, CostModel
from stackelberg.game.game import Game
from stackelberg.game.policies import PolicySpace
from stackelberg.game.profiles import Member, Moves
from stackelberg_solver.chain import NEVER, STOCK, Batch, Floats, Policy, Profile

_MOST_ROUNDS = 8
_DOUBT = 0.5  # standard errors that are taken off a gain, or retailers would chase the noise
_ONE_PASS = 128  # profiles that a simulation takes together
_STOCK_STEP = 1.4  # from one stock to the next, away from the mover's own
_LOW_TRIGGERS = (NEVER, -2, -3, -5, -9)


class End(NamedTuple):
    """Where play ends: in one profile if it has settled, and else going round several."""

    profiles: tuple[Profile, ...]
    settled: bool


class _Gains(NamedTuple):
    """What a retailer gains by each of its moves with no terms, and what the terms add.

    Attributes:
        free, per_price: [move, batch]. The second is the fall in the packs that it borrows net.
        per_subsidy: [move]. The rise in its stock.
        tie: a gain below this is none.
    """

    moves: tuple[Policy, ...]
    free: Floats
    per_price: Floats
    per_subsidy: Floats
    tie: float

    def best(self, terms: CostModel, mover: Member) -> Policy:
        """Its own policy, unless a move gains. Ties go to the lowest stock."""
        samples = self.free + terms.transshipment_price * self.per_price
        gains = samples.mean(axis=1) + terms.subsidy[mover.group] * self.per_subsidy
        gains -= _DOUBT * standard_error(samples)
        best = int(np.argmax(gains >= gains.max() - self.tie))
        return self.moves[best] if gains[best] > self.tie else mover.policy


class SelfishPlay:
    """Plays one part under any tariff. Tariffs change only prices, so they share simulations.

    Args:
        game: the part's, with sharing and no terms.
        depot: the stock that the distributor has committed to.
    """

    def __init__(self, game: Game, evaluator: Evaluator, depot: int) -> None:
        self._game, self._evaluator, self._depot = game, evaluator, depot
        self._gains = cache(self._measure_gains)

    def end(self, start: Profile, terms: CostModel, effort: int) -> End:
        """Under the transshipment price and the subsidies of `terms`."""
        members = [Member.of(cohort) for cohort in start.cohorts for _ in range(cohort.size)]
        path, after_rounds = [self._profile(members)], [0]
        for _ in range(_MOST_ROUNDS):
            for turn, mover in enumerate(members):
                others = self._cohorts(members[:turn] + members[turn + 1 :])
                policy = self._gains(mover, others, effort).best(terms, mover)
                if policy != mover.policy:
                    members[turn] = Member(mover.group, policy)
                    path.append(self._profile(members))
            if after_rounds[-1] == len(path) - 1:
                return End((path[-1],), True)
            if repeated := [step for step in after_rounds if path[step] == path[-1]]:
                return End(tuple(path[repeated[-1] + 1 :]), False)
            after_rounds.append(len(path) - 1)
        return End(tuple(path[after_rounds[-2] + 1 :]), False)

    def _measure_gains(self, mover: Member, others: Moves, effort: int) -> _Gains:
        """The mover always takes its group's first place, so every move meets the same orders."""
        game, (group, policy) = self._game, mover
        highest = max([policy.stock, *(cohort.stock for cohort in others)])
        moves = moves_from(game.policies, mover, highest)
        cohorts = np.repeat([[game.cohort(group, policy, 1), *others]], len(moves), axis=0)
        cohorts[:, 0] = [game.cohort(group, move, 1) for move in moves]
        batch = Batch(np.full(len(moves), self._depot), cohorts)
        found = self._evaluator.evaluate(batch, effort).performance
        measures = found.values[..., None] if found.samples is None else found.samples
        lines = game.costs.lines(batch, measures)[:, 1]
        costs = lines[:, BASE] + game.retailer_share * lines[:, SLOPE]
        borrowed = game.costs.borrowed(batch, measures)[:, 0]
        stocks, own = cohorts[:, 0, STOCK], moves.index(policy)
        tie = TIE * (costs[own].mean() + game.costs.holding[group])
        return _Gains(
            moves, costs[own] - costs, borrowed[own] - borrowed, stocks - stocks[own], tie
        )

    def _profile(self, members: Iterable[Member]) -> Profile:
        return Profile(self._depot, self._cohorts(members))

    def _cohorts(self, members: Iterable[Member]) -> Moves:
        return tuple(self._game.cohort(*each, n) for each, n in sorted(Counter(members).items()))


@lru_cache(maxsize=4096)
def moves_from(space: PolicySpace, mover: Member, highest: int) -> tuple[Policy, ...]:
    """Every policy up to twice the `highest` stock that a retailer holds, or else a spread of them.

    The spread is finest around the mover's own policy, which later turns can then improve on.
    """
    group, policy = mover
    top = 2 * highest + 3
    if (top + 1) * (top / 2 + 1 + len(_LOW_TRIGGERS)) <= _ONE_PASS:
        tried = {stock: {*_LOW_TRIGGERS, *range(-1, stock)} for stock in range(top + 1)}
    else:
        ladder = {0, top, *(int(top / _STOCK_STEP**n) for n in range(1, 12))}
        tried = {
            stock: {NEVER, -2, -1, policy.trigger, stock // 2 - 1, stock - 1} for stock in ladder
        }
        for stock in range(max(policy.stock - 1, 0), policy.stock + 2):
            near = [policy.trigger + step for step in (-1, 0, 1)]
            spread = [0, 1, stock // 4, stock // 2 - 1, 3 * stock // 4 - 1, stock - 2, stock - 1]
            tried[stock] = {*_LOW_TRIGGERS, -1, *near, *spread}
    moves = {policy}
    for stock, triggers in tried.items():
        allowed = {NEVER if each < NEVER // 2 else min(each, stock - 1) for each in triggers}
        levels = {0, stock // 2, stock, *(policy.hold_back + step for step in (-1, 0, 1))}
        moves.update(p for p in space.with_triggers(group, stock, allowed) if p.hold_back in levels)
    return tuple(sorted(moves))
