"""An unproven shortcut for games that are too big for backward induction.

At each stock of the distributor, all retailers move at once, starting from their play at the stock
before. At the stocks that the distributor likes best, each leader's moves are then tried against
the later tiers' replies. Players consider only nearby policies.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from stackelberg.game.cache import PerformanceCache
from stackelberg.game.contest import TIE, Moves, Notes, Solution, Unstable, decide, option
from stackelberg.game.game import Game
from stackelberg.game.leaf import Leaf, Member, margin
from stackelberg.game.plan import newsvendor
from stackelberg.game.replies import NO_STOCK, Mover, joined, without
from stackelberg.game.tasks import Task, gather
from stackelberg_solver.chain import Cohort, Policy, Profile

_MOST_ROUNDS = 40
_CONTENDERS = 3
_LEADERS_SECONDS = 8.0  # while the leaders' moves have taken less, more stocks are contenders
_WORSE_IN_A_ROW = 4  # stocks of the distributor, each dearer than the last, that end the climb
_KEPT_COHORTS = 60_000


class Rest(NamedTuple):
    """Where best responses come to rest."""

    leaf: Leaf
    close: tuple[Profile, ...] = ()
    """Where moves lead that the noise does not rule out."""
    regret: float = 0.0
    """Above 0 if they went round in a cycle instead."""


class Reply(NamedTuple):
    gain: float
    leaf: Leaf
    policy: Policy
    close: list[Profile]


class Responses:
    """Best responses at one effort."""

    def __init__(
        self, game: Game, movers: Sequence[Sequence[Mover]], effort: int, patience: float = 1 / 3
    ) -> None:
        """A player moves only for a gain above `patience` times the margin of error."""
        self.game, self.patience = game.at_effort(effort), patience
        self.game.cache = PerformanceCache(game.model, game.chain)
        self.game.most_leaves = _KEPT_COHORTS / len(game.pooled) / (8 if game.model.sampled else 1)
        self.movers = {mover.group: mover for tier in movers for mover in tier}
        self.tier_of = {mover.group: t for t, tier in enumerate(movers) for mover in tier}
        self.last_tier = len(movers) - 1
        self.hopeless: set[tuple[int, Member, Policy]] = set()
        """Moves that lost by far. Sharper costs need not look at them again."""
        self.skipped: set[tuple[int, Member, Policy]] = set()
        self._at: dict[tuple[int, int], Mover] = {}

    def settle(self, start: Profile, first_tier: int = 0, foresee: bool = False) -> Task[Rest]:
        """Tiers from `first_tier` move. With `foresee`, later tiers reply to each move tried."""
        (leaf,) = yield from self.game.reach([start])
        regrets: dict[Profile, float] = {}
        while leaf.profile not in regrets and len(regrets) < _MOST_ROUNDS:
            seats = [c for c in leaf.profile.cohorts if self.tier_of[c.group] >= first_tier]
            if foresee:  # one at a time, which bounds memory
                replies = []
                for seat in seats:
                    replies.append((yield from self.reply(leaf, seat, foresee)))
            else:
                replies = yield from gather(self.reply(leaf, seat, foresee) for seat in seats)
            regrets[leaf.profile] = max(reply.gain for reply in replies)
            if not regrets[leaf.profile]:
                return Rest(leaf, tuple(end for reply in replies for end in reply.close))
            gains = {Member.of(s): r.gain for s, r in zip(seats, replies, strict=True) if r.gain}
            for member in sorted(gains, key=gains.__getitem__, reverse=True):
                leaf = yield from self._let_go(leaf, member, foresee)
        cycle = list(regrets)
        cycle = cycle[cycle.index(leaf.profile) if leaf.profile in regrets else 0 :]
        least = min(cycle, key=regrets.__getitem__)
        (leaf,) = yield from self.game.reach([least])
        return Rest(leaf, tuple(each for each in cycle if each != least), regrets[least])

    def reply(self, leaf: Leaf, cohort: Cohort, foresee: bool) -> Task[Reply]:
        (depot, cohorts), share, seat = leaf.profile, self.game.share, Member.of(cohort)
        mover, cost = self._mover(cohort.group, depot), leaf.cost(seat, share)
        ceiling = cost + leaf.error(seat, share)
        policies = [
            policy
            for policy in _nearby(mover, cohort.policy)
            if mover.floor(policy).cost <= ceiling and (depot, seat, policy) not in self.skipped
        ]
        others = without(cohorts, cohorts.index(cohort), mover.size)
        moved = [Profile(depot, joined(others, mover.cohort(policy))) for policy in policies]
        tier = self.tier_of[cohort.group]
        if foresee and tier < self.last_tier:
            rests = yield from gather(self.settle(each, tier + 1) for each in moved)
            ends = [rest.leaf for rest in rests]
        else:
            ends = yield from self.game.reach(moved)
        best, close = Reply(0.0, leaf, cohort.policy, []), []
        for policy, end in zip(policies, ends, strict=True):
            there = Member(cohort.group, *policy)
            gain, noise = cost - end.cost(there, share), margin(leaf, seat, end, there, share)
            if gain > max(best.gain, self.patience * noise + TIE * abs(cost)):
                best = Reply(gain, end, policy, [])
            elif TIE * abs(cost) < abs(gain) <= noise:
                close.append(end.profile)
            elif gain < -3 * noise and (foresee or tier == self.last_tier):
                self.hopeless.add((depot, seat, policy))
        return best._replace(close=close)

    def _let_go(self, leaf: Leaf, member: Member, foresee: bool) -> Task[Leaf]:
        """Members with this policy move one by one, for as long as the next one gains."""
        for _ in range(self.game.chain.counts[member.group]):
            cohort = next((c for c in leaf.profile.cohorts if Member.of(c) == member), None)
            if cohort is None or not (reply := (yield from self.reply(leaf, cohort, foresee))).gain:
                break
            leaf = reply.leaf
        return leaf

    def _mover(self, group: int, depot: int) -> Mover:
        if (group, depot) not in self._at:
            self._at[group, depot] = self.movers[group].at(depot)
        return self._at[group, depot]


class AtOnce:
    def __init__(self, game: Game, movers: Sequence[Sequence[Mover]]) -> None:
        self.game, self.movers = game, movers

    def solve(self, depots: range) -> Solution:
        game, sampled = self.game, self.game.model.sampled
        first = max(min(2, game.last_effort) if sampled else 0, game.first_effort)
        play = Responses(game, self.movers, first)
        rests = self._lead(play, self._climb(play, depots))
        contenders = self._contenders(play.game, rests)
        for effort in range(first + 1, min(game.last_effort, game.model.top_effort) + 1):
            sharper = Responses(game, self.movers, effort)
            sharper.skipped = play.hopeless | play.skipped
            game.cache.unsettled += play.game.cache.unsettled
            play, before = sharper, contenders
            rests = [play.game.run(play.settle(r.leaf.profile, 0, True)) for r in before]
            contenders = self._contenders(play.game, rests)
        best = contenders[0]
        rivals = [*best.close, *(rest.leaf.profile for rest in contenders[1:])] * sampled
        profiles = list(dict.fromkeys([best.leaf.profile, *rivals]))
        leaves = game.measure(profiles, first if sampled else game.last_effort)
        unstable = Unstable(best.regret, ()) if best.regret else None
        notes = Notes(unstable=unstable, exhaustive=False, at_once=True)
        return Solution(leaves[0], tuple(leaves), notes=notes)

    def _climb(self, play: Responses, depots: range) -> list[Rest]:
        """All move at once at each stock, from two starts. The distributor's best is kept."""
        game, rests, least, worse = play.game, list[Rest](), math.inf, 0
        for depot in depots:
            if game.prices.depot_cost(depot) > least or worse >= _WORSE_IN_A_ROW:
                break
            stocks = (newsvendor(game, g, depot, game.share).stock for g in sorted(play.movers))
            alone: Moves = tuple(game.cohort(g, Policy(s, -1)) for g, s in enumerate(stocks))
            starts = dict.fromkeys([rests[-1].leaf.profile.cohorts if rests else alone, alone])
            ends = game.run(gather(play.settle(Profile(depot, start)) for start in starts))
            rests.append(min(ends, key=lambda rest: (rest.regret > 0, self._cost(rest))))
            cost = self._cost(rests[-1])
            # Once more stock buys the distributor next to nothing, it never will again.
            rise = cost - self._cost(rests[-2]) if len(rests) > 1 else 0.0
            worse = worse + 1 if rise > 0.7 * game.prices.depot_holding else 0
            least = min(least, cost)
        return rests

    def _lead(self, play: Responses, rests: list[Rest]) -> list[Rest]:
        """Let leaders foresee at the best stocks, until the best of all is among those."""
        if len(self.movers) == 1:
            return rests
        waiting, done, start = sorted(rests, key=self._cost), list[Rest](), play.game.spent
        while waiting and (
            len(done) < _CONTENDERS
            or play.game.spent - start < _LEADERS_SECONDS
            or self._cost(waiting[0]) < min(map(self._cost, done))
        ):
            done.append(play.game.run(play.settle(waiting.pop(0).leaf.profile, 0, True)))
        return done

    def _contenders(self, game: Game, rests: list[Rest]) -> list[Rest]:
        """The distributor's best, then those that the noise does not rule out."""
        options = [
            option((r.leaf.profile.depot, n), None, Solution(r.leaf, (r.leaf,)), game.share)
            for n, r in enumerate(rests)
        ]
        contest = decide(game, options)
        kept = [contest.best, *sorted(contest.rivals, key=lambda each: each.cost)][:_CONTENDERS]
        return [rests[n] for _, n in (each.move for each in kept)]

    def _cost(self, rest: Rest) -> float:
        return rest.leaf.cost(None, self.game.share)


def _nearby(mover: Mover, policy: Policy) -> list[Policy]:
    """Near this stock and trigger; and holding nothing, lending all, or lending nothing."""
    stocks = range(max(policy.stock - 2, 0), policy.stock + 3)
    steps = product(stocks, range(-2, 3) if policy.stock < 4 else range(-1, 2))
    near = {Policy(stock, min(policy.trigger + more, stock - 1)) for stock, more in steps}
    lows = mover.low_triggers[:2]
    near |= {Policy(stock, k) for stock in stocks for k in (-1, stock - 1, *lows)} | {NO_STOCK}
    allowed = set(mover.low_triggers)
    return sorted(p for p in near - {policy} if p.trigger >= -1 or p.trigger in allowed)
