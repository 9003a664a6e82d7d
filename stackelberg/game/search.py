"""The Stackelberg equilibrium, by backward induction: the distributor, then each tier."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import islice

from stackelberg.game.all_at_once import AtOnce
from stackelberg.game.contest import (
    TIE,
    Bound,
    Contest,
    Moves,
    Notes,
    Option,
    Solution,
    decide,
    option,
)
from stackelberg.game.game import Game
from stackelberg.game.plan import movers_by_tier, newsvendor, plan
from stackelberg.game.replies import NO_STOCK, Mover, ends_here, joined
from stackelberg.game.settings import Settings
from stackelberg.game.tasks import Task, gather
from stackelberg.game.tier import Tier
from stackelberg.scenario import Scenario
from stackelberg.system import progress
from stackelberg.system.workers import in_processes, in_threads
from stackelberg_solver.chain import Policy, Profile

_DEPOTS_AT_ONCE = 4
_FEW_GROUPS = 4
_THREADS_ABOVE = 1.5  # estimated seconds
_PROCESSES_ABOVE = 40.0


class Search:
    """Subgames are remembered, so solving again after a change redoes only what it touched."""

    def __init__(self, game: Game, shortcut_above: float | None = None) -> None:
        self.game, self.movers = game, movers_by_tier(game)
        self.plan = plan(game, self.movers)
        slow = shortcut_above is not None and self.plan.seconds > shortcut_above
        self.climbs = slow and not (any(game.may_wait) or game.independent)
        """Whether a lone mover climbs from its last reply instead of trying every policy."""
        self._last_reply: dict[int, Policy] = {}
        self._tier_of = {m.group: t for t, tier in enumerate(self.movers) for m in tier}
        self._movers_at = cache(lambda depot: [[m.at(depot) for m in t] for t in self.movers])
        self._solved: dict[Profile, Solution] = {}

    def solve(self) -> Solution:
        game = self.game
        what = "with sharing" if game.sharing else "without sharing"
        total = None if game.model.sampled or self.plan.at_once else self.plan.seconds
        with progress.stage(f"Solving {what} ({game.model.name})", total) as game.advance:
            if self.plan.at_once:
                return AtOnce(game, self.movers).solve(game.depots)
            if self.plan.seconds > _THREADS_ABOVE and not (game.model.sampled or self.climbs):
                return self._solve_apart()
            return game.race(self.whole_game, lambda found: found.doubts, self._forget)

    def solve_given(self, depot: int) -> Solution:
        """The retailers' play once the distributor has chosen."""
        if self.plan.at_once:
            return AtOnce(self.game, self.movers).solve(range(depot, depot + 1))
        attempt = partial(self.subgame, depot, (), 0)
        return self.game.race(attempt, lambda found: found.doubts, self._forget)

    def whole_game(self) -> Task[Solution]:
        game = self.game
        options: list[Option] = []
        while wave := self._next_depots(options, _DEPOTS_AT_ONCE if options else 1):
            solutions = yield from gather(self.subgame(depot, (), 0) for depot in wave)
            options += [
                option(d, None, s, game.share) for d, s in zip(wave, solutions, strict=True)
            ]
        untried = game.depots[len(options) :][:1]
        bounds = [Bound(game.prices.depot_cost(depot), 0.0) for depot in untried]
        return decide(game, options, bounds).solution

    def subgame(self, depot: int, earlier: Moves, t: int) -> Task[Solution]:
        known = self._solved.get(Profile(depot, earlier))
        if known is not None and self.game.share < known.until:
            return known
        movers, then = self._movers_at(depot)[t], partial(self._outcomes, depot, earlier, t + 1)
        if self.game.independent:
            solution = yield from self._each_alone(depot, movers)
        elif len(movers) > 1 or movers[0].size < self.game.chain.counts[movers[0].group]:
            tier = Tier(self.game, movers, then)
            found = yield from tier.enumerate(self.plan.most_profiles[t])
            solution = found or (yield from tier.explore(self._starts(depot, movers)))
        elif self.climbs:
            group = movers[0].group
            start = self._last_reply.get(group) or self._starts(depot, movers)[0][0].policy
            contest = yield from movers[0].climb((), then, start)
            self._last_reply[group], solution = contest.best.move, contest.solution
            solution = solution._replace(notes=solution.notes._replace(exhaustive=False))
        else:
            solution = (yield from movers[0].reply((), then)).solution
        self._solved[Profile(depot, earlier)] = solution
        return solution

    def _outcomes(
        self, depot: int, earlier: Moves, t: int, moves: list[Moves]
    ) -> Task[list[Solution]]:
        if earlier and earlier[-1].group > moves[0][0].group:
            played = [tuple(sorted(earlier + m, key=lambda cohort: cohort.group)) for m in moves]
        else:
            played = [earlier + each for each in moves]
        if t < len(self.movers):
            return (yield from gather(self.subgame(depot, each, t) for each in played))
        return (yield from ends_here(self.game, depot, played))

    def _each_alone(self, depot: int, movers: list[Mover]) -> Task[Solution]:
        """Retailers that cannot affect each other each reply to the distributor alone."""
        game = self.game
        # At a tiny R, moves that differ for the distributor tie, and it must see each by itself.
        many = len(movers) > _FEW_GROUPS and game.share > 1e-3 and not game.tracks_horizon
        if many and game.model.sampled:
            replies = yield from gather(_reply_in_unison(depot, m, movers) for m in movers)
        else:
            idle = tuple(mover.cohort(NO_STOCK) for mover in movers)
            then = partial(ends_here, game, depot)
            replies = yield from gather(
                m.reply(idle[:g] + idle[g + 1 :], then) for g, m in enumerate(movers)
            )
        best = tuple(m.cohort(reply.best.move) for m, reply in zip(movers, replies, strict=True))

        def swapped(g: int, rival: Option) -> Moves:
            return joined(best[:g] + best[g + 1 :], movers[g].cohort(rival.move))

        rivals = [swapped(g, rival) for g, reply in enumerate(replies) for rival in reply.rivals]
        leaves = yield from self.game.reach([Profile(depot, moves) for moves in [best, *rivals]])
        ties = [
            (g, o) for g, reply in enumerate(replies) for o in reply.tied if o is not reply.best
        ]
        return Solution(
            leaves[0],
            tuple(leaves),
            frozenset().union(*(reply.solution.doubts for reply in replies)),
            min(reply.solution.until for reply in replies),
            Notes(tuple(Profile(depot, swapped(*tie)) for tie in ties)),
        )

    def _starts(self, depot: int, movers: list[Mover]) -> list[Moves]:
        """What each would hold alone; nothing; and one unit less, with an earlier trigger."""
        game = self.game
        alone = {m.group: newsvendor(game, m.group, depot, game.share).stock for m in movers}
        return [
            tuple(game.cohort(group, Policy(stock, -1)) for group, stock in alone.items()),
            tuple(game.cohort(group, NO_STOCK) for group in alone),
            tuple(
                game.cohort(group, Policy(max(stock - 1, 1), 0)) for group, stock in alone.items()
            ),
        ]

    def _next_depots(self, options: list[Option], most: int) -> list[int]:
        return list(islice(self._depots(options, len(options)), most))

    def _depots(self, options: list[Option], first: int = 0) -> Iterator[int]:
        """The distributor pays at least its holding cost, and gains nothing once never empty.

        `options` is read anew for each stock, so the bound tightens as results come in.
        """
        for depot in self.game.depots[first:]:
            ceiling = min((each.high for each in options), default=math.inf) * (1 + TIE)
            if self.game.prices.depot_cost(depot) > ceiling:
                return
            yield depot

    def _forget(self, profile: Profile) -> None:
        depot, cohorts = profile
        for t in range(len(self.movers)):
            self._solved.pop(
                Profile(depot, tuple(c for c in cohorts if self._tier_of[c.group] < t)), None
            )

    def _solve_apart(self) -> Solution:
        """A long search: each of the distributor's moves is solved in a worker, and let go."""
        game = self.game
        options: list[Option] = []
        game.warm_up()
        scenario = game.scenario.replace({"game.retailer_share": game.share})
        work = partial(_solve_given, scenario, replace(game.settings, jobs=1), game.sharing)
        workers = in_processes if self.plan.seconds > _PROCESSES_ABOVE else in_threads
        # Best responses come in batches so small that threads would only fight over the GIL.
        idle_threads = workers is in_threads and not all(self.plan.most_profiles)
        cores = 1 if idle_threads else game.settings.cores
        for profile, notes, spent, unsettled in workers(work, self._depots(options), cores):
            game.advance(spent)
            if self._next_depots(options, 1) == [profile.depot]:  # the rest were started in vain
                (leaf,) = game.measure([profile], game.last_effort)
                game.cache.unsettled += unsettled
                options.append(
                    option(profile.depot, None, Solution(leaf, (leaf,), notes=notes), game.share)
                )
        return decide(game, options).solution


def _reply_in_unison(depot: int, mover: Mover, movers: list[Mover]) -> Task[Contest]:
    """Everyone tries a policy in the same profile, so that one replay serves all groups."""

    def then(moves: list[Moves]) -> Task[list[Solution]]:
        played = [tuple(each.cohort(own.policy) for each in movers) for (own,) in moves]
        return ends_here(mover.game, depot, played)

    contest = yield from mover.reply((), then)
    return contest._replace(best=min(contest.tied, key=lambda each: each.move))


def _solve_given(
    scenario: Scenario, settings: Settings, sharing: bool, depot: int
) -> tuple[Profile, Notes, float, int]:
    game = Game(scenario, settings, sharing)
    solution = Search(game).solve_given(depot)
    return solution.leaf.profile, solution.notes, game.spent, game.cache.unsettled
