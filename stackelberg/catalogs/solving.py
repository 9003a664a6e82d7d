"""Solving many parts: on cores or a cluster, in rounds, and saved as they come."""

import logging
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from types import ModuleType
from typing import NamedTuple, TypeVar

from stackelberg import budgets
from stackelberg.catalogs import cells, effort, formula, simulation, stages
from stackelberg.catalogs.fitting import Fitting
from stackelberg.catalogs.parts import Figures, Task, digest_of, part_scenario
from stackelberg.catalogs.resume import SavedRun
from stackelberg.catalogs.rows import PartRow, with_solution
from stackelberg.catalogs.solutions import PartSolution, refused
from stackelberg.errors import InputError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.models import SIMULATION
from stackelberg.scenario import Scenario, party_counts
from stackelberg.system import progress
from stackelberg.system.workers import WORTH_PROCESSES, in_processes

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_FEWEST_CHUNKS = 8
_LOG = logging.getLogger(__name__)


class Workers:
    """The cores or the cluster that a catalogue's work is spread over."""

    def __init__(self, settings: Settings, scheduler: str | None) -> None:
        self._most, self._scheduler, self._cores = settings.cores, scheduler, 1

    def spread(
        self,
        work: Callable[[list[Item]], list[Answer]],
        items: Sequence[Item],
        seconds: Sequence[float],
        doing: str,
    ) -> Iterator[list[tuple[Item, Answer]]]:
        """`work` on chunks of the items, whose rough times are given."""
        total = sum(seconds)
        chunks = list(_chunks(seconds, min(budgets.CATALOG_CHUNK, total / _FEWEST_CHUNKS)))
        self.expect(total, len(chunks))
        given = [list(items[chunk]) for chunk in chunks]
        with progress.stage(doing, total) as advance:
            answers = in_processes(work, given, self._cores, self._scheduler)
            for chunk, found in zip(chunks, answers, strict=True):
                yield list(zip(items[chunk], found, strict=True))
                advance(sum(seconds[chunk]))

    def expect(self, seconds: float, tasks: int) -> None:
        """Use processes from now on, if this much work pays for starting them."""
        if seconds > WORTH_PROCESSES and tasks > 1:
            self._cores = self._most


