"""The shipments on the road and the distributor's backlog, as both replays keep them.

Shipping times are constant, so shipments of one kind arrive in the order in which they left. A
first-in, first-out queue for each kind thus stands in for an event heap.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stackelberg_solver.chain import Floats
from stackelberg_solver.compiled import inlined, unsigned

REGULAR_ROAD, FAST_ROAD, LOAN_ROAD, BACKLOG = range(4)
QUEUES = 4
NOTHING = unsigned(2**63)
JUST_BEFORE = 1 - 2.0**-53
"""A time times this is the float before it. A customer comes before a unit due at that instant."""

Indices = NDArray[np.uint64]


class Queues(NamedTuple):
    """Four rings of one size, laid end to end. Each is closed by an entry that is never due."""

    due: Floats  # [entry]; in the backlog only lanes use it
    owner: NDArray[np.uint32]  # [entry]: the retailer who gets the unit
    heads: Indices  # [queue]: its oldest entry
    ends: Indices  # [queue]: the entry that closes it
    wrap: np.uint64  # a ring's size, which is a power of two, less one


def new_queues(most_entries: int) -> Queues:
    size = 1 << (most_entries + 1).bit_length()
    due, owner = np.empty(QUEUES * size), np.empty(QUEUES * size, np.uint32)
    heads, ends = np.zeros((2, QUEUES), np.uint64)
    return Queues(due, owner, heads, ends, np.uint64(size - 1))


@inlined
def clear(queues: Queues) -> None:
    for queue in range(QUEUES):
        first = unsigned(queue) * (queues.wrap + unsigned(1))
        queues.heads[queue] = queues.ends[queue] = first
        queues.due[first], queues.owner[first] = math.inf, 0


@inlined
def push(queues: Queues, queue: int, due: float, owner: int, wanted: bool) -> int:
    """Add an entry if it is `wanted`, and return its index.

    One that is not wanted is written and then overwritten. That is quicker than a branch, which
    the processor could not predict.
    """
    entry, wrap = queues.ends[unsigned(queue)], queues.wrap
    end = (entry & ~wrap) | ((entry + unsigned(wanted)) & wrap)
    queues.due[entry], queues.owner[entry] = due, owner
    queues.due[end], queues.ends[unsigned(queue)] = math.inf, end
    return entry


@inlined
def pop(queues: Queues, queue: int) -> int:
    """Remove the oldest entry, and return its index."""
    entry, wrap = queues.heads[queue], queues.wrap
    queues.heads[queue] = (entry & ~wrap) | ((entry + unsigned(1)) & wrap)
    return entry


@inlined
def pop_arrival(queues: Queues, until: float) -> int:
    """Remove the shipment that arrives next, and return its index: NOTHING if it is not due."""
    due, heads = queues.due, queues.heads
    regular, fast, loan = due[heads[REGULAR_ROAD]], due[heads[FAST_ROAD]], due[heads[LOAN_ROAD]]
    sooner = fast if fast < loan else loan
    if (sooner if sooner < regular else regular) > until:
        return NOTHING
    if regular <= sooner:
        return pop(queues, REGULAR_ROAD)
    return pop(queues, FAST_ROAD) if fast <= loan else pop(queues, LOAN_ROAD)
