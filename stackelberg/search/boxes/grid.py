"""Which of a policy space's moves a search on arrays tries."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from stackelberg.game.policies import PolicySpace
from stackelberg_solver.chain import Ints

_ALL_TRIGGERS_UP_TO = 3  # a stock this low has few triggers, and each of them matters


class Grid(NamedTuple):
    """The stocks and triggers to try.

    Attributes:
        step: the factor from one stock to the next, where that is more than one pack.
        triggers: how many to try at each stock. With None, as many as keep a box small.
        exhaustive: whether to try every trigger that fits in memory, and stop only at proven
            bounds.
    """

    step: float = 1.0
    triggers: int | None = None
    exhaustive: bool = False

    @property
    def is_coarse(self) -> bool:
        return self.step > 1

    def above(self, stock: int) -> int:
        return max(stock + 1, int(stock * self.step))

    def stocks(self, first: int, last: int) -> Iterator[int]:
        while first <= last:
            yield first
            first = self.above(first)

    def at_most(self, stock: int) -> int:
        """The highest stock of the grid that is not above this one."""
        return max(self.stocks(0, stock), default=0) if self.is_coarse else stock


@lru_cache(maxsize=512)
def axis_of(
    space: PolicySpace, group: int, stocks: tuple[int, ...], lowest: int, triggers: int | None
) -> Ints:
    """A group's policies at these stocks, with a row each, as `PolicySpace.box` gives them."""
    stocks = tuple(dict.fromkeys(space.nearest_stock(group, stock) for stock in stocks))
    low = [stock for stock in stocks if stock <= _ALL_TRIGGERS_UP_TO]
    high = space.box(group, stocks[len(low) :], lowest, triggers)
    if triggers and len(high):  # with few triggers go few hold-back levels: none, all, and half
        stock, _, level = high.T
        high = high[(level == 0) | (level == stock) | ((triggers > 2) & (level == stock // 2))]
    return np.concatenate([each for each in (space.box(group, low, lowest), high) if len(each)])
