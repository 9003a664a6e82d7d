"""One scenario, with or without sharing, on one model: the costs that every search reads."""

import math
import sys
from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TypeVar

from stackelberg.errors import InputError, LimitError
from stackelberg.game.cache import Evaluation, PerformanceCache
from stackelberg.game.leaf import Leaf
from stackelberg.game.prices import Priced, Prices
from stackelberg.game.settings import Settings, chain_of, model_of
from stackelberg.game.tasks import Task
from stackelberg.scenario import Scenario, has_distributor, party_counts, require_scenario
from stackelberg.system.progress import Advance
from stackelberg_solver.chain import FRESH, NEVER, Batch, Chain, Cohort, Policy, Profile
from stackelberg_solver.compound import compound_cut

Result = TypeVar("Result")

MAX_SECONDS = 900
"""The limit on a search, in estimated seconds on one core."""
BOOKKEEPING_SECONDS = 8e-6
"""What Python adds for each profile, and again for every three cohorts in it."""
SCREENED_RATIO = 1e7
"""Of a price to a holding cost. Past it, screening's error outweighs a unit of stock."""
_RACE_BUDGET = 80  # the time of this many lone profiles at the top effort
_COHORTS_AT_ONCE, _PASSES = 14_000, 256  # profiles come in multiples that fill two wide passes
_LONG_RUN = 2  # from this effort, a run takes longer than filling its spare lanes


