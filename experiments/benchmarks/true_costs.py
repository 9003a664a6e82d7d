"""What a stock list really costs in a made-up network, whose true rates are known.

It uses the solver's simulation and its own prices, and nothing of `plan` but its result.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from stackelberg import Scenario, StockPlan
from stackelberg_solver import chain as solver
from stackelberg_solver.chain import FINAL, NEVER, Batch, Chain, Floats, Ints
from stackelberg_solver.simulation import Rules, SimulationModel

YEAR = 365.25
_ORDERS, _ROUNDS = 60_000, 12


class TruePart(NamedTuple):
    """One part at its true rates. Costs are per day, and stocks have the distributor's first."""

    chain: Chain
    holding: float
    waiting: float
    today: Ints
    level: Ints
    trigger: Ints


def true_parts(result: StockPlan, rates: pd.DataFrame, parts: pd.DataFrame) -> Iterator[TruePart]:
    """`rates` has each dealer's customers a year and the mean order. Both are indexed by id."""
    scenario, sites = result._scenario, [result.distributor, *result.dealers]
    (waiting,), times = scenario.catalog.waiting_by.values(), scenario.times
    lists = dict(list(result.to_frame().replace({"never": NEVER}).groupby("part")))
    for name, own in lists.items():
        own, part = own.set_index("site").reindex(sites), parts.loc[name]
        demand = tuple(rates.loc[name, list(result.dealers)] / YEAR)
        groups = (1,) * len(demand), demand, (0.0,) * len(demand)
        lead_time, size = part["Lead time (days)"], rates.loc[name, "Mean order"]
        yield TruePart(
            Chain(float(lead_time), times.regular, times.emergency, *groups, float(size)),
            part["Price"] * (scenario.catalog.holding_rate or 0) / YEAR,
            waiting[part["Criticality"]],
            own["level_today"].fillna(0).to_numpy(np.int64),
            own["level"].fillna(0).to_numpy(np.int64),
            pd.to_numeric(own["trigger"]).fillna(-1).to_numpy(np.int64),
        )


def yearly_costs(
    part: TruePart,
    scenario: Scenario,
    stocks: Ints,
    triggers: Ints,
    lends: bool,
    terms: tuple[float, float] = (0.0, 0.0),
    seed: int = 0,
) -> Floats:
    """What each party pays, as [profile, party], for stocks and triggers as [profile, site].

    `terms` are a loan's price in years of holding cost, and the share of it that is subsidized.
    """
    count, dealers, prices = len(stocks), stocks.shape[1] - 1, scenario.costs
    cohorts = np.zeros((count, dealers, 6), np.int64)
    cohorts[..., solver.GROUP], cohorts[..., solver.SIZE] = np.arange(dealers), 1
    cohorts[..., solver.STOCK], cohorts[..., solver.TRIGGER] = stocks[:, 1:], triggers[:, 1:]
    cohorts[..., solver.POOLED] = lends
    model = SimulationModel(_ORDERS, seed, Rules(), batches=2)
    values = model.evaluate(part.chain, Batch(stocks[:, 0].copy(), cohorts), FINAL).values
    rates, size = np.array(part.chain.demand), part.chain.order_size
    borrowed, given = rates * size * values[..., solver.ALPHA], values[..., solver.GIVEN]
    given *= borrowed.sum(1, keepdims=True) / np.maximum(given.sum(1, keepdims=True), 1e-300)
    service = (
        borrowed / size * prices.regular + part.waiting * values[..., solver.BACKORDERS] / size
    )
    service += rates * values[..., solver.EMERGENCY] * (prices.emergency - prices.regular)
    r, subsidies = scenario.game.retailer_share, terms[1] * part.holding * stocks[:, 1:]
    own = part.holding * stocks[:, 1:] - subsidies + r * service
    own += terms[0] * YEAR * part.holding * (borrowed - given)
    rest = part.holding * stocks[:, 0] + (subsidies + (1 - r) * service).sum(axis=1)
    return YEAR * np.column_stack([rest, own])


def selfish_cost(part: TruePart, scenario: Scenario, terms: tuple[float, float]) -> float:
    """Let the dealers take turns at lowering their own costs, and give the chain's yearly cost.

    They start from the plan's levels and know their true rates. `terms` are as in `yearly_costs`.
    """
    stock, trigger = part.level.copy(), part.trigger.copy()
    for _ in range(_ROUNDS):
        moves = [(1, stock[1], trigger[1])]
        for site in range(1, len(stock)):
            for new in {0, max(stock[site] - 1, 0), stock[site], stock[site] + 1}:
                moves += [(site, new, low) for low in {NEVER, -1, min(0, new - 1), new - 1}]
        stocks, triggers = (np.tile(each, (len(moves), 1)) for each in (stock, trigger))
        sites, rows = np.array([move[0] for move in moves]), np.arange(len(moves))
        stocks[rows, sites], triggers[rows, sites] = np.array(moves).T[1:]
        costs = yearly_costs(part, scenario, stocks, triggers, True, terms, seed=1)
        gains = costs[0, sites] * 0.97 - costs[rows, sites] - 1  # Small gains are only noise.
        best = {sites[row]: row for row in np.argsort(gains) if gains[row] > 0}
        if not best:
            break
        for row in sorted(best.values(), key=lambda row: -gains[row])[: 1 + len(best) // 4]:
            _, stock[sites[row]], trigger[sites[row]] = moves[row]
    return float(yearly_costs(part, scenario, stock[None], trigger[None], True).sum())
