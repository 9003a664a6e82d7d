"""Solving many parts: on cores or a cluster, in rounds, and saved as they come."""

import logging
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from types import ModuleType
from typing import NamedTuple

from stackelberg import budgets
from stackelberg.catalogs import effort, stages
from stackelberg.catalogs.resume import FIRST_POOLED_FORMAT, Answer, entry_of, line_of
from stackelberg.catalogs.tasks import sample_size, tasks_of, with_cells, with_sample
from stackelberg.errors import InputError, LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.models import SIMULATION
from stackelberg.parts import formula, simulation
from stackelberg.parts.figures import Figures, Task, digest_of
from stackelberg.parts.fitting import Fitting
from stackelberg.parts.part_game import PartGame
from stackelberg.parts.rows import PartRow, chain_total
from stackelberg.parts.saved_run import SavedRun
from stackelberg.parts.skips import Unsolvable, refused
from stackelberg.parts.solutions import PartSolution
from stackelberg.parts.workers import Workers
from stackelberg.scenario import Scenario, party_counts

_MANY_GROUPS = 5
_LOG = logging.getLogger(__name__)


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
        self._saved, self._known = saved, saved.load(entry_of) if saved else {}
        self._resumed = set(self._known)

    def solve(
        self, rows: Sequence[PartRow], shares: tuple[float, ...] = (), budget_divisor: float = 1.0
    ) -> list[PartRow]:
        """The rows with their solutions. `budget_divisor` shortens the time for longer runs."""
        rows = with_cells(rows, self.scenario)
        first = tasks_of(rows, shares)
        self.check_time(first)
        self._say_what_is_resumed(first)
        self._run_first(first, stages.solving)
        rows = self._with_answers(rows, first, {task: task for task in first})

        rows = with_sample(rows, self.scenario, int(self.settings.seed))
        own = {task: found for task, found in tasks_of(rows, shares).items() if not task.is_shared}
        self._run_first(own, stages.checking_cells)
        weights = {
            task._replace(level=0): sum(_weight(rows[number]) for number in numbers)
            for task, numbers in own.items()
        }
        return self._with_answers(rows, own, self._lengthened(own, weights, budget_divisor))

    def check_time(self, tasks: Iterable[Task]) -> None:
        """Refuse a chain whose many groups would make these tasks take too long.

        A long list of parts is no reason to refuse, and neither is anything on a cluster.
        """
        groups, tasks = len(self.scenario.retailers), list(tasks)
        if groups < _MANY_GROUPS or self.workers.scheduler:
            return
        seconds = list(self._seconds(tasks).values())
        if any(task.is_shared for task in tasks):
            seconds += [max(seconds, default=0.0)] * sample_size(self.scenario)
        if sum(seconds) > budgets.CATALOG:
            raise LimitError(stages.too_long(groups, sum(seconds), budgets.CATALOG))

    def finish(self) -> None:
        """Remove the resume file, once nothing more can be lost."""
        if self._saved:
            self._saved.remove()

    def _lengthened(
        self, tasks: Iterable[Task], weights: Mapping[Task, float], budget_divisor: float
    ) -> dict[Task, Task]:
        """Make longer runs of the tasks in most doubt, and give each task's longest."""
        longest = {task._replace(level=0): task for task in tasks if self._solution(task)}

        def solved() -> dict[Task, PartSolution]:
            return {task: own for task in longest.values() if (own := self._solution(task))}

        demands = self.settings.demands
        seconds = effort.budget(solved(), demands) / budget_divisor
        for number in range(effort.ROUNDS):
            longer = effort.longer_runs(solved(), weights, seconds / effort.ROUNDS, demands)
            self.workers.expect(effort.ROUNDS * sum(longer.values()), len(longer))
            self._run(longer, stages.refining(len(longer), number + 1, effort.ROUNDS))
            # A longer run that was refused leaves the shorter one standing.
            longest |= {task._replace(level=0): task for task in longer if self._solution(task)}
        return {task: longest.get(task._replace(level=0), task) for task in tasks}

    def _solution(self, task: Task) -> PartSolution | None:
        answer = self._known[digest_of(task)][0]
        return None if isinstance(answer, Unsolvable) else answer

    def _with_answers(
        self, rows: Sequence[PartRow], members: Mapping[Task, list[int]], runs: Mapping[Task, Task]
    ) -> list[PartRow]:
        """Put the answers into the rows. `runs` gives the run that answers each task."""
        answered, counts = list(rows), list(party_counts(self.scenario).values())
        for task, numbers in members.items():
            answers = self._known[digest_of(runs[task])]
            for place, number in enumerate(numbers):
                answered[number] = _with_answer(rows[number], answers[place % len(answers)], counts)
        return answered

    def _say_what_is_resumed(self, tasks: Iterable[Task]) -> None:
        if resumed := [task for task in tasks if digest_of(task) in self._resumed]:
            _LOG.info("%s", stages.resuming(_parts_in(resumed), _parts_in(tasks)))
        pooled = [task for task in tasks if task.cell and digest_of(task) not in self._resumed]
        if pooled and self._saved and self._saved.format == FIRST_POOLED_FORMAT:
            _LOG.info("%s", stages.forecast_corrected(_parts_in(pooled)))

    def _run_first(self, tasks: Iterable[Task], doing: stages.Doing) -> None:
        left = self._seconds(tasks)
        self._run(left, doing(_parts_in(left), self.settings.model))

    def _seconds(self, tasks: Iterable[Task]) -> dict[Task, float]:
        """The rough time of each task that has not been run."""
        rough_seconds = method_of(self.settings).rough_seconds
        left = (task for task in tasks if digest_of(task) not in self._known)
        return {t: rough_seconds(self._typical, t) * (1 + len(t.shares) / 2) for t in left}

    def _run(self, tasks: Mapping[Task, float], doing: str) -> None:
        left = {task: time for task, time in tasks.items() if digest_of(task) not in self._known}
        if not left:
            return
        self._typical.evaluator.warm_up()
        for done in self.workers.spread(self._work, list(left), list(left.values()), doing):
            self._known.update((digest_of(task), answers) for task, answers in done)
            if self._saved:
                self._saved.add(line_of(*each) for each in done)

    @cached_property
    def _typical(self) -> Estimator:
        """The estimator of a typical part, by which times are estimated."""
        lead_time = 4 * self.scenario.times.regular or 1.0
        typical = Figures(self.scenario.costs.holding, lead_time, 3 / lead_time, None, None)
        return PartGame(self.scenario, typical).estimator(self.settings)


