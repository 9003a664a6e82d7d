"""The policy space: every move that is open to a player. All searches take their moves from here.

Stocks count packs. An array of policies has a last axis with the fields of `Policy`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from stackelberg_solver.chain import NEVER, Chain, Ints, Policy
from stackelberg_solver.compound import compound_cut

NO_STOCK = Policy(0, -1)

Steps = tuple[tuple[int, int], ...]
"""Changes of stock and trigger that lead to a policy's neighbours. The first is no change."""
STRAIGHT_STEPS: Steps = ((0, 0), (-1, 0), (1, 0), (0, -1), (0, 1))
DIAGONAL_STEPS: Steps = (*STRAIGHT_STEPS, (-1, 1), (1, -1), (-1, -1))
ALL_STEPS: Steps = (*DIAGONAL_STEPS, (1, 1))

_NEGLIGIBLE = 1e-9  # No search provides for an event that is less likely than this.


class FixedMoves(NamedTuple):
    """The parts of a group's policy that the scenario fixes. None leaves a part to the group."""

    stock: int | None = None
    trigger: int | None = None

    def in_packs(self, pack: int) -> "FixedMoves":
        """Convert levels in units to the nearest whole packs."""
        stock, trigger = self
        if stock is not None:
            stock = int(stock / pack + 0.5)
        if trigger is not None and trigger != NEVER:
            trigger = int(np.floor((trigger + 1) / pack + 0.5)) - 1
        return FixedMoves(stock, trigger)


