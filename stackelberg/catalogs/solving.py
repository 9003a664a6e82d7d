"""Solving many parts: on cores or a cluster, in rounds, and saved as they come."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TypeVar

from stackelberg.catalogs import effort, formula, simulation, words
from stackelberg.catalogs.parts import Figures, PartSolution, Task, part_scenario, refused
from stackelberg.catalogs.resume import SavedRun
from stackelberg.catalogs.rows import PartRow, with_solution
from stackelberg.errors import InputError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.models import SIMULATION
from stackelberg.scenario import Scenario, party_counts
from stackelberg.system import progress
from stackelberg.system.workers import WORTH_PROCESSES, in_processes

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_CHUNK_SECONDS = 0.5  # also about the most that a killed run loses on each core
_FEWEST_CHUNKS = 8
_LOG = logging.getLogger(__name__)


class Solver:
    def __init__(
        self,
        scenario: Scenario,
        settings: Settings,
        exhaustive: bool,
        scheduler: str | None,
        saved: SavedRun | None,
    ) -> None:
        self.scenario, self.settings, self.scheduler = scenario, settings, scheduler
        self._work = partial(solve_parts, scenario, replace(settings, jobs=1), exhaustive)
        self._saved, self._known = saved, saved.load() if saved else {}
        self._cores, self._resumed = 1, set(self._known)

    def solve(
        self, rows: Sequence[PartRow], shares: tuple[float, ...] = (), thrift: float = 1.0
    ) -> list[PartRow]:
        """The rows with their solutions. `thrift` divides the time for longer runs."""
        copies = Counter(row.figures for row in rows if not row.skips)
        first = [Task(figures, shares) for figures in copies]
        if resumed := len(self._resumed.intersection(first)):
            _LOG.info("%s", words.resuming(resumed, len(first)))
        done = sum(task in self._known for task in first)
        each = self._warm_up() * (1 + len(shares) / 2) if done < len(first) else 0.0
        self._run(dict.fromkeys(first, each), words.solving(len(first) - done, self.settings.model))
        latest, demands = {task.figures: task for task in first}, self.settings.demands
        seconds = effort.budget(map(self._known.__getitem__, first), demands) / thrift
        for number in range(effort.ROUNDS):
            solved = {task: self._known[task] for task in latest.values()}
            longer = effort.longer_runs(solved, copies, seconds / effort.ROUNDS, demands)
            self._start_workers(effort.ROUNDS * sum(longer.values()), len(longer))
            self._run(longer, words.refining(len(longer), number + 1, effort.ROUNDS))
            latest |= {task.figures: task for task in longer if not self._known[task].refusal}
        counts = list(party_counts(self.scenario).values())
        return [
            row if row.skips else with_solution(row, self._known[latest[row.figures]], counts)
            for row in rows
        ]

    def spread(
        self,
        work: Callable[[list[Item]], list[Answer]],
        items: Sequence[Item],
        seconds: Sequence[float],
        doing: str,
    ) -> Iterator[list[tuple[Item, Answer]]]:
        """`work` on chunks of the items, whose rough times are given."""
        total = sum(seconds)
        chunks = list(_chunks(seconds, min(_CHUNK_SECONDS, total / _FEWEST_CHUNKS)))
        self._start_workers(total, len(chunks))
        given = [list(items[chunk]) for chunk in chunks]
        with progress.stage(doing, total) as advance:
            answers = in_processes(work, given, self._cores, self.scheduler)
            for chunk, found in zip(chunks, answers, strict=True):
                yield list(zip(items[chunk], found, strict=True))
                advance(sum(seconds[chunk]))

    def _start_workers(self, seconds: float, tasks: int) -> None:
        """If this much work pays for them. Once started, they stay."""
        if seconds > WORTH_PROCESSES and tasks > 1:
            self._cores = self.settings.cores

    def _run(self, tasks: Mapping[Task, float], doing: str) -> None:
        left = {task: seconds for task, seconds in tasks.items() if task not in self._known}
        for done in self.spread(self._work, list(left), list(left.values()), doing) if left else ():
            self._known.update(done)
            if self._saved:
                self._saved.add(done)

    def _warm_up(self) -> float:
        """Compile the kernels before workers would each do it. Returns a part's rough time."""
        lead_time = 4 * self.scenario.times.regular + 1
        typical = Figures(self.scenario.costs.holding, lead_time, 3 / lead_time, None, None)
        estimator = Estimator.of(part_scenario(self.scenario, typical), self.settings)
        estimator.evaluator.warm_up()
        return (simulation if estimator.model.sampled else formula).rough_seconds(estimator)


def solve_parts(
    scenario: Scenario, settings: Settings, exhaustive: bool, tasks: Iterable[Task]
) -> list[PartSolution]:
    method, solutions = simulation if settings.model == SIMULATION else formula, []
    for task in tasks:
        try:
            solutions.append(method.solve_part(scenario, settings, exhaustive, task))
        except InputError as error:
            solutions.append(refused(error))
    return solutions


def _chunks(seconds: Sequence[float], most: float) -> Iterator[slice]:
    start, taken = 0, 0.0
    for end, each in enumerate(seconds, 1):
        taken += each
        if taken >= most or end == len(seconds):
            yield slice(start, end)
            start, taken = end, 0.0
