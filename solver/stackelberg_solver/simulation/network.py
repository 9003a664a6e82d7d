"""A chain and its profiles as the arrays that both replays read."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stackelberg_solver.chain import GROUP, Batch, Chain, Ints
from stackelberg_solver.simulation.tape import Rules

NO_OUTSIDE = -1.0
NOT_POOLED = 2**62
"""What a retailer outside the pool keeps."""

# Columns of `cohort_rules`. A member can give while its net stock is above KEEPS.
COHORT, MEMBERS, LEVEL, URGENT_AT, KEEPS = range(5)


class Network(NamedTuple):
    """The trips, and who may lend to whom. Retailers are numbered group by group."""

    regular: float
    emergency: float
    transshipment: float
    longest_trip: float
    outside: float
    ordered: bool  # whether any group has a lending order
    by_cover: bool
    wait_for_inbound: bool
    priority: Ints  # [borrowing group, lending group]: the highest is asked first, and 0 never
    group: NDArray[np.uint32]  # [retailer]
    firsts: Ints  # [group]: its first retailer
    cover: NDArray[np.float32]  # [group]: one over a member's demand
    leaves: Ints  # [group]: a customer who finds no stock leaves if its coin is below this


@lru_cache(maxsize=16)
def network_of(chain: Chain, rules: Rules) -> Network:
    groups = len(chain.counts)
    priority = np.ones((groups, groups), np.int64)
    for borrower, order in enumerate(chain.borrows_from):
        priority[borrower] = 0
        for turn, lenders in enumerate(order):
            priority[borrower, list(lenders)] = len(order) - turn
    with np.errstate(divide="ignore", over="ignore"):
        cover = (1 / np.array(chain.demand, float)).astype(np.float32)
    return Network(
        regular=float(chain.regular),
        emergency=float(chain.emergency),
        transshipment=float(chain.loan_time),
        longest_trip=float(chain.longest_trip),
        outside=NO_OUTSIDE if chain.outside is None else float(chain.outside),
        ordered=bool((priority != 1).any()),
        by_cover=rules.donor_by_cover,
        wait_for_inbound=rules.wait_for_inbound,
        priority=priority,
        group=np.repeat(np.arange(groups, dtype=np.uint32), chain.counts),
        firsts=np.cumsum([0, *chain.counts[:-1]], dtype=np.int64),
        cover=cover,
        leaves=(np.array(chain.impatient) * 2.0**32).astype(np.int64),
    )


def cohort_rules(chain: Chain, batch: Batch) -> Ints:
    """[profile, cohort, column], with the cohorts in the order in which retailers are numbered."""
    order = np.argsort(batch.cohorts[:, :, GROUP], axis=1, kind="stable")
    cohorts = batch.cohorts[np.arange(len(order))[:, None], order]
    group, size, stock, trigger, pooled, chosen = cohorts.transpose(2, 0, 1)
    trigger = np.minimum(trigger, stock - 1)
    held = np.maximum(chosen, np.array(chain.hold_back)[group]) if chain.hold_back else chosen
    keeps = np.where(pooled, np.maximum(trigger + 1, held), NOT_POOLED)
    return np.ascontiguousarray(np.stack([order, size, stock, trigger, keeps], axis=2))
