"""The chain replayed under many profiles at once, one to a vector lane. See docs/model.md.

With one distributor's stock and no lost sales, events happen at the same times under every policy.
So this is the scalar replay, except that an entry of a queue has a mask of the lanes that it is in.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stackelberg_solver.chain import (
    DEMAND,
    EMERGENCY_TIME,
    GROUP,
    HOLD_BACK,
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
from stackelberg_solver.simulation.replay import (
    GAVE,
    REGULAR,
    TRANSSHIPPED,
    URGENT,
    WAITED,
    first_member,
    last_entry,
)
from stackelberg_solver.simulation.tape import Tape
from stackelberg_solver.simulation.vectors import (
    BLOCK,
    add_where,
    anywhere,
    below,
    both,
    differs,
    equal,
    inlined,
    load,
    minus,
    plus,
    store,
)

MOST_RETAILERS = 100
"""Their count fits the narrowest lane, and setting up a pass stays cheap."""

Small = NDArray[np.signedinteger]
Blocks = tuple[int, ...]

_SLOW, _FAST, _BACKLOG, _QUEUES = range(4)
_URGENT, _BORROWED, _GAVE, _COUNTERS = range(4)
_MOST_TICKS = 2**32 - 1
_TICKS_PER_DEMAND = 2**17  # charged against that limit, so that the 16-bit counts are emptied too
_ONE = unsigned(1)


class Lanes(NamedTuple):
    """Arrays are [retailer, lane] unless noted."""

    net: Small
    stock: Small
    regular_above: Small  # the trigger
    keep: Small  # a retailer can give while its net stock is above this
    reserve: Small  # under the cover rule, what stands in for that
    pooled: Small
    cohort: Ints
    cover: NDArray[np.float32]  # [retailer]: one over its demand
    waited: NDArray[np.uint32]  # ends less starts, which is exact while the true total fits
    counts: NDArray[np.uint16]  # [retailer and counter, lane]
    demands: Ints  # [retailer]
    masks: Small  # [entry, lane], with a ring of entries for each queue
    due: Floats  # [entry]; in the backlog, the number of the demand that made the place
    owner: NDArray[np.uint64]  # [entry]
    spare: Small  # [1, lane]
    most: NDArray[np.float32]  # [lane]
    order: Ints


def workspace(retailers: int, most_open: int, blocks: int, kind: type) -> Lanes:
    width = BLOCK * blocks
    entries = _QUEUES << (most_open * retailers + 1).bit_length()
    rows = retailers, width
    policies = Lanes._fields[: Lanes._fields.index("cohort")]
    return Lanes(
        **{name: _aligned(rows, kind) for name in policies},
        cohort=np.zeros(rows, np.int64),
        cover=np.zeros(retailers, np.float32),
        waited=_aligned(rows, np.uint32),
        counts=_aligned((_COUNTERS * retailers, width), np.uint16),
        demands=np.zeros(retailers, np.int64),
        masks=_aligned((entries, width), kind),
        due=np.empty(entries),
        owner=np.empty(entries, np.uint64),
        spare=_aligned((1, width), kind),
        most=np.zeros(width, np.float32),
        order=np.zeros(retailers, np.int64),
    )


def _aligned(shape: tuple[int, int], kind: type) -> Any:
    """Rows that straddle no cache line."""
    size = shape[0] * shape[1] * np.dtype(kind).itemsize
    memory = np.empty(size + 64, np.uint8)
    start = -memory.__array_interface__["data"][0] % 64
    return memory[start : start + size].view(kind).reshape(shape)


@step
def _set_up(lanes: Lanes, cohorts: Ints, groups: Floats, firsts: Ints, widest: int) -> None:
    """Spare lanes repeat the last profile, and so add no event."""
    for lane in range(lanes.net.shape[1]):
        own = cohorts[min(lane, len(cohorts) - 1)]
        for c in range(len(own)):
            stock, first = own[c, STOCK], first_member(own, c, firsts)
            trigger = max(min(own[c, TRIGGER], stock - 1), -widest - 1)
            keep = min(max(trigger + 1, own[c, HOLD_BACK]), widest)
            for i in range(first, first + own[c, SIZE]):
                lanes.stock[i, lane], lanes.regular_above[i, lane] = stock, trigger
                lanes.keep[i, lane] = keep if own[c, POOLED] else widest
                lanes.pooled[i, lane], lanes.cohort[i, lane] = -own[c, POOLED], c
                lanes.cover[i] = 1 / groups[own[c, GROUP], DEMAND]


@step
def _empty_sums(lanes: Lanes, tallies: Ints, counted: bool, now: int) -> None:
    """Move the narrow sums to `tallies[lane, cohort]`. Waits under way are cut at `now`."""
    for i in range(len(lanes.net)):
        row = _COUNTERS * i
        for lane in range(len(tallies) if counted else 0):
            c, urgent = lanes.cohort[i, lane], lanes.counts[row + _URGENT, lane]
            under_way = max(-lanes.net[i, lane], 0) * now
            tallies[lane, c, WAITED] += (lanes.waited[i, lane] + under_way) & _MOST_TICKS
            tallies[lane, c, URGENT] += urgent
            tallies[lane, c, REGULAR] += lanes.demands[i] - urgent
            tallies[lane, c, TRANSSHIPPED] += lanes.counts[row + _BORROWED, lane]
            tallies[lane, c, GAVE] += lanes.counts[row + _GAVE, lane]
        lanes.demands[i] = 0
        for lane in range(len(tallies)):
            lanes.waited[i, lane] = (min(lanes.net[i, lane], 0) * now) & _MOST_TICKS
        for counter in range(row, row + _COUNTERS):
            for lane in range(len(tallies)):
                lanes.counts[counter, lane] = 0


@step
def _most_cover(lanes: Lanes, coin: int) -> None:
    """Fill `reserve`, so that in each lane only the retailer with most cover can give."""
    shuffle(lanes.order, coin)
    for lane in range(len(lanes.most)):
        lanes.most[lane] = 0
    for j in lanes.order:
        for lane in range(len(lanes.most)):
            cover = np.float32(lanes.net[j, lane]) * lanes.cover[j]
            better = (lanes.net[j, lane] > lanes.keep[j, lane]) & (cover > lanes.most[lane])
            lanes.most[lane] = cover if better else lanes.most[lane]
            lanes.spare[0, lane] = j if better else lanes.spare[0, lane]
    for j in range(len(lanes.net)):
        for lane in range(len(lanes.most)):
            lanes.reserve[j, lane] = lanes.net[j, lane] - (lanes.spare[0, lane] == j)


@inlined
def _push(lanes: Lanes, end: int, ring: int, due: float, i: int, mask: Any) -> int:
    """Returns the queue's new end. An entry that is in no lane is overwritten by the next."""
    store(lanes.masks, end, mask)
    lanes.due[end], lanes.owner[end] = due, i
    end = _next(end, ring, unsigned(anywhere(mask)))
    lanes.due[end] = math.inf
    return end


