"""Backward induction on arrays of costs, with an axis for each group's policies."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.game.costs import TIE
from stackelberg_solver.chain import Floats, Ints


class Induced(NamedTuple):
    """Where backward induction ends.

    Attributes:
        choices: for each group, its place on its axis in each replicate.
        ceilings: for each group, the most that a best reply costs it anywhere in replicate 0.
        stable: whether every tier on the path of the first replicate has a pure equilibrium.
    """

    choices: tuple[Ints, ...]
    ceilings: Floats
    stable: bool


def induce(costs: Floats, stocks: Ints, tiers: Sequence[Sequence[int]]) -> Induced:
    """Solve the tiers from the last to the first.

    `costs` has the axes [party, replicate, *policies]. `stocks` is the retailers' total stock in
    each combination of policies.

    Each replicate is a game of its own. A tier takes an equilibrium, or else the least regret. Ties
    go to what is best for the distributor, then to the lowest stock, then to the first place.
    """
    order = [group for tier in tiers for group in tier]
    replicates, ceilings = costs.shape[1], np.empty(len(order))
    places = np.arange(stocks.size).reshape(stocks.shape).transpose(order)
    ends = np.broadcast_to(places, (replicates, *places.shape))
    costs = costs.transpose(0, 1, *(2 + group for group in order))
    stable = np.ones(ends.shape, bool)
    for tier in reversed(tiers):
        regret: Floats = np.zeros(ends.shape)
        for axis, group in enumerate(tier, -len(tier)):
            best = costs[1 + group].min(axis, keepdims=True)
            ceilings[group] = best[0].max()
            np.maximum(regret, costs[1 + group] - (best + TIE * np.abs(best)), out=regret)
        earlier, moves = ends.shape[: -len(tier)], np.prod(ends.shape[-len(tier) :])
        regret, ends = regret.reshape(-1, moves), ends.reshape(-1, moves)
        costs = costs.reshape(len(costs), -1, moves)
        tied = least(np.where(least(regret), costs[0], np.inf))
        chosen = np.arange(len(ends)), np.where(tied, stocks.ravel()[ends], np.inf).argmin(axis=1)
        stable = (stable.reshape(-1, moves)[chosen] & (regret[chosen] == 0)).reshape(earlier)
        costs = costs[:, *chosen].reshape(-1, *earlier)
        ends = ends[chosen].reshape(earlier)
    return Induced(np.unravel_index(ends, stocks.shape), ceilings, bool(stable[0]))


def least(values: Floats) -> np.ndarray:
    """Which values tie for the lowest along the last axis."""
    lowest = values.min(axis=-1, keepdims=True)
    return values <= lowest + TIE * np.abs(lowest)
