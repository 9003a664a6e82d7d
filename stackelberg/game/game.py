"""One scenario as a game, with or without sharing."""

from dataclasses import dataclass, replace
from functools import cached_property

from stackelberg.errors import InputError
from stackelberg.game.costs import CostModel
from stackelberg.game.policies import PolicySpace, policy_space
from stackelberg.scenario import (
    CHOSEN,
    DISTRIBUTOR,
    Scenario,
    has_distributor,
    lending_orders,
    require_scenario,
)
from stackelberg_solver.chain import Chain, Cohort, Policy


@dataclass(frozen=True, eq=False)
class Game:
    """Who plays, which policies each may choose, and what a profile of policies costs.

    It knows no performance model, and remembers no results.

    Attributes:
        chain: all of the scenario that performance depends on.
        costs: all of it that prices performance.
        retailer_share: R, which a sweep varies.
        has_distributor: False if retailers buy straight from the manufacturer.
        play: "bloc" if a group chooses one policy together, or "individual".
        any_trigger: whether triggers below -1 are open to all, as a way to avoid paying for loans.
    """

    scenario: Scenario
    chain: Chain
    costs: CostModel
    retailer_share: float
    has_distributor: bool
    sharing: bool = True
    play: str = "bloc"
    any_trigger: bool = False

    @classmethod
    def of(cls, scenario: Scenario, sharing: bool = True, play: str = "bloc") -> "Game":
        require_scenario(scenario)
        if sharing not in (True, False):
            raise InputError(f"sharing must be True or False; got {sharing!r}", field="sharing")
        chain, r = chain_of(scenario), scenario.game.retailer_share
        costs = CostModel(scenario, chain)
        return cls(scenario, chain, costs, r, has_distributor(scenario), bool(sharing), play)

    def with_prices(self, scenario: Scenario) -> "Game":
        """The same chain, parties and R, at the prices of another scenario."""
        return replace(self, scenario=scenario, costs=CostModel(scenario, self.chain))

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
        may_wait = (self.any_trigger or self._haste_may_not_pay(g) for g in self.groups)
        may_hold_back = (self._chooses_hold_back(group) for group in self.groups)
        return policy_space(self.chain, tuple(may_wait), tuple(may_hold_back))

    def cohort(self, group: int, policy: Policy, size: int | None = None) -> Cohort:
        """`size` members of a group, by default all, on one policy."""
        return Cohort.of(group, size or self.chain.counts[group], policy, self.pooled[group])

    def _chooses_hold_back(self, group: int) -> bool:
        """Only if somebody may ask it for a loan."""
        orders = self.chain.borrows_from
        asked = not orders or any(group in turn for order in orders for turn in order)
        chosen = self.scenario.retailers[group].hold_back == CHOSEN
        return chosen and asked and self.pooled[group] and self.has_pool

    def _haste_may_not_pay(self, group: int) -> bool:
        """Whether some way to meet an emergency can cost more than the wait that it saves."""
        chain, prices, outside = self.chain, self.scenario.costs, self.scenario.outside
        dearer = prices.emergency - prices.regular
        ways = [(chain.emergency, dearer)]
        ways += [(chain.loan_time, dearer + self.costs.transshipment_cost)] * self.has_pool
        ways += [(outside.time, outside.cost)] if outside else []
        return any(self.costs.waiting[group] * (chain.regular - t) < cost for t, cost in ways)


def chain_of(scenario: Scenario) -> Chain:
    times, groups = scenario.times, scenario.retailers
    return Chain(
        times.supply,
        times.regular,
        times.emergency,
        tuple(group.count for group in groups),
        tuple(group.demand for group in groups),
        tuple(group.impatient for group in groups),
        scenario.orders.mean,
        scenario.orders.pack or scenario.orders.usual_pack,
        scenario.distributor.stock,
        scenario.orders.law,
        times.transshipment,
        scenario.outside.time if scenario.outside else None,
        lending_orders(scenario),
        tuple(group.fixed_hold_back for group in groups),
    )
