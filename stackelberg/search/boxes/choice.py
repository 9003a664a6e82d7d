"""What the retailers, or one owner, choose from a box of profiles whose performance is known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.game.game import Game
from stackelberg.scenario import tiers
from stackelberg.search.boxes.induction import induce
from stackelberg.search.boxes.sample import REPLICATES
from stackelberg_solver.chain import POLICY, SIZE, STOCK, Batch, Floats, Ints


class Reply(NamedTuple):
    """Where play ends in each replicate, at one stock of the distributor.

    Attributes:
        policies: each group's policy, with the axes [replicate, group, field].
        measures: their performance, with the axes [replicate, group, measure, 2]. The last axis
            holds that in the replicate itself, and that on the run as it is.
        stable: whether the run as it is ends in an equilibrium.
        ceilings: for each group, a cost that its stock alone must stay under to be worth trying.
    """

    policies: Ints
    measures: Floats
    stable: bool
    ceilings: Floats


def choose(
    game: Game, batch: Batch, measures: Floats, sides: dict[int, int], one_owner: bool
) -> Reply:
    """Pick the equilibrium or the optimum among every combination of some groups' policies.

    Args:
        batch, measures: the combinations, with the last group's policy changing fastest.
        sides: for each group that may move, the number of its policies.
        one_owner: whether to minimize the chain's cost, in place of playing the game.
    """
    ceilings = np.zeros(len(game.groups))
    if one_owner:
        totals = game.costs.of_the_chain(batch, measures)
        rows, stable = totals.argmin(axis=0), True
        retailers = totals[rows[0], 0] - game.costs.depot_cost(batch.depots[0])
        ceilings = retailers / np.array(game.chain.counts)
    else:
        costs = game.costs.paid(batch, measures, game.retailer_share)
        movers, shape = list(sides), tuple(sides.values())
        own = costs.transpose(1, 2, 0)[[0, *(1 + group for group in movers)]]
        stocks = (batch.cohorts[:, :, STOCK] * batch.cohorts[:, :, SIZE]).sum(axis=1)
        places, ceilings[movers], stable = induce(
            own.reshape(-1, REPLICATES, *shape), stocks.reshape(shape), _tiers_among(game, movers)
        )
        rows = np.ravel_multi_index(places, shape)
    return chosen(batch, measures, rows[:, None], stable, ceilings)


def chosen(batch: Batch, measures: Floats, rows: Ints, stable: bool, ceilings: Floats) -> Reply:
    """The reply in which each group takes its policy from one row of the batch.

    `rows` has the axes [replicate, group]. It has one column if all groups take the same row.
    """
    groups, replicates = np.arange(measures.shape[1]), np.arange(REPLICATES)[:, None]
    both = measures[rows, groups, :, replicates], measures[rows, groups, :, 0]
    policies = batch.cohorts[rows, groups][..., POLICY]
    return Reply(policies, np.stack(both, axis=-1), stable, ceilings)


def combinations(axes: Sequence[Ints]) -> Ints:
    """Every way to take one policy from each axis, as [profile, group, field]."""
    policies = np.empty(
        (int(np.prod([len(a) for a in axes])), len(axes), axes[0].shape[1]), np.int64
    )
    repeats = len(policies)
    for group, axis in enumerate(axes):
        repeats //= len(axis)
        policies[:, group] = axis[np.arange(len(policies)) // repeats % len(axis)]
    return policies


def _tiers_among(game: Game, movers: list[int]) -> list[list[int]]:
    """The order of play, with each group as its place among the movers."""
    places = ([movers.index(g) for g in tier if g in movers] for tier in tiers(game.scenario))
    return [tier for tier in places if tier]
