"""Which parts are solved on their own figures, and which share a cell.

Cells are quick, but they round a part's figures, and a game can jump with a small change. So the
costliest parts and a sample of the others are solved again on their own figures, and the totals are
corrected by the difference. In survey sampling this is the difference estimator.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from stackelberg.catalogs.effort import POOLED_LEVEL
from stackelberg.parts.cells import own_cell, shared_cells
from stackelberg.parts.figures import Task
from stackelberg.parts.rows import Drawn, PartRow
from stackelberg.parts.sampling import cheapest_first, without_repeats
from stackelberg.scenario import Scenario

ON_OWN_FIGURES = 48
"""This many pooled parts are solved on their own figures. A shorter list needs no shared cell."""
_FEWEST, _FEW_GROUPS = 12, 4


def sample_size(scenario: Scenario) -> int:
    """Each further group makes a part much slower to solve, so many groups get a smaller sample."""
    fewer = int(ON_OWN_FIGURES * (_FEW_GROUPS / len(scenario.retailers)) ** 2)
    return min(max(fewer, _FEWEST), ON_OWN_FIGURES)


def with_cells(rows: Sequence[PartRow], scenario: Scenario) -> list[PartRow]:
    """Give a cell to each part that has a pooled forecast. In a long list, like parts share one."""
    pooled = {number: row for number, row in enumerate(rows) if row.forecast and not row.skips}
    if len(pooled) <= sample_size(scenario):
        cells = {number: own_cell(row, scenario) for number, row in pooled.items()}
    else:
        cells = dict(zip(pooled, shared_cells(list(pooled.values()), scenario), strict=True))
    return [row._replace(cell=cells.get(number)) for number, row in enumerate(rows)]


def with_sample(rows: Sequence[PartRow], scenario: Scenario, seed: int) -> list[PartRow]:
    """Draw from the rows that shared cells have solved, and give each drawn one its own cell.

    A part's chance is in proportion to its cost, so the costliest are drawn for certain.
    """
    numbers = [number for number, row in enumerate(rows) if row.in_shared_cell and row.solution]
    numbers = [numbers[place] for place in cheapest_first([rows[number] for number in numbers])]
    costs = np.array([rows[number].cost_no_sharing for number in numbers])
    drawn = list(rows)
    for place, chance in without_repeats(costs, sample_size(scenario), (seed, 0)).items():
        row = rows[numbers[place]]
        assert row.solution
        own = {
            "cell": own_cell(row, scenario),
            "drawn": Drawn(place, chance, row.cell, row.solution),
        }
        drawn[numbers[place]] = row._replace(**own)  # type: ignore[arg-type]
    return drawn


def tasks_of(rows: Sequence[PartRow], shares: tuple[float, ...] = ()) -> dict[Task, list[int]]:
    """The first tasks, each with the numbers of its rows.

    A shared cell's task has a part for each row. Any other has one, which equal rows share.
    """
    members: dict[tuple, list[int]] = defaultdict(list)
    for number, row in enumerate(rows):
        if not row.skips:
            members[row.run_key].append(number)
    tasks = {}
    for numbers in members.values():
        first = rows[numbers[0]]
        parts = tuple(rows[n].figures for n in (numbers if first.in_shared_cell else numbers[:1]))
        tasks[Task(parts, first.cell, shares, POOLED_LEVEL if first.cell else 0)] = numbers
    return tasks
