"""How far the cost of one year, or of another stretch of time, falls from its mean.

Orders are drawn from each part's forecast, and replayed under its policies. In a long list, a
sample of the parts stands for the rest. Parts are taken to be independent.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stackelberg.catalogs.parts import digest_of
from stackelberg.catalogs.replay import chain_costs, game_in_units, retailers_of
from stackelberg.catalogs.rows import PartRow, size_law
from stackelberg.catalogs.solutions import SHARING, in_packs
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.estimation.settings import Settings
from stackelberg.ingest import NO_GROUP
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import Floats, Ints
from stackelberg_solver.simulation.history import Histories

_SUMS = 4000  # stretches of the whole catalogue, each put together from a stretch of each part
_PARTS = 250  # about the most that are replayed
_MOST_COPIES = 30  # of one replayed part in a sum; beyond, its deviations are scaled up
_MOST_DRAWS, _FEWEST_DRAWS = 4000, 30
_UNITS_IN_ALL, _UNITS_FOR_A_PART = 300_000, 12_000  # to replay; the second is the least
_LENGTHS = 0.1, 4  # how far the run length may scale those
_LEAD_TIMES_TO_WARM_UP = 5
_LOT_FROM = 4  # with a pack of this many units or more, whole packs are replayed to save time


class _Drawn(NamedTuple):
    """A row that is replayed, and for how many rows it stands."""

    row: PartRow
    copies: float


def deviations(
    rows: Sequence[PartRow], scenario: Scenario, duration: float, settings: Settings
) -> Floats:
    """[side, draw]: the chain's cost per time unit less its mean, without and with sharing."""
    random, sums = np.random.default_rng((settings.seed, _SUMS)), np.zeros((SHARING + 1, _SUMS))
    sample = _sample(rows, random)
    units = max(_UNITS_IN_ALL / max(len(sample), 1), _UNITS_FOR_A_PART)
    units *= np.clip(settings.demands / DEFAULT_DEMANDS, *_LENGTHS)
    for row, copies in sample:
        costs = _stretch_costs(row, scenario, duration, units, random)
        costs -= costs.mean(axis=1, keepdims=True)
        count = min(round(copies), _MOST_COPIES)
        picks = random.integers(costs.shape[1], size=(count, _SUMS))
        sums += math.sqrt(copies / count) * costs[:, picks].sum(axis=1)
    return sums


def _sample(rows: Sequence[PartRow], random: np.random.Generator) -> list[_Drawn]:
    """A systematic sample, with chances that rise with a part's cost."""
    solved = [row for row in rows if row.solution and row.solution.levels and row.cost_no_sharing]
    solved.sort(key=lambda row: (row.cost_no_sharing, digest_of(row.figures[:2])))
    costs = np.array([row.cost_no_sharing for row in solved])
    # A cheap part's surge makes as many customers wait as a dear one's, so no chance is tiny.
    weights = costs + costs.sum() / max(len(costs), 1)
    chances = np.minimum(_PARTS * weights / weights.sum(), 1)
    chances[:] = chances if len(costs) > _PARTS else 1
    taken = np.diff(np.floor(np.cumsum([random.random(), *chances]))) > 0
    return [_Drawn(solved[n], 1 / chances[n]) for n in np.flatnonzero(taken)]


def _stretch_costs(
    row: PartRow, scenario: Scenario, duration: float, units: float, random: np.random.Generator
) -> Floats:
    """[side, stretch], for as many stretches as hold about this many units in all."""
    assert row.solution
    figures, size = row.figures, row.figures.order_size
    lot = int(size) if size >= _LOT_FROM else 1
    members = figures.group_demand and tuple(each / lot for each in figures.group_demand)
    in_lots = figures._replace(
        holding=figures.holding * lot,
        demand=figures.demand / lot,
        group_demand=members,
        order_size=size / lot,
    )
    game = game_in_units(scenario, in_lots)
    hold_back = tuple(round(units / lot) for units in game.chain.hold_back)
    game = replace(game, chain=replace(game.chain, hold_back=hold_back))
    begin = _LEAD_TIMES_TO_WARM_UP * (figures.lead_time + game.chain.longest_trip)
    expected = figures.customers * (begin + duration)
    count = int(np.clip(units * lot / (expected * size), _FEWEST_DRAWS, _MOST_DRAWS))
    history = np.repeat(np.arange(count), random.poisson(expected, count))
    unknown = np.full(len(history), NO_GROUP)
    lots = _sizes(row, scenario, len(history), random) / lot + random.random(len(history))
    drawn = Histories(
        number=count,
        history=history,
        times=(begin + duration) * random.random(len(history)),
        retailers=retailers_of(game.chain, unknown, unknown, random),
        units=lots.astype(int),
        window=(begin, begin + duration),
    )
    groups = len(game.groups)
    levels = [in_packs(each, groups, lot) for each in row.solution.levels[: SHARING + 1]]
    return chain_costs(game, levels, drawn, random)


def _sizes(row: PartRow, scenario: Scenario, count: int, random: np.random.Generator) -> Ints:
    if law := size_law(row, scenario):
        return random.choice(law.values.astype(int), count, p=law.chances / law.chances.sum())
    return random.geometric(1 / row.figures.order_size, count)
