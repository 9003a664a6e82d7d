"""One part's history, replayed under given policies on many draws of what it does not tell.

Those are the day of each order, its retailer where no site says, and its supply time.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stackelberg.catalogs.history import History
from stackelberg.catalogs.parts import Figures, Task, part_scenario
from stackelberg.catalogs.simulation import seed_of
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.ingest import NO_GROUP
from stackelberg.models import SIMULATION
from stackelberg.scenario import Scenario
from stackelberg.search.boxes.tallies import TallyPrices
from stackelberg_solver.chain import Chain, Floats, Ints, Policy, Profile
from stackelberg_solver.simulation.tape import Tape, supply_times, tape_of

MOST_UNITS = 2_000_000  # in one history, which bounds memory
_MOST_DRAWS, _FEWEST_DRAWS = 256, 8
_UNITS_IN_ALL_DRAWS = 200_000
_BUSY = 0.2  # orders in a period at one site, above which a quantity is often several of them


class Replay(NamedTuple):
    figures: Figures
    """With the fitted order size, by which waits and shipments are priced."""
    levels: Sequence[Sequence[int]]
    history: History

    @property
    def draws(self) -> int:
        affordable = _UNITS_IN_ALL_DRAWS // (int(self.history.units.sum()) + 1)
        return min(max(affordable, _FEWEST_DRAWS), _MOST_DRAWS)

    @property
    def seconds(self) -> float:
        return 2e-3 + 4e-7 * self.draws * float(self.history.units.sum())


def replay_parts(
    scenario: Scenario, settings: Settings, replays: Iterable[Replay]
) -> list[list[float]]:
    return [replayed_costs(scenario, settings, each) for each in replays]


def replayed_costs(scenario: Scenario, settings: Settings, replay: Replay) -> list[float]:
    """The chain's cost per time unit in the periods counted, without and with sharing."""
    own = part_scenario(scenario, replay.figures).replace({"orders.pack": 1})
    estimator, history = Estimator.of(own, replace(settings, model=SIMULATION)), replay.history
    game = estimator.game
    prices, sides = TallyPrices(estimator, in_packs=False), (estimator.without_sharing(), estimator)
    profiles = [
        Profile(depot, tuple(map(side.game.cohort, range(len(game.groups)), _policies(rest))))
        for side, (depot, *rest) in zip(sides, replay.levels, strict=True)
    ]
    seed = (*seed_of(settings, Task(replay.figures)), int(history.units.sum()), 4)
    random, duration = np.random.default_rng(seed), history.end - history.counted_from
    tapes, flows = math.ceil(replay.draws * (history.units.sum() + 1) / MOST_UNITS), []
    for _ in range(tapes):
        whole = _draw(history, prices, math.ceil(replay.draws / tapes), random)
        before = prices.replayed(profiles, _until(whole, history), duration)
        flows.append(prices.replayed(profiles, whole, duration) - before)
    mean = np.concatenate(flows, axis=2).mean(axis=2, keepdims=True)
    counts = (1, *game.chain.counts)
    return [
        float(counts @ prices.profile_costs(game.retailer_share, profile, mean[..., n])[:, 0])
        for n, profile in enumerate(profiles)
    ]


def _policies(levels: Sequence[int]) -> Iterable[Policy]:
    return map(Policy, levels[::2], levels[1::2])


def _draw(history: History, prices: TallyPrices, draws: int, random: np.random.Generator) -> Tape:
    """A stretch for each draw. The units of an order share a time, a retailer and a supply time."""
    chain, shape = prices.played, (draws, int(history.units.sum()))
    opens = _openings(history, chain, draws, random)
    entry = np.broadcast_to(np.repeat(np.arange(len(history.units)), history.units), shape)[opens]
    order = (np.cumsum(opens) - 1).reshape(shape)
    times = (history.starts[entry] + history.length * random.random(len(entry)))[order]
    retailers = _retailers(history, chain, entry, random)[order]
    lags = supply_times(random, chain, prices.rules, len(entry))[order]
    in_time = np.argsort(times, axis=1, kind="stable")

    def closed(values: np.ndarray, last: float) -> np.ndarray:
        end = np.full((draws, 1), last, values.dtype)
        return np.hstack([np.take_along_axis(values, in_time, axis=1), end])

    retailers = closed(retailers, 0).astype(np.uint32)
    return tape_of(chain, closed(times, history.end), retailers, closed(lags, 1.0), 0, random)


def _until(tape: Tape, history: History) -> Tape:
    """The same draws, ended where the counted periods begin."""
    early = history.starts + history.length / 2 < history.counted_from
    count = int(history.units[early].sum()) + 1
    times, retailers = tape.times[:, :count].copy(), tape.retailers[:, :count].copy()
    times[:, -1] = history.counted_from
    return tape._replace(times=times, retailers=retailers, coins=tape.coins[:, :count].copy())


def _openings(
    history: History, chain: Chain, draws: int, random: np.random.Generator
) -> np.ndarray:
    """[draw, unit]: which units begin an order.

    A quantity is one order. But where orders are frequent, that would bunch them at one retailer,
    so there it is split as the fitted model would have drawn it.
    """
    firsts = np.cumsum(history.units) - history.units
    opens = np.zeros((draws, int(history.units.sum())), bool)
    opens[:, firsts] = True
    groups, sharers = history.groups, np.array(chain.counts)[history.groups]
    sites = np.array(chain.demand)[groups] * np.where(history.members < 0, sharers, 1)
    expected = history.length * np.where(groups == NO_GROUP, chain.total_demand, sites)
    busy = (expected > _BUSY) & (history.units > 1) & (not history.logged)
    for first, units, mean in zip(firsts[busy], history.units[busy], expected[busy], strict=True):
        if chain.order_size == 1:
            opens[:, first : first + units] = True
            continue
        cuts = random.choice(units, draws, p=_law_of_orders(units, mean, chain.order_size))
        among = np.arange(units - 1) < cuts[:, None]
        opens[:, first + 1 : first + units] = random.permuted(among, axis=1)
    return opens


def _law_of_orders(units: int, mean: float, size: float) -> Floats:
    """The chance of 1, 2, ... geometric orders, Poisson in number, given their total."""
    orders = np.arange(1, units)
    logs = np.cumsum([0, *np.log(mean / (size - 1) * (units - orders) / (orders * (orders + 1)))])
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def _retailers(history: History, chain: Chain, entry: Ints, random: np.random.Generator) -> Ints:
    counts, groups, members = np.array(chain.counts), history.groups[entry], history.members[entry]
    shares = counts * chain.demand / chain.total_demand
    groups = np.where(groups == NO_GROUP, random.choice(len(counts), len(entry), p=shares), groups)
    members = np.where(members < 0, random.integers(counts[groups]), members)
    return (np.cumsum(counts) - counts)[groups] + members
