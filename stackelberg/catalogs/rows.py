"""A part's row of the results: what was read, and what became of it."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from stackelberg.catalogs.parts import Cell, Figures, demand_by_member, pack_of
from stackelberg.catalogs.skips import Skip, Unsolvable
from stackelberg.catalogs.solutions import PartSolution
from stackelberg.forecast import Forecast, Law
from stackelberg.ingest import Part
from stackelberg.scenario import Scenario


class PartRow(NamedTuple):
    """One part, on its way from the file to the results.

    Attributes:
        skips: the reasons why it is not solved.
        figures: those that the model takes.
        forecast: its pooled forecast, or None if it keeps its own fit.
        cell: the chain that is simulated for it, if it has such a forecast.
        cost_no_sharing, saving: the whole chain's, per time unit.
    """

    part: Part
    skips: tuple[Skip, ...]
    figures: Figures
    forecast: Forecast | None = None
    cell: Cell | None = None
    solution: PartSolution | None = None
    cost_no_sharing: float = 0.0
    saving: float = 0.0

    @property
    def pipeline(self) -> float:
        """Customers in a lead time."""
        return self.figures.customers * self.figures.lead_time

    @property
    def simulated(self) -> Cell | Figures:
        """Rows for which this is equal share one simulation run."""
        return self.cell or self.figures


def with_solution(row: PartRow, solution: PartSolution, counts: Sequence[int]) -> PartRow:
    if solution.refusal:
        return row._replace(skips=(Unsolvable(solution.refusal),))
    cost, rise = (
        chain_total(each, counts) for each in (solution.costs_no_sharing, solution.changes)
    )
    return row._replace(solution=solution, cost_no_sharing=cost, saving=0.0 - rise)


def size_law(row: PartRow, scenario: Scenario) -> Law | None:
    """The law of the units in one of its orders, or None if that is geometric."""
    if row.forecast:
        return row.forecast.sizes
    stated = scenario.orders.law and row.figures.order_size == scenario.orders.mean
    return Law(*np.transpose(scenario.orders.law)) if stated else None


def chain_total(by_party: Iterable[float], counts: Iterable[int]) -> float:
    return sum(n * each for n, each in zip(counts, by_party, strict=True))


def figures_read(row: PartRow, scenario: Scenario) -> dict[str, Any]:
    """The columns that show what was read. None stands for a figure that was not."""
    part, size = row.part, row.figures.order_size
    members = zip(scenario.retailers, demand_by_member(scenario, part), strict=True)
    figures = {
        "price": part.price,
        "holding": part.holding,
        "lead_time": part.lead_time,
        "demand": part.demand,
        **{f"demand_{group.name}": demand for group, demand in members},
        "order_size": size if part.demand > 0 else None,
        "pack": (int(size) if row.forecast else pack_of(scenario, size))
        if part.demand > 0
        else None,
    }
    return {name: value if value == value else None for name, value in figures.items()}
