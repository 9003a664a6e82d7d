"""What a part's policies cost on given orders: its history, or years drawn from its forecast."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from stackelberg.catalogs.parts import Figures, demand_by_member, part_game
from stackelberg.catalogs.solutions import NO_SHARING, profile_of
from stackelberg.estimation.settings import Settings, model_of
from stackelberg.game.costs import BASE
from stackelberg.game.game import Game
from stackelberg.ingest import NO_GROUP
from stackelberg.models import SIMULATION
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import Batch, Chain, Floats, Ints
from stackelberg_solver.simulation import SimulationModel
from stackelberg_solver.simulation.history import Histories, replay_histories

_LEAST_SHARE = 1e-9  # of a part's demand


def game_in_units(scenario: Scenario, figures: Figures) -> Game:
    """Every group has some demand, so that an order that the fit did not expect has its price."""
    least = _LEAST_SHARE * figures.demand
    members = tuple(max(each, least) for each in demand_by_member(scenario, figures))
    return part_game(scenario, figures._replace(group_demand=members), pack=1)


def chain_costs(
    game: Game, levels: Sequence[Sequence[int]], given: Histories, random: np.random.Generator
) -> Floats:
    """[outcome, history]: the chain's cost per time unit. `levels` are those of a solution."""
    games = (replace(game, sharing=n != NO_SHARING) for n in range(len(levels)))
    batch = Batch.of(list(map(profile_of, games, levels)))
    rules = cast(SimulationModel, model_of(game.scenario, Settings(SIMULATION, jobs=1))).rules
    measures = replay_histories(game.chain, rules, batch, given, random)
    # R only moves costs between the parties, so the chain's cost is that at R = 0.
    return np.array([1.0, *game.chain.counts]) @ game.costs.lines(batch, measures)[:, :, BASE]


def retailers_of(chain: Chain, groups: Ints, members: Ints, random: np.random.Generator) -> Ints:
    """Each order's retailer. A group of `NO_GROUP` and a member of -1 are drawn at random."""
    counts = np.array(chain.counts)
    drawn = random.choice(len(counts), len(groups), p=counts * chain.demand / chain.total_demand)
    groups = np.where(groups == NO_GROUP, drawn, groups)
    members = np.where(members < 0, random.integers(counts[groups]), members)
    return (np.cumsum(counts) - counts)[groups] + members
