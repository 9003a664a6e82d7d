"""The pure Nash equilibria of a tier, whose players move at once."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, product

from stackelberg.estimation.estimates import Estimate
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.tasks import Task, gather
from stackelberg.game.costs import TIE
from stackelberg.game.policies import NO_STOCK
from stackelberg.game.profiles import Member, Moves, joined, without
from stackelberg.search.best_response import Continuation, Mover
from stackelberg.search.decision import Bound, Decision, Option, decide
from stackelberg.search.solution import Solution, Unstable
from stackelberg.search.turns import take_turns
from stackelberg_solver.chain import Policy

Situation = tuple[int, Moves]
"""A mover's group, and what the rest of its tier play."""

_MOST_MOVES = 1000
_AT_ONCE = 2000  # best responses in one batch, which bounds memory


def profile_count(policies: float, players: int) -> float:
    """The ways in which identical players can be spread over policies."""
    logarithm = math.lgamma(policies + players) - math.lgamma(policies) - math.lgamma(players + 1)
    return math.exp(min(logarithm, 200))


@lru_cache(maxsize=32)  # each subgame of a tier lists the same ones
def _spreads(moves: Moves, players: int) -> list[Moves]:
    """Every way for this many like players to choose among moves, each the cohort of one player."""
    counts = map(Counter, combinations_with_replacement(moves, players))
    return [tuple(c._replace(size=n * c.size) for c, n in each.items()) for each in counts]


