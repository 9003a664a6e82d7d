"""What the reference models take and return."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Retailers:
    """A class of identical retailers that follow one policy."""

    demand: float  # of each member
    count: int
    stock: int
    trigger: int | None  # None: never order an emergency shipment
    impatient: float = 0.0  # share of the customers who leave when they find no stock
    pooled: bool = True
    hold_back: int = 0  # a member lends only while its net stock is above this
    borrows_from: tuple[tuple[int, ...], ...] | None = None  # classes, in turn; None: all at once

    @property
    def regular_room(self) -> float:
        """An order is regular while fewer than this many are outstanding."""
        if self.trigger is None:
            return math.inf
        return max(self.stock - self.trigger - 1, 0)

    @property
    def shareable(self) -> int:
        """A member can give while fewer than this many orders are outstanding."""
        return int(min(self.regular_room, self.stock - self.hold_back)) if self.pooled else 0


@dataclass(frozen=True)
class PlainChain:
    """A distributor and its retailers. Without sharing, no class is pooled."""

    supply: float  # mean time from manufacturer to distributor
    regular: float  # regular shipping time
    emergency: float  # emergency shipping time
    depot: int  # the distributor's stock level
    retailers: tuple[Retailers, ...]
    transshipment: float | None = None  # time of a loan, if it is not the emergency time
    outside: float | None = None  # wait for an outside source, if there is one


@dataclass(frozen=True)
class Service:
    """How one member of a class fares. Shares are per arriving customer."""

    alpha: float  # share met by transshipment
    beta: float  # share ordered regular
    emergency: float  # share ordered as an emergency, transshipments included
    backorders: float
    lost_sales: float  # per time unit
    given: float = 0.0  # loans made per time unit
    outside: float = 0.0  # share served by the outside source
