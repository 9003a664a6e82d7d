"""One scenario as a game, with or without sharing."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from stackelberg.errors import InputError
from stackelberg.game.costs import CostModel
from stackelberg.game.policies import FixedMoves, PolicySpace, policy_space
from stackelberg.scenario import (
    CHOSEN,
    DISTRIBUTOR,
    Scenario,
    has_distributor,
    lending_orders,
    require_scenario,
)
from stackelberg_solver.chain import NEVER, Batch, Chain, Cohort, Floats, Policy


@dataclass(frozen=True, eq=False)
class Game:
    """Who plays, which policies each may choose, and what a profile of policies costs.

    It knows no performance model, and remembers no results.

    Attributes:
        chain: the part of the scenario that performance depends on.
        costs: the part of the scenario that puts a price on performance.
        retailer_share: R, which a sweep varies.
        has_distributor: False if retailers buy straight from the manufacturer.
        fixed: by group, the stock and trigger that the scenario fixes, in packs.
        play: "bloc" if a group chooses one policy together, or "individual".
        any_trigger: whether triggers below -1 are open to all, as a way to avoid paying for loans.
    """

    scenario: Scenario
    chain: Chain
    costs: CostModel
    retailer_share: float
    has_distributor: bool
    fixed: tuple[FixedMoves, ...]
    sharing: bool = True
    play: str = "bloc"
    any_trigger: bool = False

    @classmethod
    def of(cls, scenario: Scenario, sharing: bool = True, play: str = "bloc") -> "Game":
        require_scenario(scenario)
        if sharing not in (True, False):
            raise InputError(f"sharing must be True or False; got {sharing!r}", field="sharing")
        chain, r = chain_of(scenario), scenario.game.retailer_share
        costs, fixed = CostModel(scenario, chain), fixed_moves(scenario, chain.pack)
        return cls(scenario, chain, costs, r, has_distributor(scenario), fixed, bool(sharing), play)

    def with_prices(self, scenario: Scenario) -> "Game":
        """The same chain, parties and R, at the prices of another scenario."""
        return replace(
            self, scenario=scenario, costs=CostModel(scenario, self.costs.chain, self.chain)
        )

    @cached_property
    def parties(self) -> dict[str, int]:
        """The number of members by name: the distributor, if there is one, and then each group."""
        groups = {group.name: group.count for group in self.scenario.retailers}
        return {DISTRIBUTOR: 1} | groups if self.has_distributor else groups

    @property
    def groups(self) -> range:
        return range(len(self.chain.counts))

    @property
    def party_groups(self) -> list[int | None]:
        """Each party's group, which is None for the distributor."""
        return [*[None] * self.has_distributor, *self.groups]

    @cached_property
    def pooled(self) -> list[bool]:
        """By group, whether it lends and borrows."""
        return [self.sharing and group.shares for group in self.scenario.retailers]

    @cached_property
    def has_pool(self) -> bool:
        """Whether two or more retailers share."""
        return sum(n for n, pools in zip(self.chain.counts, self.pooled, strict=True) if pools) > 1

    @cached_property
    def independent(self) -> bool:
        """Whether a retailer's cost depends on the distributor's stock and its own policy alone."""
        return not self.has_pool and not self.chain.skips_orders

    @cached_property
    def policies(self) -> PolicySpace:
        """The moves that are open to each player."""
        may_wait = tuple(map(self._may_let_customers_wait, self.groups))
        may_hold_back = tuple(map(self._chooses_hold_back, self.groups))
        return policy_space(self.chain, may_wait, may_hold_back, self.fixed)

    def paid(self, batch: Batch, measures: Floats, r: Floats | None = None) -> Floats:
        """What the mean member of each of `parties` pays, with the axes [profile, party, sample].

        `r` gives each profile an R of its own, in place of the game's.
        """
        paid = self.costs.paid_by_group(batch, measures, self.retailer_share if r is None else r)
        return paid if self.has_distributor else paid[:, 1:]

    def cohort(self, group: int, policy: Policy, size: int | None = None) -> Cohort:
        """The cohort in which `size` members of a group, by default all, use this policy."""
        return Cohort.of(group, size or self.chain.counts[group], policy, self.pooled[group])

    def _chooses_hold_back(self, group: int) -> bool:
        """Whether its hold-back level is a move. It matters only if somebody may ask for a loan."""
        orders = self.chain.borrows_from
        asked = not orders or any(group in turn for order in orders for turn in order)
        chosen = self.scenario.retailers[group].hold_back == CHOSEN
        return chosen and asked and self.pooled[group] and self.has_pool

    def _may_let_customers_wait(self, group: int) -> bool:
        """Whether its trigger may be below -1, so that a customer can wait with no emergency."""
        if (trigger := self.fixed[group].trigger) is not None:
            return trigger < -1
        return self.any_trigger or self._emergency_may_cost_more_than_waiting(group)

    def _emergency_may_cost_more_than_waiting(self, group: int) -> bool:
        """Whether some way to meet an emergency can cost more than the wait that it saves."""
        chain, prices, outside = self.chain, self.scenario.costs, self.scenario.outside
        dearer = prices.emergency - prices.regular
        ways = [(chain.emergency, dearer)]
        ways += [(chain.loan_time, dearer + self.costs.transshipment_cost)] * self.has_pool
        ways += [(outside.time, outside.cost)] if outside else []
        return any(self.costs.waiting[group] * (chain.regular - t) < cost for t, cost in ways)


def fixed_moves(scenario: Scenario, pack: int = 1) -> tuple[FixedMoves, ...]:
    """Each group's fixed stock and trigger, rounded to whole packs of this many units."""
    return tuple(
        FixedMoves(g.stock, NEVER if isinstance(g.trigger, str) else g.trigger).in_packs(pack)
        for g in scenario.retailers
    )


def _pack_of(scenario: Scenario) -> int:
    """The scenario's pack, or the largest below it in which every fixed level is whole packs."""
    levels = [group.stock for group in scenario.retailers if group.stock is not None]
    levels += [group.trigger + 1 for group in scenario.retailers if isinstance(group.trigger, int)]
    divisor, most = math.gcd(*levels), scenario.orders.pack or scenario.orders.usual_pack
    return next(pack for pack in range(most, 0, -1) if divisor % pack == 0)


def chain_of(scenario: Scenario) -> Chain:
    """The part of a scenario that performance depends on, as the solver takes it."""
    times, groups = scenario.times, scenario.retailers
    return Chain(
        times.supply,
        times.regular,
        times.emergency,
        tuple(group.count for group in groups),
        tuple(group.demand for group in groups),
        tuple(group.impatient for group in groups),
        scenario.orders.mean,
        _pack_of(scenario),
        scenario.distributor.stock,
        scenario.orders.law,
        times.transshipment,
        scenario.outside.time if scenario.outside else None,
        lending_orders(scenario),
        tuple(group.fixed_hold_back for group in groups),
    )
