"""The least waiting cost at which a service target is met.

Equilibria jump, and service can fall as waiting gets dearer, so bisection could miss that cost.
The costs of a ladder are tried from the bottom instead.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

from stackelberg.errors import InputError, LimitError
from stackelberg.scenario.target import Target

STEP = 1.05
LONG_STRIDE = 8
_LOWEST, _HIGHEST = 0.01, 1e7  # times the holding cost
_DEAREST = 1e15  # that a scenario can state


class Service(NamedTuple):
    """What customers get, over all units demanded."""

    fill_rate: float
    wait: float


def rungs(holding: float) -> list[float]:
    """0, and then the powers of 1.05 to four digits, over a range that suits this holding cost."""
    low, high = (math.log(holding * end, STEP) for end in (_LOWEST, _HIGHEST))
    costs = (float(f"{STEP**power:.4g}") for power in range(math.floor(low), math.ceil(high)))
    return [0.0, *(cost for cost in costs if cost <= _DEAREST)]


def least_waiting_cost(
    target: Target, holding: float, service_at: Callable[[float], Service], stride: int = 1
) -> float:
    """The lowest rung that meets the target. If none does, the error gives the best service.

    Args:
        holding: a typical holding cost, which places the ladder.
        service_at: gives the service of the equilibrium without sharing, at one waiting cost.
        stride: try only every so many rungs, and then those just below the first success. That is
            quicker, but may miss a lower rung at which the target is met for a short while.
    """
    costs, tried = rungs(holding), dict[float, Service]()

    def meets(cost: float) -> bool:
        if cost not in tried:
            tried[cost] = service_at(cost)
        return target.shortfall(*tried[cost]) <= 0

    try:
        lowest = 0  # of the rungs above the last miss
        for rung, cost in enumerate(costs):
            # Below the holding cost, waiting cannot pay for a unit of stock, so little changes.
            if rung % (LONG_STRIDE if cost < holding else stride) == 0:
                if meets(cost):
                    return next(filter(meets, costs[lowest:]))
                lowest = rung + 1
    except LimitError as error:
        if not tried:
            raise
        raise LimitError(f"{_unmet(target, tried)}. Above that, {error}", field="target") from None
    raise InputError(_unmet(target, tried), field="target")


def bisected_waiting_cost(
    target: Target, holding: float, service_at: Callable[[float], Service]
) -> float:
    """A rung that meets the target while the one below does not, for service that hardly jumps."""
    costs, tried = rungs(holding), dict[float, Service]()

    def meets(cost: float) -> bool:
        tried[cost] = service_at(cost)
        return target.shortfall(*tried[cost]) <= 0

    if (rung := bisect_left(costs, True, key=meets)) == len(costs):
        raise InputError(_unmet(target, tried), field="target")
    return costs[rung]


def _unmet(target: Target, tried: dict[float, Service]) -> str:
    best = min(tried.values(), key=lambda service: target.shortfall(*service))
    field, asked, reached = (
        ("wait", target.wait, f"mean wait that can be reached is {best.wait:.4g}")
        if target.wait
        else (
            "fill_rate",
            target.fill_rate,
            f"fill rate that can be reached is {best.fill_rate:.6g}",
        )
    )
    return (
        f"target.{field}: no waiting cost up to {max(tried):.2g} makes the firms reach "
        f"{asked:.12g} without sharing; the best {reached}"
    )
