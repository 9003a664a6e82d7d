"""Demands and supply times. They do not depend on policies, so every policy replays the same."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stackelberg_solver.chain import Chain, Floats


@dataclass(frozen=True)
class Rules:
    """What only the simulator can express."""

    supply_spread: float = 1.0
    """Standard deviation over mean of a gamma supply time: 1 is exponential and 0 is fixed."""
    donor_by_cover: bool = False
    wait_for_inbound: bool = False


class Tape(NamedTuple):
    times: Floats
    retailers: NDArray[np.uint32]
    coins: NDArray[np.uint32]  # for impatience and for the draw of a donor
    deliveries: Floats  # sorted, and closed by infinity
    ordered_by: NDArray[np.int64]  # the demand behind each delivery; empty without lost sales


def warm_up(chain: Chain, rules: Rules) -> int:
    """Demands to discard. The empty start fades as exp(-t / scale), so twelve scales suffice."""
    scale = chain.supply * max(rules.supply_spread**2, 1) + chain.regular
    return int(12 * scale * chain.total_demand) + 20


def draw_tape(chain: Chain, rules: Rules, demands: int, seed: tuple[int, ...]) -> Tape:
    """Arrays are changed in place, since fresh memory costs more than the draws do."""
    random = np.random.Generator(np.random.SFC64(seed))
    times = random.standard_exponential(demands)
    np.cumsum(times, out=times)
    times /= chain.total_demand
    retailers = _retailers(chain, random.random(demands))
    coins = random.integers(0, 2**32, demands, np.uint32)

    deliveries, variance = np.full(demands + 1, np.inf), rules.supply_spread**2
    due = deliveries[:-1]
    if variance:
        random.standard_gamma(1 / variance, out=due)
        due *= variance * chain.supply
    else:
        due[:] = chain.supply
    due += times
    # The stable sort is the quick one on times that are nearly in order.
    ordered_by = np.argsort(due, kind="stable") if any(chain.impatient) else np.zeros(0, np.int64)
    due.sort(kind="stable")
    return Tape(times, retailers, coins, deliveries, ordered_by)


def _retailers(chain: Chain, spots: Floats) -> NDArray[np.uint32]:
    """Each retailer owns a piece of the unit interval, as long as its share of demand."""
    counts = np.array(chain.counts)
    edges = np.cumsum([0, *(counts * chain.demand)])
    ends = np.cumsum(counts)
    # A group's last number stops short of the next group's first, whatever the rounding.
    numbers = np.column_stack([ends - counts, ends * (1 - 1e-14)]).ravel()
    return np.interp(spots, np.repeat(edges / edges[-1], 2)[1:-1], numbers).astype(np.uint32)
