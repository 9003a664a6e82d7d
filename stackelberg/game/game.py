"""One scenario, with or without sharing, on one model: the costs that every search reads."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import TypeVar

from stackelberg.errors import InputError, LimitError
from stackelberg.game.cache import Evaluation, PerformanceCache
from stackelberg.game.leaf import Leaf
from stackelberg.game.prices import Priced, Prices
from stackelberg.game.settings import Settings, chain_of, model_of
from stackelberg.game.tasks import Task
from stackelberg.progress import Advance
from stackelberg.scenario import Scenario, require_scenario
from stackelberg_solver.chain import Batch, Chain, Cohort, Policy, Profile
from stackelberg_solver.poisson import cut

Result = TypeVar("Result")

MAX_SECONDS = 900
"""The limit on a search, in estimated seconds on one core."""
BOOKKEEPING_SECONDS = 8e-6
"""What Python adds for each profile, and again for every three cohorts in it."""
_WIDEST_RATIO = 1e7  # of service to holding cost; past it, screening's error outweighs a unit
_RACE_BUDGET = 80  # profiles at the top effort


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
            raise InputError(f"sharing must be True or False; got {sharing!r}")
        sharing = bool(sharing)
        self.scenario, self.settings, self.sharing = scenario, settings, sharing
        self.cache = cache or PerformanceCache(model_of(scenario, settings), chain_of(scenario))
        self.model, self.chain = self.cache.model, self.cache.chain
        self.prices = Prices(scenario)
        self.share = scenario.game.retailer_share
        self.pooled = [sharing and group.shares for group in scenario.retailers]
        members = sum(n for n, pooled in zip(self.chain.counts, self.pooled, strict=True) if pooled)
        self.independent = members < 2 and not any(self.chain.impatient)
        """Whether a retailer's cost depends on the distributor's stock and its own policy alone."""
        costs, chain = scenario.costs, self.chain
        lent = self.prices.transshipment_cost if members > 1 else 0.0
        saved_by_haste = costs.waiting * (chain.regular - chain.emergency)
        self.may_wait = saved_by_haste < costs.emergency - costs.regular + lent
        """Whether triggers below -1, and "never", are worth searching."""
        self.first_effort, self.last_effort = 0, self.model.top_effort
        least_holding = (self.prices.holding - self.prices.subsidy).min()
        if not self.model.sampled and self.prices.service.max() > _WIDEST_RATIO * least_holding:
            self.first_effort = self.last_effort
        self.rough_effort = self.last_effort // 2 + 1
        """For side questions: exact for a formula, and short for a simulation."""
        self.tracks_horizon = False
        """Whether searches work out up to which R their answer holds."""
        self.spent = 0.0
        self.advance: Advance = lambda seconds: None
        self.leaves: dict[Profile, Leaf] = {}
        self._priced: dict[Evaluation, Priced] = {}

    @cached_property
    def most_depot(self) -> int:
        """With this much, the distributor is as good as never empty."""
        return cut(self.chain.total_demand * self.chain.supply, 1e-9)

    @cached_property
    def most_stock(self) -> int:
        """With this much, a retailer can lend all that is ever asked and never run short."""
        chain = self.chain
        whole = cut(chain.total_demand * (chain.supply + chain.regular), 1e-14)
        return whole + cut(max(chain.demand) * (chain.supply + chain.regular), 1e-14)

    def twin(self, sharing: bool, scenario: Scenario | None = None) -> "Game":
        """The same chain, cache and R, with sharing switched or with other prices."""
        twin = Game(scenario or self.scenario, self.settings, sharing, self.cache)
        twin.share = self.share
        return twin

    def with_any_trigger(self) -> "Game":
        """A twin in which retailers may dodge a transshipment price by letting customers wait."""
        twin = self.twin(self.sharing)
        twin.may_wait = True
        return twin

    def cohort(self, group: int, policy: Policy, size: int | None = None) -> Cohort:
        return Cohort(group, size or self.chain.counts[group], *policy, self.pooled[group])

    def lowest_trigger(self, group: int) -> int:
        """Below this a trigger is as good as never reached."""
        chain = self.chain
        return -cut(chain.demand[group] * (chain.supply + chain.regular), 1e-9) - 1

    def seconds(self, cohorts: int, effort: int = 0) -> float:
        kernel = self.cache.seconds(cohorts, not self.independent, effort)
        return kernel + BOOKKEEPING_SECONDS * (1 + cohorts / 3)

    def warm_up(self) -> None:
        """Compile the kernel here, once, before workers would each do it."""
        tiny = Chain(1.0, 1.0, 1.0, (1,), (1e-3,), (0.0,))
        self.model.evaluate(tiny, Batch.of([Profile(0, (Cohort(0, 1, 0, -1, False),))]), 0)

    def price(self, block: Evaluation, effort: int) -> Priced:
        return self.prices.price(block.batch, block.performance, effort >= self.model.top_effort)

    def measure(self, profiles: Sequence[Profile], effort: int) -> list[Leaf]:
        """New leaves at this effort, apart from those that searches use."""
        leaves = []
        for profile, (block, row) in zip(profiles, self.cache.fetch(profiles, effort), strict=True):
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
            if needed:
                self._spend(needed, self.first_effort)
                self.leaves.update(
                    zip(needed, self.measure(needed, self.first_effort), strict=True)
                )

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
        result, budget = self.run(attempt()), float(_RACE_BUDGET)
        while open_doubts := [leaf for leaf in doubts(result) if leaf.effort < self.last_effort]:
            effort = min(leaf.effort for leaf in open_doubts) + 1
            rough = sorted({leaf.profile for leaf in open_doubts if leaf.effort < effort})
            if self.model.sampled and effort > 1:
                budget -= len(rough) * self.seconds(1, effort) / self.seconds(1, self.last_effort)
                if budget < 0:
                    break
            self._spend(rough, effort)
            for sharp in self.measure(rough, effort):
                self.leaves[sharp.profile].sharpen(sharp)
                forget(sharp.profile)
            result = self.run(attempt())
        return result

    def _spend(self, profiles: list[Profile], effort: int) -> None:
        seconds = len(profiles) * self.seconds(len(profiles[0].cohorts), effort)
        self.advance(seconds)
        self.spent += seconds if effort == self.first_effort else 0.0
        if self.spent > 2 * MAX_SECONDS:
            raise LimitError(
                f"the search has passed the limit of {MAX_SECONDS // 60} minutes; "
                "use fewer tiers or groups"
            )
