"""Cells: the chains that are simulated for parts with a pooled forecast.

With stock counted in packs of about one order, a part's performance depends only on its law of
ratios, its rate, its lead time and its split among the groups. Its price and its scale enter only
its costs. So parts that are alike in the first four can share one simulation.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from statistics import median

import numpy as np

from stackelberg.forecast import Law
from stackelberg.game.game import fixed_moves
from stackelberg.parts.figures import Cell, Figures, demand_by_member
from stackelberg.parts.part_game import whole_pack
from stackelberg.parts.rows import PartRow
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import Floats

STEP = 1.4
"""The rates of the parts in a shared cell lie within this factor, and so do their lead times."""
_MOST_IN_UNITS, _LOTS_IN_A_PACK = 8, 4
"""A pack of more units than the first figure is simulated as this many lots.

Rounding orders at random to quarters of their mean overstates service costs by about 1%.
"""


def own_cell(row: PartRow, scenario: Scenario) -> Cell | None:
    """The cell that has just this part's figures, or None if the part has its own fit."""
    if row.forecast is None:
        return None
    figures, pack = row.figures, whole_pack(row.figures.order_size)
    lots, sizes = pack, row.forecast.sizes
    if pack > _MOST_IN_UNITS:
        lots = _LOTS_IN_A_PACK
        sizes = row.forecast.ratios.in_packs(figures.order_size * lots / pack)
    customers = np.divide(demand_by_member(scenario, figures), figures.order_size)
    fixed = _fixed_levels(scenario, pack / lots)
    return _cell(figures.lead_time, customers, sizes, lots, fixed, shared=False)


def shared_cells(rows: Sequence[PartRow], scenario: Scenario) -> list[Cell]:
    """The cell of each of these parts, which must all have a pooled forecast."""
    splits = np.array([_split(scenario, row.figures) for row in rows])
    steps = np.rint((splits - splits.mean(axis=0)) / ((STEP - 1) / 2)).tolist()
    # Steps are counted from the usual figures, so that they do not depend on the unit of time.
    usual_rate = median(row.figures.customers for row in rows)
    usual_time = median([row.figures.lead_time for row in rows if row.figures.lead_time] or [1])
    members: dict[Hashable, list[int]] = defaultdict(list)
    for number, row in enumerate(rows):
        assert row.forecast
        figures = row.figures
        key = (
            row.forecast.pool,
            round(math.log(figures.customers / usual_rate, STEP)),
            round(math.log(figures.lead_time / usual_time, STEP)) if figures.lead_time else None,
            # Orders of under two units are simulated as they are, and larger ones in packs.
            int(math.log2(min(figures.order_size, 2)) * round(math.log(2, STEP))),
            tuple(steps[number]),
            _fixed_levels(scenario, whole_pack(figures.order_size)),
            fixed_moves(scenario, whole_pack(figures.order_size)),
        )
        members[key].append(number)
    cells: dict[int, Cell] = {}
    for numbers in members.values():
        cell = _mean_cell([rows[number] for number in numbers], splits[numbers], scenario)
        cells |= dict.fromkeys(numbers, cell)
    return [cells[number] for number in range(len(rows))]


def _split(scenario: Scenario, figures: Figures) -> Floats:
    """Each group's share of the part's demand."""
    counts = np.array([group.count for group in scenario.retailers])
    return counts * demand_by_member(scenario, figures) / figures.demand


def _fixed_levels(scenario: Scenario, lot: float) -> tuple[int | None, tuple[int, ...]]:
    """The distributor's fixed stock and the groups' hold-back levels, in lots of this size."""
    stock = scenario.distributor.stock
    hold_backs = (int(group.fixed_hold_back / lot + 0.5) for group in scenario.retailers)
    return stock and round(stock / lot), tuple(hold_backs)


def _mean_cell(rows: Sequence[PartRow], splits: Floats, scenario: Scenario) -> Cell:
    """A cell with the mean figures of these parts, whose lot is one pack of each.

    Parts are weighted by √(holding cost × order size), because a part's cost grows about so.
    """
    parts, forecast = [row.figures for row in rows], rows[0].forecast
    assert forecast
    weights = np.sqrt([each.holding * each.order_size for each in parts])
    figures = [(f.lead_time, f.customers, f.order_size / whole_pack(f.order_size)) for f in parts]
    lead_time, rate, packs = np.average(figures, axis=0, weights=weights).tolist()
    ratios, counts = forecast.ratios, [group.count for group in scenario.retailers]
    sizes = ratios.in_units(packs) if parts[0].order_size < 2 else ratios.in_packs(packs)
    customers = rate * np.average(splits, axis=0, weights=weights) / counts
    fixed = _fixed_levels(scenario, whole_pack(parts[0].order_size))
    return _cell(lead_time, customers, sizes, 1, fixed, shared=True)


def _cell(
    lead_time: float,
    customers: Floats,
    sizes: Law,
    pack: int,
    fixed: tuple[int | None, tuple[int, ...]],
    shared: bool,
) -> Cell:
    """An order that comes to no lot at all is left out, and the rate is lowered to match."""
    some = sizes.values > 0
    kept = sizes.chances[some].sum()
    law = zip(sizes.values[some].astype(np.int64).tolist(), sizes.chances[some] / kept, strict=True)
    # Rounding the chances keeps the order of the rows from changing the length of a run.
    chances = tuple((lots, float(f"{chance:.9g}")) for lots, chance in law)
    return Cell(lead_time, tuple((kept * customers).tolist()), chances, pack, *fixed, shared)
