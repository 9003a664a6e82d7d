"""What it costs to get from the stock on hand to the plan, and how soon the saving comes."""

import numpy as np

from stackelberg.ingest import length_of
from stackelberg.parts.part_game import whole_pack
from stackelberg.parts.rows import PartRow
from stackelberg.plans.result import DeadStock, Transition
from stackelberg.plans.stock_list import StockChanges
from stackelberg.scenario import DISTRIBUTOR, Scenario, has_distributor
from stackelberg_solver.chain import Floats
from stackelberg_solver.compound import compound_heads

YEARS = 3
_POINTS_IN_A_YEAR = 6  # The mean surplus of a year is taken at the midpoints of this many parts.
_MOST_LOTS = 4096  # A larger surplus is used up so evenly that the mean demand will do.


def transition_of(changes: StockChanges, saving: float) -> Transition:
    """Price the move from the stock on hand to the new levels, over the parts that were planned.

    `saving` is what the option saves in a year once the surplus is gone.
    """
    scenario, planned = changes.planned.scenario, list(changes.planned.plans)
    names = [DISTRIBUTOR, *changes.network.sites[1:]]

    def by_party(amounts: Floats) -> dict[str, float]:
        pairs = list(zip(names, amounts.tolist(), strict=True))
        return dict(pairs if has_distributor(scenario) else pairs[1:])

    holding, freight = _surplus_holding(changes), scenario.costs.regular * len(changes.shipments)
    savings = saving - holding.sum(axis=1) - freight * (np.arange(YEARS) == 0)
    prices = np.array([changes.price(number) for number in planned], float)
    flows = changes.buy, changes.send, changes.receive, changes.surplus
    buy, send, receive, surplus = (prices @ units[planned] for units in flows)
    priced = not np.isnan(prices).any()
    return Transition(
        buy_value=float(buy.sum()) if priced else None,
        move_value=float(send.sum()) if priced else None,
        surplus_value=float(surplus.sum()) if priced else None,
        cash=by_party(send - receive - buy) if priced else None,
        moves=len(changes.shipments),
        move_cost=freight,
        saving_by_year=tuple(savings.tolist()),
        surplus_cost=by_party(holding[0]),
    )


def _surplus_holding(changes: StockChanges) -> Floats:
    """What holding the surplus costs, with a row for each year and a column for each site."""
    scenario, costs = changes.planned.scenario, np.zeros((YEARS, len(changes.network.sites)))
    for number in changes.planned.plans:
        if units := int(changes.surplus[number].sum()):
            row = changes.planned.rows[number]
            left = surplus_left(row, units, scenario)
            costs += row.figures.holding * np.outer(left, changes.surplus[number] / units)
    # A party's own holding cost keeps its ratio to the chain's, as it does in each part's game.
    own = [scenario.distributor.holding, *(group.holding for group in scenario.retailers)]
    ratios = np.array([each or scenario.costs.holding for each in own]) / scenario.costs.holding
    return length_of("year", scenario) * ratios * costs


def surplus_left(row: PartRow, units: int, scenario: Scenario) -> Floats:
    """The mean of E[max(units − D(t), 0)] in each year, where D(t) is the demand by time t."""
    times = (np.arange(YEARS * _POINTS_IN_A_YEAR) + 0.5) / _POINTS_IN_A_YEAR
    times, figures, cell = times * length_of("year", scenario), row.figures, row.cell
    rate, sizes = (
        (sum(cell.customers), cell.sizes) if cell else (figures.customers, figures.order_size)
    )
    lot = whole_pack(figures.order_size) / cell.pack if cell else 1
    if (lots := units / lot) > _MOST_LOTS:
        left = (units - figures.demand * times).clip(0)
    else:
        taken = np.arange(np.ceil(lots))
        left = lot * compound_heads(rate * times, sizes, len(taken)) @ (lots - taken)
    return left.reshape(YEARS, -1).mean(axis=1)


def dead_stock_of(changes: StockChanges) -> tuple[DeadStock, ...]:
    """The parts without demand of which the plan holds less, the most valuable first."""
    dead = []
    for number in filter(changes.is_dead, changes.planned.plans):
        units, price = int(changes.surplus[number].sum()), changes.price(number)
        name = changes.description(number)
        dead.append(DeadStock(changes.network.ids[number], name, units, price and price * units))
    return tuple(sorted(dead, key=lambda each: (-(each.value or 0), each.part)))
