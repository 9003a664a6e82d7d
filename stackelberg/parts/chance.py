"""How far the cost of one year, or of another stretch of time, falls from its mean by chance.

Orders are drawn from each part's forecast, and replayed under its policies. In a long list, a
sample of the parts stands for the rest. Parts are taken to be independent.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.estimation.settings import Settings
from stackelberg.ingest import NO_GROUP
from stackelberg.parts.replay import Stocking, replay_stockings, retailers_of
from stackelberg.parts.rows import PartRow, size_law
from stackelberg.parts.sampling import cheapest_first, without_repeats
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import Floats, Ints
from stackelberg_solver.simulation.history import Histories
from stackelberg_solver.simulation.tape import order_gaps

# This many stretches of time are drawn for the whole catalogue, each from one stretch per part.
_SUMS = 4000
# At most this many parts are replayed.
_PARTS = 250
_MOST_COPIES = 30  # A part that stands for more others than this has its deviations scaled up.
_MOST_DRAWS, _FEWEST_DRAWS = 4000, 30
_UNITS_IN_ALL, _LEAST_UNITS_OF_A_PART = 300_000, 12_000
_SCALES = 0.1, 4  # The run length scales those units within these limits.
_LEAD_TIMES_TO_WARM_UP = 5
_LOT_FROM = 4  # With a pack of this many units or more, whole packs are replayed to save time.


class Stocked(NamedTuple):
    """A part, the ways to stock it that are compared, and its mean cost under the first."""

    row: PartRow
    stockings: Sequence[Stocking]
    cost: float


def deviations(
    parts: Sequence[Stocked], scenario: Scenario, duration: float, settings: Settings
) -> Floats:
    """The chain's cost per time unit less its mean, with the axes [stocking, draw]."""
    random = np.random.default_rng((settings.seed, _SUMS))
    sums = np.zeros((len(parts[0].stockings), _SUMS))
    ranked = [parts[number] for number in cheapest_first([each.row for each in parts])]
    costs = np.array([each.cost for each in ranked])
    # A cheap part's surge makes as many customers wait as a dear one's, so no chance is tiny.
    sample = without_repeats(costs + costs.mean(), _PARTS, (int(settings.seed), _PARTS))
    units = max(_UNITS_IN_ALL / max(len(sample), 1), _LEAST_UNITS_OF_A_PART)
    units *= np.clip(settings.demands / DEFAULT_DEMANDS, *_SCALES)
    for place, chance in sample.items():
        drawn = _stretch_costs(ranked[place], scenario, duration, units, random)
        drawn -= drawn.mean(axis=1, keepdims=True)
        copies = min(round(1 / chance), _MOST_COPIES)
        picks = random.integers(drawn.shape[1], size=(copies, _SUMS))
        sums += math.sqrt(1 / chance / copies) * drawn[:, picks].sum(axis=1)
    return sums


def _stretch_costs(
    part: Stocked, scenario: Scenario, duration: float, units: float, random: np.random.Generator
) -> Floats:
    """Draw stretches of time for one part, and price each under every stocking.

    The stretches hold about `units` units in all. The result has the axes [stocking, stretch].
    """
    row, size = part.row, part.row.figures.order_size
    lot = int(size) if size >= _LOT_FROM else 1
    game = row.game_in(scenario).for_given_orders(lot)
    begin = _LEAD_TIMES_TO_WARM_UP * (row.figures.lead_time + game.chain.longest_trip)
    expected = row.figures.customers * (begin + duration)
    count = int(np.clip(units * lot / (expected * size), _FEWEST_DRAWS, _MOST_DRAWS))
    # One long stream of orders is cut into the stretches.
    gaps = order_gaps(row.figures.customers, row.years, random, int(1.2 * count * expected) + 30)
    history, times = np.divmod(np.cumsum(gaps) / expected, 1)
    count = min(count, max(int(history[-1]), 1))
    history, times = history[history < count].astype(np.int64), times[history < count]
    unknown = np.full(len(history), NO_GROUP)
    lots = _sizes(row, scenario, len(history), random) / lot + random.random(len(history))
    drawn = Histories(
        number=count,
        history=history,
        times=(begin + duration) * times,
        retailers=retailers_of(game.chain, unknown, unknown, random),
        units=lots.astype(np.int64),
        window=(begin, begin + duration),
    )
    return replay_stockings(game, part.stockings, drawn, random).costs


def _sizes(row: PartRow, scenario: Scenario, count: int, random: np.random.Generator) -> Ints:
    if law := size_law(row, scenario):
        return random.choice(law.values.astype(np.int64), count, p=law.chances / law.chances.sum())
    return random.geometric(1 / row.figures.order_size, count)
