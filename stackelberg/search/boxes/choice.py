"""What the retailers, or one owner, choose from a box of profiles whose performance is known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.game.costs import BASE, SLOPE
from stackelberg.game.game import Game
from stackelberg.scenario import tiers
from stackelberg.search.boxes.induction import induce
from stackelberg.search.boxes.sample import TRIALS
from stackelberg_solver.chain import POLICY, SIZE, STOCK, Batch, Floats, Ints


class Choice(NamedTuple):
    """Where play ends in each trial, at one stock of the distributor.

    Attributes:
        policies: [trial, group, field].
        measures: [trial, group, measure, 2]: their performance in that trial, and in the first.
        stable: whether the first trial ends in an equilibrium.
        ceilings: by group, a cost that its stock alone must stay under to be worth trying.
    """

    policies: Ints
    measures: Floats
    stable: bool
    ceilings: Floats


def party_costs(game: Game, batch: Batch, measures: Floats) -> Floats:
    """[profile, party, sample], at the game's R."""
    lines = game.costs.lines(batch, measures)
    return lines[:, :, BASE] + game.retailer_share * lines[:, :, SLOPE]


def chain_cost(game: Game, costs: Floats) -> Floats:
    """[profile, sample], from each party's cost."""
    return np.array([1.0, *game.chain.counts]) @ costs


def choose(
    game: Game, batch: Batch, measures: Floats, sides: dict[int, int], one_owner: bool
) -> Choice:
    """From every combination of some groups' policies.

    Args:
        batch, measures: the combinations, with the last group's policy changing fastest.
        sides: for each group that may move, the number of its policies.
        one_owner: whether to minimize the chain's cost, in place of playing the game.
    """
    costs, ceilings = party_costs(game, batch, measures), np.zeros(len(game.groups))
    if one_owner:
        totals = chain_cost(game, costs)
        rows, stable = totals.argmin(axis=0), True
        retailers = totals[rows[0], 0] - game.costs.depot_cost(batch.depots[0])
        ceilings = retailers / np.array(game.chain.counts)
    else:
        movers, shape = list(sides), tuple(sides.values())
        own = costs.transpose(1, 2, 0)[[0, *(1 + group for group in movers)]]
        stocks = (batch.cohorts[:, :, STOCK] * batch.cohorts[:, :, SIZE]).sum(axis=1)
        places, ceilings[movers], stable = induce(
            own.reshape(-1, TRIALS, *shape), stocks.reshape(shape), _tiers_among(game, movers)
        )
        rows = np.ravel_multi_index(places, shape)
    return chosen(batch, measures, rows[:, None], stable, ceilings)


def chosen(batch: Batch, measures: Floats, rows: Ints, stable: bool, ceilings: Floats) -> Choice:
    """`rows` is [trial, group], or [trial, 1] if all groups take their policy from one profile."""
    groups, trials = np.arange(measures.shape[1]), np.arange(TRIALS)[:, None]
    both = measures[rows, groups, :, trials], measures[rows, groups, :, 0]
    policies = batch.cohorts[rows, groups][..., POLICY]
    return Choice(policies, np.stack(both, axis=-1), stable, ceilings)


def combinations(axes: Sequence[Ints]) -> Ints:
    """[profile, group, field]: every way to take one policy from each axis."""
    policies = np.empty((int(np.prod([len(a) for a in axes])), len(axes), axes[0].shape[1]), int)
    repeats = len(policies)
    for group, axis in enumerate(axes):
        repeats //= len(axis)
        policies[:, group] = axis[np.arange(len(policies)) // repeats % len(axis)]
    return policies


def _tiers_among(game: Game, movers: list[int]) -> list[list[int]]:
    """The order of play, with each group as its place among the movers."""
    places = ([movers.index(g) for g in tier if g in movers] for tier in tiers(game.scenario))
    return [tier for tier in places if tier]
