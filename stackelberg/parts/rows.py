"""A part's row: what was read, what is forecast, and what became of it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from stackelberg.forecast import Forecast, Law
from stackelberg.ingest import Part
from stackelberg.parts.figures import Cell, Figures, demand_by_member
from stackelberg.parts.part_game import PartGame, pack_of, whole_pack
from stackelberg.parts.skips import Skip
from stackelberg.parts.solutions import PartSolution
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import Years


class Drawn(NamedTuple):
    """A part that was drawn into the sample which corrects the shared cells.

    Attributes:
        place: its place in that sample.
        chance: the chance that it had of being drawn.
        cell, in_cell: its shared cell, and the solution that this gave it.
    """

    place: int
    chance: float
    cell: Cell | None
    in_cell: PartSolution


class PartRow(NamedTuple):
    """One part, on its way from the file to the results.

    Attributes:
        skips: the reasons why it is not solved.
        figures: those that the model takes.
        forecast: its pooled forecast, or None if it keeps its own fit.
        cell: the chain that is simulated for it, if it has such a forecast.
        years: the years whose order times it borrows, if any.
        cost_no_sharing, saving: the whole chain's, per time unit.
    """

    part: Part
    skips: tuple[Skip, ...]
    figures: Figures
    forecast: Forecast | None = None
    cell: Cell | None = None
    years: Years | None = None
    solution: PartSolution | None = None
    drawn: Drawn | None = None
    cost_no_sharing: float = 0.0
    saving: float = 0.0

    @property
    def pipeline(self) -> float:
        """The customers in a lead time."""
        return self.figures.customers * self.figures.lead_time

    @property
    def in_shared_cell(self) -> bool:
        return self.cell is not None and self.cell.shared

    @property
    def run_key(self) -> tuple:
        """A key that is the same for all rows that can be solved on one simulation run.

        Those are the rows of one shared cell, or else the rows whose figures are identical.
        """
        return (self.cell,) if self.in_shared_cell else (self.cell, self.figures)

    def game_in(self, scenario: Scenario) -> PartGame:
        return PartGame(scenario, self.figures, self.cell, self.years)


def size_law(row: PartRow, scenario: Scenario) -> Law | None:
    """The law of the units in one of its orders, or None if that is geometric."""
    if row.forecast:
        return row.forecast.sizes
    stated = scenario.orders.law and row.figures.order_size == scenario.orders.mean
    return Law(*np.transpose(scenario.orders.law)) if stated else None


def chain_total(by_party: Iterable[float], counts: Iterable[int]) -> float:
    """Add up a figure that is given for one member of each party."""
    return sum(n * each for n, each in zip(counts, by_party, strict=True))


def figures_read(row: PartRow, scenario: Scenario) -> dict[str, Any]:
    """The columns that show what was read. None stands for a figure that was not."""
    part, size, pack = row.part, None, None
    if part.demand > 0:
        size = row.figures.order_size
        pack = whole_pack(size) if row.forecast else pack_of(scenario, size)
    members = zip(scenario.retailers, demand_by_member(scenario, part), strict=True)
    figures = {
        "price": part.price,
        "holding": part.holding,
        "lead_time": part.lead_time,
        "demand": part.demand,
        **{f"demand_{group.name}": demand for group, demand in members},
        "order_size": size,
        "pack": pack,
    }
    return {name: value if value == value else None for name, value in figures.items()}
