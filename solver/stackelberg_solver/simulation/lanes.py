"""The chain replayed under many profiles at once, one to a vector lane.

With one distributor's stock, and an order to the manufacturer for every demand, events happen at
the same times under every policy. So this is the scalar replay, except that an entry of a queue has
a mask of the lanes that it is in.
"""

from stackelberg_solver.chain import Floats, Ints
from stackelberg_solver.compiled import inlined, kernel, unsigned
from stackelberg_solver.simulation.lane_donors import first_turn, lend, most_cover
from stackelberg_solver.simulation.network import Network
from stackelberg_solver.simulation.queues import (
    BACKLOG,
    FAST_ROAD,
    JUST_BEFORE,
    LOAN_ROAD,
    NOTHING,
    REGULAR_ROAD,
    Queues,
    clear,
    pop,
    pop_arrival,
)
from stackelberg_solver.simulation.replay import last_entry
from stackelberg_solver.simulation.tape import Tape
from stackelberg_solver.simulation.vectors import (
    add_where,
    anywhere,
    below,
    both,
    differs,
    equal,
    load,
    minus,
    plus,
    store,
)
from stackelberg_solver.simulation.workspace import (
    BORROWED_COUNT,
    COUNTERS,
    KEEP,
    MOST_TICKS,
    POLICY,
    POOLED,
    STOCK,
    TRIGGER,
    URGENT_COUNT,
    Blocks,
    Lanes,
    Mask,
    Small,
    empty_sums,
    push_lanes,
)

MOST_RETAILERS = 200
"""With more, setting up a pass and finding donors would take longer than lanes save."""

_TICKS_PER_DEMAND = 2**17  # taken from the room for waits, so that 16-bit counts are emptied too
_LONG_RING = 1024  # entries; a longer one is rewound when it is empty, to stay in the cache


@inlined
def _start(lanes: Lanes, blocks: Blocks) -> None:
    """Fill every shelf."""
    givers = both(load(lanes.net, 0, blocks), 0)
    for j in range(len(lanes.net)):
        stock = load(lanes.policy, POLICY * j + STOCK, blocks)
        store(lanes.net, j, stock)
        givers = minus(givers, below(load(lanes.policy, POLICY * j + KEEP, blocks), stock))
    store(lanes.givers, 0, givers)


@inlined
def _arrive(lanes: Lanes, queues: Queues, blocks: Blocks, until: float, ticks: float) -> None:
    """Shipments reach their retailers up to a time, and end waits where there are any."""
    while True:
        entry = pop_arrival(queues, until)
        if entry == NOTHING:
            return
        i, mask = queues.owner[entry], load(lanes.masks, entry, blocks)
        net, keep = load(lanes.net, i, blocks), load(lanes.policy, POLICY * i + KEEP, blocks)
        ending = both(mask, below(net, 0))
        if anywhere(ending):
            add_where(lanes.waited, i, ending, int(queues.due[entry] * ticks))
        store(lanes.givers, 0, minus(load(lanes.givers, 0, blocks), both(mask, equal(net, keep))))
        store(lanes.net, i, minus(net, mask))


@inlined
def _serve(lanes: Lanes, queues: Queues, blocks: Blocks, network: Network) -> None:
    """The distributor ships a unit to the oldest entry of its backlog."""
    entry = pop(queues, BACKLOG)
    i, now, mask = queues.owner[entry], queues.due[entry], load(lanes.masks, entry, blocks)
    trigger = load(lanes.policy, POLICY * i + TRIGGER, blocks)
    slow = both(mask, below(trigger, load(lanes.net, i, blocks)))
    push_lanes(lanes.masks, queues, REGULAR_ROAD, now + network.regular, i, slow)
    push_lanes(lanes.masks, queues, FAST_ROAD, now + network.emergency, i, differs(mask, slow))


@inlined
def _demand(lanes: Lanes, blocks: Blocks, i: int, tick: int) -> Mask:
    """A customer takes a unit, or starts to wait. Returns where the order is an emergency."""
    net = minus(load(lanes.net, i, blocks), 1)
    store(lanes.net, i, net)
    stops_giving = equal(net, load(lanes.policy, POLICY * i + KEEP, blocks))
    store(lanes.givers, 0, plus(load(lanes.givers, 0, blocks), stops_giving))
    add_where(lanes.waited, i, below(net, 0), -tick)
    urgent = differs(below(load(lanes.policy, POLICY * i + TRIGGER, blocks), net), -1)
    add_where(lanes.counts, COUNTERS * i + URGENT_COUNT, urgent, 1)
    lanes.demands[i] += 1
    return urgent


