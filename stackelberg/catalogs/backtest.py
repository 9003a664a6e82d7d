"""A catalogue's backtest: fit and solve again without the last periods, and replay those."""

from collections.abc import Iterable

from stackelberg.catalogs.backtest_words import SIDES
from stackelberg.catalogs.solving import Solved, Solver
from stackelberg.catalogs.sums import total_of
from stackelberg.catalogs.totals import BASELINE, SHARING, stocked
from stackelberg.ingest import Export
from stackelberg.parts.backtest import Case, Prediction, Replayer, can_replay
from stackelberg.parts.backtest_result import Backtest
from stackelberg.parts.history import History, earlier, histories
from stackelberg.parts.rows import PartRow

# A backtest gets this many times less time for longer runs, since the one real history is far
# noisier than even a short run.
_BUDGET_DIVISOR = 3


def backtest_of(solved: Solved, export: Export, periods: int) -> Backtest:
    """Solve the catalogue without its last periods, and replay those periods.

    `solved` is the run on the whole history. It is reused if no period is held back.
    """
    solver, scenario = solved.solver, solved.solver.scenario
    rows = solved.fitting.rows(*earlier(export, scenario, periods)) if periods else solved.rows
    every = zip(rows, histories(export, scenario, periods), solved.rows, strict=True)
    cases = solved_cases([(row, past) for row, past, whole in every if whole.solution], solver)
    totals = (
        total_of([c.row for c in cases], scenario, pick, True) for pick in (BASELINE, SHARING)
    )
    predicted = {
        s: Prediction(t.cost, t.cost_error or 0.0) for s, t in zip(SIDES, totals, strict=True)
    }
    replayer = Replayer(scenario, solver.settings, solver.workers)
    parts = sum(row.solution is not None for row in solved.rows)
    return replayer.backtest(cases, predicted, periods, export.calendar.unit, parts)


def solved_cases(parts: Iterable[tuple[PartRow, History]], solver: Solver) -> list[Case]:
    """Solve the parts that had demand to fit and can be replayed, unless they are solved."""
    usable = [(row, past) for row, past in parts if row.part.demand > 0 and can_replay(row, past)]
    rows = [row for row, _ in usable]
    if not all(row.solution for row in rows):
        rows = solver.solve(rows, budget_divisor=_BUDGET_DIVISOR)
    return [
        Case(
            row,
            past,
            stocked(row).stockings,
            [row.cost_no_sharing, row.cost_no_sharing - row.saving],
        )
        for row, (_, past) in zip(rows, usable, strict=True)
        if row.solution
    ]
