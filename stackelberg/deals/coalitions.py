"""What each coalition can save. A coalition is a count of each party."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from stackelberg.comparisons.status_quo import StatusQuo
from stackelberg.game.contest import TIE, Moves
from stackelberg.game.game import Game
from stackelberg.game.joint_pricing import Pricing, run_in_step
from stackelberg.game.leaf import Leaf, Member
from stackelberg.game.optimum import JointSearch, Team
from stackelberg.game.plan import newsvendor
from stackelberg.game.search import Search
from stackelberg.game.settings import Settings
from stackelberg.game.verdict import mean_cost, party_groups
from stackelberg.scenario import Scenario
from stackelberg.system import progress
from stackelberg.system.workers import WORTH_PROCESSES, in_processes
from stackelberg_solver.chain import FRESH, Floats, Profile

Coalition = tuple[int, ...]

_ENUMERATION_SECONDS = 150.0  # shared among all coalitions
_SIMULATED_ENUMERATION_SECONDS = 10.0
_CHUNK_SECONDS = 1.5
_FINAL_EFFORT = FRESH - 1
_IN_STEP = 256  # simulated coalitions that share their passes


class Worth(NamedTuple):
    """A coalition's value, and whether its search proved that it missed nothing."""

    value: float
    exhaustive: bool


class Baseline(NamedTuple):
    """What coalitions need to know of the status quo, small enough to send to a worker."""

    profile: Profile
    costs: Floats
    """A member's, by party."""
    stated: bool
    """If so, retailers outside a coalition keep their policies, whatever the distributor does."""


def baseline_of(game: Game, today: StatusQuo) -> Baseline:
    (leaf,) = today.game.measure([today.profile], _FINAL_EFFORT)
    costs = [mean_cost(leaf, group, game.share) for group in party_groups(game)]
    return Baseline(today.profile_in(game), np.array(costs), today.stated)


