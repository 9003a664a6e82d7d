"""The choice of a donor in each lane. It is the one that the scalar replay would find."""

from typing import Any

import numpy as np

from stackelberg_solver.chain import Ints
from stackelberg_solver.compiled import inlined, step, unsigned
from stackelberg_solver.simulation.donors import draw, shuffle
from stackelberg_solver.simulation.network import Network
from stackelberg_solver.simulation.queues import BACKLOG, Queues
from stackelberg_solver.simulation.vectors import (
    add_where,
    anywhere,
    below,
    both,
    differs,
    equal,
    load,
    most,
    plus,
    store,
)
from stackelberg_solver.simulation.workspace import (
    COUNTERS,
    GAVE_COUNT,
    KEEP,
    POLICY,
    Blocks,
    Lanes,
    Mask,
    Small,
    push_lanes,
)


@inlined
def first_turn(lanes: Lanes, blocks: Blocks, priority: Ints, groups: Any, asking: Mask) -> Mask:
    """Fill `reserve`, so that only the first turn with a giver can give. Returns where one has."""
    best = both(asking, 0)
    for j in range(len(lanes.net)):
        gives = below(load(lanes.policy, POLICY * j + KEEP, blocks), load(lanes.net, j, blocks))
        best = most(best, both(gives, priority[groups[j]]))
    for j in range(len(lanes.net)):
        barred = both(differs(equal(best, priority[groups[j]]), -1), load(lanes.net, j, blocks))
        store(lanes.reserve, j, most(load(lanes.policy, POLICY * j + KEEP, blocks), barred))
    return both(asking, differs(equal(best, 0), -1))


@step
def most_cover(
    net: Small, reserve: Small, covers: Any, order: Ints, network: Network, coin: int
) -> None:
    """Raise `reserve`, so that only the giver with most cover can give."""
    best, donors = covers[0], covers[1]
    shuffle(order, coin)
    for lane in range(len(best)):
        best[lane] = 0
    for j in order:
        per_unit = network.cover[network.group[j]]
        for lane in range(len(best)):
            cover = np.float32(net[j, lane]) * per_unit
            better = (net[j, lane] > reserve[j, lane]) & (cover > best[lane])
            best[lane] = cover if better else best[lane]
            donors[lane] = np.float32(j) if better else donors[lane]
    for j in range(len(net)):
        for lane in range(len(best)):
            reserve[j, lane] = net[j, lane] - (donors[lane] == np.float32(j))


@inlined
def lend(
    lanes: Lanes, queues: Queues, blocks: Blocks, lent: Mask, coin: int, picked: bool, served: float
) -> None:
    """Try retailers until each lane of `lent` has a donor, who joins the backlog until `served`.

    With `picked`, `reserve` says who can give.
    """
    random = unsigned(coin)
    while anywhere(lent):
        random, drawn = draw(random, len(lanes.net))
        donor: Any = np.uint32(drawn)
        net, keep = (
            load(lanes.net, donor, blocks),
            load(lanes.policy, POLICY * donor + KEEP, blocks),
        )
        gives = both(lent, below(load(lanes.reserve, donor, blocks) if picked else keep, net))
        if not anywhere(gives):
            continue
        net = plus(net, gives)
        store(lanes.net, donor, net)
        store(lanes.givers, 0, plus(load(lanes.givers, 0, blocks), both(gives, equal(net, keep))))
        add_where(lanes.counts, COUNTERS * donor + GAVE_COUNT, gives, 1)
        push_lanes(lanes.masks, queues, BACKLOG, served, donor, gives)
        lent = differs(lent, gives)
