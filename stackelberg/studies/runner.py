"""Solve many instances of a scenario: in this process, in several, or on a Dask cluster.

Instances that differ only in prices are solved one after another on one `Evaluator`, so that they
share its simulations. A profile's performance does not depend on what else was simulated, so no
result depends on how the instances were spread over workers.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, Protocol, TypeVar

from stackelberg import budgets
from stackelberg.errors import InputError, MachineError
from stackelberg.estimation.evaluator import Evaluator, performance_key
from stackelberg.estimation.settings import Settings
from stackelberg.scenario import Scenario
from stackelberg.system import progress
from stackelberg.system.workers import WORTH_PROCESSES, in_processes

_CLUSTER_WORKERS = 32  # A cluster's size is unknown here, so its work is cut up for this many.


class Instance(NamedTuple):
    """The values of some fields, and the scenario that they make."""

    values: dict[str, Any]
    scenario: Scenario


class HasScenario(Protocol):
    """An `Instance`, or anything else that the runner can sort by its scenario."""

    @property
    def scenario(self) -> Scenario: ...


Item = TypeVar("Item", bound=HasScenario)
Result = TypeVar("Result")


class Failure(NamedTuple):
    """Why an instance has no result."""

    reason: str

    @classmethod
    def of(cls, error: Exception) -> "Failure":
        expected = isinstance(error, InputError)
        return cls(str(error) if expected else f"{type(error).__name__}: {error}")


class Worker:
    """Keeps simulations from one instance to the next, while instances differ only in prices.

    Attributes:
        settings: those of the run. In a process of its own, a worker has one core.
        advance: reports that a share of the current instance is done.
        family: the scenarios that it solves on the current evaluator, the current one among them.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.advance: progress.Advance = lambda done: None
        self.family: list[Scenario] = []
        self._key: tuple | None = None
        self._evaluators: dict[str, Evaluator] = {}

    def has_evaluated(self, scenario: Scenario) -> bool:
        """Whether the last instance differed from this one only in prices."""
        return performance_key(scenario) == self._key

    def evaluator(self, scenario: Scenario, model: str | None = None) -> Evaluator:
        """The evaluator for this scenario's chain. Earlier chains are forgotten, to save memory."""
        settings = replace(self.settings, model=model or self.settings.model)
        if not self.has_evaluated(scenario):
            self._key, self._evaluators = performance_key(scenario), {}
        if settings.model not in self._evaluators:
            self._evaluators[settings.model] = Evaluator(scenario, settings)
        return self._evaluators[settings.model]


@dataclass(frozen=True)
class Runner:
    """Decides where instances are solved, and shows the progress.

    Attributes:
        scheduler: the address of a Dask scheduler, if the work should run there.
        in_processes: False keeps the work in this process, since each other one needs as much
            memory again.
        models: the models that the work uses besides that of `settings`.
    """

    settings: Settings
    scheduler: str | None = None
    in_processes: bool = True
    models: tuple[str, ...] = ()

    def solve_all(
        self,
        solve: Callable[[Item, Worker], Result],
        items: Sequence[Item],
        seconds_each: float,
        title: str,
    ) -> list[Result]:
        """The result of each item, in their order. The first error stops the run.

        Args:
            solve: it is sent to other processes, so it must be possible to pickle it.
            seconds_each: an estimate for one item on one core.
            title: of the progress bar.
        """
        with progress.stage(title, len(items)) as advance:
            if self._stays_here(len(items), seconds_each):
                return _solve_in_a_row(solve, self.settings, items, advance)
            tasks, results = list(self._tasks(_families(items), seconds_each)), dict[int, Result]()
            given = [[items[number] for number in task] for task in tasks]
            for task, solved in zip(tasks, self._spread(solve, given), strict=True):
                results.update(zip(task, solved, strict=True))
                advance(len(task))
        return [results[number] for number in range(len(items))]

    def try_all(
        self,
        solve: Callable[[Item, Worker], Result],
        items: Sequence[Item],
        seconds_each: float,
        title: str,
    ) -> list[Result | Failure]:
        """The same as `solve_all`, but an item that fails gives a `Failure` and the run goes on."""
        return self.solve_all(partial(_or_failure, solve), items, seconds_each, title)

    def _stays_here(self, count: int, seconds_each: float) -> bool:
        worth_it = count > 1 and count * seconds_each >= WORTH_PROCESSES
        spread = worth_it and self.in_processes and self.settings.cores > 1
        return self.scheduler is None and not spread

    def _tasks(self, families: list[list[int]], seconds_each: float) -> Iterator[list[int]]:
        """The items that go to a worker together.

        A family is split only to give all workers something to do, and short pieces are joined.
        """
        workers = self.settings.cores if self.scheduler is None else _CLUSTER_WORKERS
        share = math.ceil(sum(map(len, families)) / workers)
        longest = max(min(share, int(budgets.LONGEST_TASK / seconds_each)), 1)
        task: list[int] = []
        for family in families:
            for start in range(0, len(family), longest):
                task += family[start : start + longest]
                if len(task) >= min(budgets.SHORTEST_TASK / seconds_each, share):
                    yield task
                    task = []
        if task:
            yield task

    def _spread(
        self, solve: Callable[[Item, Worker], Result], tasks: list[list[Item]]
    ) -> Iterator[list[Result]]:
        if self.scheduler is None:
            for model in {self.settings.model, *self.models}:
                _compile(model, tasks[0][0].scenario, self.settings)
        work = partial(_solve_in_a_row, solve, replace(self.settings, jobs=1))
        return in_processes(work, tasks, self.settings.cores, self.scheduler)


def _families(items: Sequence[HasScenario]) -> list[list[int]]:
    """The items' numbers, grouped so that those in one group differ only in prices."""
    families = defaultdict(list)
    for number, item in enumerate(items):
        families[performance_key(item.scenario)].append(number)
    return list(families.values())


def _compile(model: str, scenario: Scenario, settings: Settings) -> None:
    """Compile a model's kernels once, before every worker would do it."""
    # If the model refuses this scenario, the instance will say so when it is solved.
    with suppress(InputError):
        Evaluator(scenario, replace(settings, model=model)).warm_up()


def _with_progress(
    solve: Callable[[Item, Worker], Result], item: Item, worker: Worker, advance: progress.Advance
) -> Result:
    """Solve one item, and advance the bar by whatever share of it the work did not report."""
    reported = []

    def report(done: float) -> None:
        reported.append(done)
        advance(done)

    worker.advance = report
    result = solve(item, worker)
    advance(max(1 - sum(reported), 0))
    return result


def _solve_in_a_row(
    solve: Callable[[Item, Worker], Result],
    settings: Settings,
    items: Sequence[Item],
    advance: progress.Advance = lambda done: None,
) -> list[Result]:
    """Solve the items on one worker, a family at a time. The results keep the items' order."""
    worker, results = Worker(settings), {}
    for family in _families(items):
        worker.family = [items[number].scenario for number in family]
        for number in family:
            results[number] = _with_progress(solve, items[number], worker, advance)
    return [results[number] for number in range(len(items))]


def _or_failure(
    solve: Callable[[Item, Worker], Result], item: Item, worker: Worker
) -> Result | Failure:
    try:
        return solve(item, worker)
    except (MachineError, MemoryError):  # These are no fault of the instance.
        raise
    except Exception as error:
        return Failure.of(error)
