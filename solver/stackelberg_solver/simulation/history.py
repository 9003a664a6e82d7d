"""Given orders replayed under given policies, where a run would draw its own orders."""

from typing import NamedTuple

import numpy as np

from stackelberg_solver.chain import (
    BACKORDERS,
    GIVEN,
    GROUP,
    LOST,
    SIZE,
    STOCK,
    Batch,
    Chain,
    Floats,
    Ints,
)
from stackelberg_solver.simulation.passes import one_by_one
from stackelberg_solver.simulation.tape import Rules, Tape, supply_times, tape_of

_MOST_ENTRIES = 500_000  # in one tape, which bounds memory


class Histories(NamedTuple):
    """Several histories of one chain, each from full shelves. Arrays have an entry per order.

    Attributes:
        history: which of the `number` histories the order belongs to, from 0.
        retailers: its retailer. They are numbered from 0, group by group.
        window: the times between which performance is counted. No order comes after the second.
    """

    number: int
    history: Ints
    times: Floats
    retailers: Ints
    units: Ints
    window: tuple[float, float]


class ReplayedHistories(NamedTuple):
    """Performance within the window, with stocks and performance in single units.

    Attributes:
        measures: an array with the axes [profile, cohort, measure, history].
        filled: for each profile, the units that came straight from the shelf in the mean history.
        wanted: the units that were ordered in the mean history.
    """

    measures: Floats
    filled: Floats
    wanted: float


def replay_histories(
    chain: Chain, rules: Rules, batch: Batch, given: Histories, random: np.random.Generator
) -> ReplayedHistories:
    """Replay every history under every profile.

    Supply times and donors are drawn. A share is of the units that the chain's demand leads one to
    expect, and not of those that came, so that it is priced as the shares of a run are.
    """
    sizes = np.bincount(given.history, given.units, given.number).astype(np.int64)
    ranked, found = np.argsort(-sizes, kind="stable"), []
    start, (begin, end), filled = 0, given.window, np.zeros(len(batch.depots))
    while start < given.number:  # histories of like length share a tape, which spares padding
        longest = sizes[ranked[start]] + 1
        like = np.count_nonzero(4 * (sizes[ranked[start:]] + 16) >= longest)
        some = ranked[start : start + max(min(like, _MOST_ENTRIES // longest), 1)]
        tape = _tape_of(chain, rules, given, some, random)
        whole, before = (_tallies(chain, rules, batch, _until(tape, t)) for t in (end, begin))
        found.append(whole[0] - before[0])
        filled += whole[1] - before[1]
        start += len(some)
    rates = np.concatenate(found, axis=3)[..., np.argsort(ranked)] / (end - begin)
    rates /= np.maximum(batch.cohorts[:, :, SIZE], 1)[:, :, None, None]
    expected = chain.order_size * np.array(chain.demand)[batch.cohorts[:, :, GROUP]]
    shares = np.setdiff1d(np.arange(rates.shape[2]), [BACKORDERS, LOST, GIVEN])
    rates[:, :, shares] /= np.where(expected > 0, expected, np.inf)[:, :, None, None]
    wanted = int(given.units[(begin <= given.times) & (given.times < end)].sum())
    return ReplayedHistories(rates, filled / given.number, wanted / given.number)


def _tape_of(
    chain: Chain, rules: Rules, given: Histories, some: Ints, random: np.random.Generator
) -> Tape:
    """A stretch for each of some histories. An order's units share its supply time."""
    stretch = np.full(given.number, -1)
    stretch[some] = np.arange(len(some))
    orders = np.flatnonzero(stretch[given.history] >= 0)
    orders = orders[np.lexsort((given.times[orders], stretch[given.history[orders]]))]
    units = given.units[orders]
    lengths = np.bincount(stretch[given.history[orders]], units, len(some))
    used = np.arange(int(lengths.max()) + 1) < lengths[:, None]

    def by_unit(by_order: np.ndarray, padding: float) -> np.ndarray:
        entries = np.full(used.shape, padding, by_order.dtype)
        entries[used] = np.repeat(by_order, units)
        return entries

    times = by_unit(given.times[orders], np.nan)
    times[np.arange(len(some)), lengths.astype(np.int64)] = given.window[1]
    retailers = by_unit(given.retailers[orders].astype(np.uint32), 0)
    lags = by_unit(supply_times(random, chain, rules, len(orders)), 1.0)
    return tape_of(chain, times, retailers, lags, 0, random)


def _until(tape: Tape, end: float) -> Tape:
    early = tape.times < end
    times = np.where(early, tape.times, np.nan)
    times[np.arange(len(times)), early.sum(axis=1)] = end
    return tape._replace(times=times)


def _tallies(chain: Chain, rules: Rules, batch: Batch, tape: Tape) -> tuple[Floats, Ints]:
    """The tallies, and the units that each profile served from the shelf.

    Tallies have the axes [profile, cohort, column, stretch], and their waits are in time units.
    """
    stocks = batch.cohorts[:, :, STOCK, None]
    levels = min(int(stocks.max()), tape.most_open + 1) + 1
    replayed, _ = one_by_one(chain, rules, tape, batch, levels)
    tallies = np.moveaxis(replayed.tallies, 1, 3).astype(float)
    tallies[:, :, BACKORDERS] /= tape.ticks
    return tallies, (replayed.seen * (np.arange(levels) < stocks)).sum(axis=(1, 2))
