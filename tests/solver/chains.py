"""Chains for the solver's tests, described once for both the kernels and the plain models."""

import numpy as np

from experiments.reference import PlainChain, Retailers
from solver.chain import NEVER, Batch, Chain, Cohort
from solver.paper import PaperModel
from solver.refined import RefinedModel

FORMULAS = [PaperModel(), RefinedModel()]


def three_and_seven(depot, big, small, impatient=0.0, pooled=(True, True), scale=1):
    groups = (
        Retailers(0.02 * scale, 3, *big, impatient, pooled[0]),
        Retailers(0.04 / 7 * scale, 7, *small, impatient, pooled[1]),
    )
    return PlainChain(30, 7, 2, depot, groups)


def as_batch(plain):
    groups = plain.retailers
    chain = Chain(
        plain.supply,
        plain.regular,
        plain.emergency,
        tuple(g.count for g in groups),
        tuple(g.demand for g in groups),
        tuple(g.impatient for g in groups),
    )
    cohorts = tuple(
        Cohort(i, g.count, g.stock, NEVER if g.trigger is None else g.trigger, g.pooled)
        for i, g in enumerate(groups)
    )
    return chain, Batch.of([(plain.depot, cohorts)])


def perform(model, plain, effort=None, distribution=False):
    effort = model.top_effort + 1 if effort is None else effort
    return model.evaluate(*as_batch(plain), effort, distribution)


def measures(model, plain, effort=None):
    """[group, (alpha, beta, emergency, backorders, lost)]"""
    return perform(model, plain, effort).values[0, :, :5]


def as_array(services):
    return np.array([[s.alpha, s.beta, s.emergency, s.backorders, s.lost_sales] for s in services])


def random_chain(seed, most_pipeline=8.0):
    random = np.random.default_rng(seed)
    supply = random.uniform(5, 60)
    regular = random.uniform(1, 10)
    counts = random.integers(1, 7, random.integers(1, 4))
    weights = random.uniform(0.2, 1, len(counts))
    rates = weights / (weights @ counts) * random.uniform(0.3, most_pipeline) / supply
    loses = random.random() < 0.3
    groups = []
    for count, rate in zip(counts, rates, strict=True):
        stock = int(random.integers(0, 3 + rate * supply))
        trigger = None if random.random() < 0.1 else int(random.integers(-2, max(stock, 0)))
        impatient = float(random.choice([0, 0.3, 0.7, 1])) if loses else 0.0
        pooled = bool(random.random() < 0.8)
        groups.append(Retailers(float(rate), int(count), stock, trigger, impatient, pooled))
    depot = int(random.integers(0, 2 + rates @ counts * supply * 1.3))
    return PlainChain(supply, regular, regular * random.uniform(0, 1), depot, tuple(groups))
