"""From a run's tallies to each measure, with an estimate from each batch."""

import numpy as np

from stackelberg_solver import chain as measure
from stackelberg_solver.chain import GROUP, SIZE, STOCK, Batch, Floats
from stackelberg_solver.simulation import replay
from stackelberg_solver.simulation.runs import Run


def batch_estimates(run: Run, batch: Batch, tallies: Floats) -> Floats:
    """Each batch's estimate of each measure, linearized about the ratio over the whole run."""
    chain, duration = run.chain, run.batch_time
    groups, sizes, stocks, triggers, *_ = np.moveaxis(batch.cohorts, 2, 0)
    arrived = tallies[:, :, replay.ARRIVALS].sum(axis=2, keepdims=True)
    usual = np.maximum(arrived.mean(axis=3, keepdims=True), 1 / run.size)
    ratio = tallies.mean(axis=3, keepdims=True) / usual
    samples = ratio * arrived
    np.subtract(tallies, samples, out=samples)  # in place, since fresh memory is slow
    samples /= usual
    samples += ratio
    rates = np.array(chain.demand)[groups][:, :, None] * chain.order_size
    samples[:, :, measure.BACKORDERS] *= rates  # Little's law
    samples[:, :, measure.LOST] *= rates
    members = np.maximum(sizes, 1)[:, :, None]
    samples[:, :, measure.GIVEN] = tallies[:, :, replay.GAVE] / (duration * members)
    unvisited = arrived.sum(axis=(2, 3)) == 0  # a first customer would find the shelf full
    samples[unvisited & (triggers < stocks - 1), measure.BETA] = 1.0
    samples[unvisited & (triggers >= stocks - 1), measure.EMERGENCY] = 1.0
    return samples


def one_event(run: Run, batch: Batch) -> Floats:
    """What one order in the whole run adds to a member's measures. Rarer ones go unseen."""
    chain, duration = run.chain, run.batch_time * run.size
    groups, sizes = batch.cohorts[:, :, GROUP], batch.cohorts[:, :, SIZE]
    rate = 1 / (duration * np.maximum(sizes, 1))
    demand = np.array(chain.demand)[groups]
    resolution = np.zeros((*rate.shape, measure.MEASURES))
    share = np.minimum(rate / np.where(demand > 0, demand, np.inf), 1)
    resolution[..., measure.ALPHA] = resolution[..., measure.EMERGENCY] = share
    resolution[..., measure.BACKORDERS] = share * demand * (chain.regular + chain.supply / 4)
    resolution[..., measure.LOST] = share * demand * (np.array(chain.impatient)[groups] > 0)
    resolution[..., measure.OUTSIDE] = share * (chain.outside is not None)
    resolution[..., measure.GIVEN] = rate * (batch.cohorts[:, :, STOCK] > 0)
    resolution[..., [measure.BACKORDERS, measure.GIVEN]] *= chain.order_size
    return resolution
