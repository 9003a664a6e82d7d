"""One part's history, replayed under given policies on many draws of what it does not tell.

Those are the day of each order, its retailer where no site says, and its supply time.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.ingest import NO_GROUP
from stackelberg.parts.figures import Cell, Figures
from stackelberg.parts.history import History
from stackelberg.parts.part_game import PartGame
from stackelberg.parts.replay import Replayed, Stocking, replay_stockings, retailers_of
from stackelberg.scenario import Scenario
from stackelberg_solver.chain import Chain, Floats, Ints
from stackelberg_solver.simulation.history import Histories

MOST_UNITS = 2_000_000  # in one history, which bounds memory
_MOST_DRAWS, _FEWEST_DRAWS = 256, 8
_UNITS_IN_ALL_DRAWS = 200_000
_BUSY = 0.2  # With more orders than this in a period at one site, a quantity is often several.


class Replay(NamedTuple):
    """What it takes to replay one part.

    Attributes:
        figures: with the fitted order size, by which waits and shipments are priced.
        stockings: the ways to stock the part that are compared.
        cell: any cell of the part, if it has a pooled forecast.
    """

    figures: Figures
    stockings: Sequence[Stocking]
    history: History
    cell: Cell | None = None

    @property
    def draws(self) -> int:
        affordable = _UNITS_IN_ALL_DRAWS // (int(self.history.units.sum()) + 1)
        # Where a log names each order's day and retailer, little is left to draw.
        known = self.history.logged and (self.history.members >= 0).all()
        return min(max(affordable, _FEWEST_DRAWS), _MOST_DRAWS // (8 if known else 1))

    @property
    def seconds(self) -> float:
        return 2e-3 + 4e-7 * self.draws * float(self.history.units.sum())


def replay_parts(scenario: Scenario, seed: int, replays: Iterable[Replay]) -> list[Replayed]:
    return [replay_part(scenario, seed, each) for each in replays]


def replay_part(scenario: Scenario, seed: int, replay: Replay) -> Replayed:
    """Replay one part's history under each stocking, and give the mean cost over all draws."""
    part, history = PartGame(scenario, replay.figures, replay.cell), replay.history
    game = part.for_given_orders()
    random = np.random.default_rng(part.seed(int(seed), history.units.tolist()))
    draws, entries, units = _orders(replay, game.chain, random)
    drawn = Histories(
        number=replay.draws,
        history=draws,
        times=history.starts[entries] + history.length * random.random(len(entries)),
        retailers=retailers_of(
            game.chain, history.groups[entries], history.members[entries], random
        ),
        units=units,
        window=(history.counted_from, history.end),
    )
    found = replay_stockings(game, replay.stockings, drawn, random)
    return found._replace(costs=found.costs.mean(axis=1, keepdims=True))


def _orders(replay: Replay, chain: Chain, random: np.random.Generator) -> tuple[Ints, Ints, Ints]:
    """For each order: its draw, its entry of the history, and its units.

    A quantity is one order. But where orders are frequent, that would bunch them at one retailer.
    So if such a part has its own fit, a quantity is split as that fit would have drawn it.
    """
    history, draws = replay.history, replay.draws
    firsts, total = np.cumsum(history.units) - history.units, int(history.units.sum())
    opens = np.zeros((draws, total), bool)
    opens[:, firsts] = True
    groups, sharers = history.groups, np.array(chain.counts)[history.groups]
    sites = np.array(chain.demand)[groups] * np.where(history.members < 0, sharers, 1)
    expected = history.length * np.where(groups == NO_GROUP, chain.total_demand, sites)
    busy = (expected > _BUSY) & (history.units > 1) & (not (history.logged or replay.cell))
    for first, units, mean in zip(firsts[busy], history.units[busy], expected[busy], strict=True):
        if chain.order_size == 1:
            opens[:, first : first + units] = True
            continue
        cuts = random.choice(units, draws, p=_law_of_orders(units, mean, chain.order_size))
        among = np.arange(units - 1) < cuts[:, None]
        opens[:, first + 1 : first + units] = random.permuted(among, axis=1)
    places = np.flatnonzero(opens)
    entries = np.searchsorted(firsts, places % total, "right") - 1
    return places // total, entries, np.diff(places, append=opens.size)


def _law_of_orders(units: int, mean: float, size: float) -> Floats:
    """The chance of 1, 2, ... geometric orders, Poisson in number, given their total."""
    orders = np.arange(1, units)
    logs = np.cumsum([0, *np.log(mean / (size - 1) * (units - orders) / (orders * (orders + 1)))])
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()
