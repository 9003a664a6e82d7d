"""The simulated chain, with common random numbers and batch means.

A profile's result depends on neither the other profiles in its batch nor the number of threads.
"""

from dataclasses import replace
from itertools import product

import numpy as np

from stackelberg_solver.chain import (
    BACKORDERS,
    BATCHES,
    FINAL,
    GIVEN,
    HOLD_BACK,
    MEASURES,
    STOCK,
    TRIGGER,
    Batch,
    Chain,
    Floats,
    Performance,
    Profile,
    Weakness,
    is_final,
)
from stackelberg_solver.compound import compound_cut
from stackelberg_solver.formula import chance_of_empty, last_leg_floors
from stackelberg_solver.simulation import replay
from stackelberg_solver.simulation.estimates import batch_estimates, one_event
from stackelberg_solver.simulation.network import network_of
from stackelberg_solver.simulation.passes import (
    Pass,
    Replayed,
    one_by_one,
    passes,
    run_pass,
    suits_lanes,
)
from stackelberg_solver.simulation.runs import Run, recall
from stackelberg_solver.simulation.tape import Rules, warm_up
from stackelberg_solver.simulation.vectors import BLOCK
from stackelberg_solver.threads import spread

_GROWTH = 4  # of a run's length, with each step of effort
_PASSES_OF_A_NEW_TAPE = 64
_MOST_UNITS_PER_DEMAND = 4  # with larger orders, a run has fewer customers than `demands`
_MOST_IN_MEMORY = 10_000_000  # units on the tapes of all threads together
_TASK = 150_000  # units times passes, which take some 20 ms


