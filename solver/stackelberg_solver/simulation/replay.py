"""The chain itself, replayed on a tape under one profile at a time."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stackelberg_solver.chain import Floats, Ints
from stackelberg_solver.compiled import inlined, kernel, signed, step, unsigned
from stackelberg_solver.simulation.donors import (
    KEEP,
    NET,
    NO_DONOR,
    ROW,
    STOCK,
    TRIGGER,
    Retailers,
    are_rare,
    find_donor,
    new_retailers,
    relist,
)
from stackelberg_solver.simulation.network import (
    COHORT,
    KEEPS,
    LEVEL,
    MEMBERS,
    NO_OUTSIDE,
    NOT_POOLED,
    URGENT_AT,
    Network,
)
from stackelberg_solver.simulation.queues import (
    BACKLOG,
    FAST_ROAD,
    JUST_BEFORE,
    LOAN_ROAD,
    NOTHING,
    Queues,
    clear,
    new_queues,
    pop,
    pop_arrival,
    push,
)
from stackelberg_solver.simulation.tape import Tape

# Columns of a cohort's tally, in the order of the measures that they give. All count units, but
# WAITED, which is the time integral of backorders in ticks.
TRANSSHIPPED, REGULAR, URGENT, WAITED, LEFT, GAVE, OUTSOURCED = range(7)
TALLIES = 7
ARRIVALS = [REGULAR, URGENT, LEFT, OUTSOURCED]
"""Each unit that is wanted is in one of these."""

NOT_ORDERED = -2
"""The source of a unit whose customer left, or was served from outside."""

# Entries of `State.totals`: the distributor's units, the givers, and whether they are listed.
ON_SHELF, _GIVERS, _LISTED = range(3)


class State(NamedTuple):
    """All that changes in a replay, and what is counted in it."""

    retailers: Retailers
    queues: Queues
    totals: Ints
    tally: Ints  # [cohort, column]
    sources: NDArray[np.int32]  # [stretch, demand]: its donor, NO_DONOR or NOT_ORDERED


def new_state(network: Network, tape: Tape, cohorts: int) -> State:
    # A demand that is still open has at most one entry in the backlog, and two on the roads.
    queues, tally = new_queues(2 * tape.most_open), np.zeros((cohorts, TALLIES), np.int64)
    sources = np.full(tape.times.shape, NOT_ORDERED, np.int32)
    return State(new_retailers(network), queues, np.zeros(3, np.int64), tally, sources)


@inlined
def last_entry(times: Floats) -> int:
    last = len(times) - 1
    while math.isnan(times[last]):
        last -= 1
    return last


@step
def _start(state: State, network: Network, cohorts: Ints, depot: int, most_open: int) -> None:
    """Fill every shelf."""
    own, givers, i = state.retailers.state, 0, 0
    for c in range(len(cohorts)):
        givers += cohorts[c, MEMBERS] * (cohorts[c, LEVEL] > cohorts[c, KEEPS])
    listed = network.ordered or are_rare(givers - most_open, len(own))
    for group in range(len(network.firsts)):
        state.retailers.counts[group] = 0
    for c in range(len(cohorts)):
        for _ in range(cohorts[c, MEMBERS]):
            own[i, NET] = own[i, STOCK] = cohorts[c, LEVEL]
            own[i, TRIGGER], own[i, KEEP] = cohorts[c, URGENT_AT], cohorts[c, KEEPS]
            own[i, ROW] = cohorts[c, COHORT]
            if listed and own[i, NET] > own[i, KEEP]:
                relist(state.retailers, network, signed(i))
            i += 1
    state.totals[ON_SHELF], state.totals[_GIVERS], state.totals[_LISTED] = depot, givers, listed
    clear(state.queues)


@inlined
def _add_stock(state: State, network: Network, i: int, units: int, tick: int) -> None:
    """One unit more or less. A wait is tallied as the tick of its end less that of its start."""
    own = state.retailers.state
    lower = own[i, NET] + (units >> 1)  # of the net stock before and after
    own[i, NET] += units
    state.tally[unsigned(own[i, ROW]), WAITED] += (units * tick) & (lower >> 63)
    state.totals[_GIVERS] += units * (lower == own[i, KEEP])
    if state.totals[_LISTED] and lower == own[i, KEEP]:
        relist(state.retailers, network, signed(i))


@inlined
def _road(network: Network, urgent: bool, now: float) -> tuple[int, float]:
    """For a unit that leaves the distributor now, and when it arrives."""
    return FAST_ROAD * urgent, now + (network.emergency if urgent else network.regular)


@inlined
def _arrive(state: State, network: Network, until: float, ticks: float) -> None:
    """Shipments reach their retailers, up to a time."""
    queues = state.queues
    while True:
        entry = pop_arrival(queues, until)
        if entry == NOTHING:
            return
        tick = int(queues.due[entry] * ticks)
        _add_stock(state, network, unsigned(queues.owner[entry]), 1, tick)


@inlined
def _deliver(state: State, network: Network, now: float, ticks: float) -> None:
    """The manufacturer's unit serves the oldest entry of the backlog, or goes on the shelf."""
    queues, own = state.queues, state.retailers.state
    if queues.heads[BACKLOG] == queues.ends[BACKLOG]:
        state.totals[ON_SHELF] += 1
        return
    _arrive(state, network, now, ticks)
    i = unsigned(queues.owner[pop(queues, BACKLOG)])
    road, due = _road(network, own[i, NET] <= own[i, TRIGGER], now)
    push(queues, road, due, i, True)


