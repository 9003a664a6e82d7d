"""The simulated chain, with common random numbers and batch means.

A run is 32 batches. Each is made of short stretches with their own seed and warm-up, so batches are
independent, memory does not grow with the run, and the result is the same on any number of threads.
"""

import math
from functools import lru_cache

import numpy as np

from stackelberg_solver import chain as measure
from stackelberg_solver.chain import (
    GROUP,
    SIZE,
    STOCK,
    Batch,
    Chain,
    Floats,
    Ints,
    Performance,
    Profile,
    Weakness,
)
from stackelberg_solver.formula import last_leg_floors
from stackelberg_solver.poisson import cut
from stackelberg_solver.simulation import replay
from stackelberg_solver.simulation.tape import Rules, draw_tape, warm_up
from stackelberg_solver.threads import spread

BATCHES = 32
_STRETCH = 32_768  # demands; a tape of this length stays in the processor's cache
_GROWTH = 4
_PROFILES_AT_ONCE = 100

_kept_tape = lru_cache(maxsize=4 * BATCHES)(draw_tape)


class SimulationModel:
    name = "simulation"
    top_effort = 4
    sampled = True

    def __init__(self, demands: int, seed: int, rules: Rules, jobs: int = 1) -> None:
        self.demands, self.seed, self.rules, self.jobs = demands, seed, rules, jobs

    def evaluate(
        self, chain: Chain, batch: Batch, effort: int, distribution: bool = False
    ) -> Performance:
        size, width, _ = batch.cohorts.shape
        length, stretches = self._stretches(chain, effort)
        longest = cut(chain.total_demand * (chain.supply + chain.regular), 1e-12) + 1
        levels = longest if distribution else 0
        # A search comes back to the same short runs many times, so their tapes are kept.
        keep = effort < self.top_effort and stretches == 1 and length <= _STRETCH
        tasks = [
            (slice(start, start + _PROFILES_AT_ONCE), number)
            for number in range(BATCHES * stretches)
            for start in range(0, size, _PROFILES_AT_ONCE)
        ]

        def run(task: tuple[slice, int]) -> tuple[Floats, Floats, Ints]:
            rows, number = task
            part = Batch(batch.depots[rows], batch.cohorts[rows])
            return self.replay(chain, part, length, (self.seed, effort, number), levels, keep)

        tallies = np.zeros((size, width, replay.TALLIES, BATCHES))
        seen = np.zeros((size, width, levels))
        seconds = (size + 1) * self.seconds(chain, width, True, effort)
        results = spread(run, tasks, self.jobs, seconds)
        for (rows, number), (tally, found, _) in zip(tasks, results, strict=True):
            tallies[rows, :, :, number // stretches] += tally
            seen[rows] += found

        duration = length * stretches / chain.total_demand
        samples = _batch_estimates(chain, batch, tallies, duration)
        values = np.full((size, width, measure.MEASURES), np.nan)
        values[:, :, : replay.TALLIES] = samples.mean(axis=3)
        outstanding = seen / np.maximum(seen.sum(axis=2, keepdims=True), 1)
        resolution = _one_event(chain, batch, duration * BATCHES)
        flags = np.zeros(size, np.int64)
        return Performance(values, flags, outstanding, resolution, samples=samples)

    def replay(
        self,
        chain: Chain,
        batch: Batch,
        length: int,
        seed: tuple[int, ...],
        levels: int = 0,
        keep: bool = False,
    ) -> tuple[Floats, Floats, Ints]:
        """One stretch: each cohort's tally, the net stocks seen, and where the units ended."""
        size, width, _ = batch.cohorts.shape
        discarded = warm_up(chain, self.rules)
        draw = _kept_tape if keep else draw_tape
        tape = draw(chain, self.rules, discarded + length + 1, seed)
        firsts = np.cumsum([0, *chain.counts], dtype=np.int64)
        switches = (discarded, self.rules.donor_by_cover, self.rules.wait_for_inbound)
        tallies, seen = np.zeros((size, width, replay.TALLIES)), np.zeros((size, width, levels))
        ledgers = np.zeros((size, replay.LEDGER), np.int64)
        replay.replay_batch(tape, *chain.arrays(), firsts, switches, *batch, tallies, seen, ledgers)
        return tallies, seen, ledgers

    def seconds(self, chain: Chain, cohorts: int, pooled: bool, effort: int) -> float:
        length, stretches = self._stretches(chain, effort)
        retailers = sum(chain.counts)
        scan = 1 + retailers / 30 if self.rules.donor_by_cover and pooled else 1
        work = (length + warm_up(chain, self.rules)) * scan + retailers / 4
        return 4.5e-8 * BATCHES * stretches * work

    def floors(self, chain: Chain, group: int, stock: int, trigger: int) -> tuple[float, float]:
        emergency, backorders = last_leg_floors(chain, group, stock, trigger)
        return 0.0 if self.rules.wait_for_inbound else emergency, backorders

    def weakness(self, chain: Chain, profile: Profile) -> tuple[Weakness, ...]:
        return ()

    def _stretches(self, chain: Chain, effort: int) -> tuple[int, int]:
        """The length of a stretch, and how many make a batch."""
        discarded = warm_up(chain, self.rules)
        demands = self.demands / _GROWTH ** max(self.top_effort - effort, 0)
        per_batch = max(math.ceil(demands / BATCHES), discarded)
        stretches = math.ceil(per_batch / max(_STRETCH, 4 * discarded))
        return math.ceil(per_batch / stretches), stretches


def _batch_estimates(chain: Chain, batch: Batch, tallies: Floats, duration: float) -> Floats:
    """Each batch's estimate of each measure, linearized about the ratio over the whole run."""
    groups, sizes, stocks, triggers, _ = np.moveaxis(batch.cohorts, 2, 0)
    arrived = tallies[:, :, [replay.REGULAR, replay.URGENT, replay.LEFT]].sum(axis=2, keepdims=True)
    usual = np.maximum(arrived.mean(axis=3, keepdims=True), 1 / BATCHES)
    ratio = tallies.mean(axis=3, keepdims=True) / usual
    samples = ratio + (tallies - ratio * arrived) / usual
    rates = np.array(chain.demand)[groups][:, :, None]
    samples[:, :, measure.BACKORDERS] *= rates  # Little's law
    samples[:, :, measure.LOST] *= rates
    members = np.maximum(sizes, 1)[:, :, None]
    samples[:, :, measure.GIVEN] = tallies[:, :, replay.GAVE] / (duration * members)
    unvisited = arrived.sum(axis=(2, 3)) == 0  # a first customer would find the shelf full
    samples[unvisited & (triggers < stocks - 1), measure.BETA] = 1.0
    samples[unvisited & (triggers >= stocks - 1), measure.EMERGENCY] = 1.0
    return samples


def _one_event(chain: Chain, batch: Batch, duration: float) -> Floats:
    """What one event in the whole run adds to a member's measures. Rarer ones go unseen."""
    groups, sizes = batch.cohorts[:, :, GROUP], batch.cohorts[:, :, SIZE]
    rate = 1 / (duration * np.maximum(sizes, 1))
    demand = np.array(chain.demand)[groups]
    resolution = np.zeros((*rate.shape, measure.MEASURES))
    share = np.minimum(rate / np.where(demand > 0, demand, np.inf), 1)
    resolution[..., measure.ALPHA] = resolution[..., measure.EMERGENCY] = share
    resolution[..., measure.BACKORDERS] = share * demand * (chain.regular + chain.supply / 4)
    resolution[..., measure.LOST] = share * demand * (np.array(chain.impatient)[groups] > 0)
    resolution[..., measure.GIVEN] = rate * (batch.cohorts[:, :, STOCK] > 0)
    return resolution
