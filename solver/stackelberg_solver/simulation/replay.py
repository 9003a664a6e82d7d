"""The chain itself, replayed on a tape.

Shipping times are constant, so shipments arrive in the order they left: two queues, one for T and
one for F, stand in for an event heap. A demand and its delivery add at most one entry each to any
queue. The queues are sized for that, and so cannot overflow.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stackelberg_solver.chain import (
    DEMAND,
    EMERGENCY_TIME,
    GROUP,
    IMPATIENCE,
    POOLED,
    REGULAR_TIME,
    SIZE,
    STOCK,
    TRIGGER,
    Floats,
    Ints,
)
from stackelberg_solver.compiled import kernel, step
from stackelberg_solver.simulation.tape import Tape

# Columns of a cohort's tally. WAITED is the time integral of backorders.
TRANSSHIPPED, REGULAR, URGENT, WAITED, LEFT, GAVE = range(6)
TALLIES = 6

# Where the units are when the tape ends.
ON_SHELF, IN_BACKLOG, ON_ROAD, NET_STOCK, ON_ORDER = range(5)
LEDGER = 5

# Columns of the retailers' state. A retailer can give while its net stock is above KEEP.
_NET, _TRIGGER, _KEEP, _COHORT, _STOCK, _LEAVE, _GROUP = range(7)
_OUTSIDE = 2**62

# The queues, laid end to end in one array. A unit that goes on the shelf is pushed to NOWHERE.
_SLOW, _FAST, _BACKLOG, _NOWHERE, _QUEUES = range(5)
Owners = NDArray[np.uint32]
Ends = NDArray[np.uint64]
_index: Any = np.uint64  # unsigned indices skip numba's check for negative ones
_ONE = _index(1)


@step
def _reset(cohorts: Ints, groups: Floats, firsts: Ints, shops: Ints) -> int:
    """Fill every shelf. Returns how many retailers can give."""
    givers = 0
    for c in range(len(cohorts)):
        group, size, stock = cohorts[c, GROUP], cohorts[c, SIZE], cohorts[c, STOCK]
        trigger, first = min(cohorts[c, TRIGGER], stock - 1), firsts[group]
        for earlier in range(c):
            first += cohorts[earlier, SIZE] if cohorts[earlier, GROUP] == group else 0
        keep = max(trigger + 1, 0) if cohorts[c, POOLED] else _OUTSIDE
        givers += size if stock > keep else 0
        for i in range(first, first + size):
            shops[i, _NET] = shops[i, _STOCK] = stock
            shops[i, _TRIGGER], shops[i, _KEEP], shops[i, _COHORT] = trigger, keep, c
            shops[i, _LEAVE], shops[i, _GROUP] = int(groups[group, IMPATIENCE] * 2.0**32), group
    return givers


@step
def _draw(state: int, choices: int) -> tuple[int, int]:
    """The next state of Knuth's 64-bit congruential generator, and a choice from its top bits."""
    state = state * 6364136223846793005 + 1442695040888963407
    return state, (((state >> 32) & 0xFFFFFFFF) * choices) >> 32


@step
def _donor(shops: Ints, groups: Floats, coin: int, by_cover: bool) -> int:
    """Someone who can give. Every policy tries the same candidates in the same order."""
    state = coin
    while not by_cover:
        state, i = _draw(state, len(shops))
        if shops[i, _NET] > shops[i, _KEEP]:
            return i
    donor, most, tied = 0, -1.0, 0
    for i in range(len(shops)):
        if shops[i, _NET] > shops[i, _KEEP]:
            cover = shops[i, _NET] / groups[shops[i, _GROUP], DEMAND]
            tied = 1 if cover > most else tied + (cover == most)
            state, choice = _draw(state, tied)
            if cover >= most and choice == 0:
                donor, most = i, cover
    return donor


@step
def _due(times: Floats, owners: Owners, head: int, i: int, deadline: float) -> int:
    count = 0
    while times[head] <= deadline:
        count += owners[head] == i
        head += _ONE
    return count


@step
def _push(at: Floats, owner: Owners, ends: Ends, queue: int, time: float, i: int) -> None:
    """The queue is a number and not a branch, since the processor could not guess which it is."""
    end = ends[_index(queue)]
    at[end], at[end + _ONE] = time, math.inf
    owner[end] = owner[end + _ONE] = i  # reading past the end must name a real retailer
    ends[_index(queue)] = end + _index(queue != _NOWHERE)


@step
def _cut_waits(shops: Ints, tally: Floats, time: float) -> None:
    """A wait is its end less its start, so waits that cross an edge of the run are cut there."""
    for i in range(len(shops)):
        tally[shops[i, _COHORT], WAITED] += max(-shops[i, _NET], 0) * time