class Tier:
    """The simultaneous move of one subgame. It remembers each best response that it works out."""

    def __init__(self, estimator: Estimator, movers: Sequence[Mover], then: Continuation) -> None:
        self.estimator, self.then = estimator, then
        self.movers = {mover.group: mover for mover in movers}
        self.decisions: dict[Situation, Decision] = {}

    def enumerate(self, most: float) -> Task[Solution | None]:
        """Every equilibrium, or None if that means testing more than `most` profiles.

        Each group's set of policies grows until the bound rules out every other as a response to
        any profile of them. Then each profile is tested.
        """
        space = self.estimator.game.policies
        policies = {group: {space.nearest(group, NO_STOCK)} for group in self.movers}
        while most >= math.prod(
            profile_count(len(policies[group]), m.players) for group, m in self.movers.items()
        ):
            before = sum(map(len, policies.values()))
            faced = [(g, others) for g in self.movers for others in self._profiles(policies, g)]
            yield from self._decide(faced)
            for group, others in faced:
                decision, mover = self.decisions[group, others], self.movers[group]
                ceiling = decision.best.high + TIE * abs(decision.best.high)
                new = (each.move for each in decision.options if each.move not in policies[group])
                policies[group].update([p for p in new if mover.floor(p).cost <= ceiling])
            if sum(map(len, policies.values())) == before:
                return (yield from self._select(list(self._profiles(policies)), exhaustive=True))
        return None

    def explore(self, starts: Iterable[Moves]) -> Task[Solution]:
        """Follow best responses from each start. An end point is checked against every move."""
        ends = yield from gather(self._follow(start) for start in dict.fromkeys(starts))
        found = list(dict.fromkeys(moves for end in ends for moves in end))
        return (yield from self._select(found, exhaustive=False))

    def _profiles(self, policies: dict[int, set[Policy]], absent: int = -1) -> Iterator[Moves]:
        """Every spread of the players over their policies, less one player of group `absent`."""
        choices = (
            _spreads(tuple(map(m.cohort, sorted(policies[g]))), m.players - (g == absent))
            for g, m in self.movers.items()
        )
        return (sum(parts, ()) for parts in product(*choices))

    def _situation(self, moves: Moves, c: int) -> Situation:
        """What a mover in cohort c faces."""
        group = moves[c].group
        return group, without(moves, c, self.movers[group].size)

    def _decide(self, situations: Iterable[Situation]) -> Task[None]:
        new = [each for each in dict.fromkeys(situations) if each not in self.decisions]
        for start in range(0, len(new), _AT_ONCE):
            some = new[start : start + _AT_ONCE]
            tasks = (self.movers[group].best_response(others, self.then) for group, others in some)
            self.decisions.update(zip(some, (yield from gather(tasks)), strict=True))

    def _response(self, moves: Moves, c: int) -> Moves | None:
        """The profile after a player of cohort c moves, or None if it has no better move."""
        group, others = situation = self._situation(moves, c)
        decision = self.decisions[situation]
        if any(each.move == moves[c].policy for each in decision.tied):
            return None
        return joined(others, self.movers[group].cohort(decision.best.move))

    def _follow(self, start: Moves) -> Task[list[Moves]]:
        """Let the cohorts take turns. Returns the equilibrium reached, or else the cycle."""

        def respond(moves: Moves, c: int) -> Task[Moves]:
            yield from self._decide([self._situation(moves, c)])
            return self._response(moves, c) or moves

        ends, _ = yield from take_turns(start, respond, _MOST_MOVES, turns=len)
        yield from self._decide(self._situation(m, c) for m in ends for c in range(len(m)))
        return list(ends)

    def _test(self, moves: Moves) -> tuple[Option, bool, set[Estimate]] | None:
        """None if some player surely gains by moving.

        Otherwise the profile as an option of the distributor, whether it is an equilibrium by the
        best guess, and the estimates that leave this in doubt.
        """
        stable, doubts = True, set[Estimate]()
        for c in range(len(moves)):
            decision, policy = self.decisions[self._situation(moves, c)], moves[c].policy
            own = next((o for o in decision.tied + decision.rivals if o.move == policy), None)
            if own is None:
                return None
            stable &= own in decision.tied
            doubts.update(decision.solution.doubts if decision.rivals else ())
            solution = own.solution
        order = sum(m.size * m.stock for m in moves), [(m.policy, m.group, m.size) for m in moves]
        return Option.of(order, None, solution, self.estimator.game.retailer_share), stable, doubts

    def _select(self, candidates: list[Moves], exhaustive: bool) -> Task[Solution]:
        """The equilibrium that the distributor likes best, and those that noise leaves possible."""
        possible = [tested for moves in candidates if (tested := self._test(moves))]
        equilibria = [option for option, stable, _ in possible if stable]
        if equilibria:
            decision = decide(self.estimator, equilibria)
            chosen = decision.best.solution
            found = decision.solution
            until = decision.solution.until
            sure = min((option.high for option, _, doubts in possible if not doubts), default=None)
            possible = [each for each in possible if sure is None or each[0].low <= sure]
        else:
            found, until = yield from self._least_regret(candidates)
            chosen = found
        plausible, doubts = dict.fromkeys(found.plausible), set(found.doubts)
        for option, _, unsure in possible:
            if unsure:
                plausible.update(dict.fromkeys(option.solution.plausible))
                doubts.update(unsure, option.solution.doubts)
        consulted = [decision.solution for decision in self.decisions.values()]
        others = (each.solution.estimate for each in equilibria)
        tied = tuple(each.profile for each in others if each is not chosen.estimate)
        notes = chosen.notes.merged(tied, [chosen, *consulted])
        notes = notes._replace(exhaustive=notes.exhaustive and exhaustive)
        until = min(until, *(solution.until for solution in consulted))
        return Solution(chosen.estimate, tuple(plausible), frozenset(doubts), until, notes)

    def _least_regret(self, profiles: list[Moves]) -> Task[tuple[Solution, float]]:
        """The profile whose most tempted player gains least, and the R up to which that holds."""
        r, solutions = self.estimator.game.retailer_share, (yield from self.then(profiles))
        regrets, responses = [], []
        for moves, solution in zip(profiles, solutions, strict=True):
            lines = []
            for c, cohort in enumerate(moves):
                best = self.decisions[self._situation(moves, c)].best
                own = Option.of(None, Member.of(cohort), solution, r)
                lines.append(Bound(own.cost - best.cost, own.slope - best.slope))
                if response := self._response(moves, c):
                    responses.append((moves, response))
            regrets.append(lines)
        least = min(range(len(profiles)), key=lambda p: max(regrets[p]).cost)
        until = min(solution.until for solution in solutions)
        for other, other_slope in map(max, regrets):
            for regret, slope in regrets[least]:
                if slope > other_slope:
                    until = min(until, r + (other - regret) / (slope - other_slope))
        chosen = solutions[least]
        unstable = Unstable(max(regrets[least]).cost, tuple(responses))
        return chosen._replace(notes=chosen.notes._replace(unstable=unstable, gaps=True)), until