@inlined
def _next(entry: int, ring: int, steps: int) -> int:
    return (entry & ~ring) | ((entry + steps) & ring)


@step
def _replay(
    tape: Tape,
    stretch: int,
    times: Floats,
    by_cover: bool,
    depot: int,
    lanes: Lanes,
    blocks: Blocks,
    tallies: Ints,
    seen: Ints,
) -> None:
    demands, deliveries = tape.times[stretch], tape.deliveries[stretch]
    warm_up, last = tape.warm_ups[stretch], last_entry(demands)
    regular, fast, due = times[REGULAR_TIME], times[EMERGENCY_TIME], lanes.due
    size = unsigned(len(due) // _QUEUES)
    ring, reserve = size - _ONE, lanes.reserve if by_cover else lanes.keep
    slow_head = slow_end = unsigned(_SLOW) * size
    fast_head = fast_end = unsigned(_FAST) * size
    oldest = newest = unsigned(_BACKLOG) * size
    due[slow_end] = due[fast_end] = due[newest] = math.inf
    givers = both(load(lanes.stock, 0, blocks), 0)
    for j in range(len(lanes.net)):
        store(lanes.net, j, load(lanes.stock, j, blocks))
        givers = minus(givers, below(load(lanes.keep, j, blocks), load(lanes.stock, j, blocks)))
    delivered, closed = unsigned(0), 0
    clock = at_most = (
        0  # the last event's tick, and a bound on any sum of waits since it was emptied
    )

    for d in range(len(demands)):
        now = demands[d]
        while True:
            arrival, delivery = min(due[slow_head], due[fast_head]), deliveries[delivered]
            tick = int(min(arrival, delivery, now) * tape.ticks)
            waiting = min(d - closed, tape.most_open)
            while at_most + waiting * (tick - clock) > _MOST_TICKS:
                clock += max(_MOST_TICKS - at_most, 0) // max(waiting, 1)
                _empty_sums(lanes, tallies, d > warm_up, clock)
                at_most = 0
            clock, at_most = tick, at_most + waiting * (tick - clock)
            if min(arrival, delivery) >= now:
                break
            if arrival <= delivery:
                is_slow = unsigned(due[slow_head] == arrival)
                entry = slow_head if is_slow else fast_head
                slow_head = _next(slow_head, ring, is_slow)
                fast_head = _next(fast_head, ring, _ONE - is_slow)
                i, mask = lanes.owner[entry], load(lanes.masks, entry, blocks)
                net = load(lanes.net, i, blocks)
                add_where(lanes.waited, i, both(mask, below(net, 0)), tick)
                givers = minus(givers, both(mask, equal(net, load(lanes.keep, i, blocks))))
                store(lanes.net, i, minus(net, mask))
                continue
            delivered += _ONE
            place = due[oldest]
            depot += oldest == newest
            while oldest != newest and due[oldest] == place:
                i, mask = lanes.owner[oldest], load(lanes.masks, oldest, blocks)
                above = below(load(lanes.regular_above, i, blocks), load(lanes.net, i, blocks))
                slow = both(mask, above)
                slow_end = _push(lanes, slow_end, ring, delivery + regular, i, slow)
                fast_end = _push(lanes, fast_end, ring, delivery + fast, i, differs(mask, slow))
                oldest = _next(oldest, ring, _ONE)

        closed += deliveries[closed] + regular < now
        closed += deliveries[closed] + regular < now
        while closed + 8 < d and deliveries[closed + 8] + regular < now:  # after a large order
            closed += 8
        if (d == warm_up) | (d == last) or at_most > _MOST_TICKS - _TICKS_PER_DEMAND:
            _empty_sums(lanes, tallies, d > warm_up, tick)
            at_most = 0
            if d == last:
                return
        at_most += _TICKS_PER_DEMAND
        i = unsigned(tape.retailers[stretch, d])
        for lane in range(len(seen) if seen.shape[2] and d >= warm_up else 0):
            short = min(lanes.stock[i, lane] - lanes.net[i, lane], seen.shape[2] - 1)
            seen[lane, unsigned(lanes.cohort[i, lane]), unsigned(short)] += 1
        net, row = minus(load(lanes.net, i, blocks), 1), unsigned(_COUNTERS) * i
        store(lanes.net, i, net)
        givers = plus(givers, equal(net, load(lanes.keep, i, blocks)))
        add_where(lanes.waited, i, below(net, 0), -tick)
        slow = below(load(lanes.regular_above, i, blocks), net)
        urgent = differs(slow, -1)
        add_where(lanes.counts, row + unsigned(_URGENT), urgent, 1)
        lanes.demands[i] += 1
        if depot > 0:
            depot -= 1
            slow_end = _push(lanes, slow_end, ring, now + regular, i, slow)
            fast_end = _push(lanes, fast_end, ring, now + fast, i, urgent)
            continue

        lent = both(both(urgent, load(lanes.pooled, i, blocks)), differs(equal(givers, 0), -1))
        newest = _push(lanes, newest, ring, d, i, differs(lent, -1))
        if not anywhere(lent):
            continue
        add_where(lanes.counts, row + unsigned(_BORROWED), lent, 1)
        fast_end = _push(lanes, fast_end, ring, now + fast, i, lent)
        state = unsigned(tape.coins[stretch, d])
        if by_cover:
            _most_cover(lanes, state)
        while anywhere(lent):
            state, donor = draw(state, len(lanes.net))
            net, keep = load(lanes.net, donor, blocks), load(lanes.keep, donor, blocks)
            gives = both(lent, below(load(reserve, donor, blocks), net))
            net = plus(net, gives)
            store(lanes.net, donor, net)
            givers = plus(givers, both(gives, equal(net, keep)))
            add_where(lanes.counts, unsigned(_COUNTERS) * donor + unsigned(_GAVE), gives, 1)
            newest = _push(lanes, newest, ring, d, donor, gives)
            lent = differs(lent, gives)


@kernel
def replay_lanes(
    tape: Tape,
    times: Floats,
    groups: Floats,
    firsts: Ints,
    by_cover: bool,
    depot: int,
    cohorts: Ints,
    lanes: Lanes,
    blocks: Blocks,
    widest: int,
    tallies: Ints,
    seen: Ints,
) -> None:
    """As `replay_batch`, but `tallies` is [stretch, profile, cohort].

    `widest` is the most that a lane holds. Stocks and `tape.most_open` must be below it.
    """
    _set_up(lanes, cohorts, groups, firsts, widest)
    for s in range(len(tape.times)):
        _replay(tape, s, times, by_cover, depot, lanes, blocks, tallies[s], seen)
