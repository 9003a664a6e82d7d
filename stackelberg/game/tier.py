"""A tier whose players move at once: all its pure equilibria, or those that best responses find.

Identical players are counted, not listed, so a profile says how many members use each policy.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations_with_replacement, product

from stackelberg.game.contest import (
    TIE,
    Bound,
    Contest,
    Moves,
    Solution,
    Unstable,
    decide,
    merged_notes,
    option,
)
from stackelberg.game.game import Game
from stackelberg.game.leaf import Leaf, Member
from stackelberg.game.replies import NO_STOCK, Mover, Outcomes, joined, without
from stackelberg.game.tasks import Task, gather
from stackelberg_solver.chain import Policy

_MOST_STEPS = 2000
_AT_ONCE = 2000  # replies in one batch, which bounds memory


def profile_count(policies: float, players: int) -> float:
    """The ways in which identical players can be spread over policies."""
    logarithm = math.lgamma(policies + players) - math.lgamma(policies) - math.lgamma(players + 1)
    return math.exp(min(logarithm, 200))


class Tier:
    """One subgame's simultaneous move."""

    def __init__(self, game: Game, movers: Sequence[Mover], then: Outcomes) -> None:
        self.game, self.then = game, then
        self.movers = {mover.group: mover for mover in movers}
        self.players = {m.group: game.chain.counts[m.group] // m.size for m in movers}
        self.contests: dict[tuple[int, Moves], Contest] = {}

    def enumerate(self, most: float) -> Task[Solution | None]:
        """Grow a set of policies per group until the bound rules out every other as a reply to
        any profile of them, then test each profile. None if there would be more than `most`."""
        policies = {group: {NO_STOCK} for group in self.movers}
        while (
            math.prod(profile_count(len(policies[g]), n) for g, n in self.players.items()) <= most
        ):
            before = sum(map(len, policies.values()))
            seats = [(g, others) for g in self.movers for others in self._profiles(policies, g)]
            yield from self._ask(seats)
            for group, others in seats:
                contest, mover = self.contests[group, others], self.movers[group]
                ceiling = contest.best.high + TIE * abs(contest.best.high)
                unseen = (each.move for each in contest.options if each.move not in policies[group])
                policies[group].update([p for p in unseen if mover.floor(p).cost <= ceiling])
            if sum(map(len, policies.values())) == before:
                return (yield from self._select(list(self._profiles(policies)), exhaustive=True))
        return None

    def explore(self, starts: Iterable[Moves]) -> Task[Solution]:
        """Follow best responses from each start. An end point is checked against every move."""
        ends = yield from gather(self._follow(start) for start in dict.fromkeys(starts))
        found = list(dict.fromkeys(moves for end in ends for moves in end))
        return (yield from self._select(found, exhaustive=False))

    def _profiles(self, policies: dict[int, set[Policy]], absent: int = -1) -> Iterator[Moves]:
        choices = []
        for group, mover in self.movers.items():
            players = self.players[group] - (group == absent)
            spreads = map(Counter, combinations_with_replacement(sorted(policies[group]), players))
            choices.append(
                [
                    tuple(self.game.cohort(group, p, n * mover.size) for p, n in spread.items())
                    for spread in spreads
                ]
            )
        return (sum(parts, ()) for parts in product(*choices))

    def _seat(self, moves: Moves, c: int) -> tuple[int, Moves]:
        group = moves[c].group
        return group, without(moves, c, self.movers[group].size)

    def _ask(self, seats: Iterable[tuple[int, Moves]]) -> Task[None]:
        new = [seat for seat in dict.fromkeys(seats) if seat not in self.contests]
        for start in range(0, len(new), _AT_ONCE):
            part = new[start : start + _AT_ONCE]
            replies = yield from gather(
                self.movers[g].reply(others, self.then) for g, others in part
            )
            self.contests.update(zip(part, replies, strict=True))

    def _response(self, moves: Moves, c: int) -> Moves | None:
        """The profile after a player of cohort c moves, or None if it has no better move."""
        group, others = seat = self._seat(moves, c)
        contest = self.contests[seat]
        if any(each.move == moves[c].policy for each in contest.tied):
            return None
        return joined(others, self.movers[group].cohort(contest.best.move))

    def _follow(self, moves: Moves) -> Task[list[Moves]]:
        """Players take turns. Returns the equilibrium reached, or else the cycle."""
        path: dict[tuple[Moves, int], None] = {}
        turn = content = 0
        while content < len(moves):
            turn %= len(moves)
            if (moves, turn) in path or len(path) > _MOST_STEPS:
                visits = list(path)
                first = visits.index((moves, turn)) if (moves, turn) in path else -len(moves)
                cycle = list(dict.fromkeys(visited for visited, _ in visits[first:]))
                yield from self._ask(self._seat(m, c) for m in cycle for c in range(len(m)))
                return cycle
            path[moves, turn] = None
            yield from self._ask([self._seat(moves, turn)])
            response = self._response(moves, turn)
            moves, content = (moves, content + 1) if response is None else (response, 0)
            turn += 1
        return [moves]

    def _select(self, candidates: list[Moves], exhaustive: bool) -> Task[Solution]:
        share = self.game.share
        equilibria, possible = [], []
        for moves in candidates:
            stable, doubts = True, set[Leaf]()
            for c in range(len(moves)):
                contest, policy = self.contests[self._seat(moves, c)], moves[c].policy
                own = next((o for o in contest.tied + contest.rivals if o.move == policy), None)
                if own is None:
                    break
                stable &= own in contest.tied
                doubts.update(contest.solution.doubts if contest.rivals else ())
                solution = own.solution
            else:
                order = (
                    sum(m.size * m.stock for m in moves),
                    [(*m.policy, m.group, m.size) for m in moves],
                )
                choice = option(order, None, solution, share)
                possible.append((choice, doubts))
                equilibria += [choice] if stable else []

        if equilibria:
            contest = decide(self.game, equilibria)
            chosen, until = contest.best.solution, contest.solution.until
            certain = [choice.high for choice, doubts in possible if not doubts]
            possible = [(c, d) for c, d in possible if c.low <= min(certain, default=math.inf)]
            plausible, doubts = (
                dict.fromkeys(contest.solution.plausible),
                set(contest.solution.doubts),
            )
        else:
            chosen, until = yield from self._least_regret(candidates)
            plausible, doubts = dict.fromkeys(chosen.plausible), set(chosen.doubts)
        for choice, unsure in possible:
            if unsure:
                plausible.update(dict.fromkeys(choice.solution.plausible))
                doubts.update(unsure, choice.solution.doubts)
        consulted = [contest.solution for contest in self.contests.values()]
        others = tuple(
            e.solution.leaf.profile for e in equilibria if e.solution.leaf is not chosen.leaf
        )
        notes = merged_notes(chosen.notes, others, [chosen, *consulted])
        notes = notes._replace(exhaustive=notes.exhaustive and exhaustive)
        until = min(until, *(solution.until for solution in consulted))
        return Solution(chosen.leaf, tuple(plausible), frozenset(doubts), until, notes)

    def _least_regret(self, profiles: list[Moves]) -> Task[tuple[Solution, float]]:
        """With no equilibrium: the profile whose most tempted player gains least by moving."""
        share, solutions = self.game.share, (yield from self.then(profiles))
        regrets, responses = [], []
        for moves, solution in zip(profiles, solutions, strict=True):
            lines = []
            for c, cohort in enumerate(moves):
                best = self.contests[self._seat(moves, c)].best
                own = option(None, Member.of(cohort), solution, share)
                lines.append(Bound(own.cost - best.cost, own.slope - best.slope))
                if response := self._response(moves, c):
                    responses.append((moves, response))
            regrets.append(lines)
        least = min(range(len(profiles)), key=lambda p: max(regrets[p]).cost)
        until = min(solution.until for solution in solutions)
        for other, other_slope in map(max, regrets):
            for regret, slope in regrets[least]:
                if slope > other_slope:
                    until = min(until, share + (other - regret) / (slope - other_slope))
        chosen = solutions[least]
        unstable = Unstable(max(regrets[least]).cost, tuple(responses))
        return chosen._replace(notes=chosen.notes._replace(unstable=unstable, gaps=True)), until