class SimulationModel:
    """The `Model` that replays the chain. `demands` is the number of customers in a top run."""

    name = "simulation"
    top_effort = 4
    extra_efforts = 2
    sampled = True

    def __init__(
        self, demands: int, seed: int, rules: Rules, jobs: int = 1, batches: int = BATCHES
    ) -> None:
        self.demands, self.seed, self.rules, self.jobs = demands, seed, rules, jobs
        self.batches = batches

    def evaluate(
        self, chain: Chain, batch: Batch, effort: int, distribution: int = False
    ) -> Performance:
        """Stocks and rates are in packs, but a run in single units gives `outstanding` in units."""
        run, pack = recall(self._run(chain, effort)), chain.pack if is_final(effort) else 1
        batch = _in_units(chain, batch) if pack > 1 else batch
        pipeline = run.chain.total_demand * (chain.supply + chain.longest_trip)
        levels = int(distribution)
        if distribution == 1:
            levels = compound_cut(pipeline, run.chain.size_law, 1e-12) + 1
        tallies, seen = self._tally(run, batch, levels)

        samples, resolution = batch_estimates(run, batch, tallies), one_event(run, batch)
        samples[:, :, [BACKORDERS, GIVEN]] /= pack
        resolution[:, :, [BACKORDERS, GIVEN]] /= pack
        values = np.full((*samples.shape[:2], MEASURES), np.nan)
        values[:, :, : replay.TALLIES] = samples.mean(axis=3)
        outstanding = seen / np.maximum(seen.sum(axis=2, keepdims=True), 1)
        flags = np.zeros(len(samples), np.int64)
        return Performance(values, flags, outstanding, resolution, samples=samples)

    def seconds(self, chain: Chain, cohorts: int, pooled: bool, effort: int) -> float:
        run, retailers = self._run(chain, effort), sum(chain.counts)
        scan = 1 + retailers / 30 if self.rules.donor_by_cover and pooled else 1
        scan += len(chain.borrows_from) / 100 if pooled else 0
        if suits_lanes(chain, self.rules):
            return 2.5e-9 * run.replayed * scan + 4e-6 * cohorts
        return 4.5e-8 * (run.replayed * scan + run.size * run.stretches * retailers / 4)

    def lanes(self, chain: Chain) -> int:
        return BLOCK if suits_lanes(chain, self.rules) else 1

    def floors(self, chain: Chain, group: int, stock: int, trigger: int) -> tuple[float, float]:
        """An order is at least one pack, so the bounds for single demands hold."""
        emergency, backorders = last_leg_floors(chain.in_packs(), group, stock, trigger)
        return 0.0 if self.rules.wait_for_inbound else emergency, backorders

    def lendable(self, chain: Chain, depot: int) -> float:
        return chance_of_empty(chain.in_packs(), depot)

    def weakness(self, chain: Chain, profile: Profile) -> tuple[Weakness, ...]:
        return ()

    def warm_up_units(self, chain: Chain) -> int:
        return warm_up(chain, self.rules)

    def loans(self, chain: Chain, profile: Profile, effort: int = FINAL) -> Floats:
        """[lending group, borrowing group]: units per time unit, between all of their members."""
        run, groups = recall(self._run(chain, effort)), len(chain.counts)
        batch = _in_units(chain, Batch.of([profile])) if is_final(effort) else Batch.of([profile])
        group, units = network_of(run.chain, self.rules).group, np.zeros((groups, groups))
        for tape in map(run.tape, range(run.tapes)):
            _, state = one_by_one(run.chain, self.rules, tape, batch)
            counted = np.arange(tape.times.shape[1]) >= tape.warm_ups[:, None]
            lent = counted & (state.sources >= 0)
            np.add.at(units, (group[state.sources[lent]], group[tape.retailers[lent]]), 1)
        return units / (run.size * run.batch_time) * (1 if is_final(effort) else chain.pack)

    def fill_rates(self, chain: Chain, batch: Batch) -> Floats:
        """The share of units that a member serves from its shelf, as [profile, cohort, batch].

        The mean over the batches is the fill rate of the final run.
        """
        run, batch = recall(self._run(chain, FINAL)), _in_units(chain, batch)
        every, stocks = list(passes(run.chain, self.rules, batch)), batch.cohorts[:, :, STOCK]

        def count(number: int) -> Floats:
            """The units served at once and all units wanted, in each stretch of one tape."""
            tape, counts = run.tape(number), np.zeros((2, *stocks.shape, run.per_tape))
            for s, one in product(range(run.per_tape), every):
                levels = min(int(stocks[one.rows].max()), tape.most_open + 1) + 1
                seen = run_pass(run.chain, self.rules, tape.stretch(s), one, levels).seen
                on_shelf = np.arange(levels) < stocks[one.rows, :, None]
                counts[:, one.rows, :, s] = np.stack([seen * on_shelf, seen], axis=1).sum(axis=3)
            return counts

        served, wanted = totals = np.zeros((2, *stocks.shape, BATCHES))
        jobs = max(min(self.jobs, _MOST_IN_MEMORY * run.tapes // run.replayed), 1)
        tapes = list(range(run.tapes))
        for number, counts in enumerate(
            spread(count, tapes, jobs, 2e-7 * run.replayed * len(every))
        ):
            totals[..., run.batches(number)] += counts
        usual = np.maximum(wanted.mean(axis=2, keepdims=True), 1 / BATCHES)
        ratio = served.mean(axis=2, keepdims=True) / usual
        unvisited = ~wanted.any(axis=2, keepdims=True)  # A first customer finds the shelf full.
        return np.where(unvisited, stocks[..., None] > 0, ratio + (served - ratio * wanted) / usual)

    def _run(self, chain: Chain, effort: int) -> Run:
        fresh = is_final(effort)
        played = replace(chain, pack=1, fixed_depot=None) if fresh else chain.in_packs()
        customers = self.demands * float(_GROWTH) ** (
            effort - (FINAL if fresh else self.top_effort)
        )
        units = customers * min(played.order_size, _MOST_UNITS_PER_DEMAND)
        played = replace(played, fixed_depot=None)
        return Run(played, self.rules, units, (self.seed, effort), self.batches)

    def _tally(self, run: Run, batch: Batch, levels: int) -> tuple[Floats, Floats]:
        """[profile, cohort, column, batch], and the net stocks seen."""
        every = list(passes(run.chain, self.rules, batch))
        jobs = max(min(self.jobs, _MOST_IN_MEMORY * run.tapes // run.replayed), 1)
        tasks = _tasks(run, every, jobs)

        def work(task: tuple[int, list[Pass]]) -> tuple[float, list[Replayed]]:
            number, some = task
            tape = run.tape(number)
            reached = min(levels, tape.most_open + 1)
            return tape.ticks, [run_pass(run.chain, self.rules, tape, one, reached) for one in some]

        size, width, _ = batch.cohorts.shape
        tallies = np.zeros((size, width, replay.TALLIES, run.size))
        seen = np.zeros((size, width, levels))
        results = spread(work, tasks, jobs, 8e-8 * run.replayed * len(every))
        for (number, some), (ticks, found) in zip(tasks, results, strict=True):
            for one, replayed in zip(some, found, strict=True):
                own = replayed.tallies.transpose(0, 2, 3, 1).astype(float, order="C")
                own[:, :, replay.WAITED] /= ticks
                tallies[one.rows, :, :, run.batches(number)] += own
                seen[one.rows, :, : replayed.seen.shape[2]] += replayed.seen
        return tallies, seen


def _tasks(run: Run, every: list[Pass], jobs: int) -> list[tuple[int, list[Pass]]]:
    """The pieces of work for threads: each is a tape's number, and some passes over that tape."""
    if len(run.kept) < run.tapes and run.tapes >= 2 * jobs:
        most = _PASSES_OF_A_NEW_TAPE  # each task draws its tape, and all cores have work anyway
    else:
        most = max(min(_TASK * run.tapes // run.replayed, len(every) // jobs), 1)
    starts = range(0, len(every), most)
    return [(n, every[start : start + most]) for n in range(run.tapes) for start in starts]


def _in_units(chain: Chain, batch: Batch) -> Batch:
    """The same profiles, with stocks counted in units and not in packs."""
    cohorts = batch.cohorts.copy()
    cohorts[:, :, [STOCK, HOLD_BACK]] *= chain.pack
    cohorts[:, :, TRIGGER] = (cohorts[:, :, TRIGGER] + 1) * chain.pack - 1
    return Batch(np.array([chain.depot_units(depot) for depot in batch.depots.tolist()]), cohorts)
