"""One part: its figures, its scenario and its game; and the task of solving some parts."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from stackelberg.forecast import Law
from stackelberg.game.costs import CostModel
from stackelberg.game.game import Game, chain_of, fixed_moves
from stackelberg.ingest import Part
from stackelberg.scenario import Scenario, has_distributor, total_demand
from stackelberg_solver.chain import NEVER, Sizes


class Figures(NamedTuple):
    """All that a part's costs depend on, besides the scenario. Demand is in units."""

    holding: float
    lead_time: float
    demand: float
    group_demand: tuple[float, ...] | None
    waiting: float | None
    order_size: float = 1.0

    @property
    def customers(self) -> float:
        """The whole chain's orders per time unit."""
        return self.demand / self.order_size


class Cell(NamedTuple):
    """The chain that is simulated for several parts at once. Its unit is a pack of each part.

    Attributes:
        customers: by group, a member's orders per time unit.
        sizes: the law of an order's packs.
        depot, hold_backs: the scenario's fixed stock and hold-back levels, in packs.
    """

    lead_time: float
    customers: tuple[float, ...]
    sizes: Sizes
    depot: int | None
    hold_backs: tuple[int, ...]


class Task(NamedTuple):
    """What is solved in one piece: the parts of a cell, or one part with its own fit.

    Attributes:
        shares: the values of R to try, besides the scenario's own.
        level: each level simulates four times as long.
    """

    parts: tuple[Figures, ...]
    cell: Cell | None = None
    shares: tuple[float, ...] = ()
    level: int = 0


def digest_of(*values: Any) -> int:
    """A number for seeds and keys, which depends on neither a part's row nor the machine."""
    return int.from_bytes(hashlib.sha256(json.dumps(values).encode()).digest()[:12])


def demand_by_member(scenario: Scenario, part: Part | Figures) -> Sequence[float]:
    """As the file gives it, or else the part's demand split as the scenario's is."""
    total = total_demand(scenario)
    return part.group_demand or [part.demand * group.demand / total for group in scenario.retailers]


def pack_of(scenario: Scenario, order_size: float) -> int:
    """For a part with its own fit. A pooled part's pack is its mean order, rounded down."""
    usual = int(order_size + 1e-9)
    return min(scenario.orders.pack or usual, usual)


def part_scenario(scenario: Scenario, figures: Figures, sizes: Law | None = None) -> Scenario:
    """With the part's own fit, or with `sizes` as the law of its orders."""
    data, size = _with_figures(scenario, figures), figures.order_size
    if sizes is not None:
        chances = (float(f"{chance:.6g}") for chance in sizes.chances)
        data["orders"] = {"sizes": dict(zip(map(int, sizes.values), chances, strict=True))}
    elif scenario.orders.law and size == scenario.orders.mean:
        data["orders"] = scenario.to_dict()["orders"]
    else:
        data["orders"] = {"size": size, "pack": pack_of(scenario, size)}
    return _with_fixed_moves_in_whole_packs(Scenario.from_dict(data))


def _with_fixed_moves_in_whole_packs(scenario: Scenario) -> Scenario:
    """One fixed level serves parts of every order size, so each part rounds it to its own pack."""
    pack, changes = scenario.orders.pack or scenario.orders.usual_pack, {}
    for group, (stock, trigger) in zip(
        scenario.retailers, fixed_moves(scenario, pack), strict=True
    ):
        if stock is not None:
            changes[f"retailers.{group.name}.stock"] = stock * pack
        if trigger is not None and trigger != NEVER:
            changes[f"retailers.{group.name}.trigger"] = (trigger + 1) * pack - 1
    return scenario.replace(changes) if changes else scenario


def part_game(scenario: Scenario, figures: Figures, pack: int) -> Game:
    """The part's game with sharing, for pricing: its orders have their mean size, however large."""
    own = Scenario.from_dict(_with_figures(scenario, figures))
    chain = replace(chain_of(own), order_size=figures.order_size, pack=pack)
    r = own.game.retailer_share
    return Game(own, chain, CostModel(own, chain), r, has_distributor(own), fixed_moves(own, pack))


def with_demand(data: dict[str, Any], lead_time: float, customers: Iterable[float]) -> Any:
    """A scenario's dictionary with this supply time and these rates, and with single orders."""
    data["times"]["supply"] = lead_time
    for group, rate in zip(data["retailers"], customers, strict=True):
        group["demand"] = rate
    return {name: table for name, table in data.items() if name not in _NOT_OF_A_PART}


_NOT_OF_A_PART = ("orders", "catalog", "uncertain")


def _with_figures(scenario: Scenario, figures: Figures) -> dict[str, Any]:
    """A party's own costs and subsidy keep their ratio to the chain's figure."""
    customers = (units / figures.order_size for units in demand_by_member(scenario, figures))
    data = with_demand(scenario.to_dict(), figures.lead_time, customers)
    data["costs"]["holding"], scale = figures.holding, figures.holding / scenario.costs.holding
    if figures.waiting is not None:
        data["costs"]["waiting"] = figures.waiting
        for group in data["retailers"]:
            if group.get("waiting") and scenario.costs.waiting:
                group["waiting"] *= figures.waiting / scenario.costs.waiting
    for party in (data.get("distributor", {}), *data["retailers"]):
        if party.get("holding"):
            party["holding"] *= scale
    if subsidies := scenario.game.holding_subsidy:
        data["game"]["holding_subsidy"] = {name: scale * each for name, each in subsidies.items()}
    return data
