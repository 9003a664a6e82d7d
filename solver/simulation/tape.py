"""Demands and supply times. They do not depend on policies, so every policy replays the same."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.chain import Chain, Floats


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
    random = np.random.Generator(np.random.SFC64(seed))
    times = np.cumsum(random.standard_exponential(demands)) / chain.total_demand
    counts, rates = np.array(chain.counts), np.array(chain.demand)
    active = np.flatnonzero(rates)
    shares = np.concatenate([[0], np.cumsum((counts * rates)[active])]) / chain.total_demand
    spot = random.random(demands)
    chosen = np.searchsorted(shares[1:-1], spot, side="right") if len(active) > 1 else 0
    group = active[chosen]
    member = ((spot - shares[chosen]) * (chain.total_demand / rates[group])).astype(np.int32)
    retailers = (np.cumsum(counts) - counts)[group] + np.minimum(member, counts[group] - 1)
    coins = random.integers(0, 2**32, demands, np.uint32)

    variance = rules.supply_spread**2
    lags = random.standard_gamma(1 / variance, demands) * variance if variance else 1.0
    deliveries = np.append(times + lags * chain.supply, np.inf)
    ordered_by = np.argsort(deliveries) if any(chain.impatient) else np.zeros(0, np.int64)
    deliveries.sort()
    return Tape(times, retailers.astype(np.uint32), coins, deliveries, ordered_by)
