"""A service target for a catalogue: one waiting cost for all parts, met over all units demanded."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from stackelberg import budgets
from stackelberg.catalogs import cells, stages, words
from stackelberg.catalogs.parts import Task, demand_by_member
from stackelberg.catalogs.result import Catalog
from stackelberg.catalogs.rows import PartRow
from stackelberg.catalogs.simulation import estimator_of, searched
from stackelberg.catalogs.solutions import NO_SHARING, SHARING
from stackelberg.catalogs.solving import Solved, Workers, method_of, tasks_of
from stackelberg.errors import InputError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.outcomes.service import GroupService, TargetService
from stackelberg.outcomes.target import MISSED
from stackelberg.scenario import Scenario, with_waiting_cost
from stackelberg.scenario.target import Target
from stackelberg.search.ladder import Service, bisected_waiting_cost, least_waiting_cost, rungs
from stackelberg_solver.chain import BACKORDERS, STOCK, Floats, Profile

_RUNGS_AT_ONCE, _TYPICAL_RUNGS = 48, 200
_RUNGS_TRIED = (0, 1, 3)  # above the one that short runs found
_UNITS, _FILLED, _WAITED = range(3)
"""The last axis of a sum of service: units demanded, those on the shelf, and their waits."""


class TargetSearch:
    """Finds the waiting cost that a scenario's target implies for a list of parts."""

    def __init__(
        self, scenario: Scenario, settings: Settings, exhaustive: bool, workers: Workers
    ) -> None:
        assert scenario.target
        self.scenario, self.target, self.workers = scenario, scenario.target, workers
        self.settings, self.exhaustive = replace(settings, jobs=1), exhaustive

    def meet(
        self, rows: Sequence[PartRow], solve: Callable[[Scenario], Solved]
    ) -> tuple[Solved, TargetService | None]:
        """Solve at the implied cost. Longer runs may then just miss, and a dearer rung is tried."""
        usable = [row for row in cells.with_cells(rows, self.scenario, cells.STEP) if not row.skips]
        if not usable:
            return solve(with_waiting_cost(self.scenario, 0.0)), None
        every_rung = len(usable) * _TYPICAL_RUNGS * budgets.PER_RUNG <= budgets.LADDER
        upward, service = self._rungs_from_the_least(usable, every_rung), None
        for rung in _RUNGS_TRIED:
            solved = solve(with_waiting_cost(self.scenario, upward[min(rung, len(upward) - 1)]))
            if any(row.solution for row in solved.rows):
                service = self._service(solved, every_rung and not rung)
            if not (service and _misses(service)) or rung == _RUNGS_TRIED[-1]:
                break
            solved.solver.finish()
        return solved, service

    def _rungs_from_the_least(self, rows: Sequence[PartRow], every_rung: bool) -> list[float]:
        """Over many parts service rises smoothly, so there bisection will do."""
        members, known = tasks_of(rows), dict[float, Service]()
        copies = {task: len(numbers) / len(task.parts) for task, numbers in members.items()}
        logs = np.log([row.figures.holding for row in rows])
        holding = float(np.exp(np.average(logs, weights=[row.figures.demand for row in rows])))
        ladder = rungs(holding)

        def service_at(cost: float) -> Service:
            if cost not in known:
                costs = ladder[ladder.index(cost) :][: _RUNGS_AT_ONCE if every_rung else 1]
                work = partial(_scan, self.scenario, self.settings, self.exhaustive, costs)
                seconds = [_seconds(task, len(costs)) for task in members]
                done = self.workers.spread(work, list(members), seconds, stages.trying(cost))
                sums = np.sum([copies[task] * own for some in done for task, own in some], axis=0)
                known.update(zip(costs, map(_service_of, sums.sum(axis=1)), strict=True))
            return known[cost]

        find = least_waiting_cost if every_rung else bisected_waiting_cost
        return ladder[ladder.index(find(self.target, holding, service_at)) :]

    def _service(self, solved: Solved, every_rung: bool) -> TargetService:
        scenario, rows = solved.solver.scenario, [row for row in solved.rows if row.solution]
        tasks = [(task, [rows[n] for n in numbers]) for task, numbers in tasks_of(rows).items()]
        work, seconds = (
            partial(_measure, scenario, self.settings),
            [_seconds(t, 1) for t, _ in tasks],
        )
        done = self.workers.spread(work, tasks, seconds, stages.MEASURING_SERVICE)
        sums = np.sum([own for some in done for _, own in some], axis=0)

        def both(name: str | None, own: Floats) -> GroupService:
            return GroupService(name, *_service_of(own[NO_SHARING]), *_service_of(own[SHARING]))

        return TargetService(
            fill_rate=self.target.fill_rate,
            wait=self.target.wait,
            model=self.settings.model,
            every_rung=every_rung,
            groups=tuple(both(each.name, sums[:, g]) for g, each in enumerate(scenario.retailers)),
            chain=both(None, sums.sum(axis=1)),
            sharing_at=scenario.game.retailer_share,
            _scenario=scenario,
            _remark=words.ONE_COST,
        )