class Game:
    def __init__(
        self,
        scenario: Scenario,
        settings: Settings,
        sharing: bool,
        cache: PerformanceCache | None = None,
    ) -> None:
        require_scenario(scenario)
        if sharing not in (True, False):
            raise InputError(f"sharing must be True or False; got {sharing!r}", field="sharing")
        self.scenario, self.settings, self.sharing = scenario, settings, bool(sharing)
        self.cache = cache or PerformanceCache(model_of(scenario, settings), chain_of(scenario))
        self.model, self.chain = self.cache.model, self.cache.chain
        self.prices = Prices(scenario, self.chain)
        self.share = scenario.game.retailer_share
        self.has_distributor, self.parties = has_distributor(scenario), party_counts(scenario)
        self.pooled = [self.sharing and group.shares for group in scenario.retailers]
        members = sum(n for n, pooled in zip(self.chain.counts, self.pooled, strict=True) if pooled)
        self.independent = members < 2 and not any(self.chain.impatient)
        """Whether a retailer's cost depends on the distributor's stock and its own policy alone."""
        costs, chain = scenario.costs, self.chain
        self.may_wait = [
            waiting * (chain.regular - chain.emergency)
            < costs.emergency - costs.regular + self.prices.transshipment_cost * (members > 1)
            for waiting in self.prices.waiting
        ]
        """For each group, whether triggers below -1, and "never", are worth searching."""
        self.first_effort, self.last_effort, self.final_effort = 0, self.model.top_effort, FRESH
        if not self.model.sampled and self.prices.widest_ratio > SCREENED_RATIO:
            self.first_effort = self.last_effort
        self.rough_effort = self.last_effort // 2 + 1
        """For side questions: exact for a formula, and short for a simulation."""
        self.tracks_horizon = False
        """Whether searches work out up to which R their answer holds."""
        self.most_leaves = math.inf
        """A search that never looks back sets this, to bound its memory."""
        self.rerun_depots: Container[int] = range(sys.maxsize)
        """Where rivals of an outcome get a final run too. Each such stock takes a pass."""
        self.spent = 0.0
        self.advance: Advance = lambda seconds: None
        self.leaves: dict[Profile, Leaf] = {}
        self._priced: dict[Evaluation, Priced] = {}

    @cached_property
    def in_packs(self) -> Chain:
        return self.chain.in_packs()

    @cached_property
    def depots(self) -> range:
        """The distributor's moves. With the last, it is as good as never empty."""
        if self.chain.fixed_depot is None:
            return range(self._cut(self.in_packs.total_demand * self.chain.supply, 1e-9) + 1)
        fixed = round(self.chain.fixed_depot / self.chain.pack)
        return range(fixed, fixed + 1)

    @cached_property
    def most_stock(self) -> int:
        """With this much, a retailer can lend all that is ever asked and never run short."""
        chain, tail = self.in_packs, 1e-9 if self.model.sampled else 1e-14
        whole = self._cut(chain.total_demand * (chain.supply + chain.regular), tail)
        return whole + self._cut(max(chain.demand) * (chain.supply + chain.regular), tail)

    def twin(self, sharing: bool, scenario: Scenario | None = None) -> "Game":
        """The same chain, cache and R, with sharing switched or with other prices."""
        twin = Game(scenario or self.scenario, self.settings, sharing, self.cache)
        twin.share, twin.final_effort = self.share, self.final_effort
        twin.rough_effort = self.rough_effort
        return twin

    def at_effort(self, first: int, last: int | None = None) -> "Game":
        """A twin that searches at these efforts. A formula is exact from 1."""
        twin, top = self.twin(self.sharing), self.model.top_effort + self.model.overtime
        twin.first_effort, twin.last_effort = (
            min(first, top),
            min(first if last is None else last, top),
        )
        twin.may_wait, twin.advance = self.may_wait, self.advance
        return twin

    def with_any_trigger(self) -> "Game":
        """A twin in which retailers may dodge a transshipment price by letting customers wait."""
        twin = self.twin(self.sharing)
        twin.may_wait = [True] * len(self.may_wait)
        return twin

    def cohort(self, group: int, policy: Policy, size: int | None = None) -> Cohort:
        return Cohort(group, size or self.chain.counts[group], *policy, self.pooled[group])

    def low_triggers(self, group: int) -> list[int]:
        """Never, then from -2 down to where a trigger is as good as never reached."""
        if not self.may_wait[group]:
            return []
        chain = self.in_packs
        orders = chain.demand[group] * (chain.supply + chain.regular)
        return [NEVER, *range(-2, -self._cut(orders, 1e-9) - 1, -1)]

    def seconds(self, cohorts: int, effort: int = 0) -> float:
        kernel = self.cache.seconds(cohorts, not self.independent, effort)
        return kernel + BOOKKEEPING_SECONDS * (1 + cohorts / 3)

    def batch_seconds(self, profiles: Sequence[Profile], effort: int) -> float:
        """Lanes take their time even when they are nearly empty."""
        counts = Counter(profile.depot for profile in profiles).values()
        width = len(profiles[0].cohorts) if profiles else 0
        return sum(count + self.cache.lanes - 1 for count in counts) * self.seconds(width, effort)

    def warm_up(self) -> None:
        """Compile the kernels here, once, before workers would each do it."""
        tiny = Chain(1.0, 1.0, 1.0, (1,), (1e-3,), (0.0,))
        idle = Profile(0, (Cohort(0, 1, 0, -1, False),))
        for count in {1, self.cache.lanes, 2 * self.cache.lanes - 1}:
            self.model.evaluate(tiny, Batch.of([idle] * count), 0)

    def price(self, block: Evaluation, effort: int) -> Priced:
        return self.prices.price(block.batch, block.performance, effort >= self.model.top_effort)

    def measure(
        self, profiles: Sequence[Profile], effort: int, spares: Iterable[Profile] = ()
    ) -> list[Leaf]:
        """New leaves at this effort, apart from those that searches use."""
        leaves, found = [], self.cache.fetch(profiles, effort, spares)
        for profile, (block, row) in zip(profiles, found, strict=True):
            if block not in self._priced:
                self._priced[block] = self.price(block, effort)
            leaves.append(Leaf(profile, effort, self._priced[block], row))
        return leaves

    def reach(self, profiles: list[Profile]) -> Task[list[Leaf]]:
        found = [self.leaves.get(profile) for profile in profiles]
        if not all(found):
            yield [profile for profile, leaf in zip(profiles, found, strict=True) if not leaf]
        return [leaf or self.leaves[p] for p, leaf in zip(profiles, found, strict=True)]

    def run(self, task: Task[Result]) -> Result:
        while True:
            try:
                needed = list(dict.fromkeys(next(task)))
            except StopIteration as finished:
                return finished.value
            if len(self.leaves) > self.most_leaves:
                self.leaves = {}
            if needed:
                self._spend(needed, self.first_effort)
                measure = self.measure if self.most_leaves == math.inf else self._measure_once
                self.leaves.update(zip(needed, measure(needed, self.first_effort), strict=True))

    def race(
        self,
        attempt: Callable[[], Task[Result]],
        doubts: Callable[[Result], Iterable[Leaf]],
        forget: Callable[[Profile], None] = lambda profile: None,
    ) -> Result:
        """Solve, sharpen the roughest of the costs that leave doubt, and solve again.

        Effort so goes only where it could change the answer. Doubts that outlast the budget stay
        in the result.
        """
        lone = self.seconds(1, self.model.top_effort) * max(self.cache.lanes / 2, 1)
        result, budget = self.run(attempt()), _RACE_BUDGET * lone
        budget *= 1 + (self.last_effort > self.model.top_effort)
        while open_doubts := [leaf for leaf in doubts(result) if leaf.effort < self.last_effort]:
            effort = min(leaf.effort for leaf in open_doubts) + 1
            rough = sorted({leaf.profile for leaf in open_doubts if leaf.effort < effort})
            if self.model.sampled and effort > 1:
                budget -= self.batch_seconds(rough, effort) / (1 if effort > 2 else 8)
                if budget < 0:
                    break
            self.sharpen(rough, effort)
            for profile in rough:
                forget(profile)
            result = self.run(attempt())
        return result

    def sharpen(self, profiles: Sequence[Profile], effort: int) -> None:
        self._spend(profiles, effort)
        spares = self.likely_doubts() if effort >= _LONG_RUN else ()
        for sharp in self.measure(profiles, effort, spares):
            self.leaves[sharp.profile].sharpen(sharp)

    def likely_doubts(self) -> Iterator[Profile]:
        """Those that were in doubt for longest come first."""
        ranked = sorted(self.leaves.values(), key=lambda leaf: -leaf.effort)
        yield from (leaf.profile for leaf in ranked)

    def _measure_once(self, profiles: Sequence[Profile], effort: int) -> list[Leaf]:
        """Past the cache and a few passes at a time, so that only the costs stay in memory."""
        size = max(_COHORTS_AT_ONCE // len(profiles[0].cohorts) // _PASSES, 1) * _PASSES
        leaves = []
        for some in (profiles[start : start + size] for start in range(0, len(profiles), size)):
            priced = self.price(self.cache.evaluate(Batch.of(some), effort), effort)
            leaves += [Leaf(profile, effort, priced, row) for row, profile in enumerate(some)]
        return leaves

    def _cut(self, orders: float, tail: float) -> int:
        return compound_cut(orders, self.in_packs.size_law, tail)

    def _spend(self, profiles: Sequence[Profile], effort: int) -> None:
        seconds = len(profiles) * self.seconds(len(profiles[0].cohorts), effort)
        self.advance(seconds)
        self.spent += seconds if effort == self.first_effort else 0.0
        if self.spent > 2 * MAX_SECONDS:
            raise LimitError(
                f"the search has passed the limit of {MAX_SECONDS // 60} minutes; "
                "use fewer tiers or groups"
            )
