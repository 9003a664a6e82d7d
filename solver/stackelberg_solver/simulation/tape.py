"""Demands and supply times. They do not depend on policies, so every policy replays the same."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stackelberg_solver.chain import Chain, Floats, Ints, Years
from stackelberg_solver.simulation.strata import Strata, stratified_orders

_CELLS = 4096


@dataclass(frozen=True)
class Rules:
    """The law of supply times and the rules for lending, which formulas take as fixed."""

    supply_spread: float = 1.0
    """Standard deviation over mean of a gamma supply time: 1 is exponential and 0 is fixed."""
    donor_by_cover: bool = False
    wait_for_inbound: bool = False


class Tape(NamedTuple):
    """Independent stretches, a row each, with an entry per unit.

    A stretch's last entry only marks its end. Short stretches are padded with times of NaN.
    """

    times: Floats
    retailers: NDArray[np.uint32]
    coins: NDArray[np.uint32]  # for impatience and for the draw of a donor
    deliveries: Floats  # sorted, and closed by infinity
    ordered_by: Ints  # the demand behind each delivery; no columns unless the chain skips orders
    warm_ups: Ints  # [stretch]: the first demands, which are replayed and not counted
    ticks: float  # per time unit; whole ticks make waits add up alike in lanes and alone
    most_open: int  # under any policy, no more demands than this await their unit at once

    def stretch(self, number: int) -> "Tape":
        """A tape that holds just this one stretch."""
        row = slice(number, number + 1)
        return Tape._make(each[row] if isinstance(each, np.ndarray) else each for each in self)


def warm_up(chain: Chain, rules: Rules) -> int:
    """Units to discard. A start with no orders out is forgotten like exp(-t / scale)."""
    scale = chain.supply * max(rules.supply_spread**2, 1) + chain.longest_trip
    return int((12 * scale * chain.total_demand + 20) * chain.order_size)


def draw_tape(
    chain: Chain,
    rules: Rules,
    stretches: int,
    length: int,
    seed: tuple[int, ...],
    strata: Strata | None = None,
) -> Tape:
    """`length` counted units in each stretch: on average, if the chain has a table of sizes.

    `strata` places the stretches in a longer run, over which such sizes are spread.
    """
    random, discarded = np.random.Generator(np.random.SFC64(seed)), warm_up(chain, rules)
    if chain.sizes:
        strata = strata or Strata(np.arange(stretches), stretches, seed)
        return _tape_of_sizes(chain, rules, strata, orders_in(chain, length), random)
    shape = stretches, discarded + length + 1
    customers = stretches * shape[1]
    if chain.order_size > 1:  # each unit starts a new order with one chance, so sizes are geometric
        opens = random.random(shape) * chain.order_size < 1
        opens[:, 0] = True
        customers = int(opens.sum())
    gaps = order_gaps(chain.total_demand, chain.years, random, customers)
    retailers = _retailers(chain, random.random(customers))
    lags = supply_times(random, chain, rules, customers)
    if chain.order_size > 1:
        customer = np.cumsum(opens) - 1
        gaps, retailers, lags = gaps[customer] * opens.ravel(), retailers[customer], lags[customer]
    times = np.cumsum(gaps.reshape(shape), axis=1, out=gaps.reshape(shape))
    times /= chain.total_demand
    return tape_of(chain, times, retailers.reshape(shape), lags.reshape(shape), discarded, random)


def orders_in(chain: Chain, units: int) -> int:
    return math.ceil(units / chain.order_size)


def _tape_of_sizes(
    chain: Chain, rules: Rules, strata: Strata, orders: int, random: np.random.Generator
) -> Tape:
    """Each stretch is a cycle of orders, whose end also serves as its warm-up.

    So all that follows from an order is counted once, wherever in the cycle the order falls.
    """
    sizes, spots = stratified_orders(chain.sizes, strata, orders, random)
    early = orders_in(chain, warm_up(chain, rules))
    cycle = np.arange(-early, orders + 1) % orders
    gaps = order_gaps(chain.total_demand, chain.years, random, sizes.size).reshape(sizes.shape)
    lags = supply_times(random, chain, rules, sizes.size).reshape(sizes.shape)
    sizes = sizes[:, cycle]
    sizes[:, -1] = 1
    units = sizes.sum(axis=1, keepdims=True)
    used = np.arange(units.max()) < units

    def by_unit(by_order: np.ndarray, padding: float) -> np.ndarray:
        entries = np.full(used.shape, padding, by_order.dtype)
        entries[used] = np.repeat(by_order.ravel(), sizes.ravel())
        return entries

    times = by_unit(np.cumsum(gaps[:, cycle], axis=1) / chain.total_demand, np.nan)
    retailers, discarded = by_unit(_retailers(chain, spots)[:, cycle], 0), sizes[:, :early].sum(1)
    return tape_of(chain, times, retailers, by_unit(lags[:, cycle], 0), discarded, random)


def order_gaps(rate: float, years: Years | None, random: np.random.Generator, count: int) -> Floats:
    """The times between this many orders, in units of their mean.

    Without `years` the orders are a Poisson process. With them, those years are strung together at
    random. If `rate` is below theirs, orders are dropped at random. If it is above, the years pass
    more quickly.
    """
    if years is None:
        return random.standard_exponential(count)
    kept = min(rate / years.rate, 1.0)
    per_year, firsts = kept * years.counts.mean(), np.cumsum(years.counts) - years.counts
    gaps = np.empty(0)
    while len(gaps) < count:
        drawn = random.integers(len(years.counts), size=int(1.1 * count / per_year) + 10)
        sizes, lengths = years.counts[drawn], years.lengths[drawn]
        year = np.repeat(np.arange(len(drawn)), sizes)
        order = np.arange(len(year)) + (firsts[drawn] - (np.cumsum(sizes) - sizes))[year]
        times = (np.cumsum(lengths) - lengths)[year] + lengths[year] * years.times[order]
        times = times[random.random(len(year)) < kept]
        gaps = np.append(gaps, kept * years.rate * np.diff(times, prepend=0.0).clip(0))
    return gaps[:count]


def supply_times(random: np.random.Generator, chain: Chain, rules: Rules, count: int) -> Floats:
    variance = rules.supply_spread**2
    if not variance:
        return np.full(count, float(chain.supply))
    lags = (
        random.standard_exponential(count)
        if variance == 1
        else random.standard_gamma(1 / variance, count)
    )
    lags *= variance * chain.supply
    return lags


def tape_of(
    chain: Chain,
    times: Floats,
    retailers: NDArray[np.uint32],
    lags: Floats,
    discarded: int | Ints,
    random: np.random.Generator,
) -> Tape:
    """From each unit's time, retailer and supply time, as [stretch, unit] in order of time."""
    coins = random.integers(0, 2**32, times.shape, np.uint32)
    deliveries = np.full((len(times), times.shape[1] + 1), np.inf)
    due = np.add(times, lags, out=deliveries[:, :-1])
    ordered_by = np.zeros((len(times), 0), np.int64)
    if chain.skips_orders:
        ordered_by = np.argsort(due, kind="stable")
    deliveries.sort()
    # A power of two scales times exactly. A supply time is about a million ticks.
    scale = max(
        chain.supply + chain.longest_trip, np.nanmax(times) / 1e9, (chain.outside or 0) / 1e6
    )
    ticks = 2.0 ** (20 - math.frexp(scale)[1])
    most_open = _most_open(times, due + chain.longest_trip)
    warm_ups = np.full(len(times), discarded, np.int64)
    return Tape(times, retailers, coins, deliveries, ordered_by, warm_ups, ticks, most_open)