@inlined
def _order(
    lanes: Lanes,
    queues: Queues,
    blocks: Blocks,
    network: Network,
    i: int,
    urgent: Mask,
    coin: int,
    now: float,
    served: float,
) -> None:
    """The unit is shipped, borrowed or backlogged. `served` is when the distributor has it."""
    masks, picked = lanes.masks, network.ordered | network.by_cover
    if served < now:
        push_lanes(masks, queues, REGULAR_ROAD, now + network.regular, i, differs(urgent, -1))
        push_lanes(masks, queues, FAST_ROAD, now + network.emergency, i, urgent)
        return
    lent = both(urgent, load(lanes.policy, POLICY * i + POOLED, blocks))
    lent = both(lent, differs(equal(load(lanes.givers, 0, blocks), 0), -1))
    if picked and anywhere(lent):
        lent = first_turn(lanes, blocks, network.priority[network.group[i]], network.group, lent)
    push_lanes(masks, queues, BACKLOG, served, i, differs(lent, -1))
    if anywhere(lent):
        add_where(lanes.counts, COUNTERS * i + BORROWED_COUNT, lent, 1)
        push_lanes(masks, queues, LOAN_ROAD, now + network.transshipment, i, lent)
        if network.by_cover:
            most_cover(lanes.net, lanes.reserve, lanes.covers, lanes.order, network, coin)
        lend(lanes, queues, blocks, lent, coin, picked, served)


@inlined
def _observe(policy: Small, net: Small, cohort: Ints, i: int, seen: Ints) -> None:
    """Count how far below its stock level a customer finds retailer i."""
    for lane in range(len(seen)):
        short = policy[POLICY * i + STOCK, lane] - net[i, lane]
        seen[lane, cohort[i, lane], short if short < seen.shape[2] else -1] += 1


@inlined
def _closed(deliveries: Floats, closed: int, demands: int, before: float) -> int:
    """Count on the deliveries before a time. It may lag behind, which is safe and saves a loop."""
    closed += deliveries[unsigned(closed)] < before
    closed += deliveries[unsigned(closed)] < before
    while closed + 8 < demands and deliveries[unsigned(closed + 8)] < before:
        closed += 8
    return closed


@kernel(allocates=False)
def replay_lanes(
    tape: Tape,
    network: Network,
    depot: int,
    lanes: Lanes,
    queues: Queues,
    blocks: Blocks,
    cohort: Ints,
    tallies: Ints,
    seen: Ints,
) -> None:
    """As `replay_batch`, but `tallies` is [stretch, profile, cohort].

    Stocks and `tape.most_open` must be below the most that a lane holds. Waits are summed in 32
    bits, so the loop bounds their sum, and stops the clock to empty them before `room` runs out.
    Demand d waits at most until delivery d and one trip more; it is then `closed`.
    """
    ticks, trip = tape.ticks, network.longest_trip
    for s in range(len(tape.times)):
        demands, deliveries, warm_up = tape.times[s], tape.deliveries[s], tape.warm_ups[s]
        last, d, closed, clock, room = last_entry(demands), 0, 0, 0, MOST_TICKS
        _start(lanes, blocks)
        clear(queues)
        while True:
            now, waiting = demands[unsigned(d)], min(d - closed, tape.most_open)
            all_closed = deliveries[unsigned(max(d - 1, 0))] + trip
            waits = waiting * max(int(min(now, all_closed) * ticks) - clock, 0)
            full = waits > room
            clock = clock + max(room, 0) // max(waiting, 1) if full else int(now * ticks)
            until = (clock / ticks if full else now) * JUST_BEFORE
            while True:
                served = queues.due[queues.heads[BACKLOG]]
                _arrive(lanes, queues, blocks, min(served, until), ticks)
                if served > until:
                    break
                _serve(lanes, queues, blocks, network)

            room -= waits
            if full | (d == warm_up) | (d == last):
                empty_sums(lanes, cohort, tallies[s], d > warm_up, clock)
                room = MOST_TICKS
                if full:
                    continue
                if d == last:
                    break
            if queues.wrap > _LONG_RING and all_closed < now:
                clear(queues)
            i, coin = tape.retailers[s, unsigned(d)], tape.coins[s, unsigned(d)]
            if seen.shape[2] and d >= warm_up:
                _observe(lanes.policy, lanes.net, cohort, i, seen)
            urgent = _demand(lanes, blocks, i, clock)
            served = deliveries[unsigned(d - depot)] if d >= depot else -1.0
            _order(lanes, queues, blocks, network, i, urgent, coin, now, served)
            closed = _closed(deliveries, closed, d, now - trip)
            d, room = d + 1, room - _TICKS_PER_DEMAND
