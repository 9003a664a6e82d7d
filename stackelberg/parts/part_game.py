"""One part's game, and how its packs map to units."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.estimation.precision import Precision
from stackelberg.estimation.settings import Settings
from stackelberg.forecast import Law
from stackelberg.game.costs import CostModel
from stackelberg.game.game import Game, chain_of, fixed_moves
from stackelberg.outcomes.measurement import group_policies
from stackelberg.outcomes.result import GroupPolicy
from stackelberg.output import wording as say
from stackelberg.parts.figures import Cell, Figures, demand_by_member, seed_of
from stackelberg.scenario import Scenario, has_distributor
from stackelberg_solver.chain import NEVER, Chain, Policy, Profile, Years

Levels = Sequence[int]
"""Policies in units: the distributor's stock, and then the fields of each group's policy."""

_NOT_OF_A_PART = ("orders", "catalog", "uncertain", "stock", "contract")
# In a replay, every group gets at least this share of a part's demand.
_LEAST_SHARE = 1e-9


@dataclass(frozen=True, eq=False)
class PartGame:
    """Builds one part's games, and converts between their profiles and levels in units.

    Each game has sharing, and prices performance at the part's own costs, whether or not it was
    simulated in a cell. So nobody else needs to know which is the case.

    Attributes:
        scenario: the chain of the whole catalogue.
        cell: the chain that is simulated for it. With None, it is that of its own fit.
        years: the years whose order times it borrows. With None, orders are Poisson.
    """

    scenario: Scenario
    figures: Figures
    cell: Cell | None = None
    years: Years | None = None

    @cached_property
    def game(self) -> Game:
        """The game to search, whose profiles count packs."""
        own, cell = self._chain, self.cell
        if cell is None:
            return self._game(own, own)
        simulated = replace(
            own,
            supply=cell.lead_time,
            demand=cell.customers,
            sizes=() if [size for size, _ in cell.sizes] == [1] else cell.sizes,
            order_size=1.0,
            pack=cell.pack,
            fixed_depot=cell.depot,
            hold_back=cell.hold_backs,
        )
        return self._game(own, simulated)

    @cached_property
    def in_lots(self) -> Game:
        """The same game, but with profiles that count lots. A lot is a unit unless packs are large.

        Real stock levels are seldom whole packs, so they are measured in this game.
        """
        simulated = self.game.chain
        if simulated.pack == 1 and simulated.fixed_depot is None:
            return self.game
        lot = cast(int, self._chain.pack / simulated.pack)  # Prices can follow a fraction too.
        own = replace(self._chain, pack=lot, fixed_depot=None)
        return self._game(own, replace(simulated, pack=1, fixed_depot=None))

    def for_given_orders(self, lot: int = 1) -> Game:
        """The game in which to replay given orders, counted in lots of this many units.

        Every group has some demand here, so that an order that was not foreseen has its price.
        """
        least = _LEAST_SHARE * self._chain.total_demand
        rates = tuple(max(rate, least) for rate in self._chain.demand)
        own = replace(self._chain, demand=rates, pack=lot, fixed_depot=None, sizes=(), years=None)
        hold_back = tuple(round(units / lot) for units in own.hold_back)
        size = own.order_size / lot
        return self._game(own, replace(own, order_size=size, pack=1, hold_back=hold_back))

    def estimator(self, settings: Settings, game: Game | None = None) -> Estimator:
        """An estimator for one of the games above; by default for the one to search."""
        game = game or self.game
        evaluator = Evaluator(game.scenario, settings, game.chain)
        return Estimator(game, evaluator, Precision.usual(evaluator.model))

    def seed(self, *numbers: Any, waiting: float | None = None) -> int:
        """A seed that follows from the figures, and not from their units or the part's name.

        `waiting` stands in for the waiting cost, so that runs at several costs can share a seed.
        """
        chain, costs, figures = self.game.chain, self.scenario.costs, self.figures
        ratios = [chain.supply * rate for rate in chain.demand]
        ratios += [chain.regular * chain.total_demand, chain.order_size]
        if not (self.cell and self.cell.shared):
            # Parts that differ only in price get random numbers of their own, too.
            waiting = waiting or figures.waiting or costs.waiting or figures.holding
            ratios.append(figures.holding / (costs.emergency * figures.customers or waiting))
        return seed_of(ratios, *numbers)

    def levels(self, profile: Profile) -> list[int]:
        """The levels of a profile of `game` in which each group acts as one."""
        policies = (self._chain.policy_units(cohort.policy) for cohort in profile.cohorts)
        return [self._chain.depot_units(profile.depot), *(n for each in policies for n in each)]

    def policies(self, profile: Profile) -> tuple[GroupPolicy, ...]:
        """The retailers' policies in a profile of `game`, in units, as results hold them."""
        return group_policies(self._in_units, profile.cohorts)

    def policy_texts(self, profile: Profile) -> list[str]:
        """Each party's policy in a profile of `game`, as text. The distributor comes first."""
        depot = [str(self._chain.depot_units(profile.depot))] * self.game.has_distributor
        return depot + [say.policy(row) for row in self.policies(profile)]

    def to_lots(self, profile: Profile, depot: int) -> Profile:
        """Convert a profile from packs to lots. `depot` is the distributor's stock, in units."""
        cohorts = (
            cohort._replace(**self.game.chain.policy_units(cohort.policy)._asdict())
            for cohort in profile.cohorts
        )
        return Profile(_nearest(depot / self.in_lots.costs.chain.pack), tuple(cohorts))

    @cached_property
    def _own(self) -> Scenario:
        """The part's scenario. In a cell its orders are left out, since the cell has them."""
        if self.cell:
            return Scenario.from_dict(_with_figures(self.scenario, self.figures))
        return part_scenario(self.scenario, self.figures)

    @cached_property
    def _chain(self) -> Chain:
        """The part's own chain, in units."""
        chain, size = replace(chain_of(self._own), years=self.years), self.figures.order_size
        return replace(chain, order_size=size, pack=whole_pack(size)) if self.cell else chain

    @cached_property
    def _in_units(self) -> Game:
        return replace(self.game, chain=self._chain)

    def _game(self, priced: Chain, simulated: Chain) -> Game:
        own, costs = self._own, CostModel(self._own, priced, simulated)
        fixed = fixed_moves(own, priced.pack)
        return Game(own, simulated, costs, own.game.retailer_share, has_distributor(own), fixed)


