"""What each coalition can save. A coalition is a count per party, the distributor first."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from stackelberg import progress
from stackelberg.game.contest import TIE, Moves
from stackelberg.game.game import Game
from stackelberg.game.leaf import Member
from stackelberg.game.optimum import JointSearch, Team
from stackelberg.game.search import Search
from stackelberg.game.settings import Settings
from stackelberg.scenario import Scenario
from stackelberg.workers import WORTH_PROCESSES, in_processes
from stackelberg_solver.chain import Profile

Coalition = tuple[int, ...]

_ENUMERATION_SECONDS = 150.0  # shared among all coalitions
_CHUNK_SECONDS = 1.5


class Worth(NamedTuple):
    value: float
    profile: Profile
    exhaustive: bool


class Coalitions:
    def __init__(self, game: Game, status_quo: Profile, hints: Sequence[Profile]) -> None:
        self.game, self.status_quo, self.hints = game, status_quo, [status_quo, *hints]
        self.sizes = (1, *game.chain.counts)
        self.count = math.prod(size + 1 for size in self.sizes)
        alone = game.twin(sharing=False)
        (leaf,) = alone.measure([status_quo], game.cache.final_effort)
        self.status_quo_costs = leaf.priced.costs(game.share)[leaf.row, : len(self.sizes)]
        self._reply = cache(Search(alone).solve_given)
        self._coupled = any(game.chain.impatient)

    def seconds_each(self) -> float:
        """A rough time for one coalition on one core."""
        game, groups = self.game, len(self.sizes) - 1
        slack = self.status_quo_costs[1:].sum() / groups / game.prices.holding.min()
        profiles = 4 * groups**2 * (3 + min(slack, 30))
        races = 5 * game.seconds(1, game.last_effort) if game.model.sampled else 0.004
        return profiles * game.cache.seconds(groups + 1, True, 0) + races

    def worth(self, coalition: Coalition, seconds: float, descents: int) -> Worth:
        """The members' status-quo cost, less the least that they can reach together."""
        game, (leads, *sizes) = self.game, coalition
        poolable = sum(n for n, pooled in zip(sizes, game.pooled, strict=True) if pooled)
        # Without a pool, players who do not include the distributor are at their best already.
        ways = [True] * (poolable > 1) + [False] * bool(any(sizes) and (leads or self._coupled))
        found = []
        for pooled in ways:
            outsiders = partial(self._outsiders, sizes)
            team = Team(tuple(sizes), pooled, None if leads else self.status_quo.depot, outsiders)
            if leads and not self._coupled:
                team = replace(team, burden=partial(self._burden, sizes))
            search = JointSearch(game, team, seconds)
            profile, exhaustive = search.solve(self.hints, descents)
            found.append((search.cost(profile, game.rough_effort), search, profile, exhaustive))
        if not found:
            return Worth(0.0, self.status_quo, True)
        least = min(cost for cost, *_ in found)
        cost, search, profile, _ = next(f for f in found if f[0] <= least + TIE * abs(least))
        if game.model.sampled:
            cost = search.cost(profile, game.cache.final_effort)
        before, exhaustive = float(self.status_quo_costs @ coalition), all(f[3] for f in found)
        if before - cost <= TIE * before:
            return Worth(0.0, self.status_quo, exhaustive)
        return Worth(before - cost, profile, exhaustive)

    def values(self, coalitions: Sequence[Coalition]) -> tuple[dict[Coalition, float], int]:
        """Each one's value, and how many of them rest on local search."""
        game, each = self.game, self.seconds_each()
        seconds = min(_ENUMERATION_SECONDS / len(coalitions), 3.0)
        apart = each * len(coalitions) > WORTH_PROCESSES and not game.model.sampled
        size = math.ceil(_CHUNK_SECONDS / each) if apart else 1
        chunks = (coalitions[start : start + size] for start in range(0, len(coalitions), size))
        results: Iterator[list[tuple[float, bool]]] = map(partial(self._value_all, seconds), chunks)
        if apart and game.settings.cores > 1:
            known = (game.scenario, replace(game.settings, jobs=1), self.hints, seconds)
            results = in_processes(partial(_value_apart, *known), chunks, game.settings.cores)
        found: list[tuple[float, bool]] = []
        with progress.stage("Valuing coalitions", len(coalitions)) as advance:
            for done in results:
                found += done
                advance(len(done))
        values = {coalition: value for coalition, (value, _) in zip(coalitions, found, strict=True)}
        return values, sum(not exhaustive for _, exhaustive in found)

    def _value_all(self, seconds: float, chunk: Sequence[Coalition]) -> list[tuple[float, bool]]:
        worths = (self.worth(coalition, seconds, descents=2) for coalition in chunk)
        return [(worth.value, worth.exhaustive) for worth in worths]

    def _outsiders(self, sizes: list[int], depot: int) -> Moves:
        """They do not share, and give their best reply to the distributor's stock."""
        if tuple(sizes) == self.sizes[1:]:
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


def every_coalition(sizes: Sequence[int]) -> list[Coalition]:
    return list(np.ndindex(*(size + 1 for size in sizes)))


def _value_apart(
    scenario: Scenario,
    settings: Settings,
    hints: list[Profile],
    seconds: float,
    chunk: Sequence[Coalition],
) -> list[tuple[float, bool]]:
    return Coalitions(Game(scenario, settings, True), hints[0], hints[1:])._value_all(
        seconds, chunk
    )