class Solver:
    """Solves rows under one scenario and one set of options, and no task twice."""

    def __init__(
        self,
        scenario: Scenario,
        settings: Settings,
        exhaustive: bool,
        workers: Workers,
        saved: SavedRun | None = None,
    ) -> None:
        self.scenario, self.settings, self.workers = scenario, settings, workers
        self._work = partial(solve_tasks, scenario, replace(settings, jobs=1), exhaustive)
        self._saved, self._known = saved, saved.load() if saved else {}
        self._resumed = set(self._known)

    def solve(
        self, rows: Sequence[PartRow], shares: tuple[float, ...] = (), thrift: float = 1.0
    ) -> list[PartRow]:
        """The rows with their solutions. `thrift` divides the time for longer runs."""
        rows = cells.with_cells(rows, self.scenario, cells.STEP)
        members, demands = tasks_of(rows, shares), self.settings.demands
        self._run_first(list(members))
        copies = [len(numbers) / len(task.parts) for task, numbers in members.items()]
        solved: effort.Solved = {task: self._known[digest_of(task)] for task in members}
        seconds = effort.budget(solved, demands) / thrift
        for number in range(effort.ROUNDS):
            longer = effort.longer_runs(solved, copies, seconds / effort.ROUNDS, demands)
            self.workers.expect(effort.ROUNDS * sum(longer.values()), len(longer))
            self._run(longer, stages.refining(_parts_in(longer), number + 1, effort.ROUNDS))
            solved = self._with_longer(solved, longer)
        found, counts = list(rows), list(party_counts(self.scenario).values())
        for numbers, solutions in zip(members.values(), solved.values(), strict=True):
            for place, number in enumerate(numbers):
                found[number] = with_solution(
                    rows[number], solutions[place % len(solutions)], counts
                )
        return found

    def finish(self) -> None:
        """Remove the resume file, once nothing more can be lost."""
        if self._saved:
            self._saved.remove()

    def _with_longer(self, solved: effort.Solved, longer: Iterable[Task]) -> effort.Solved:
        """In the same order. A longer run that was refused leaves the shorter one standing."""
        newer = {task._replace(level=0): (task, self._known[digest_of(task)]) for task in longer}
        newer = {key: new for key, new in newer.items() if not all(s.refusal for s in new[1])}
        return dict(newer.get(task._replace(level=0), (task, old)) for task, old in solved.items())

    def _run_first(self, tasks: Sequence[Task]) -> None:
        if resumed := [task for task in tasks if digest_of(task) in self._resumed]:
            _LOG.info("%s", stages.resuming(_parts_in(resumed), _parts_in(tasks)))
        if left := [task for task in tasks if digest_of(task) not in self._known]:
            typical, method = self._warm_up(), method_of(self.settings)
            seconds = {t: method.rough_seconds(typical, t) * (1 + len(t.shares) / 2) for t in left}
            self._run(seconds, stages.solving(_parts_in(left), self.settings.model))

    def _run(self, tasks: Mapping[Task, float], doing: str) -> None:
        left = {task: time for task, time in tasks.items() if digest_of(task) not in self._known}
        if not left:
            return
        for done in self.workers.spread(self._work, list(left), list(left.values()), doing):
            self._known.update((digest_of(task), solutions) for task, solutions in done)
            if self._saved:
                self._saved.add(done)

    def _warm_up(self) -> Estimator:
        """Compile the kernels before workers would each do it. It is for a typical part."""
        lead_time = 4 * self.scenario.times.regular + 1
        typical = Figures(self.scenario.costs.holding, lead_time, 3 / lead_time, None, None)
        estimator = Estimator.of(part_scenario(self.scenario, typical), self.settings)
        estimator.evaluator.warm_up()
        return estimator


class Solved(NamedTuple):
    """The solved rows, and what it takes to fit and solve more in the same way."""

    rows: list[PartRow]
    solver: Solver
    fitting: Fitting


def tasks_of(rows: Sequence[PartRow], shares: tuple[float, ...] = ()) -> dict[Task, list[int]]:
    """The first tasks, each with the numbers of its rows.

    A cell's task has a part for each row. Equal parts with their own fit share a task's one part.
    """
    members: dict[Hashable, list[int]] = defaultdict(list)
    for number, row in enumerate(rows):
        if not row.skips:
            members[row.simulated].append(number)
    tasks = {}
    for numbers in members.values():
        cell = rows[numbers[0]].cell
        parts = tuple(rows[number].figures for number in (numbers if cell else numbers[:1]))
        tasks[Task(parts, cell, shares, effort.CELL_LEVEL if cell else 0)] = numbers
    return tasks


def solve_tasks(
    scenario: Scenario, settings: Settings, exhaustive: bool, tasks: Iterable[Task]
) -> list[Sequence[PartSolution]]:
    solutions = []
    for task in tasks:
        try:
            solutions.append(method_of(settings).solve_task(scenario, settings, exhaustive, task))
        except InputError as error:
            solutions.append([refused(error)] * len(task.parts))
    return solutions


def method_of(settings: Settings) -> ModuleType:
    """Both modules have `solve_task`, `today_at` and `rough_seconds`."""
    return simulation if settings.model == SIMULATION else formula


def _parts_in(tasks: Iterable[Task]) -> int:
    return sum(len(task.parts) for task in tasks)


def _chunks(seconds: Sequence[float], most: float) -> Iterator[slice]:
    start, taken = 0, 0.0
    for end, each in enumerate(seconds, 1):
        taken += each
        if taken >= most or end == len(seconds):
            yield slice(start, end)
            start, taken = end, 0.0
