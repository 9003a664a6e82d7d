"""The figures that describe a part, and the chain that is simulated for it."""

import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from stackelberg.ingest import Part
from stackelberg.scenario import Scenario, total_demand
from stackelberg_solver.chain import Sizes


class Figures(NamedTuple):
    """All that a part's costs depend on, besides the scenario and the law of its order sizes.

    Saved runs find a part by these fields, so their order must stay.

    Attributes:
        demand: the units that the whole chain is asked for in a time unit.
        group_demand: the same for one member of each group, if the file tells them apart.
        waiting: its own waiting cost, if it has one.
    """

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

    @property
    def dearness(self) -> float:
        """The cost of holding one order's units, divided by the rate of orders.

        Parts that are alike in this ratio get similar stocks, so samples are sorted by it.
        """
        return self.holding * self.order_size / self.customers


class Cell(NamedTuple):
    """The chain that is simulated for a part with a pooled forecast, or for several like parts.

    It counts stock in *lots*, and a lot may stand for several units of a part. That keeps large
    orders quick to simulate, and lets parts of different order sizes share a run.

    Attributes:
        customers: for each group, a member's orders per time unit.
        sizes: the law of the lots in an order.
        pack: how many lots make one pack, which is the step of a search.
        depot, hold_backs: the scenario's fixed stock and hold-back levels, in lots.
        shared: False if it has the figures of one part, and True if it has the mean of several.
    """

    lead_time: float
    customers: tuple[float, ...]
    sizes: Sizes
    pack: int
    depot: int | None
    hold_backs: tuple[int, ...]
    shared: bool


class Task(NamedTuple):
    """What is solved in one piece: one part, or the parts that share a cell.

    Attributes:
        shares: the values of R to try, besides the scenario's own.
        level: each level simulates four times as long as the one before.
    """

    parts: tuple[Figures, ...]
    cell: Cell | None = None
    shares: tuple[float, ...] = ()
    level: int = 0

    @property
    def is_shared(self) -> bool:
        return self.cell is not None and self.cell.shared


def demand_by_member(scenario: Scenario, part: Part | Figures) -> Sequence[float]:
    """The units for one member of each group: as the file has them, or split as the scenario is."""
    if part.group_demand:
        return part.group_demand
    total = total_demand(scenario)
    return [part.demand * group.demand / total for group in scenario.retailers]


def digest_of(*values: Any) -> int:
    """A number for seeds and keys, which is the same on every machine."""
    return int.from_bytes(hashlib.sha256(json.dumps(values).encode()).digest()[:12])


def seed_of(ratios: Iterable[float], *numbers: Any) -> int:
    """A seed from some ratios that have no unit, and from some whole numbers or names.

    A change of units moves a ratio's last digits. Rounding hides that, and rounding the logarithm
    keeps round figures away from the edge between two results.
    """
    logarithms = [round(1e5 * math.log(ratio)) if ratio > 0 else None for ratio in ratios]
    return digest_of(logarithms, *numbers) % 2**63
