"""The policy space: every move that is open to a player. All searches take their moves from here.

Stocks count packs. An array of policies has a last axis with the fields of `Policy`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import product

import numpy as np

from stackelberg_solver.chain import NEVER, Chain, Ints, Policy
from stackelberg_solver.compound import compound_cut

NO_STOCK = Policy(0, -1)

Steps = tuple[tuple[int, int], ...]
"""Changes of stock and trigger that lead to a policy's neighbours. The first is no change."""
STRAIGHT_STEPS: Steps = ((0, 0), (-1, 0), (1, 0), (0, -1), (0, 1))
DIAGONAL_STEPS: Steps = (*STRAIGHT_STEPS, (-1, 1), (1, -1), (-1, -1))
ALL_STEPS: Steps = (*DIAGONAL_STEPS, (1, 1))

_NEGLIGIBLE = 1e-9  # a chance that no search need provide for


@dataclass(frozen=True)
class PolicySpace:
    """The distributor's stocks, and each group's policies.

    Attributes:
        chain: its demand sets how high a stock and how low a trigger can matter.
        may_wait: by group, whether it may let customers wait rather than order an emergency
            shipment. Its triggers then go below -1, and include "never".
        may_hold_back: by group, whether it chooses a hold-back level.
    """

    chain: Chain
    may_wait: tuple[bool, ...]
    may_hold_back: tuple[bool, ...]
    _usual: dict[tuple[int, int], list[Policy]] = field(default_factory=dict, compare=False)

    @cached_property
    def in_packs(self) -> Chain:
        return self.chain.in_packs()

    @cached_property
    def depots(self) -> range:
        """The distributor's moves. With the last, it is as good as never empty."""
        if self.chain.fixed_depot is None:
            return range(self._most_units(self.in_packs.total_demand * self.chain.supply) + 1)
        fixed = round(self.chain.fixed_depot / self.chain.pack)
        return range(fixed, fixed + 1)

    def most_stock(self, chance: float) -> int:
        """With this much, a retailer runs short only by this chance, whatever it lends."""
        chain = self.in_packs
        rates, time = (chain.total_demand, max(chain.demand)), chain.supply + chain.longest_trip
        return sum(self._most_units(rate * time, chance) for rate in rates)

    def low_triggers(self, group: int) -> list[int]:
        """Never, then from -2 down to where a trigger is as good as never reached."""
        if not self.may_wait[group]:
            return []
        chain = self.in_packs
        orders = chain.demand[group] * (chain.supply + chain.longest_trip)
        return [NEVER, *range(-2, -self._most_units(orders) - 1, -1)]

    def with_triggers(self, group: int, stock: int, triggers: Iterable[int]) -> list[Policy]:
        """The group's policies that have this stock and one of these triggers."""
        if not self.may_hold_back[group]:
            return [Policy(stock, trigger) for trigger in triggers]
        # The trigger itself keeps back its level plus one, so lower levels would change nothing.
        return [
            Policy(stock, trigger, level)
            for trigger in triggers
            for level in (0, *range(max(trigger + 1, 0) + 1, stock + 1))
        ]

    def usual(self, group: int, stock: int) -> list[Policy]:
        """The policies at one stock whose triggers are -1 or more."""
        if (group, stock) not in self._usual:
            self._usual[group, stock] = self.with_triggers(group, stock, range(-1, max(stock, 0)))
        return self._usual[group, stock]

    def every(self, group: int, stock: int) -> list[Policy]:
        return self.usual(group, stock) + self.with_triggers(group, stock, self.low_triggers(group))

    def refusing(self, group: int, stock: int) -> Policy:
        """The cheapest way to hold this stock and lend none of it."""
        return Policy(stock, -1, stock) if self.may_hold_back[group] else Policy(stock, stock - 1)

    def count(self, group: int, most_stock: float) -> float:
        """About how many policies a search tries up to this stock."""
        low = len(self.low_triggers(group))
        # A search stops lowering the trigger once that changes no cost, so it tries only some.
        count = (most_stock + 1) * (most_stock / 2 + 1 + (0.7 * (low + 1) if low else 0))
        return count * (1 + most_stock / 3 * self.may_hold_back[group])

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
                triggers = (np.maximum(spread, np.arange(most_triggers)).astype(int) - 1).tolist()
            low = [NEVER, *range(lowest, -1)] if lowest < -1 else []
            policies += self.with_triggers(group, stock, [*low, *triggers])
        return np.array(policies)

    def steps(self, group: int, steps: Steps) -> list[tuple[int, ...]]:
        """`steps` as changes of every field of the group's policy."""
        levels = (0, -1, 1) if self.may_hold_back[group] else (0,)
        return [(*step, level) for level in levels for step in steps]

    def clip(self, groups: Sequence[int], policies: Ints) -> None:
        """Move each of `policies`, as [..., group, field], to the nearest one that is allowed."""
        stocks, triggers, levels = np.moveaxis(policies, -1, 0)
        stocks.clip(0, None, out=stocks)
        triggers.clip([NEVER if self.may_wait[g] else -1 for g in groups], stocks - 1, out=triggers)
        triggers[triggers < NEVER // 2] = NEVER
        levels.clip(0, stocks, out=levels)
        levels[levels <= triggers + 1] = 0

    def neighbours(self, group: int, policy: Policy, steps: Steps) -> tuple[Policy, ...]:
        """The policy itself, and then those that the steps lead to."""
        return _neighbours(self, group, policy, steps)

    def likely_moves(self, group: int, policy: Policy) -> list[Policy]:
        """Policies within two steps; and holding nothing, lending all, or lending nothing."""
        reach, low = 2 if policy.stock < 4 else 1, self.low_triggers(group)
        steps = tuple(product(range(-2, 3), range(-reach, reach + 1)))
        near = {NO_STOCK, *self.neighbours(group, policy, steps)}
        for stock in {each.stock for each in near if abs(each.stock - policy.stock) <= 2}:
            near.update(self.with_triggers(group, stock, (-1, stock - 1, *low[:2])))
        return sorted(each for each in near - {policy} if each.trigger >= -1 or each.trigger in low)

    def _most_units(self, orders: float, chance: float = _NEGLIGIBLE) -> int:
        """What this many orders, on average, exceed only by this chance."""
        return compound_cut(orders, self.in_packs.size_law, chance)


policy_space = lru_cache(maxsize=64)(PolicySpace)
"""Games that differ only in prices share one space, and so what it has worked out."""


@lru_cache(maxsize=4096)
def _neighbours(space: PolicySpace, group: int, policy: Policy, steps: Steps) -> tuple[Policy, ...]:
    near = np.add(policy, space.steps(group, steps))
    space.clip([group], near[:, None])
    return tuple(dict.fromkeys(Policy(*each) for each in near.tolist()))
