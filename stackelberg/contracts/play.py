"""Selfish play on one part, in which single retailers give best responses. It tests any terms."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from stackelberg.contracts.moves import wide_moves
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.estimation.noise import standard_error
from stackelberg.game.costs import TIE
from stackelberg.game.game import Game
from stackelberg.game.policies import PolicySpace
from stackelberg.game.profiles import Member, Moves
from stackelberg.search.turns import End, play_out
from stackelberg_solver.chain import POLICY, SIZE, Batch, Floats, Policy, Profile

MovesOf = Callable[[PolicySpace, Member, int], Sequence[Policy]]
"""Gives a retailer's own policy and its lone moves, given the highest stock that anyone holds."""

# Only this share of the tempted retailers move in one turn. If all did, play would oscillate.
_MOVING = 1 / 3


class _Gains(NamedTuple):
    """What a retailer gains by each of its moves, in a form that is linear in the terms.

    Attributes:
        plain: its gain with no terms, with the axes [move, batch].
        per_price: what each unit of the loan price adds to that gain.
        per_subsidy: what each unit of the subsidy adds, which is the rise in its stock.
        tie: a gain below this is none.
    """

    moves: Sequence[Policy]
    plain: Floats
    per_price: Floats
    per_subsidy: Floats
    tie: float


class SelfishPlay:
    """Plays one part under any terms. Terms change only prices, so all of them share simulations.

    Args:
        game: the part's, with no terms.
        moves: the lone moves that a retailer tries in its turn.
        caution: the standard errors that are taken off a gain, so that nobody chases the noise.
        per_turn: how many retailers share a turn, and so have their moves evaluated together.
    """

    def __init__(
        self,
        game: Game,
        evaluator: Evaluator,
        moves: MovesOf = wide_moves,
        caution: float = 0.5,
        per_turn: int = 1,
    ) -> None:
        self._game, self._evaluator = game, evaluator
        self._moves, self._caution, self._per_turn = moves, caution, per_turn
        self._gains = cache(self._measure_gains)

    def end(self, start: Profile, terms: Game, effort: int, rounds: int = 8) -> End[Profile]:
        """Where play ends, with the distributor's stock fixed as in `start`.

        Args:
            terms: the same game under the terms to test.
            effort: that of the run on which retailers compare their moves.
            rounds: play stops after about this many moves by each retailer.
        """
        first = tuple(Member.of(cohort) for cohort in start.cohorts for _ in range(cohort.size))
        turns = -(-len(first) // self._per_turn)
        cohorts_of = cache(self._cohorts)

        def respond(members: tuple[Member, ...], turn: int) -> tuple[Member, ...]:
            places = range(turn, len(members), turns)
            movers = tuple(dict.fromkeys(members[place] for place in places))
            gains = self._gains(Profile(start.depot, cohorts_of(members)), movers, effort)
            best = {m: self._best(own, m, terms) for m, own in zip(movers, gains, strict=True)}
            tempted = sorted(
                (p for p in places if best[members[p]][0]), key=lambda p: -best[members[p]][0]
            )
            if not tempted:
                return members
            after = list(members)
            for place in tempted[: int(np.ceil(_MOVING * len(tempted)))]:
                after[place] = Member(members[place].group, best[members[place]][1])
            return tuple(after)

        most = rounds * turns * (1 if self._per_turn == 1 else 3)
        states, settled = play_out(first, respond, most, turns)
        return End(tuple(Profile(start.depot, cohorts_of(each)) for each in states), settled)

    def _best(self, gains: _Gains, mover: Member, terms: Game) -> tuple[float, Policy]:
        """The mover's largest gain and its move, or 0 if none gains. Ties go to lower stocks."""
        samples = gains.plain + terms.costs.transshipment_price * gains.per_price
        sure = samples.mean(axis=1) + terms.costs.subsidy[mover.group] * gains.per_subsidy
        sure -= self._caution * standard_error(samples)
        best = int(np.argmax(sure >= sure.max() - gains.tie))
        return (
            (float(sure[best]), gains.moves[best])
            if sure[best] > gains.tie
            else (0.0, mover.policy)
        )

    def _measure_gains(
        self, profile: Profile, movers: tuple[Member, ...], effort: int
    ) -> list[_Gains]:
        """Evaluate the lone moves of all these movers in one batch."""
        game, highest = self._game, max(cohort.stock for cohort in profile.cohorts)
        moves = [self._moves(game.policies, mover, highest) for mover in movers]
        places = {Member.of(cohort): place for place, cohort in enumerate(profile.cohorts)}
        everyone, blocks = np.array(profile.cohorts, np.int64), []
        for mover, own in zip(movers, moves, strict=True):
            # The mover always takes the first place, so that every move meets the same orders.
            place = places[mover]
            block = np.repeat(np.vstack([everyone[place], everyone])[None], len(own), axis=0)
            block[:, 0, SIZE], block[:, 0, POLICY] = 1, own
            block[:, 1 + place, SIZE] -= 1
            if everyone[place, SIZE] == 1:  # An empty cohort must come last.
                block[:, 1 + place :] = np.roll(block[:, 1 + place :], -1, axis=1)
            blocks.append(block)
        cohorts = np.concatenate(blocks)
        cohorts = cohorts if cohorts[:, -1, SIZE].any() else cohorts[:, :-1]
        batch = Batch(np.full(len(cohorts), profile.depot, np.int64), np.ascontiguousarray(cohorts))
        measures = self._evaluator.evaluate(batch, effort).performance.by_batch
        edges = np.cumsum([len(own) for own in moves])[:-1]
        costs = np.split(game.costs.paid(batch, measures, game.retailer_share)[:, 1], edges)
        borrowed = np.split(game.costs.borrowed(batch, measures)[:, 0], edges)
        gains = []
        for mover, own, cost, loans in zip(movers, moves, costs, borrowed, strict=True):
            now, stocks = own.index(mover.policy), np.array([move.stock for move in own])
            tie = TIE * (cost[now].mean() + game.costs.holding[mover.group])
            gains.append(
                _Gains(own, cost[now] - cost, loans[now] - loans, stocks - stocks[now], tie)
            )
        return gains

    def _cohorts(self, members: tuple[Member, ...]) -> Moves:
        return tuple(self._game.cohort(*each, n) for each, n in sorted(Counter(members).items()))
