"""A service target for a catalogue: one waiting cost for all parts, met over all units demanded."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from stackelberg import budgets
from stackelberg.catalogs import stages, words
from stackelberg.catalogs.result import Catalog
from stackelberg.catalogs.solving import Solved, Solver, method_of
from stackelberg.catalogs.sums import service_by_group, units_by_group
from stackelberg.catalogs.tasks import tasks_of, with_cells
from stackelberg.catalogs.totals import BASELINE, SHARING
from stackelberg.errors import InputError
from stackelberg.estimation.settings import Settings
from stackelberg.outcomes.service import GroupService, TargetService
from stackelberg.outcomes.target import MISSED
from stackelberg.parts.figures import Task
from stackelberg.parts.fresh_run import FreshRun
from stackelberg.parts.part_game import profile_of
from stackelberg.parts.rows import PartRow
from stackelberg.parts.service import service_of, service_sums
from stackelberg.parts.simulation import estimator_of
from stackelberg.parts.workers import Workers
from stackelberg.scenario import Scenario, with_waiting_cost
from stackelberg.scenario.target import Target
from stackelberg.search.ladder import Service, bisected_waiting_cost, least_waiting_cost, rungs
from stackelberg_solver.chain import Floats

_RUNGS_AT_ONCE, _TYPICAL_RUNGS = 48, 200
# The waiting costs to try, as steps up the ladder from the one that short runs found.
_RUNGS_TRIED = (0, 1, 3)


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
        usable = [row for row in with_cells(rows, self.scenario) if not row.skips]
        free = with_waiting_cost(self.scenario, 0.0)
        if not usable:
            return solve(free), None
        Solver(free, self.settings, self.exhaustive, self.workers).check_time(tasks_of(usable))
        every_rung = len(usable) * _TYPICAL_RUNGS * budgets.PER_RUNG <= budgets.LADDER
        upward = self._rungs_from_the_least(usable, every_rung)
        for rung in _RUNGS_TRIED:
            solved = solve(with_waiting_cost(self.scenario, upward[min(rung, len(upward) - 1)]))
            service = self._service(solved, every_rung and not rung)
            if not (service and _misses(service)) or rung == _RUNGS_TRIED[-1]:
                break
            solved.solver.finish()
        return solved, service

    def _rungs_from_the_least(self, rows: Sequence[PartRow], every_rung: bool) -> list[float]:
        """The ladder, from the least waiting cost that meets the target.

        Over many parts service rises smoothly, so there bisection will do.
        """
        members, known = tasks_of(rows), dict[float, Service]()
        units = [
            np.array([units_by_group(rows[n], self.scenario) for n in own])
            for own in members.values()
        ]
        logs = np.log([row.figures.holding for row in rows])
        holding = float(np.exp(np.average(logs, weights=[row.figures.demand for row in rows])))
        ladder = rungs(holding)

        def service_at(cost: float) -> Service:
            if cost not in known:
                costs = ladder[ladder.index(cost) :][: _RUNGS_AT_ONCE if every_rung else 1]
                work = partial(_scan, self.scenario, self.settings, self.exhaustive, costs)
                # Filling a box takes as long as pricing it several times.
                seconds = [budgets.PER_RUNG * (len(costs) * len(t.parts) + 3) for t in members]
                scans = self.workers.answers(work, list(members), seconds, stages.trying(cost))
                sums = np.zeros((len(costs), 3))
                for own, service in zip(units, scans, strict=True):
                    if service is not None:
                        sums += service_sums(own, service).sum(axis=(1, 2))
                known.update(zip(costs, map(service_of, sums), strict=True))
            return known[cost]

        find = least_waiting_cost if every_rung else bisected_waiting_cost
        return ladder[ladder.index(find(self.target, holding, service_at)) :]

    def _service(self, solved: Solved, every_rung: bool) -> TargetService | None:
        scenario = solved.solver.scenario
        rows = [_with_service_measured(row, scenario, self.settings) for row in solved.rows]
        alone, shared = (service_by_group(rows, scenario, p) for p in (BASELINE, SHARING))
        if alone is None or shared is None:
            return None
        groups = zip(scenario.retailers, alone, shared, strict=True)
        return TargetService(
            fill_rate=self.target.fill_rate,
            wait=self.target.wait,
            model=self.settings.model,
            every_rung=every_rung,
            groups=tuple(
                GroupService(g.name, *service_of(a), *service_of(s)) for g, a, s in groups
            ),
            chain=GroupService(None, *service_of(alone), *service_of(shared)),
            sharing_at=scenario.game.retailer_share,
            _scenario=scenario,
            _remark=words.ONE_COST,
        )


def with_service(result: Catalog, service: TargetService | None) -> Catalog:
    """Add the target's service. It must come last, since `dataclasses.replace` would drop it."""
    if service is None:
        return result
    return result._with(
        implied_waiting_cost=result._scenario.costs.waiting,
        target=service,
        warnings=(*result.warnings, *[MISSED] * _misses(service)),
    )


def _with_service_measured(row: PartRow, scenario: Scenario, settings: Settings) -> PartRow:
    """A solution that an earlier release saved has no service, so it is measured now."""
    if not (solution := row.solution) or solution.baseline.service or not solution.baseline.levels:
        return row
    part, alone, shared = row.game_in(scenario), solution.baseline, solution.sharing
    profiles = [profile_of(part.game, alone.levels, False), profile_of(part.game, shared.levels)]
    service = (
        FreshRun(estimator_of(part, settings, 0).evaluator, profiles).service(profiles).tolist()
    )
    alone, shared = alone._replace(service=service[0]), shared._replace(service=service[1])
    return row._replace(solution=solution._replace(baseline=alone, sharing=shared))


def _misses(service: TargetService) -> bool:
    target, chain = Target(fill_rate=service.fill_rate, wait=service.wait), service.chain
    return target.shortfall(chain.fill_rate_no_sharing, chain.wait_no_sharing) > 0


def _scan(
    scenario: Scenario,
    settings: Settings,
    exhaustive: bool,
    costs: Sequence[float],
    tasks: Iterable[Task],
) -> list[Floats | None]:
    """The service of each task's equilibria without sharing, at each of these waiting costs."""
    priced, scans = [with_waiting_cost(scenario, cost) for cost in costs], list[Floats | None]()
    for task in tasks:
        try:
            scans.append(
                method_of(settings).service_without_sharing(priced, settings, exhaustive, task)
            )
        except InputError:  # The run itself will skip these parts, and say why.
            scans.append(None)
    return scans