@step
def _replay(
    tape: Tape,
    times: Floats,
    groups: Floats,
    switches: tuple[int, bool, bool],
    depot: int,
    givers: int,
    shops: Ints,
    queues: tuple[Floats, Owners, Ends, Owners],
    tally: Floats,
    seen: Floats,
    ledger: Ints,
) -> None:
    (warm_up, by_cover, wait_for_inbound), (at, owner, ends, placed) = switches, queues
    regular, fast, loses = times[REGULAR_TIME], times[EMERGENCY_TIME], len(tape.ordered_by) > 0
    for queue in range(_QUEUES):
        ends[queue] = queue * (len(at) // _QUEUES)
        at[ends[queue]], owner[ends[queue]] = math.inf, 0
    slow_head, fast_head, oldest = ends[_SLOW], ends[_FAST], ends[_BACKLOG]
    delivered, on_order = _index(0), 0
    for d in range(len(tape.times)):
        now = tape.times[d]
        while True:
            arrival, delivery = min(at[slow_head], at[fast_head]), tape.deliveries[delivered]
            if min(arrival, delivery) >= now:
                break
            if arrival <= delivery:
                is_slow = _index(at[slow_head] == arrival)
                i = owner[fast_head + is_slow * (slow_head - fast_head)]
                slow_head, fast_head = slow_head + is_slow, fast_head + _ONE - is_slow
                net = shops[i, _NET]
                tally[_index(shops[i, _COHORT]), WAITED] += arrival * (net < 0)
                givers += net == shops[i, _KEEP]
                shops[i, _NET] = net + 1
                continue
            delivered += _ONE
            if loses and not placed[tape.ordered_by[delivered - _ONE]]:
                continue
            i, shelved = owner[oldest], oldest == ends[_BACKLOG]
            urgent = shops[i, _NET] <= shops[i, _TRIGGER]
            lag = fast if urgent else regular
            _push(at, owner, ends, max(urgent * _FAST, shelved * _NOWHERE), delivery + lag, i)
            depot, oldest, on_order = depot + shelved, oldest + _index(not shelved), on_order - 1

        if d == warm_up:
            for c in range(len(tally)):
                for column in range(TALLIES):
                    tally[c, column] = 0.0
            _cut_waits(shops, tally, -now)
        if d == len(tape.times) - 1:
            _cut_waits(shops, tally, now)
            break
        i = tape.retailers[d]
        net, row = shops[i, _NET], _index(shops[i, _COHORT])
        if seen.shape[1] and d >= warm_up:
            seen[row, min(shops[i, _STOCK] - net, seen.shape[1] - 1)] += 1
        if loses:
            placed[d] = net > 0 or tape.coins[d] >= shops[i, _LEAVE]
            if not placed[d]:
                tally[row, LEFT] += 1
                continue
        net, on_order = net - 1, on_order + 1
        shops[i, _NET] = net
        givers -= net == shops[i, _KEEP]
        tally[row, WAITED] -= now * (net < 0)
        urgent, stocked = net <= shops[i, _TRIGGER], depot > 0
        if wait_for_inbound and urgent:
            net += _due(at, owner, slow_head, i, now + fast) + _due(
                at, owner, fast_head, i, now + fast
            )
            urgent = net <= shops[i, _TRIGGER]
        tally[row, _index(REGULAR + urgent)] += 1
        if urgent & (not stocked) & (givers > 0) & (shops[i, _KEEP] != _OUTSIDE):
            donor = _donor(shops, groups, int(tape.coins[d]), by_cover)
            shops[donor, _NET] -= 1
            givers -= shops[donor, _NET] == shops[donor, _KEEP]
            tally[row, TRANSSHIPPED] += 1
            tally[shops[donor, _COHORT], GAVE] += 1
            _push(at, owner, ends, _BACKLOG, now, donor)
            _push(at, owner, ends, _FAST, now + fast, i)
        else:
            lag, depot = fast if urgent else regular, depot - stocked
            _push(at, owner, ends, max(urgent * _FAST, (not stocked) * _BACKLOG), now + lag, i)

    ledger[ON_SHELF], ledger[IN_BACKLOG], ledger[ON_ORDER] = (
        depot,
        ends[_BACKLOG] - oldest,
        on_order,
    )
    ledger[ON_ROAD] = ends[_SLOW] - slow_head + ends[_FAST] - fast_head
    for shop in range(len(shops)):
        ledger[NET_STOCK] += shops[shop, _NET]


@kernel
def replay_batch(
    tape: Tape,
    times: Floats,
    groups: Floats,
    firsts: Ints,
    switches: tuple[int, bool, bool],
    depots: Ints,
    cohorts: Ints,
    tallies: Floats,
    seen: Floats,
    ledgers: Ints,
) -> None:
    """Replay one tape under each profile. Its last demand only marks the end of the run.

    `firsts` numbers each group's first retailer, and ends with their total. `switches` is the
    warm-up, the cover rule and the inbound rule. `seen` counts what arriving customers find.
    """
    size = _QUEUES * (2 * len(tape.times) + 1)
    ends, placed = np.zeros(_QUEUES, np.uint64), np.zeros(len(tape.times), np.uint32)
    queues = (np.empty(size), np.empty(size, np.uint32), ends, placed)
    shops = np.zeros((firsts[-1], 8), np.int64)
    for p in range(len(depots)):
        start = (depots[p], _reset(cohorts[p], groups, firsts, shops), shops, queues)
        _replay(tape, times, groups, switches, *start, tallies[p], seen[p], ledgers[p])