@step
def _inbound(queues: Queues, i: int, deadline: float) -> int:
    """The shipments that reach retailer i by the deadline."""
    count, wrap = 0, queues.wrap
    for road in range(BACKLOG):
        entry = queues.heads[road]
        while queues.due[entry] <= deadline:
            count += queues.owner[entry] == i
            entry = (entry & ~wrap) | ((entry + unsigned(1)) & wrap)
    return count


@inlined
def _demand(state: State, network: Network, i: int, now: float, ticks: float, coin: int) -> int:
    """A customer wants a unit. Returns the demand's entry of `State.sources`."""
    queues, own, tally, totals = state.queues, state.retailers.state, state.tally, state.totals
    net, row, tick = own[i, NET], unsigned(own[i, ROW]), int(now * ticks)
    if (coin < network.leaves[network.group[i]]) & (net <= 0):
        tally[row, LEFT] += 1
        return NOT_ORDERED
    urgent, stocked, donor = net - 1 <= own[i, TRIGGER], totals[ON_SHELF] > 0, NO_DONOR
    if network.wait_for_inbound and urgent:
        urgent = net - 1 + _inbound(queues, i, now + network.emergency) <= own[i, TRIGGER]
    if urgent & (not stocked) & (totals[_GIVERS] > 0) & (own[i, KEEP] != NOT_POOLED):
        donor = find_donor(state.retailers, network, i, coin, totals[_LISTED] > 0)
    if network.outside != NO_OUTSIDE and urgent & (not stocked) & (donor < 0) & (net <= 0):
        tally[row, OUTSOURCED] += 1
        tally[row, WAITED] += int(network.outside * ticks)
        return NOT_ORDERED

    _add_stock(state, network, i, -1, tick)
    tally[row, unsigned(REGULAR + urgent)] += 1
    if donor == NO_DONOR:
        totals[ON_SHELF] -= stocked
        road, due = _road(network, urgent, now)
        push(queues, road if stocked else BACKLOG, due, i, True)
    else:
        _add_stock(state, network, unsigned(donor), -1, tick)
        tally[row, TRANSSHIPPED] += 1
        tally[unsigned(own[unsigned(donor), ROW]), GAVE] += 1
        push(queues, BACKLOG, now, unsigned(donor), True)
        push(queues, LOAN_ROAD, now + network.transshipment, i, True)
    return donor


@step
def _empty_tally(state: State, total: Ints, counted: bool, tick: int) -> None:
    """Move the tally to `total`, or drop it if it is not counted. Waits under way are cut here."""
    own, tally = state.retailers.state, state.tally
    for row in range(len(tally)):
        for column in range(TALLIES):
            total[row, column], tally[row, column] = tally[row, column] * counted, 0
    for i in range(len(own)):
        under_way = -own[i, NET] * tick * (own[i, NET] < 0)
        total[own[i, ROW], WAITED] += under_way * counted
        tally[own[i, ROW], WAITED] -= under_way


@kernel(allocates=False)
def replay_batch(
    tape: Tape,
    network: Network,
    depots: Ints,
    cohorts: Ints,
    state: State,
    tallies: Ints,
    seen: Ints,
) -> None:
    """Fill `tallies[profile, stretch, cohort]`, and `seen` with what arriving customers find."""
    own, skips = state.retailers.state, tape.ordered_by.shape[1] > 0
    for turn in range(len(depots) * len(tape.times)):
        p, s = turn // len(tape.times), turn % len(tape.times)
        demands, deliveries, sources = tape.times[s], tape.deliveries[s], state.sources[s]
        warm_up, last, delivered = tape.warm_ups[s], last_entry(demands), unsigned(0)
        _start(state, network, cohorts[p], depots[p], tape.most_open)
        for d in range(last + 1):
            now = demands[unsigned(d)]
            while deliveries[delivered] < now:
                if not skips or sources[tape.ordered_by[s, delivered]] != NOT_ORDERED:
                    _deliver(state, network, deliveries[delivered], tape.ticks)
                delivered += unsigned(1)
            _arrive(state, network, now * JUST_BEFORE, tape.ticks)

            if (d == warm_up) | (d == last):
                _empty_tally(state, tallies[p, s], d > warm_up, int(now * tape.ticks))
                if d == last:
                    break
            i, coin = unsigned(tape.retailers[s, unsigned(d)]), tape.coins[s, unsigned(d)]
            if seen.shape[2] and d >= warm_up:
                seen[p, own[i, ROW], min(own[i, STOCK] - own[i, NET], seen.shape[2] - 1)] += 1
            sources[unsigned(d)] = _demand(state, network, i, now, tape.ticks, coin)
