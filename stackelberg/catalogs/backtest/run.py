"""The backtest: fit and solve on the early periods, and replay the last ones."""

import heapq
from collections.abc import Sequence
from functools import partial
from numbers import Integral
from typing import NamedTuple

import numpy as np

from stackelberg.catalogs.backtest import words
from stackelberg.catalogs.backtest.history import History, earlier, histories
from stackelberg.catalogs.backtest.replay import MOST_UNITS, Replay, replay_parts
from stackelberg.catalogs.backtest.result import SIDES, Backtest, Miss
from stackelberg.catalogs.order_sizes import order_size
from stackelberg.catalogs.rows import PartRow
from stackelberg.catalogs.solutions import SHARING
from stackelberg.catalogs.solving import Solved, Solver
from stackelberg.catalogs.years import deviations
from stackelberg.errors import InputError
from stackelberg.ingest import Calendar, Export, length_of
from stackelberg.models import SIMULATION
from stackelberg_solver.chain import Floats

MISSES = 5
_FEWEST_FITTED = 2  # periods, without which there is no variance
_THRIFT = 3  # one history is far noisier than a short run, so long ones are of less use


class Case(NamedTuple):
    """A part as the early periods show it, and its whole history."""

    row: PartRow
    history: History

    @property
    def duration(self) -> float:
        return self.history.end - self.history.counted_from


def check_periods(periods: int, calendar: Calendar) -> None:
    if calendar.kind == "rate":
        raise InputError(
            "backtest needs a history or a log, and this file has only rates", field="backtest"
        )
    observed = [n for n in range(calendar.periods) if n not in calendar.unobserved]
    most = calendar.periods - 1 - observed[_FEWEST_FITTED - 1] if observed[1:] else 0
    if isinstance(periods, bool) or not (isinstance(periods, Integral) and 0 <= periods <= most):
        raise InputError(
            f"backtest must be a whole number from 0 to {most}, which leaves {_FEWEST_FITTED} of "
            f"the file's {calendar.periods} {calendar.unit}s to fit on; got {periods!r}",
            field="backtest",
        )


def backtest_of(solved: Solved, export: Export, periods: int) -> Backtest:
    """`solved` is the run on the whole history."""
    solver, scenario = solved.solver, solved.solver.scenario
    rows = solved.fitting.rows(*earlier(export, scenario, periods)) if periods else solved.rows
    every = zip(map(Case, rows, histories(export, scenario, periods)), solved.rows, strict=True)
    cases = [case for case, row in every if row.solution and can_replay(case)]
    cases = solved_cases(cases, solver) if periods else cases
    year = length_of("year", scenario)
    replayed = year * replay_cases([replay_of(case, solver) for case in cases], solver)
    costs = [(row.cost_no_sharing, row.cost_no_sharing - row.saving) for row, _ in cases]
    predicted = year * np.reshape(costs, (-1, len(SIDES)))
    gaps = np.abs(replayed - predicted).sum(axis=1)
    return Backtest(
        periods=periods,
        unit=export.calendar.unit,
        parts=len(cases),
        left_out=sum(row.solution is not None for row in solved.rows) - len(cases),
        predicted=_by_side(predicted.sum(axis=0)),
        replayed=_by_side(replayed.sum(axis=0)),
        noise=_by_side(year * _noise(cases, solver))
        if solver.settings.model == SIMULATION
        else None,
        misses=tuple(
            _miss(cases[n], predicted[n], replayed[n], year)
            for n in heapq.nlargest(MISSES, range(len(cases)), key=gaps.__getitem__)
        ),
        _by_part=tuple(map(tuple, np.hstack([predicted, replayed]).tolist())),
    )


def can_replay(case: Case) -> bool:
    usable = not case.row.skips and case.row.part.demand > 0
    return usable and case.duration > 0 and 0 < case.history.units.sum() <= MOST_UNITS


def solved_cases(cases: Sequence[Case], solver: Solver) -> list[Case]:
    """Those that can be solved."""
    rows = solver.solve([case.row for case in cases], thrift=_THRIFT)
    return [Case(row, case.history) for row, case in zip(rows, cases, strict=True) if row.solution]


def replay_of(case: Case, solver: Solver) -> Replay:
    row, figures = case.row, case.row.figures
    assert row.solution
    if not row.forecast:  # a formula's policies too are priced by the order
        figures = figures._replace(order_size=float(order_size(row.part, solver.scenario)))
    return Replay(figures, row.solution.levels[: SHARING + 1], case.history, bool(row.forecast))


def replay_cases(replays: Sequence[Replay], solver: Solver) -> Floats:
    """[part, side]: the chain's cost per time unit."""
    work = partial(replay_parts, solver.scenario, solver.settings.seed)
    seconds, doing = [each.seconds for each in replays], words.replaying(len(replays))
    done = solver.workers.spread(work, replays, seconds, doing)
    return np.reshape([costs for chunk in done for _, costs in chunk], (-1, len(SIDES)))


def _noise(cases: Sequence[Case], solver: Solver) -> Floats:
    """How far from its mean one history of this length falls, 19 times in 20."""
    if not cases:
        return np.zeros(len(SIDES))
    rows, duration = [case.row for case in cases], np.median([case.duration for case in cases])
    drawn = deviations(rows, solver.scenario, float(duration), solver.settings)
    return np.quantile(np.abs(drawn), 0.95, axis=1)


def _miss(case: Case, predicted: Floats, replayed: Floats, year: float) -> Miss:
    history = case.history
    counted = history.starts + history.length / 2 > history.counted_from
    return Miss(
        part=case.row.part.id,
        predicted=_by_side(predicted),
        replayed=_by_side(replayed),
        fitted_demand_per_year=year * case.row.figures.demand,
        replayed_demand_per_year=year * float(history.units[counted].sum()) / case.duration,
    )


def _by_side(values: Floats) -> dict[str, float]:
    return dict(zip(SIDES, values.tolist(), strict=True))
