"""Cells: parts with a pooled forecast that are so alike that they share one simulation.

With stock counted in packs of about one order, a part's performance depends only on its pool, its
rate, its lead time and its split among the groups. Its price and its scale enter only its costs.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from stackelberg.catalogs.parts import Cell, Figures, demand_by_member, part_game, with_demand
from stackelberg.catalogs.rows import PartRow
from stackelberg.game.game import Game
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import BACKORDERS, Floats

STEP = 1.4
"""The rates of a cell's parts lie within this factor, and so do their lead times."""


def with_cells(rows: Sequence[PartRow], scenario: Scenario, step: float) -> list[PartRow]:
    """The rows, where each that has a forecast and is to be solved names its cell."""
    pooled = {n: row for n, row in enumerate(rows) if row.forecast and not row.skips}
    if not pooled:
        return list(rows)
    splits = {n: _split(scenario, row.figures) for n, row in pooled.items()}
    usual_split = np.mean(list(splits.values()), axis=0)
    # Steps are centred on the usual rate, so that nearly equal rates do not fall on an edge.
    usual_rate = median(row.figures.customers for row in pooled.values())
    members: dict[Hashable, list[int]] = defaultdict(list)
    for n, row in pooled.items():
        assert row.forecast
        figures = row.figures
        key = (
            row.forecast.pool,
            round(math.log(figures.customers / usual_rate, step)),
            round(math.log(figures.lead_time, step)) if figures.lead_time else None,
            # Orders of under two units are simulated as they are, and larger ones in packs.
            int(math.log2(min(figures.order_size, 2)) * round(math.log(2, step))),
            tuple(np.rint((splits[n] - usual_split) / ((step - 1) / 2)).tolist()),
            _fixed_levels(scenario, figures),
        )
        members[key].append(n)
    found = list(rows)
    for numbers in members.values():
        cell = _cell_of([rows[n] for n in numbers], [splits[n] for n in numbers], scenario)
        for n in numbers:
            found[n] = rows[n]._replace(cell=cell)
    return found


def cell_scenario(scenario: Scenario, cell: Cell) -> Scenario:
    """The chain that is simulated for a cell, whose unit is a pack. Its prices mean nothing."""
    data = with_demand(scenario.to_dict(), cell.lead_time, cell.customers)
    data["orders"] = {"sizes": dict(cell.sizes), "pack": 1}
    if cell.depot is not None:
        data["distributor"]["stock"] = cell.depot
    for group, own, level in zip(
        data["retailers"], scenario.retailers, cell.hold_backs, strict=True
    ):
        if own.fixed_hold_back:
            group["hold_back"] = level
    return Scenario.from_dict(data)


def game_in_cell(scenario: Scenario, figures: Figures, cell_game: Game) -> Game:
    """The game on a cell's chain, whose cost model gives what one of its parts would pay.

    A unit waits as long as in the cell, so backorders are scaled to the part's own demand.
    """
    own = part_game(scenario, figures, int(figures.order_size))
    simulated = cell_game.costs.demand
    own.costs.service[:, BACKORDERS] *= own.costs.demand / np.where(simulated, simulated, np.inf)
    return replace(own, chain=cell_game.chain, sharing=cell_game.sharing)


def _split(scenario: Scenario, figures: Figures) -> Floats:
    """Each group's share of the part's demand."""
    counts = np.array([group.count for group in scenario.retailers])
    return counts * demand_by_member(scenario, figures) / figures.demand


def _fixed_levels(scenario: Scenario, figures: Figures) -> tuple[int | None, tuple[int, ...]]:
    """The distributor's fixed stock and the groups' hold-back levels, in this part's packs."""
    stock, pack = scenario.distributor.stock, int(figures.order_size)
    hold_backs = (int(group.fixed_hold_back / pack + 0.5) for group in scenario.retailers)
    return stock and round(stock / pack), tuple(hold_backs)


def _cell_of(rows: Sequence[PartRow], splits: Sequence[Floats], scenario: Scenario) -> Cell:
    """The mean of the parts. A weight is the root of an order's holding cost, much as a cost is."""
    parts, forecast = [row.figures for row in rows], rows[0].forecast
    assert forecast
    weights = np.sqrt([each.holding * each.order_size for each in parts])
    figures = [(f.lead_time, f.customers, f.order_size / int(f.order_size)) for f in parts]
    lead_time, rate, packs = np.average(figures, axis=0, weights=weights)
    ratios = forecast.ratios
    law = ratios.in_units(packs) if parts[0].order_size < 2 else ratios.in_packs(packs)
    some = law.values > 0  # an order that comes to no pack is left out
    counts, kept = [group.count for group in scenario.retailers], law.chances[some].sum()
    customers = rate * kept * np.average(splits, axis=0, weights=weights) / counts
    sizes = law.values[some].astype(int).tolist()
    depot, hold_backs = _fixed_levels(scenario, parts[0])
    return Cell(
        lead_time=_rounded(lead_time),
        customers=tuple(map(_rounded, customers)),
        sizes=tuple(zip(sizes, map(_rounded, law.chances[some] / kept), strict=True)),
        depot=depot,
        hold_backs=hold_backs,
    )


def _rounded(value: float) -> float:
    """A cell's seed comes from its figures, and must not depend on the order of a sum."""
    return float(f"{value:.5g}")
