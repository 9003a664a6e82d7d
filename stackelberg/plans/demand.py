"""The future demand for each part of a plan: its forecast, and the years that it borrows."""

from collections.abc import Sequence

import numpy as np

from stackelberg.forecast import BorrowedYears
from stackelberg.ingest import Export, Part, length_of
from stackelberg.parts.cells import own_cell
from stackelberg.parts.fitting import Fitting
from stackelberg.parts.forecasts import years_of
from stackelberg.parts.rows import PartRow
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import Floats, Years

# A part that was never ordered is given this many orders in the time observed. That is the mean
# under Jeffreys' prior.
_ORDERS_OF_A_DEAD_PART = 0.5
_YEARS_OF_A_RATE = 10  # A table of rates does not say how long it looked, so we assume this.


def forecast_rows(
    export: Export, parts: Sequence[Part], scenario: Scenario, max_pipeline: float
) -> list[PartRow]:
    """A row for each part, ready to be planned unless it has reasons to be skipped."""
    fitting = Fitting(scenario, max_pipeline, every_part=True)
    rows, years = fitting.rows(export, parts), years_of(export, parts, scenario)
    year, calendar = length_of("year", scenario), export.calendar
    durations = calendar.observed_from(np.array([part.first_period for part in parts]))[1]
    ordered = export.demand[export.demand["quantity"].to_numpy() > 0]
    orders = np.bincount(ordered["part"].to_numpy(np.int64), minlength=len(parts))
    usual = np.sum([part.group_demand for part in parts if part.group_demand], axis=0)
    for number, row in enumerate(rows):
        if row.part.reasons:
            continue
        borrowed = None
        if years and row.forecast:
            borrowed = _years_like(years, orders[number], durations[number] / year)
        if borrowed:
            row = _at_rate(row, borrowed.rate, usual)._replace(years=borrowed, skips=())
        elif not row.figures.demand:  # The file is too small for a pooled forecast.
            observed = _YEARS_OF_A_RATE * year if calendar.kind == "rate" else durations[number]
            row = _at_rate(row, _ORDERS_OF_A_DEAD_PART / observed, usual)
        rows[number] = fitting.within_limit(row._replace(cell=own_cell(row, scenario)))
    return rows


def _years_like(years: BorrowedYears, orders: int, duration: float) -> Years | None:
    """The years for a part that had this many orders in so many years.

    A file lists few of the parts that were never ordered, so the years that look like theirs are
    too seldom empty. Such a part is therefore never forecast above one with a single order.
    """
    found = (years.like(count / duration) for count in ([orders] if orders else [0, 1]))
    return min(filter(None, found), key=lambda each: each.rate, default=None)


def _at_rate(row: PartRow, orders: float, usual: Floats) -> PartRow:
    """Give the row this many orders per time unit.

    A part that has no split among the dealers gets `usual`, which is that of all demand.
    """
    figures = row.figures
    split = np.array(figures.group_demand) if figures.demand and figures.group_demand else usual
    demand = orders * figures.order_size
    members = tuple((demand * split / split.sum()).tolist())
    return row._replace(figures=figures._replace(demand=demand, group_demand=members))
