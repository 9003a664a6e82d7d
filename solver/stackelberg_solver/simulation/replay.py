"""The chain itself, replayed on a tape under one profile at a time.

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
    HOLD_BACK,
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
from stackelberg_solver.simulation.donors import draw, shuffle, unsigned
from stackelberg_solver.simulation.tape import Tape

# Columns of a cohort's tally. WAITED is the time integral of backorders, in ticks.
TRANSSHIPPED, REGULAR, URGENT, WAITED, LEFT, GAVE, OUTSOURCED = range(7)
TALLIES = 7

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
def first_member(cohorts: Ints, c: int, firsts: Ints) -> int:
    first = firsts[cohorts[c, GROUP]]
    for earlier in range(c):
        first += cohorts[earlier, SIZE] if cohorts[earlier, GROUP] == cohorts[c, GROUP] else 0
    return first


@step
def last_entry(times: Floats) -> int:
    last = len(times) - 1
    while math.isnan(times[last]):
        last -= 1
    return last


@step
def _reset(cohorts: Ints, groups: Floats, firsts: Ints, shops: Ints) -> int:
    """Fill every shelf. Returns how many retailers can give."""
    givers = 0
    for c in range(len(cohorts)):
        group, size, stock = cohorts[c, GROUP], cohorts[c, SIZE], cohorts[c, STOCK]
        trigger, first = min(cohorts[c, TRIGGER], stock - 1), first_member(cohorts, c, firsts)
        keep = max(trigger + 1, cohorts[c, HOLD_BACK]) if cohorts[c, POOLED] else _OUTSIDE
        givers += size if stock > keep else 0
        for i in range(first, first + size):
            shops[i, _NET] = shops[i, _STOCK] = stock
            shops[i, _TRIGGER], shops[i, _KEEP], shops[i, _COHORT] = trigger, keep, c
            shops[i, _LEAVE], shops[i, _GROUP] = int(groups[group, IMPATIENCE] * 2.0**32), group
    return givers


@step
def _donor(shops: Ints, groups: Floats, order: Ints, coin: int, by_cover: bool) -> int:
    """Someone who can give. Every policy tries the same candidates in the same order."""
    state = unsigned(coin)
    while not by_cover:
        state, i = draw(state, len(shops))
        if shops[i, _NET] > shops[i, _KEEP]:
            return int(np.int64(i))
    shuffle(order, coin)
    donor, most = 0, np.float32(0)
    for j in order:
        cover = np.float32(shops[j, _NET]) * np.float32(1 / groups[shops[j, _GROUP], DEMAND])
        if shops[j, _NET] > shops[j, _KEEP] and cover > most:
            donor, most = j, cover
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
def _cut_waits(shops: Ints, tally: Ints, time: int) -> None:
    """A wait is its end less its start, so waits that cross an edge of the run are cut there."""
    for i in range(len(shops)):
        tally[shops[i, _COHORT], WAITED] += max(-shops[i, _NET], 0) * time


@step
def _replay(
    tape: Tape,
    stretch: int,
    times: Floats,
    groups: Floats,
    switches: tuple[bool, bool],
    depot: int,
    givers: int,
    shops: Ints,
    queues: tuple[Floats, Owners, Ends, Owners, Ints],
    tally: Ints,
    seen: Ints,
    ledger: Ints,
) -> None:
    (by_cover, wait_for_inbound), (at, owner, ends, placed, order) = switches, queues
    demands, deliveries, coins = tape.times[stretch], tape.deliveries[stretch], tape.coins[stretch]
    warm_up, last, ticks = tape.warm_ups[stretch], last_entry(demands), tape.ticks
    regular, fast, loses = times[REGULAR_TIME], times[EMERGENCY_TIME], tape.ordered_by.shape[1] > 0
    for queue in range(_QUEUES):
        ends[queue] = queue * (len(at) // _QUEUES)
        at[ends[queue]], owner[ends[queue]] = math.inf, 0
    slow_head, fast_head, oldest = ends[_SLOW], ends[_FAST], ends[_BACKLOG]
    delivered, on_order = _index(0), 0
    for d in range(len(demands)):
        now = demands[d]
        while True:
            arrival, delivery = min(at[slow_head], at[fast_head]), deliveries[delivered]
            if min(arrival, delivery) >= now:
                break
            if arrival <= delivery:
                is_slow = _index(at[slow_head] == arrival)
                i = owner[fast_head + is_slow * (slow_head - fast_head)]
                slow_head, fast_head = slow_head + is_slow, fast_head + _ONE - is_slow
                net = shops[i, _NET]
                tally[_index(shops[i, _COHORT]), WAITED] += int(arrival * ticks) & (net >> 63)
                givers += net == shops[i, _KEEP]
                shops[i, _NET] = net + 1
                continue
            delivered += _ONE
            if loses and not placed[tape.ordered_by[stretch, delivered - _ONE]]:
                continue
            i, shelved = owner[oldest], oldest == ends[_BACKLOG]
            urgent = shops[i, _NET] <= shops[i, _TRIGGER]
            lag = fast if urgent else regular
            _push(at, owner, ends, max(urgent * _FAST, shelved * _NOWHERE), delivery + lag, i)
            depot, oldest, on_order = depot + shelved, oldest + _index(not shelved), on_order - 1

        if d == warm_up:
            for c in range(len(tally)):
                for column in range(TALLIES):
                    tally[c, column] = 0
            _cut_waits(shops, tally, -int(now * ticks))
        if d == last:
            _cut_waits(shops, tally, int(now * ticks))
            break
        i = tape.retailers[stretch, d]
        net, row = shops[i, _NET], _index(shops[i, _COHORT])
        if seen.shape[1] and d >= warm_up:
            seen[row, min(shops[i, _STOCK] - net, seen.shape[1] - 1)] += 1
        if loses:
            placed[d] = net > 0 or coins[d] >= shops[i, _LEAVE]
            if not placed[d]:
                tally[row, LEFT] += 1
                continue
        net, on_order = net - 1, on_order + 1
        shops[i, _NET] = net
        givers -= net == shops[i, _KEEP]
        tally[row, WAITED] -= int(now * ticks) & (net >> 63)
        urgent, stocked = net <= shops[i, _TRIGGER], depot > 0
        if wait_for_inbound and urgent:
            net += _due(at, owner, slow_head, i, now + fast) + _due(
                at, owner, fast_head, i, now + fast
            )
            urgent = net <= shops[i, _TRIGGER]
        tally[row, _index(REGULAR + urgent)] += 1
        if urgent & (not stocked) & (givers > 0) & (shops[i, _KEEP] != _OUTSIDE):
            donor = _donor(shops, groups, order, coins[d], by_cover)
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
    switches: tuple[bool, bool],
    depots: Ints,
    cohorts: Ints,
    tallies: Ints,
    seen: Ints,
    ledgers: Ints,
) -> None:
    """Fill `tallies[profile, stretch, cohort]`, and `seen` with what arriving customers find.

    `firsts` numbers each group's first retailer, and ends with their total. `switches` is the
    cover rule and the inbound rule.
    """
    stretches, length = tape.times.shape
    size = _QUEUES * (2 * length + 1)
    ends, placed = np.zeros(_QUEUES, np.uint64), np.zeros(length, np.uint32)
    order, shops = np.zeros(firsts[-1], np.int64), np.zeros((firsts[-1], 8), np.int64)
    queues = (np.empty(size), np.empty(size, np.uint32), ends, placed, order)
    for p in range(len(depots)):
        for s in range(stretches):
            start = (depots[p], _reset(cohorts[p], groups, firsts, shops), shops, queues)
            _replay(tape, s, times, groups, switches, *start, tallies[p, s], seen[p], ledgers[p, s])
