"""The retailers of the scalar replay, and the choice of a donor among them.

Donors are tried in a random order that is the same under every policy, and in lanes too.
"""

from typing import NamedTuple

import numpy as np

from stackelberg_solver.chain import Ints
from stackelberg_solver.compiled import inlined, signed, step, unsigned
from stackelberg_solver.simulation.network import Network

NO_DONOR = -1

# Columns of `Retailers.state`. SLOT is a retailer's place in the list of givers.
NET, TRIGGER, KEEP, ROW, STOCK, SLOT = range(6)

_MULTIPLIER, _INCREMENT = unsigned(6364136223846793005), unsigned(1442695040888963407)
_HALF = unsigned(32)
_MOST_DRAWS = 16  # on average; where more would be needed, the donor is taken from the list
_ALWAYS_DRAWN = 100  # retailers; lanes hold this many, and must find the same donor


class Retailers(NamedTuple):
    """Each retailer's policy and net stock. Those who can give now are the *givers*."""

    state: Ints  # [retailer, column]
    givers: Ints  # [slot]: each group's, from the number of its first retailer on
    counts: Ints  # [group]: its givers
    order: Ints  # [retailer]: room for a shuffle


def new_retailers(network: Network) -> Retailers:
    count, groups = len(network.group), len(network.firsts)
    state = np.empty((count, SLOT + 1), np.int64)
    return Retailers(state, *(np.zeros(length, np.int64) for length in (count, groups, count)))


@inlined
def draw(state: int, choices: int) -> tuple[int, int]:
    """The next state of Knuth's 64-bit congruential generator, and a choice from its top bits."""
    state = unsigned(state) * _MULTIPLIER + _INCREMENT
    return state, ((state >> _HALF) * unsigned(choices)) >> _HALF


@step
def shuffle(order: Ints, coin: int) -> None:
    state = unsigned(coin)
    for i in range(len(order)):
        state, place = draw(state, i + 1)
        order[i] = order[place]
        order[place] = i


@inlined
def are_rare(givers: int, retailers: int) -> bool:
    """Whether drawing retailers until one can give would take too long."""
    return retailers > _ALWAYS_DRAWN and givers * _MOST_DRAWS < retailers


@step
def relist(retailers: Retailers, network: Network, i: int) -> None:
    """Add a retailer who has just become a giver, or remove one who has just ceased to be."""
    state, group = retailers.state, network.group[i]
    end = network.firsts[group] + retailers.counts[group]
    if state[i, NET] > state[i, KEEP]:
        retailers.givers[end], state[i, SLOT] = i, end
        retailers.counts[group] += 1
    else:
        last = retailers.givers[end - 1]
        retailers.givers[state[i, SLOT]], state[last, SLOT] = last, state[i, SLOT]
        retailers.counts[group] -= 1


@step
def find_donor(retailers: Retailers, network: Network, i: int, coin: int, listed: bool) -> int:
    """For retailer i, when there is a giver. `listed` says whether the list of givers is kept."""
    state, counts, groups = retailers.state, retailers.counts, network.group
    priority, best, willing = network.priority[groups[i]], 1, len(state)
    if listed:  # find the first turn that has givers, and count them
        best = 0
        for group in range(len(counts)):
            if counts[group] and priority[group] > best:
                best, willing = priority[group], 0
            willing += counts[group] * (priority[group] == best)
        if best == 0:
            return NO_DONOR

    if network.by_cover:
        shuffle(retailers.order, coin)
        donor, most = NO_DONOR, np.float32(0)
        for j in retailers.order:
            cover = np.float32(state[j, NET]) * network.cover[groups[j]]
            if priority[groups[j]] == best and state[j, NET] > state[j, KEEP] and cover > most:
                donor, most = j, cover
        return donor

    random = unsigned(coin)
    if are_rare(willing, len(state)):
        place, group = signed(draw(random, willing)[1]), 0
        while priority[group] != best or place >= counts[group]:
            place -= counts[group] * (priority[group] == best)
            group += 1
        return retailers.givers[network.firsts[group] + place]

    while True:
        random, k = draw(random, len(state))
        if (state[k, NET] > state[k, KEEP]) & (priority[groups[k]] == best):
            return signed(k)