class Coalitions:
    """Finds what coalitions can save. `hints` are good profiles from which to start searching."""

    def __init__(self, game: Game, today: Baseline, hints: Sequence[Profile]) -> None:
        self.today, self.status_quo, self.hints = today, today.profile, [today.profile, *hints]
        # There are many values to find, so a simulation's runs are shorter than usual.
        self.game = game.at_effort(0, 2)
        self.game.final_effort = _FINAL_EFFORT
        self.sizes = tuple(game.parties.values())
        self.count = math.prod(size + 1 for size in self.sizes)
        self._reply = cache(Search(game.twin(sharing=False).at_effort(0, 2)).solve_given)
        self._coupled = any(game.chain.impatient)

    def values(self, coalitions: Sequence[Coalition]) -> tuple[dict[Coalition, float], int]:
        """Each one's value, and how many of them rest on local search."""
        game, each = self.game, seconds_each(self.game)
        shared = _SIMULATED_ENUMERATION_SECONDS if game.model.sampled else _ENUMERATION_SECONDS
        seconds = min(shared / len(coalitions), 3.0)
        apart = each * len(coalitions) > WORTH_PROCESSES and not game.model.sampled
        size = _IN_STEP if game.model.sampled else math.ceil(_CHUNK_SECONDS / each)
        chunks = (coalitions[start : start + size] for start in range(0, len(coalitions), size))
        results: Iterator[list[Worth]] = map(partial(self._value_all, seconds), chunks)
        if apart and game.settings.cores > 1:
            settings = replace(game.settings, jobs=1)
            known = (game.scenario, settings, self.today, self.hints[1:], seconds)
            results = in_processes(partial(_value_apart, *known), chunks, game.settings.cores)
        found: list[Worth] = []
        with progress.stage("Valuing coalitions", len(coalitions)) as advance:
            for done in results:
                found += done
                advance(len(done))
        values = {coalition: own.value for coalition, own in zip(coalitions, found, strict=True)}
        return values, sum(not own.exhaustive for own in found)

    def _value_all(self, seconds: float, chunk: Sequence[Coalition]) -> list[Worth]:
        """The members' status-quo cost, less the least that they can reach together."""
        ways = [self._searches(coalition, seconds) for coalition in chunk]
        reached = iter(run_in_step(self.game, [self._least(s) for own in ways for s in own]))
        worths = []
        for coalition, own in zip(chunk, ways, strict=True):
            ends, before = [next(reached) for _ in own], float(self.today.costs @ coalition)
            saved = before - min((cost for cost, _ in ends), default=before)
            worths.append(Worth(saved * (saved > TIE * before), all(sure for _, sure in ends)))
        return worths

    def _searches(self, coalition: Coalition, seconds: float) -> list[JointSearch]:
        """With a pool among its retailers, and without."""
        game, sizes = self.game, list(coalition[self.game.has_distributor :])
        leads = game.has_distributor and coalition[0] > 0
        poolable = sum(n for n, pooled in zip(sizes, game.pooled, strict=True) if pooled)
        # In an equilibrium, a lone player is at its best already, and so are unpooled retailers.
        apart = any(coalition) if self.today.stated else any(sizes) and (leads or self._coupled)
        ways = [True] * (poolable > 1) + [False] * bool(apart)
        searches = []
        for pooled in ways:
            outsiders = partial(self._outsiders, sizes)
            team = Team(tuple(sizes), pooled, None if leads else self.status_quo.depot, outsiders)
            if leads and not self._coupled:
                team = replace(team, burden=partial(self._burden, sizes))
            searches.append(JointSearch(game, team, seconds))
        return searches

    def _least(self, search: JointSearch) -> Pricing[tuple[float, bool]]:
        profile, exhaustive = yield from search.solve(self.hints, descents=2)
        return (yield from search.cost(profile, self.game.final_effort)), exhaustive

    def _outsiders(self, sizes: list[int], depot: int) -> Moves:
        """They do not share, and keep stated policies or else reply to the distributor's stock."""
        if tuple(sizes) == self.game.chain.counts:
            return ()
        known = self.today.stated or depot == self.status_quo.depot
        _, cohorts = self.status_quo if known else self._reply(depot).leaf.profile
        pairs = zip(cohorts, sizes, strict=True)
        return tuple(c._replace(size=c.size - inside) for c, inside in pairs if c.size > inside)

    def _burden(self, sizes: list[int], depot: int) -> float:
        """The distributor's part of the outsiders' service cost, which the team cannot change."""
        total = 0.0
        for cohort in self._outsiders(sizes, depot):
            leaf = self._outside_at(depot)
            if (reply := leaf.profile.cohorts[cohort.group]).policy == cohort.policy:
                _, service, _, error = leaf.line(Member.of(reply))
                total += cohort.size * max(service - 2 * error, 0.0)
        return (1 - self.game.share) * total * (1 - 1e-6)

    def _outside_at(self, depot: int) -> Leaf:
        """The chain if everyone stayed outside, at this stock of the distributor's."""
        if not self.today.stated:
            return self._reply(depot).leaf
        (leaf,) = self.game.measure([self.status_quo._replace(depot=depot)], 1)
        return leaf


def seconds_each(game: Game) -> float:
    """A rough time for one coalition on one core."""
    groups, depot = len(game.pooled), game.depots[len(game.depots) // 5]
    guesses = [newsvendor(game, group, depot, game.share) for group in range(groups)]
    cost = sum(game.prices.holding[g] * s + game.share * v for g, (s, v) in enumerate(guesses))
    profiles = 4 * groups**2 * (3 + min(cost / groups / game.prices.holding.min(), 30))
    races = 2 * game.seconds(1, game.model.top_effort) if game.model.sampled else 0.004
    return float(profiles * game.cache.seconds(groups + 1, True, 0) + races)


def every_coalition(sizes: Sequence[int]) -> list[Coalition]:
    return list(np.ndindex(*(size + 1 for size in sizes)))


def _value_apart(
    scenario: Scenario,
    settings: Settings,
    today: Baseline,
    hints: list[Profile],
    seconds: float,
    chunk: Sequence[Coalition],
) -> list[Worth]:
    return Coalitions(Game(scenario, settings, True), today, hints)._value_all(seconds, chunk)
