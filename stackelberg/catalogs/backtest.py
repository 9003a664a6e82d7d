"""Would it have worked? Policies fitted on the early periods, and costed on the last ones."""

import heapq
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from numbers import Integral
from typing import NamedTuple

import numpy as np

from stackelberg.catalogs import backtest_words as words
from stackelberg.catalogs.backtest_result import SIDES, Backtest, Miss
from stackelberg.catalogs.history import History, histories, refitted
from stackelberg.catalogs.margins import NORMAL_95, errors_of
from stackelberg.catalogs.order_sizes import order_size
from stackelberg.catalogs.replay import MOST_UNITS, Replay, replay_parts
from stackelberg.catalogs.result import Catalog
from stackelberg.catalogs.rows import PartRow, screened
from stackelberg.catalogs.solving import Solver
from stackelberg.errors import InputError
from stackelberg.ingest import Calendar, Export, length_of
from stackelberg.models import SIMULATION
from stackelberg.scenario.tables import MAX_ORDER_SIZE
from stackelberg_solver.chain import Floats

MISSES = 5
_FEWEST_FITTED = 2  # periods, without which there is no variance
_THRIFT = 3  # one history is far noisier than a short run, so long ones are of less use


class _Case(NamedTuple):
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
    held = [n for n in range(calendar.periods) if n not in calendar.unobserved][
        _FEWEST_FITTED - 1 :
    ]
    most = calendar.periods - 1 - held[0] if held else 0
    if isinstance(periods, bool) or not (isinstance(periods, Integral) and 0 <= periods <= most):
        raise InputError(
            f"backtest must be a whole number from 0 to {most}, which leaves {_FEWEST_FITTED} of "
            f"the file's {calendar.periods} {calendar.unit}s to fit on; got {periods!r}",
            field="backtest",
        )


def with_backtest(
    catalog: Catalog, export: Export, periods: int, solver: Solver, max_pipeline: float
) -> Catalog:
    scenario, simulated, rows = catalog._scenario, catalog.model == SIMULATION, catalog._rows
    if periods:
        rows = tuple(
            screened(refitted(export, scenario, periods), scenario, max_pipeline, simulated)
        )
    every = map(_Case, rows, histories(export, scenario, periods))
    pairs = zip(every, catalog._rows, strict=True)
    cases = [case for case, row in pairs if row.solution and _can_replay(case)]
    if periods:
        solved = solver.solve([case.row for case in cases], thrift=_THRIFT)
        cases = [case._replace(row=row) for case, row in zip(cases, solved, strict=True)]
        cases = [case for case in cases if case.row.solution]

    # A formula's policies too are priced by the order, so that both models face one judge.
    sizes = (min(order_size(case.row.part, scenario), MAX_ORDER_SIZE) for case in cases)
    replays = [
        Replay(row.figures._replace(order_size=float(size)), row.solution.levels, history)
        for (row, history), size in zip(cases, sizes, strict=True)
        if row.solution
    ]
    work = partial(replay_parts, scenario, replace(solver.settings, jobs=1))
    done = solver.spread(work, replays, [r.seconds for r in replays], words.replaying(len(replays)))
    year = length_of("year", scenario)
    replayed = year * np.reshape([costs for chunk in done for _, costs in chunk], (-1, 2))
    costs = [(row.cost_no_sharing, row.cost_no_sharing - row.saving) for row, _ in cases]
    predicted = year * np.reshape(costs, (-1, 2))
    gaps = np.abs(replayed - predicted).sum(axis=1)
    test = Backtest(
        periods=periods,
        unit=export.calendar.unit,
        parts=len(cases),
        left_out=catalog.solved - len(cases),
        predicted=_by_side(predicted.sum(axis=0)),
        replayed=_by_side(replayed.sum(axis=0)),
        noise=_by_side(year * _noise(cases, len(catalog._counts))) if simulated else None,
        misses=tuple(
            _miss(cases[n], predicted[n], replayed[n], year)
            for n in heapq.nlargest(MISSES, range(len(cases)), key=gaps.__getitem__)
        ),
    )
    return replace(catalog, backtest=test, warnings=(*catalog.warnings, *words.warnings(test)))


def _can_replay(case: _Case) -> bool:
    usable = not case.row.skips and case.row.part.demand > 0
    return usable and case.duration > 0 and 0 < case.history.units.sum() <= MOST_UNITS


def _noise(cases: Sequence[_Case], parties: int) -> Floats:
    """That of one history as long as the periods counted, and that of the prediction."""
    swings = [np.divide(c.row.solution.swings, c.duration) for c in cases if c.row.solution]
    chance = NORMAL_95 * np.sqrt(np.reshape(swings, (-1, 2)).sum(axis=0))
    return np.hypot(chance, errors_of([case.row for case in cases], parties).saving)


def _miss(case: _Case, predicted: Floats, replayed: Floats, year: float) -> Miss:
    history, part = case.history, case.row.part
    counted = history.starts + history.length / 2 > history.counted_from
    demand = year * float(history.units[counted].sum()) / case.duration
    return Miss(part.id, _by_side(predicted), _by_side(replayed), year * part.demand, demand)


def _by_side(values: Floats) -> dict[str, float]:
    return dict(zip(SIDES, values.tolist(), strict=True))