def with_service(result: Catalog, service: TargetService | None) -> Catalog:
    """This must come last, since `dataclasses.replace` drops what it adds."""
    if service is None:
        return result
    return result._with(
        implied_waiting_cost=result._scenario.costs.waiting,
        target=service,
        warnings=(*result.warnings, *[MISSED] * _misses(service)),
    )


def _misses(service: TargetService) -> bool:
    target, chain = Target(fill_rate=service.fill_rate, wait=service.wait), service.chain
    return target.shortfall(chain.fill_rate_no_sharing, chain.wait_no_sharing) > 0


def _seconds(task: Task, costs: int) -> float:
    """Filling a box takes as long as pricing it several times."""
    return budgets.PER_RUNG * (costs * len(task.parts) + 3)


def _scan(
    scenario: Scenario,
    settings: Settings,
    exhaustive: bool,
    costs: Sequence[float],
    tasks: Iterable[Task],
) -> list[Floats]:
    """For each task, [cost, group, sum]: the service in the equilibria without sharing."""
    priced, found = [with_waiting_cost(scenario, cost) for cost in costs], []
    for task in tasks:
        try:
            estimator, profiles = method_of(settings).today_at(priced, settings, exhaustive, task)
            found.append(_sums(scenario, task, estimator, profiles))
        except InputError:  # the run itself will skip these parts, and say why
            found.append(np.zeros((len(costs), len(scenario.retailers), 3)))
    return found


def _measure(
    scenario: Scenario, settings: Settings, tasks: Iterable[tuple[Task, list[PartRow]]]
) -> list[Floats]:
    """For each task, [outcome, group, sum]: the service without sharing and with it."""
    found = []
    for task, rows in tasks:
        by_part = [searched(scenario, row).profiles[: SHARING + 1] for row in rows]
        every = task._replace(parts=tuple(row.figures for row in rows))
        estimator = estimator_of(scenario, settings, task)
        found.append(_sums(scenario, every, estimator, list(zip(*by_part, strict=True))))
    return found


def _sums(
    scenario: Scenario, task: Task, estimator: Estimator, profiles: Sequence[Sequence[Profile]]
) -> Floats:
    """[outcome, group, sum], from a profile for each outcome and part."""
    flat, game = [profile for own in profiles for profile in own], estimator.game
    distinct = list(dict.fromkeys(flat))
    evaluated = estimator.evaluator.fetch(distinct, estimator.precision.final)
    demand, per_unit = np.where(game.costs.demand, game.costs.demand, np.inf), {}
    for profile, (block, row) in zip(distinct, evaluated, strict=True):
        law, stocks = block.performance.outstanding[row], block.batch.cohorts[row, :, STOCK]
        filled = (law * (np.arange(law.shape[1]) < game.chain.pack * stocks[:, None])).sum(axis=1)
        waits = block.performance.values[row, :, BACKORDERS] / demand
        per_unit[profile] = np.column_stack([np.ones(len(law)), filled, waits])
    units = np.array([demand_by_member(scenario, each) for each in task.parts]) * game.chain.counts
    each = np.reshape([per_unit[profile] for profile in flat], (len(profiles), *units.shape, 3))
    return (each * units[..., None]).sum(axis=1)


def _service_of(sums: Floats) -> Service:
    """A group that nobody asks for anything fails nobody."""
    if not sums[_UNITS]:
        return Service(1.0, 0.0)
    return Service(
        min(float(sums[_FILLED] / sums[_UNITS]), 1.0), float(sums[_WAITED] / sums[_UNITS])
    )