def _most_open(times: Floats, latest: Floats) -> int:
    """A bound on the demands that await their unit at once.

    Even with an empty distributor, demand d has its unit by delivery d and one more trip.
    """
    count = 30
    while (times[:, count:] <= latest[:, :-count]).any():
        count = 2 * count + 2
    return count


def _retailers(chain: Chain, spots: Floats) -> NDArray[np.uint32]:
    """Each retailer owns a piece of the unit interval, as long as its share of demand."""
    counts = np.array(chain.counts)
    edges = np.cumsum([0, *(counts * chain.demand)])
    ends = np.cumsum(counts)
    # A group's last number stops short of the next group's first, whatever the rounding.
    numbers = np.column_stack([ends - counts, ends * (1 - 1e-14)]).ravel()
    corners = np.repeat(edges / edges[-1], 2)[1:-1]
    # Interpolation is slow, so a table answers for each cell of a grid that has a single owner.
    grid = np.interp(np.arange(_CELLS + 1) / _CELLS, corners, numbers).astype(np.int32)
    owners = np.where(grid[:-1] == grid[1:], grid[:-1], -1).take((spots * _CELLS).astype(np.intp))
    shared = np.nonzero(owners < 0)
    owners[shared] = np.interp(spots[shared], corners, numbers)
    return owners.view(np.uint32)