@dataclass(frozen=True)
class PolicySpace:
    """The distributor's stocks, and each group's policies.

    No method returns a policy that breaks a fixed move. A search that makes up a policy of its own,
    such as a starting point, must pass it through `nearest`.

    Attributes:
        chain: its demand sets how high a stock and how low a trigger can matter.
        may_wait: by group, whether it may let customers wait rather than order an emergency
            shipment. Its triggers then go below -1, and include "never".
        may_hold_back: by group, whether it chooses a hold-back level.
        fixed: by group, the stock and trigger that it may not choose, in packs.
    """

    chain: Chain
    may_wait: tuple[bool, ...]
    may_hold_back: tuple[bool, ...]
    fixed: tuple[FixedMoves, ...]
    _usual: dict[tuple[int, int], list[Policy]] = field(default_factory=dict, compare=False)

    @cached_property
    def in_packs(self) -> Chain:
        return self.chain.in_packs()

    @cached_property
    def depots(self) -> range:
        """The distributor's stocks. With the highest of them, it practically never runs out."""
        if self.chain.fixed_depot is None:
            return range(self._most_units(self.in_packs.total_demand * self.chain.supply) + 1)
        fixed = round(self.chain.fixed_depot / self.chain.pack)
        return range(fixed, fixed + 1)

    def most_stock(self, chance: float) -> int:
        """The stock with which a retailer runs short only by this chance, whatever it lends."""
        chain = self.in_packs
        rates, time = (chain.total_demand, max(chain.demand)), chain.supply + chain.longest_trip
        return sum(self._most_units(rate * time, chance) for rate in rates)

    def nearest_stock(self, group: int, stock: int) -> int:
        """The stock closest to this one that the group may hold. It must be above the trigger."""
        fixed = self.fixed[group]
        if fixed.stock is not None:
            return fixed.stock
        return max(stock, 0 if fixed.trigger is None else fixed.trigger + 1, 0)

    def stocks(self, group: int, highest: int) -> range:
        """The group's stocks up to `highest`. If all of them are higher, just the lowest."""
        return range(self.nearest_stock(group, 0), self.nearest_stock(group, highest) + 1)

    def nearest(self, group: int, policy: Policy) -> Policy:
        """The policy closest to this one that is open to the group."""
        return self.neighbours(group, policy, STRAIGHT_STEPS[:1])[0]

    def low_triggers(self, group: int) -> list[int]:
        """The triggers below -1 that the group may choose from.

        "Never" comes first. Then they run from -2 down to one that is practically never reached.
        """
        if not self.may_wait[group] or self.fixed[group].trigger is not None:
            return []
        chain = self.in_packs
        orders = chain.demand[group] * (chain.supply + chain.longest_trip)
        return [NEVER, *range(-2, -self._most_units(orders) - 1, -1)]

    def with_triggers(self, group: int, stock: int, triggers: Iterable[int]) -> list[Policy]:
        """The group's policies that have this stock and one of these triggers.

        A fixed trigger takes the place of those given. A stock that the group may not hold has no
        policies.
        """
        if stock != self.nearest_stock(group, stock):
            return []
        if (fixed := self.fixed[group].trigger) is not None:
            triggers = [fixed] if list(triggers) else []
        if not self.may_hold_back[group]:
            return [Policy(stock, trigger) for trigger in triggers]
        # The trigger itself keeps back its level plus one, so lower levels would change nothing.
        return [
            Policy(stock, trigger, level)
            for trigger in triggers
            for level in (0, *range(max(trigger + 1, 0) + 1, stock + 1))
        ]

    def usual(self, group: int, stock: int) -> list[Policy]:
        """The group's policies at one stock, other than those with one of `low_triggers`."""
        if (group, stock) not in self._usual:
            self._usual[group, stock] = self.with_triggers(group, stock, range(-1, max(stock, 0)))
        return self._usual[group, stock]

    def every(self, group: int, stock: int) -> list[Policy]:
        """All of the group's policies at one stock."""
        return self.usual(group, stock) + self.with_triggers(group, stock, self.low_triggers(group))

    def refusing(self, group: int, stock: int) -> Policy:
        """The cheapest way to hold this stock and lend none of it, as far as the group may."""
        stock = self.nearest_stock(group, stock)
        policy = Policy(stock, -1, stock) if self.may_hold_back[group] else Policy(stock, stock - 1)
        return self.nearest(group, policy)

    def count(self, group: int, most_stock: float) -> float:
        """About how many policies a search tries up to this stock."""
        fixed, low = self.fixed[group], len(self.low_triggers(group))
        stocks = len(self.stocks(group, int(most_stock)))
        mean_stock = most_stock / 2 if fixed.stock is None else fixed.stock
        # A search stops lowering the trigger once that changes no cost, so it tries only some.
        triggers = mean_stock + 1 + (0.7 * (low + 1) if low else 0) if fixed.trigger is None else 1
        return stocks * triggers * (1 + 2 * mean_stock / 3 * self.may_hold_back[group])

    def box(
        self, group: int, stocks: Iterable[int], lowest: int = -1, most_triggers: int | None = None
    ) -> Ints:
        """An array of the policies at these stocks, in order.

        Args:
            lowest: the lowest trigger. Below -1, "never" is added.
            most_triggers: if given, each stock has only this many from -1 up, most of them low.
        """
        policies = []
        for stock in stocks:
            triggers: Sequence[int] = range(-1, max(stock, 0))
            if most_triggers and len(triggers) > most_triggers:
                spread = np.rint(np.linspace(0, 1, most_triggers) ** 2 * stock)
                triggers = (
                    np.maximum(spread, np.arange(most_triggers)).astype(np.int64) - 1
                ).tolist()
            low = [NEVER, *range(lowest, -1)] if lowest < -1 else []
            policies += self.with_triggers(group, stock, [*low, *triggers])
        return np.array(policies)

    def steps(self, group: int, steps: Steps) -> list[tuple[int, ...]]:
        """Extend `steps` to the hold-back level, so that each has a change for every field."""
        levels = (0, -1, 1) if self.may_hold_back[group] else (0,)
        return [(*step, level) for level in levels for step in steps]

    def clip(self, groups: Sequence[int], policies: Ints) -> None:
        """Move each of `policies`, as [..., group, field], to the nearest one that is allowed."""
        stocks, triggers, levels = np.moveaxis(policies, -1, 0)
        stocks.clip([self.nearest_stock(group, 0) for group in groups], None, out=stocks)
        for place, group in enumerate(groups):
            for values, fixed in zip((stocks, triggers), self.fixed[group], strict=True):
                if fixed is not None:
                    values[..., place] = fixed
        triggers.clip([NEVER if self.may_wait[g] else -1 for g in groups], stocks - 1, out=triggers)
        triggers[triggers < NEVER // 2] = NEVER
        levels.clip(0, stocks, out=levels)
        levels[levels <= triggers + 1] = 0

    def neighbours(self, group: int, policy: Policy, steps: Steps) -> tuple[Policy, ...]:
        """The policy itself, and then those that the steps lead to."""
        return _neighbours(self, group, policy, steps)

    def likely_moves(self, group: int, policy: Policy) -> list[Policy]:
        """The moves most likely to beat this policy.

        They are the policies within two steps, holding nothing, and lending all or nothing.
        """
        reach, low = 2 if policy.stock < 4 else 1, self.low_triggers(group)
        steps = tuple(product(range(-2, 3), range(-reach, reach + 1)))
        near = {self.nearest(group, NO_STOCK), *self.neighbours(group, policy, steps)}
        for stock in {each.stock for each in near if abs(each.stock - policy.stock) <= 2}:
            near.update(self.with_triggers(group, stock, (-1, stock - 1, *low[:2])))
        allowed = {*low, self.fixed[group].trigger}
        return sorted(p for p in near - {policy} if p.trigger >= -1 or p.trigger in allowed)

    def _most_units(self, orders: float, chance: float = _NEGLIGIBLE) -> int:
        """The units that a Poisson number of orders, with this mean, exceed only by this chance."""
        return compound_cut(orders, self.in_packs.size_law, chance)


policy_space = lru_cache(maxsize=64)(PolicySpace)
"""Games that differ only in prices share one space, and so what it has worked out."""


@lru_cache(maxsize=4096)
def _neighbours(space: PolicySpace, group: int, policy: Policy, steps: Steps) -> tuple[Policy, ...]:
    near = np.add(policy, space.steps(group, steps))
    space.clip([group], near[:, None])
    return tuple(dict.fromkeys(Policy(*each) for each in near.tolist()))
