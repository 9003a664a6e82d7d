"""Chains for the solver's tests, described once for both the kernels and the plain models."""

from dataclasses import replace

import numpy as np
from scipy import stats

from experiments.reference import PlainChain, Retailers
from stackelberg_solver.chain import FINAL, NEVER, Batch, Chain, Cohort
from stackelberg_solver.paper import PaperModel
from stackelberg_solver.refined import RefinedModel

FORMULAS = [PaperModel(), RefinedModel()]


def three_and_seven(depot, big, small, impatient=0.0, pooled=(True, True), scale=1):
    groups = (
        Retailers(0.02 * scale, 3, *big, impatient, pooled[0]),
        Retailers(0.04 / 7 * scale, 7, *small, impatient, pooled[1]),
    )
    return PlainChain(30, 7, 2, depot, groups)


def as_batch(plain):
    groups = plain.retailers
    everyone = (tuple(range(len(groups))),)
    chain = Chain(
        plain.supply,
        plain.regular,
        plain.emergency,
        tuple(g.count for g in groups),
        tuple(g.demand for g in groups),
        tuple(g.impatient for g in groups),
        transshipment=plain.transshipment,
        outside=plain.outside,
        borrows_from=tuple(everyone if g.borrows_from is None else g.borrows_from for g in groups),
        hold_back=tuple(g.hold_back for g in groups),
    )
    cohorts = tuple(
        Cohort(i, g.count, g.stock, NEVER if g.trigger is None else g.trigger, g.pooled)
        for i, g in enumerate(groups)
    )
    return chain, Batch.of([(plain.depot, cohorts)])


def perform(model, plain, effort=None, distribution=False):
    effort = FINAL if effort is None else effort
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


def random_order(random, groups):
    """Some of the groups, in up to three turns."""
    turns = random.choice(4, groups, p=[0.35, 0.3, 0.2, 0.15])
    return tuple(tuple(np.flatnonzero(turns == turn).tolist()) for turn in range(3))


def random_network(seed):
    """A random chain with lending orders, hold-back levels, a loan time and perhaps an outside."""
    plain, random = random_chain(seed, most_pipeline=5), np.random.default_rng([seed, 1])
    groups = tuple(
        replace(
            group,
            stock=group.stock + 1,
            hold_back=int(random.random() < 0.3),
            borrows_from=random_order(random, len(plain.retailers)),
        )
        for group in plain.retailers
    )
    loan, outside = random.uniform(0, 2 * plain.regular), random.uniform(0, 9)
    outside = outside if seed % 2 else None
    return replace(
        plain, depot=plain.depot // 2, retailers=groups, transshipment=loan, outside=outside
    )


def exact_case():
    """With no sharing and T = F, orders out are Poisson plus a binomial share of the backlog."""
    k, orders = np.arange(40), np.arange(80)
    backlog = np.maximum(orders - 4, 0)
    share = stats.binom.pmf(k[:, None], backlog, 0.1) @ stats.poisson.pmf(orders, 4)
    chain = PlainChain(4, 1, 1, 4, (Retailers(0.1, 10, 1, -1, pooled=False),))
    return chain, np.convolve(share, stats.poisson.pmf(k, 0.1))[:40]


# Alpha, beta and backorders, each of big and then small, from a separate prototype of each model.
KNOWN_PAPER = [
    (
        three_and_seven(0, (1, -1), (1, -1)),
        [0.480129, 0.299297, 0.519313, 0.700355, 0.010234, 0.001814],
    ),
    (
        three_and_seven(1, (2, 0), (1, -1), 0.4),
        [0.382199, 0.121117, 0.614631, 0.798092, 0.000063, 0.000701],
    ),
    (
        three_and_seven(2, (2, -1), (1, -1), pooled=(True, False)),
        [0.055734, 0, 0.944139, 0.895971, 0.000798, 0.004366],
    ),
]
KNOWN_REFINED = [
    (
        three_and_seven(2, (2, 0), (1, -1), pooled=(False, False)),
        [0, 0, 0.696367, 0.896737, 0.007260, 0.005154],
    ),
    (
        three_and_seven(0, (1, -1), (1, -1)),
        [0.481664, 0.320001, 0.516936, 0.678599, 0.019236, 0.003713],
    ),
    (three_and_seven(2, (3, 0), (0, -1)), [0.128994, 0.784248, 0.849584, 0, 0.000304, 0.013410]),
    (
        three_and_seven(1, (2, 0), (1, -1), 0.4),
        [0.363967, 0.124798, 0.622918, 0.788494, 0.000170, 0.001423],
    ),
    (
        three_and_seven(2, (2, -1), (1, -1), pooled=(True, False)),
        [0.063129, 0, 0.932858, 0.896737, 0.002677, 0.005154],
    ),
    (
        three_and_seven(1, (2, -1), (1, -2), 0.4, (True, False)),
        [0.059174, 0, 0.897815, 0.940838, 0.002516, 0.006997],
    ),
]
