"""What every search is handed: a game, an evaluator and a precision."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

from stackelberg import budgets
from stackelberg.errors import LimitError
from stackelberg.estimation.estimates import Estimate, Priced
from stackelberg.estimation.evaluator import Evaluation, Evaluator
from stackelberg.estimation.limits import SCREENED_RATIO, why_so_large
from stackelberg.estimation.precision import Precision
from stackelberg.estimation.settings import Settings
from stackelberg.estimation.tasks import Task
from stackelberg.game.game import Game
from stackelberg.game.profiles import Member
from stackelberg.scenario import Scenario
from stackelberg.system import progress
from stackelberg_solver.chain import BACKORDERS, EMERGENCY, Batch, Model, Profile

Result = TypeVar("Result")

_RACE_RUNS = 80  # a race may take as long as this many runs of one profile at the top effort
_COHORTS_AT_ONCE, _WIDE_PASSES = 14_000, 256  # profiles come in multiples that fill two passes
_LONG_RUN = 2  # from this effort, choosing profiles for empty lanes is quick beside the run


@dataclass
class Memory:
    """What the searches of one game have found so far, and the estimated seconds that it took.

    Attributes:
        most: a search that never looks back keeps only about this many estimates.
    """

    estimates: dict[Profile, Estimate] = field(default_factory=dict)
    priced: dict[Evaluation, Priced] = field(default_factory=dict)
    spent: float = 0.0
    most: float = math.inf


@dataclass(frozen=True, eq=False)
class Estimator:
    """Estimates what the profiles of a game cost, and no more precisely than an answer needs."""

    game: Game
    evaluator: Evaluator
    precision: Precision
    memory: Memory = field(default_factory=Memory)

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        settings: Settings,
        sharing: bool = True,
        evaluator: Evaluator | None = None,
    ) -> "Estimator":
        """At the usual precision. `evaluator` may be that of a scenario with other prices."""
        game = Game.of(scenario, sharing, settings.play)
        evaluator = evaluator or Evaluator(scenario, settings)
        return cls(game, evaluator, Precision.usual(evaluator.model))

    def at(self, r: float) -> "Estimator":
        """At another R. Estimates are lines in R, so the two share them."""
        return replace(self, game=replace(self.game, retailer_share=r))

    def with_precision(self, **changes: Any) -> "Estimator":
        """With other fields of `Precision`. It goes on from the estimates that this one has."""
        wanted, most = replace(self.precision, **changes), Precision.utmost(self.model).last
        wanted = replace(wanted, first=min(wanted.first, most), last=min(wanted.last, most))
        return replace(self, precision=wanted)

    def anew(self, game: Game | None = None, **changes: Any) -> "Estimator":
        """With no estimates yet, for this game or another on the same chain.

        `changes` are fields of `Precision`. The evaluator is shared, so nothing is simulated twice.
        """
        game = game or self.game
        memory = Memory(priced=self.memory.priced if game.costs is self.game.costs else {})
        return Estimator(game, self.evaluator, self.precision, memory).with_precision(**changes)

    def without_sharing(self) -> "Estimator":
        return self.anew(replace(self.game, sharing=False))

    def with_prices(self, scenario: Scenario) -> "Estimator":
        return self.anew(self.game.with_prices(scenario))

    def with_any_trigger(self) -> "Estimator":
        return self.anew(replace(self.game, any_trigger=True))

    def with_settings(self, **changes: Any) -> "Estimator":
        """The same game with other fields of `Settings`, such as another model."""
        evaluator = Evaluator(
            self.game.scenario, replace(self.settings, **changes), self.game.chain
        )
        return Estimator(self.game, evaluator, Precision.usual(evaluator.model))

    def with_empty_cache(self, most: float = math.inf) -> "Estimator":
        """For a search whose many results should be let go after it. See `Memory.most`."""
        evaluator = Evaluator(self.game.scenario, self.settings, self.game.chain)
        return Estimator(self.game, evaluator, self.precision, Memory(most=most))

    @property
    def model(self) -> Model:
        return self.evaluator.model

    @property
    def settings(self) -> Settings:
        return self.evaluator.settings

    @cached_property
    def first_effort(self) -> int:
        """A formula cannot screen where its error would outweigh the cost of a unit of stock."""
        screens = self.model.sampled or self.game.costs.widest_ratio <= SCREENED_RATIO
        return self.precision.first if screens else self.model.top_effort

    @cached_property
    def most_stock(self) -> int:
        """The highest stock to search. A formula sees rarer shortages than a simulation can."""
        return self.game.policies.most_stock(1e-9 if self.model.sampled else 1e-14)

    def least_service(self, member: Member) -> float:
        """A proven lower bound on its service cost, whatever the others do."""
        urgent, waiting = self.evaluator.floors(*member)
        weights = self.game.costs.service[member.group].tolist()
        return (weights[EMERGENCY] * urgent + weights[BACKORDERS] * waiting) * (1 - 1e-6)

    def seconds(self, cohorts: int, effort: int = 0) -> float:
        """The estimated time for one profile with this many cohorts."""
        return self.evaluator.seconds(cohorts, not self.game.independent, effort)

    def batch_seconds(self, profiles: Sequence[Profile], effort: int) -> float:
        cohorts = len(profiles[0].cohorts) if profiles else 0
        return self.evaluator.lanes_taken(profiles) * self.seconds(cohorts, effort)

    def price(self, block: Evaluation) -> Priced:
        exact = block.effort >= self.model.top_effort
        return Priced.of(self.game.costs, block.batch, block.performance, exact)

    def measure(
        self, profiles: Sequence[Profile], effort: int, spares: Iterable[Profile] = ()
    ) -> list[Estimate]:
        """Estimates at just this effort, which no search will update."""
        estimates, priced = [], self.memory.priced
        found = self.evaluator.fetch(profiles, effort, spares)
        for profile, (block, row) in zip(profiles, found, strict=True):
            if block not in priced:
                priced[block] = self.price(block)
            estimates.append(Estimate(profile, effort, priced[block], row))
        return estimates

    def final(self, profiles: Sequence[Profile]) -> list[Estimate]:
        """The estimates to report."""
        return self.measure(profiles, self.precision.final)

    def look_up(self, profiles: list[Profile]) -> Task[list[Estimate]]:
        """The best estimates so far. The task waits for a first look at those that have none."""
        known = self.memory.estimates
        found = [known.get(profile) for profile in profiles]
        if not all(found):
            yield [profile for profile, each in zip(profiles, found, strict=True) if not each]
        return [each or known[profile] for profile, each in zip(profiles, found, strict=True)]

    def run(self, task: Task[Result]) -> Result:
        """Carry out a task, with a first look at each profile that it asks for."""
        known, effort = self.memory.estimates, self.first_effort
        measure = self.measure if self.memory.most == math.inf else self._measure_once
        while True:
            try:
                needed = list(dict.fromkeys(next(task)))
            except StopIteration as finished:
                return finished.value
            if len(known) > self.memory.most:
                known.clear()
            if needed:
                self._spend(needed, effort)
                known.update(zip(needed, measure(needed, effort), strict=True))

    def race(
        self,
        attempt: Callable[[], Task[Result]],
        doubts: Callable[[Result], Iterable[Estimate]],
        forget: Callable[[Profile], None] = lambda profile: None,
    ) -> Result:
        """Solve, refine the roughest of the estimates that leave doubt, and solve again.

        Effort so goes only where it could change the answer. Doubts that outlast the budget stay
        in the result.

        Args:
            attempt: starts the task that solves the problem on the estimates so far.
            doubts: the estimates whose errors could change a result of that task.
            forget: is told of each refined profile, so that it can drop what rested on it.
        """
        top, last = self.model.top_effort, self.precision.last
        one_run = self.seconds(1, top) * max(self.evaluator.lanes / 2, 1)
        result, budget = self.run(attempt()), _RACE_RUNS * one_run * (2 if last > top else 1)
        while unsure := [each for each in doubts(result) if each.effort < last]:
            effort = min(each.effort for each in unsure) + 1
            rough = sorted({each.profile for each in unsure if each.effort < effort})
            if self.model.sampled and effort > 1:
                # Short runs rule out most doubts, so they are charged less than they take.
                budget -= self.batch_seconds(rough, effort) / (1 if effort > 2 else 8)
                if budget < 0:
                    break
            self.refine(rough, effort)
            for profile in rough:
                forget(profile)
            result = self.run(attempt())
        return result

    def refine(self, profiles: Sequence[Profile], effort: int) -> None:
        """Update the estimates of these profiles at a higher effort."""
        self._spend(profiles, effort)
        spares = self.likely_doubts() if effort >= _LONG_RUN else ()
        for better in self.measure(profiles, effort, spares):
            self.memory.estimates[better.profile].update(better)

    def likely_doubts(self) -> Iterator[Profile]:
        """Every profile seen. Those that were in doubt for longest come first."""
        ranked = sorted(self.memory.estimates.values(), key=lambda each: -each.effort)
        yield from (each.profile for each in ranked)

    def _measure_once(self, profiles: Sequence[Profile], effort: int) -> list[Estimate]:
        """Without the cache and a few passes at a time, so that only the costs stay in memory."""
        size = max(_COHORTS_AT_ONCE // len(profiles[0].cohorts) // _WIDE_PASSES, 1) * _WIDE_PASSES
        estimates = []
        for some in (profiles[start : start + size] for start in range(0, len(profiles), size)):
            priced = self.price(self.evaluator.evaluate(Batch.of(some), effort))
            estimates += [Estimate(each, effort, priced, row) for row, each in enumerate(some)]
        return estimates

    def _spend(self, profiles: Sequence[Profile], effort: int) -> None:
        seconds = len(profiles) * self.seconds(len(profiles[0].cohorts), effort)
        progress.worked(seconds)
        self.memory.spent += seconds if effort == self.first_effort else 0.0
        if self.memory.spent > 2 * budgets.SEARCH:
            raise LimitError(
                f"the search has passed the limit of {budgets.SEARCH / 60:.0f} minutes; "
                + why_so_large(self.game, self.settings)
            )
