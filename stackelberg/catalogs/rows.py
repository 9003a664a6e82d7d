"""A part's row of the results: what was read, and what became of it."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from stackelberg.catalogs.order_sizes import order_size
from stackelberg.catalogs.parts import Figures, PartSolution, demand_by_member, pack_of
from stackelberg.ingest import Part, Reason
from stackelberg.scenario import Scenario


class TooFast(NamedTuple):
    pipeline: float
    limit: float


class Unsolvable(NamedTuple):
    refusal: str
    """As a saved run holds it."""


Skip = Reason | TooFast | Unsolvable


class PartRow(NamedTuple):
    part: Part
    skips: tuple[Skip, ...]
    order_size: float
    """The one that the model takes."""
    solution: PartSolution | None = None
    cost_no_sharing: float = 0.0
    saving: float = 0.0

    @property
    def figures(self) -> Figures:
        part = self.part
        given = part.holding, part.lead_time, part.demand, part.group_demand, part.waiting
        return Figures(*given, self.order_size)

    @property
    def pipeline(self) -> float:
        """Customers in a lead time."""
        return self.part.demand * self.part.lead_time / self.order_size


def screened(
    parts: Iterable[Part], scenario: Scenario, max_pipeline: float, simulated: bool
) -> list[PartRow]:
    """Rows yet to be solved, with the reasons why some will not be."""
    rows = []
    for part in parts:
        row = PartRow(part, part.reasons, order_size(part, scenario) if simulated else 1.0)
        fast = not row.skips and row.pipeline > max_pipeline * (1 + 1e-9)
        rows.append(row._replace(skips=(TooFast(row.pipeline, max_pipeline),)) if fast else row)
    return rows


def with_solution(row: PartRow, solution: PartSolution, counts: Sequence[int]) -> PartRow:
    if solution.refusal:
        return row._replace(skips=(Unsolvable(solution.refusal),))
    cost = sum(n * each for n, each in zip(counts, solution.costs_no_sharing, strict=True))
    rise = sum(n * each for n, each in zip(counts, solution.changes, strict=True))
    return row._replace(solution=solution, cost_no_sharing=cost, saving=0.0 - rise)


def figures_read(row: PartRow, scenario: Scenario) -> dict[str, Any]:
    """The columns that show what was read. None stands for a figure that was not."""
    part = row.part
    members = zip(scenario.retailers, demand_by_member(scenario, part), strict=True)
    figures = {
        "price": part.price,
        "holding": part.holding,
        "lead_time": part.lead_time,
        "demand": part.demand,
        **{f"demand_{group.name}": demand for group, demand in members},
        "order_size": row.order_size if part.demand > 0 else None,
        "pack": pack_of(scenario, row.order_size) if part.demand > 0 else None,
    }
    return {name: value if value == value else None for name, value in figures.items()}
