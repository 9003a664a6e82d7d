"""The least joint cost of a team among the choices that meet a service target.

It is the branch and bound of `optimum.py`, with the cheapest choice known to meet the target as
its ceiling. Fill rates take longer to measure than costs, so callers come here only once the
plain optimum has missed the target.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.estimation.noise import CONFIDENCE, standard_error
from stackelberg.game.costs import TIE
from stackelberg.scenario.target import Target
from stackelberg.search.ladder import Service
from stackelberg.search.neighbourhood import FIELDS, POLICIES, STOCKS, distinct
from stackelberg.search.optimum import JointSearch, Optimum
from stackelberg.system import progress
from stackelberg_solver.chain import BACKORDERS, STOCK, Batch, Floats, Ints, Profile, is_final

# At most this many choices are evaluated together, which bounds the memory.
_AT_ONCE = 512
# This many choices at a time get the long run that decides whether they meet the target.
_FINALISTS = 24
_MOST_EXTRA_STOCK = 2 ** np.arange(8)
# At its lowest effort, a formula's shortages may be off by this share.
_SCREENING_ERROR = 0.05
# In a run that counts packs and not units, shortages may be off by this share.
_PACK_ERROR = 0.25


class Measured(NamedTuple):
    """The figures of some choices, each as an array.

    Attributes:
        cost, cost_margin: the team's cost, and how far that may be off.
        fill_rate, wait: over all units that the team's retailers are asked for.
        service_margin: by what share the unfilled demand and the wait may be off.
    """

    cost: Floats
    cost_margin: Floats
    fill_rate: Floats
    wait: Floats
    service_margin: Floats


def service_at(search: JointSearch, profile: Profile, effort: int) -> Service:
    """The service that the team's own customers get under its part of this profile."""
    measured = _measure(search, np.array(search.choices([profile])), effort)
    return Service(float(measured.fill_rate[0]), float(measured.wait[0]))


def cheapest_on_target(
    search: JointSearch, target: Target, hints: Sequence[Profile], effort: int
) -> Optimum | None:
    """Find the team's cheapest choice that meets the target. None if no such choice was found.

    Args:
        hints: profiles to start from. The first is also tried with more and more stock.
        effort: that of the run which decides whether a choice meets the target.
    """
    starts = np.array(search.choices(hints))
    best = _cheapest(
        search, target, np.vstack([starts, _with_more_stock(search, starts[0])]), effort
    )
    if best is None:
        return None
    while True:
        ceiling = _measure(search, best[None], min(search.estimator.precision.last, 2))
        listed = search.affordable(float(ceiling.cost[0] + ceiling.cost_margin[0]), search.most)
        rivals = search.neighbours(best) if listed is None else listed
        better = _cheapest(search, target, np.vstack([best, rivals]), effort)
        better = best if better is None else better
        costs = _measure(search, np.array([best, better]), 1).cost
        # Local search goes on only while it gains on one fixed run, so it cannot go in circles.
        if listed is not None or costs[1] >= costs[0] * (1 - TIE):
            return Optimum(search.profile(better), listed is not None)
        best = better


def _with_more_stock(search: JointSearch, choice: Ints) -> Ints:
    fuller = np.tile(choice, (len(_MOST_EXTRA_STOCK), 1))
    fuller[:, STOCKS] += _MOST_EXTRA_STOCK[:, None]
    search.game.policies.clip(search.groups, fuller[:, POLICIES].reshape(len(fuller), -1, FIELDS))
    return fuller


def _cheapest(search: JointSearch, target: Target, choices: Ints, deciding: int) -> Ints | None:
    """Drop what clearly misses the target or is clearly dearer, on longer and longer runs."""
    choices = distinct(choices)
    for effort in range(min(search.estimator.precision.last, 2) + 1):
        measured = _measure(search, choices, effort)
        sure = _meets(target, measured, 1 + measured.service_margin)
        ceiling = (measured.cost + measured.cost_margin)[sure].min(initial=np.inf)
        kept = _meets(target, measured, 1 / (1 + measured.service_margin))
        kept &= measured.cost - measured.cost_margin <= ceiling * (1 + TIE)
        choices = choices[kept][np.argsort(measured.cost[kept], kind="stable")]
        if not len(choices):
            return None
    for start in range(0, len(choices), _FINALISTS):
        finalists = choices[start : start + _FINALISTS]
        meets = _meets(target, _measure(search, finalists, deciding), 1.0)
        if meets.any():
            return finalists[meets.argmax()]
    return None


def _meets(target: Target, measured: Measured, factor: Floats | float) -> np.ndarray:
    """Whether each choice would meet the target with its shortages multiplied by `factor`."""
    if target.wait is not None:
        return measured.wait * factor <= target.wait * (1 + TIE)
    return (1 - measured.fill_rate) * factor <= 1 - (target.fill_rate or 0.0) + TIE


def _measure(search: JointSearch, choices: Ints, effort: int) -> Measured:
    batches = (choices[start : start + _AT_ONCE] for start in range(0, len(choices), _AT_ONCE))
    columns = zip(*(_measure_batch(search, some, effort) for some in batches), strict=True)
    return Measured(*map(np.concatenate, columns))


def _measure_batch(search: JointSearch, choices: Ints, effort: int) -> Measured:
    estimator, game, own = search.estimator, search.game, len(search.groups)
    batch = Batch.of([search.profile(choice) for choice in choices])
    block = estimator.evaluator.evaluate(batch, effort, distribution=True)
    progress.worked(len(choices) * estimator.seconds(own, effort))
    performance, priced, r = block.performance, estimator.price(block), game.retailer_share
    members = np.concatenate([[search.has_distributor], search.sizes])
    costs = members @ priced.sampled_costs(r)[:, : own + 1]
    least_error = priced.least_errors(r)[:, : own + 1] @ members

    demand = search.sizes * game.costs.demand[search.groups]
    weights = demand / demand.sum() if demand.any() else search.sizes / search.sizes.sum()
    # A final run counts single units, and any other counts packs.
    levels = batch.cohorts[:, :own, STOCK] * (game.chain.pack if is_final(effort) else 1)
    law = performance.outstanding[:, :own]
    fill_rates = (law * (np.arange(law.shape[2]) < levels[..., None])).sum(axis=2)
    waits = search.sizes @ performance.by_batch[:, :own, BACKORDERS] / (demand.sum() or 1.0)

    # A run gives no error for a fill rate. That of the wait stands in, since it is the larger.
    margin = CONFIDENCE * standard_error(waits) / np.maximum(waits.mean(axis=1), 1e-300)
    margin += _SCREENING_ERROR * (effort == 0) + _PACK_ERROR * (game.chain.pack > 1)
    return Measured(
        cost=costs.mean(axis=1),
        cost_margin=CONFIDENCE * (standard_error(costs) + least_error),
        fill_rate=fill_rates @ weights,
        wait=waits.mean(axis=1),
        service_margin=margin,
    )
