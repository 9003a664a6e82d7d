"""What each coalition can save. A coalition is a count of each party."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np

from stackelberg.game.contest import TIE, Moves
from stackelberg.game.game import Game
from stackelberg.game.joint_pricing import Pricing, run_in_step
from stackelberg.game.leaf import Member
from stackelberg.game.optimum import JointSearch, Team
from stackelberg.game.plan import newsvendor
from stackelberg.game.search import Search
from stackelberg.game.settings import Settings
from stackelberg.scenario import Scenario
from stackelberg.system import progress
from stackelberg.system.workers import WORTH_PROCESSES, in_processes
from stackelberg_solver.chain import FRESH, Floats, Profile

Coalition = tuple[int, ...]

_ENUMERATION_SECONDS = 150.0  # shared among all coalitions
_SIMULATED_ENUMERATION_SECONDS = 10.0
_CHUNK_SECONDS = 1.5
_IN_STEP = 256  # simulated coalitions that share their passes


class Worth(NamedTuple):
    value: float
    exhaustive: bool


class Coalitions:
    def __init__(self, game: Game, status_quo: Profile, hints: Sequence[Profile]) -> None:
        self.status_quo, self.hints = status_quo, [status_quo, *hints]
        # There are many values to find, so a simulation's runs are shorter than usual.
        self.game = game.at_effort(0, 2)
        self.game.final_effort = FRESH - 1
        self.sizes = tuple(game.parties.values())
        self.count = math.prod(size + 1 for size in self.sizes)
        self._reply = cache(Search(game.twin(sharing=False).at_effort(0, 2)).solve_given)
        self._coupled = any(game.chain.impatient)

    @cached_property
    def status_quo_costs(self) -> Floats:
        (leaf,) = self.game.measure([self.status_quo], self.game.final_effort)
        costs = leaf.priced.costs(self.game.share)[leaf.row, : len(self.game.pooled) + 1]
        return costs[-len(self.sizes) :]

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
            known = (game.scenario, replace(game.settings, jobs=1), self.hints, seconds)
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
            ends, before = [next(reached) for _ in own], float(self.status_quo_costs @ coalition)
            saved = before - min((cost for cost, _ in ends), default=before)
            worths.append(Worth(saved * (saved > TIE * before), all(sure for _, sure in ends)))
        return worths

    def _searches(self, coalition: Coalition, seconds: float) -> list[JointSearch]:
        """With a pool among its retailers, and without."""
        game, sizes = self.game, list(coalition[self.game.has_distributor :])
        leads = game.has_distributor and coalition[0] > 0
        poolable = sum(n for n, pooled in zip(sizes, game.pooled, strict=True) if pooled)
        # Without a pool, players who do not include the distributor are at their best already.
        ways = [True] * (poolable > 1) + [False] * bool(any(sizes) and (leads or self._coupled))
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
        """They do not share, and give their best reply to the distributor's stock."""
        if tuple(sizes) == self.game.chain.counts:
            return ()
        known = depot == self.status_quo.depot
        _, cohorts = self.status_quo if known else self._reply(depot).leaf.profile
        pairs = zip(cohorts, sizes, strict=True)
        return tuple(c._replace(size=c.size - inside) for c, inside in pairs if c.size > inside)

    def _burden(self, sizes: list[int], depot: int) -> float:
        """The distributor's part of the outsiders' service cost, which the team cannot change."""
        total = 0.0
        for cohort in self._outsiders(sizes, depot):
            leaf = self._reply(depot).leaf
            if (reply := leaf.profile.cohorts[cohort.group]).policy == cohort.policy:
                _, service, _, error = leaf.line(Member.of(reply))
                total += cohort.size * max(service - 2 * error, 0.0)
        return (1 - self.game.share) * total * (1 - 1e-6)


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
    hints: list[Profile],
    seconds: float,
    chunk: Sequence[Coalition],
) -> list[Worth]:
    return Coalitions(Game(scenario, settings, True), hints[0], hints[1:])._value_all(
        seconds, chunk
    )
