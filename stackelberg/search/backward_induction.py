"""The Stackelberg equilibrium, by backward induction: the distributor, then each tier."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import islice

from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.tasks import Task, gather
from stackelberg.game.costs import TIE
from stackelberg.game.game import Game
from stackelberg.game.policies import NO_STOCK
from stackelberg.game.profiles import Moves, joined
from stackelberg.search.best_response import Mover, ends_here
from stackelberg.search.decision import Bound, Decision, Option, decide
from stackelberg.search.nash import Tier
from stackelberg.search.plan import Method, Plan, newsvendor_policy
from stackelberg.search.solution import Notes, Solution
from stackelberg_solver.chain import Policy, Profile

_DEPOTS_AT_ONCE = 4
_FEW_GROUPS = 4


def affordable_depots(game: Game, options: Sequence[Option]) -> Iterator[int]:
    """The distributor's untried stocks whose holding cost is below the best of `options`.

    `options` is read anew for each stock, so the bound tightens if it grows meanwhile.
    """
    for depot in game.policies.depots[len(options) :]:
        ceiling = min((each.high for each in options), default=math.inf) * (1 + TIE)
        if game.costs.depot_cost(depot) > ceiling:
            return
        yield depot


class BackwardInduction:
    """The game tree of one game. A subgame is known by the moves that lead to it.

    Args:
        solved: subgames from a search at a lower R. Each is used for as long as it holds.
    """

    def __init__(
        self, estimator: Estimator, plan: Plan, solved: dict[Profile, Solution] | None = None
    ) -> None:
        self.estimator, self.game, self.plan = estimator, estimator.game, plan
        self._tiers = [[mover.using(estimator) for mover in tier] for tier in plan.tiers]
        self._tiers_at: dict[int, list[list[Mover]]] = {}
        self._tier_of = {mover.group: t for t, tier in enumerate(plan.tiers) for mover in tier}
        self._solved = {} if solved is None else solved
        self._last_response: dict[int, Policy] = {}

    def solve(self, depot: int | None = None) -> Solution:
        """Solve the whole game, or just the retailers' play at this stock of the distributor."""
        attempt = self.whole_game if depot is None else partial(self._subgame, depot, (), 0)
        return self.estimator.race(attempt, lambda found: found.doubts, self._forget)

    def whole_game(self) -> Task[Solution]:
        """Solve the whole game on the estimates so far, without refining any."""
        game, options = self.game, list[Option]()
        # The first stock is solved alone, to give the others a bound.
        while wave := [
            *islice(affordable_depots(game, options), _DEPOTS_AT_ONCE if options else 1)
        ]:
            solutions = yield from gather(self._subgame(depot, (), 0) for depot in wave)
            for depot, solution in zip(wave, solutions, strict=True):
                options.append(Option.of(depot, None, solution, game.retailer_share))
        untried = game.policies.depots[len(options) :][:1]
        bounds = [Bound(game.costs.depot_cost(depot), 0.0) for depot in untried]
        return decide(self.estimator, options, bounds).solution

    def _subgame(self, depot: int, earlier: Moves, t: int) -> Task[Solution]:
        """Where play ends when tier t is to move, after the distributor and the `earlier` tiers."""
        known = self._solved.get(Profile(depot, earlier))
        if known is not None and self.game.retailer_share < known.until:
            return known
        if depot not in self._tiers_at:
            self._tiers_at[depot] = [[mover.at(depot) for mover in tier] for tier in self._tiers]
        movers, then = self._tiers_at[depot][t], partial(self._continue, depot, earlier, t + 1)
        if self.game.independent:
            solution = yield from self._each_alone(depot, movers)
        elif len(movers) > 1 or movers[0].players > 1:
            tier = Tier(self.estimator, movers, then)
            found = yield from tier.enumerate(self.plan.most_profiles[t])
            solution = found or (yield from tier.explore(self._starts(depot, movers)))
        elif self.plan.method is Method.HILL_CLIMBING:
            group = movers[0].group
            start = self._last_response.get(group) or self._starts(depot, movers)[0][0].policy
            decision = yield from movers[0].climb((), then, start)
            self._last_response[group], solution = decision.best.move, decision.solution
            solution = solution._replace(notes=solution.notes._replace(exhaustive=False))
        else:
            solution = (yield from movers[0].best_response((), then)).solution
        self._solved[Profile(depot, earlier)] = solution
        return solution

    def _continue(
        self, depot: int, earlier: Moves, t: int, moves: list[Moves]
    ) -> Task[list[Solution]]:
        """Where play ends after each of these moves of the tier before t."""
        if earlier and earlier[-1].group > moves[0][0].group:
            played = [tuple(sorted(earlier + m, key=lambda cohort: cohort.group)) for m in moves]
        else:
            played = [earlier + each for each in moves]
        if t < len(self._tiers):
            return (yield from gather(self._subgame(depot, each, t) for each in played))
        return (yield from ends_here(self.estimator, depot, played))

    def _each_alone(self, depot: int, movers: list[Mover]) -> Task[Solution]:
        """Retailers that cannot affect each other each respond to the distributor alone."""
        estimator = self.estimator
        # At a tiny R, moves that differ for the distributor tie, and it must see each by itself.
        many = len(movers) > _FEW_GROUPS and self.game.retailer_share > 1e-3
        if many and estimator.model.sampled and not estimator.precision.breakpoints:
            decisions = yield from gather(_respond_in_unison(depot, m, movers) for m in movers)
        else:
            idle = tuple(m.cohort(self.game.policies.nearest(m.group, NO_STOCK)) for m in movers)
            then = partial(ends_here, estimator, depot)
            decisions = yield from gather(
                m.best_response(idle[:g] + idle[g + 1 :], then) for g, m in enumerate(movers)
            )
        best = tuple(m.cohort(each.best.move) for m, each in zip(movers, decisions, strict=True))

        def swapped(g: int, option: Option) -> Profile:
            return Profile(depot, joined(best[:g] + best[g + 1 :], movers[g].cohort(option.move)))

        rivals = [swapped(g, rival) for g, each in enumerate(decisions) for rival in each.rivals]
        ends = yield from estimator.look_up([Profile(depot, best), *rivals])
        tied = (swapped(g, o) for g, d in enumerate(decisions) for o in d.tied if o is not d.best)
        return Solution(
            ends[0],
            tuple(ends),
            frozenset().union(*(each.solution.doubts for each in decisions)),
            min(each.solution.until for each in decisions),
            Notes(tuple(tied)),
        )

    def _starts(self, depot: int, movers: list[Mover]) -> list[Moves]:
        """Three profiles of a tier from which to follow best responses.

        Each mover holds what it would alone, or nothing, or one pack less than it would alone with
        an earlier trigger.
        """
        game, groups = self.game, [mover.group for mover in movers]
        alone = [newsvendor_policy(game, group, depot) for group in groups]
        earlier = [Policy(max(policy.stock - 1, 1), 0) for policy in alone]
        return [
            tuple(map(game.cohort, groups, map(game.policies.nearest, groups, policies)))
            for policies in (alone, [NO_STOCK] * len(groups), earlier)
        ]

    def _forget(self, profile: Profile) -> None:
        """Drop the subgames that lead to this profile, whose costs have changed."""
        depot, cohorts = profile
        for t in range(len(self._tiers)):
            earlier = tuple(cohort for cohort in cohorts if self._tier_of[cohort.group] < t)
            self._solved.pop(Profile(depot, earlier), None)


def _respond_in_unison(depot: int, mover: Mover, movers: list[Mover]) -> Task[Decision]:
    """Everyone tries a policy in the same profile, so that one simulation serves all groups."""

    def then(moves: list[Moves]) -> Task[list[Solution]]:
        played = [tuple(each.cohort(own.policy) for each in movers) for (own,) in moves]
        return ends_here(mover.estimator, depot, played)

    decision = yield from mover.best_response((), then)
    return decision._replace(best=min(decision.tied, key=lambda each: each.move))