class Solved(NamedTuple):
    """The solved rows, and what it takes to fit and solve more in the same way."""

    rows: list[PartRow]
    solver: Solver
    fitting: Fitting


def solve_tasks(
    scenario: Scenario, settings: Settings, exhaustive: bool, tasks: Iterable[Task]
) -> list[list[Answer]]:
    answers: list[list[Answer]] = []
    for task in tasks:
        try:
            answers.append(method_of(settings).solve_task(scenario, settings, exhaustive, task))
        except InputError as error:
            answers.append([refused(error)] * len(task.parts))
    return answers


def method_of(settings: Settings) -> ModuleType:
    """The module that solves parts under this model.

    Each of the two offers `solve_task`, `service_without_sharing` and `rough_seconds`.
    """
    return simulation if settings.model == SIMULATION else formula


def _with_answer(row: PartRow, answer: Answer, counts: Sequence[int]) -> PartRow:
    if isinstance(answer, Unsolvable):
        # A drawn part that cannot be solved on its own figures keeps its cell's solution.
        return row._replace(cell=row.drawn.cell) if row.drawn else row._replace(skips=(answer,))
    cost, rise = (
        chain_total(each, counts) for each in (answer.baseline.costs, answer.sharing.changes)
    )
    return row._replace(solution=answer, cost_no_sharing=cost, saving=0.0 - rise)


def _weight(row: PartRow) -> float:
    """How many times a row's noise counts in the totals."""
    return 1 / row.drawn.chance if row.drawn else 1.0


def _parts_in(tasks: Iterable[Task]) -> int:
    return sum(len(task.parts) for task in tasks)
