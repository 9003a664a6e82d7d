"""What a part's policies cost on given orders: its history, or years drawn from its forecast."""

from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from stackelberg.estimation.settings import Settings, model_of
from stackelberg.game.game import Game
from stackelberg.ingest import NO_GROUP
from stackelberg.models import SIMULATION
from stackelberg.parts.part_game import Levels, profile_of
from stackelberg_solver.chain import Batch, Chain, Floats, Ints
from stackelberg_solver.simulation import SimulationModel
from stackelberg_solver.simulation.history import Histories, replay_histories


class Stocking(NamedTuple):
    """Every party's levels for one part, and whether retailers lend to each other."""

    levels: Levels
    sharing: bool


class Replayed(NamedTuple):
    """What some stockings gave on some histories.

    Attributes:
        costs: the chain's per time unit, with a row for each stocking and a column per history.
        filled, wanted: the units that each stocking served from the shelf in the mean history,
            and those that were ordered.
    """

    costs: Floats
    filled: Floats
    wanted: float


def replay_stockings(
    game: Game, stockings: Sequence[Stocking], given: Histories, random: np.random.Generator
) -> Replayed:
    """Replay and price each stocking. `game` comes from `PartGame.for_given_orders`."""
    batch = Batch.of([profile_of(game, *each) for each in stockings])
    rules = cast(SimulationModel, model_of(game.scenario, Settings(SIMULATION, jobs=1))).rules
    measures, filled, wanted = replay_histories(game.chain, rules, batch, given, random)
    return Replayed(game.costs.of_the_chain(batch, measures), filled, wanted)


def retailers_of(chain: Chain, groups: Ints, members: Ints, random: np.random.Generator) -> Ints:
    """Each order's retailer. A group of `NO_GROUP` and a member of -1 are drawn at random."""
    counts = np.array(chain.counts)
    drawn = random.choice(len(counts), len(groups), p=counts * chain.demand / chain.total_demand)
    groups = np.where(groups == NO_GROUP, drawn, groups)
    members = np.where(members < 0, random.integers(counts[groups]), members)
    return (np.cumsum(counts) - counts)[groups] + members
