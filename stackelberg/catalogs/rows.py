"""A part's row of the results: what was read, and what became of it."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from stackelberg.catalogs.parts import PartSolution, demand_by_member
from stackelberg.exports import Part, Reason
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
    solution: PartSolution | None = None
    cost_no_sharing: float = 0.0
    saving: float = 0.0


def screened(parts: Iterable[Part], max_pipeline: float) -> list[PartRow]:
    """Rows yet to be solved, with the reasons why some will not be."""
    rows = []
    for part in parts:
        pipeline = part.demand * part.lead_time
        fast = (TooFast(pipeline, max_pipeline),) * (pipeline > max_pipeline * (1 + 1e-9))
        rows.append(PartRow(part, part.reasons or fast))
    return rows


def with_solution(row: PartRow, solution: PartSolution, counts: Sequence[int]) -> PartRow:
    if solution.refusal:
        return PartRow(row.part, (Unsolvable(solution.refusal),))
    cost = sum(n * each for n, each in zip(counts, solution.costs_no_sharing, strict=True))
    rise = sum(n * each for n, each in zip(counts, solution.changes, strict=True))
    return PartRow(row.part, (), solution, cost, 0.0 - rise)


def figures_read(part: Part, scenario: Scenario) -> dict[str, Any]:
    """The columns that show what was read. None stands for a figure that was not."""
    members = zip(scenario.retailers, demand_by_member(scenario, part), strict=True)
    figures = {
        "price": part.price,
        "holding": part.holding,
        "lead_time": part.lead_time,
        "demand": part.demand,
        **{f"demand_{group.name}": demand for group, demand in members},
    }
    return {name: value if value == value else None for name, value in figures.items()}
