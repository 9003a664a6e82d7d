"""The chain itself, replayed on a tape.

Shipping times are constant, so shipments arrive in the order they left: two queues, one for T and
one for F, stand in for an event heap. A demand adds at most one entry to the backlog, one to the
T queue and two to the F queue. The queues are sized for that, and so cannot overflow.
"""

import math

import numpy as np
from numpy.typing import NDArray

from solver.chain import Floats, Ints
from solver.compiled import kernel, step
from solver.simulation.tape import Tape

# Columns of a cohort's tally. WAITED is the time integral of backorders.
TRANSSHIPPED, REGULAR, URGENT, WAITED, LEFT, GAVE = range(6)
TALLIES = 6

# Where the units are when the tape ends.
ON_SHELF, IN_BACKLOG, ON_ROAD, NET_STOCK, ON_ORDER = range(5)
LEDGER = 5

# Columns of the retailers' state. A retailer can give while its net stock is above KEEP.
_NET, _TRIGGER, _KEEP, _COHORT, _STOCK, _LEAVE, _GROUP = range(7)
_OUTSIDE = 2**62


@step
def _reset(cohorts: Ints, groups: Floats, firsts: Ints, shops: Ints) -> int:
    """Fill every shelf. Returns how many retailers can give."""
    givers = 0
    for c in range(len(cohorts)):
        group, size, stock = cohorts[c, 0], cohorts[c, 1], cohorts[c, 2]
        trigger, first = min(cohorts[c, 3], stock - 1), firsts[group]
        for earlier in range(c):
            first += cohorts[earlier, 1] if cohorts[earlier, 0] == group else 0
        keep = max(trigger + 1, 0) if cohorts[c, 4] else _OUTSIDE
        givers += size if stock > keep else 0
        for i in range(first, first + size):
            shops[i, _NET] = shops[i, _STOCK] = stock
            shops[i, _TRIGGER], shops[i, _KEEP], shops[i, _COHORT] = trigger, keep, c
            shops[i, _LEAVE], shops[i, _GROUP] = int(groups[group, 1] * 2.0**32), group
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
            cover = shops[i, _NET] / groups[shops[i, _GROUP], 0]
            tied = 1 if cover > most else tied + (cover == most)
            state, choice = _draw(state, tied)
            if cover >= most and choice == 0:
                donor, most = i, cover
    return donor


@step
def _due(times: Floats, owners: NDArray[np.int32], head: int, i: int, deadline: float) -> int:
    count = 0
    while times[head] <= deadline:
        count += owners[head] == i
        head += 1
    return count


@step
def _replay(
    tape: Tape,
    times: Floats,
    groups: Floats,
    switches: tuple[int, bool, bool],
    depot: int,
    givers: int,
    shops: Ints,
    arrivals: Floats,
    owners: NDArray[np.int32],
    tally: Floats,
    seen: Floats,
    ledger: Ints,
) -> None:
    warm_up, by_cover, wait_for_inbound = switches
    regular, fast, loses = times[1], times[2], len(tape.ordered_by) > 0
    slow_at, fast_at = arrivals[0], arrivals[1]
    slow_to, fast_to, backlog, placed = owners[0], owners[1], owners[2], owners[3]
    slow_head = slow_end = fast_head = fast_end = oldest = newest = delivered = on_order = 0
    slow_at[0] = fast_at[0] = math.inf
    for d in range(len(tape.times)):
        now = tape.times[d]
        while True:
            arrival, delivery = (
                min(slow_at[slow_head], fast_at[fast_head]),
                tape.deliveries[delivered],
            )
            if min(arrival, delivery) >= now:
                break
            if arrival <= delivery:
                is_slow = slow_at[slow_head] == arrival
                i = slow_to[slow_head] if is_slow else fast_to[fast_head]
                slow_head += is_slow
                fast_head += not is_slow
                net = shops[i, _NET]
                tally[shops[i, _COHORT], WAITED] += arrival * (net < 0)
                givers += net == shops[i, _KEEP]
                shops[i, _NET] = net + 1
                continue
            delivered += 1
            if loses and not placed[tape.ordered_by[delivered - 1]]:
                continue
            on_order -= 1
            if oldest == newest:
                depot += 1
                continue
            i = backlog[oldest]
            oldest += 1
            if shops[i, _NET] <= shops[i, _TRIGGER]:
                fast_at[fast_end], fast_to[fast_end] = delivery + fast, i
                fast_end += 1
                fast_at[fast_end] = math.inf
            else:
                slow_at[slow_end], slow_to[slow_end] = delivery + regular, i
                slow_end += 1
                slow_at[slow_end] = math.inf

        if d == warm_up or d == len(tape.times) - 1:
            # A wait is its end less its start, so waits that cross either edge are cut there.
            for c in range(len(tally) if d == warm_up else 0):
                for column in range(TALLIES):
                    tally[c, column] = 0.0
            for i in range(len(shops)):
                waiting = max(-shops[i, _NET], 0) * now
                tally[shops[i, _COHORT], WAITED] += -waiting if d == warm_up else waiting
            if d > warm_up:
                break
        i = tape.retailers[d]
        net, c = shops[i, _NET], shops[i, _COHORT]
        if seen.shape[1] and d >= warm_up:
            seen[c, min(shops[i, _STOCK] - net, seen.shape[1] - 1)] += 1
        if loses:
            placed[d] = net > 0 or tape.coins[d] >= shops[i, _LEAVE]
            if not placed[d]:
                tally[c, LEFT] += 1
                continue
        net -= 1
        on_order += 1
        shops[i, _NET] = net
        givers -= net == shops[i, _KEEP]
        tally[c, WAITED] -= now * (net < 0)
        urgent = net <= shops[i, _TRIGGER]
        if wait_for_inbound and urgent:
            net += _due(slow_at, slow_to, slow_head, i, now + fast)
            net += _due(fast_at, fast_to, fast_head, i, now + fast)
            urgent = net <= shops[i, _TRIGGER]
        tally[c, REGULAR + urgent] += 1
        if depot > 0:
            depot -= 1
            if not urgent:
                slow_at[slow_end], slow_to[slow_end] = now + regular, i
                slow_end += 1
                slow_at[slow_end] = math.inf
                continue
        elif urgent and givers > 0 and shops[i, _KEEP] != _OUTSIDE:
            donor = _donor(shops, groups, int(tape.coins[d]), by_cover)
            shops[donor, _NET] -= 1
            givers -= shops[donor, _NET] == shops[donor, _KEEP]
            tally[c, TRANSSHIPPED] += 1
            tally[shops[donor, _COHORT], GAVE] += 1
            backlog[newest] = donor
            newest += 1
        else:
            backlog[newest] = i
            newest += 1
            continue
        fast_at[fast_end], fast_to[fast_end] = now + fast, i
        fast_end += 1
        fast_at[fast_end] = math.inf

    ledger[ON_SHELF], ledger[IN_BACKLOG], ledger[ON_ORDER] = depot, newest - oldest, on_order
    ledger[ON_ROAD] = slow_end - slow_head + fast_end - fast_head
    for i in range(len(shops)):
        ledger[NET_STOCK] += shops[i, _NET]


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
    size = 2 * len(tape.times) + 1
    arrivals, owners = np.empty((2, size)), np.empty((4, size), np.int32)
    shops = np.empty((firsts[-1], 8), np.int64)
    for p in range(len(depots)):
        givers = _reset(cohorts[p], groups, firsts, shops)
        start = (depots[p], givers, shops, arrivals, owners)
        _replay(tape, times, groups, switches, *start, tallies[p], seen[p], ledgers[p])