def profile_of(game: Game, levels: Levels, sharing: bool = True) -> Profile:
    """The profile that is nearest to these levels, in one of a part's games."""
    step, game = game.costs.chain.pack, game if sharing else replace(game, sharing=False)
    policies = (
        Policy(
            _nearest(stock / step),
            NEVER if trigger == NEVER else _nearest((trigger + 1) / step) - 1,
            _nearest(hold_back / step),
        )
        for stock, trigger, hold_back in policies_in(levels, len(game.groups))
    )
    return Profile(_nearest(levels[0] / step), tuple(map(game.cohort, game.groups, policies)))


def policies_in(levels: Levels, groups: int) -> list[Policy]:
    """Each group's policy, in units."""
    return [Policy(*fields) for fields in np.reshape(levels[1:], (groups, -1)).tolist()]


def whole_pack(order_size: float) -> int:
    """The usual pack of a part: its mean order, rounded down."""
    return int(order_size + 1e-9)


def pack_of(scenario: Scenario, order_size: float) -> int:
    """The pack of a part with its own fit, which `orders.pack` may make smaller."""
    return min(scenario.orders.pack or whole_pack(order_size), whole_pack(order_size))


def part_scenario(scenario: Scenario, figures: Figures, sizes: Law | None = None) -> Scenario:
    """The scenario of one part. Its orders follow `sizes`, or else the part's own fit."""
    data, size = _with_figures(scenario, figures), figures.order_size
    if sizes is not None:
        chances = (float(f"{chance:.6g}") for chance in sizes.chances)
        data["orders"] = {"sizes": dict(zip(map(int, sizes.values), chances, strict=True))}
    elif scenario.orders.law and size == scenario.orders.mean:
        data["orders"] = scenario.to_dict()["orders"]
    else:
        data["orders"] = {"size": size, "pack": pack_of(scenario, size)}
    return _with_fixed_moves_in_whole_packs(Scenario.from_dict(data))


def _nearest(steps: float) -> int:
    return int(np.floor(steps + 0.5))


def _with_fixed_moves_in_whole_packs(scenario: Scenario) -> Scenario:
    """One fixed level serves parts of every order size, so each part rounds it to its own pack."""
    pack, changes = scenario.orders.pack or scenario.orders.usual_pack, {}
    moves = fixed_moves(scenario, pack)
    for group, (stock, trigger) in zip(scenario.retailers, moves, strict=True):
        if stock is not None:
            changes[f"retailers.{group.name}.stock"] = stock * pack
        if trigger is not None and trigger != NEVER:
            changes[f"retailers.{group.name}.trigger"] = (trigger + 1) * pack - 1
    return scenario.replace(changes) if changes else scenario


def _with_figures(scenario: Scenario, figures: Figures) -> dict[str, Any]:
    """The scenario's tables with the part's figures in them, and with orders of one unit.

    A party's own costs and its subsidy keep their ratio to the chain's figure.
    """
    data = {name: own for name, own in scenario.to_dict().items() if name not in _NOT_OF_A_PART}
    data["times"]["supply"] = figures.lead_time
    for group, units in zip(data["retailers"], demand_by_member(scenario, figures), strict=True):
        group["demand"] = units / figures.order_size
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
