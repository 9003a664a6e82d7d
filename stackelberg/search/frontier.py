"""The Pareto frontier: profiles in which no party can pay less without another paying more."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from stackelberg import budgets
from stackelberg.estimation.batches import run_in_step
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.noise import CONFIDENCE, standard_error
from stackelberg.game.costs import TIE
from stackelberg.game.game import Game
from stackelberg.search.optimum import whole_chain
from stackelberg_solver.chain import Floats, Profile

_WIDER = 1.25


def frontier(
    estimator: Estimator, ceiling: float, near: Sequence[Profile]
) -> tuple[list[tuple[Profile, list[float]]], float | None]:
    """Undominated profiles, cheapest first, and the chain cost up to which they are all there.

    Whatever dominates a profile costs the chain less, so a ceiling on that cost adds no false
    point. If too many profiles are under `ceiling`, only those `near` some are compared.
    """
    game, search = estimator.game, whole_chain(estimator, budgets.FRONTIER)
    complete: float | None
    for complete in (_WIDER * ceiling, ceiling):
        choices = search.affordable(complete, search.most)
        if choices is not None and len(choices):
            break
    else:
        choices = np.unique(np.vstack(list(map(search.neighbours, search.choices(near)))), axis=0)
        complete = None
    effort = 1
    if estimator.model.sampled:  # short runs sift out what is plainly dominated or too dear
        ((rough, _),) = run_in_step(estimator, [search.party_costs(choices, 0)])
        choices, effort = choices[_in_the_running(game, rough, complete)], 2
    ((samples, _),) = run_in_step(estimator, [search.party_costs(choices, effort)])
    costs = samples.mean(axis=2)
    totals = costs @ np.array([1, *game.chain.counts])
    order = np.argsort(totals, kind="stable")
    if complete is not None:
        order = order[totals[order] <= complete * (1 + TIE)]
    kept = order[_undominated(costs[order])]
    return [
        (search.profile(choices[k]), costs[k, -len(game.parties) :].tolist()) for k in kept
    ], complete


def _in_the_running(game: Game, samples: Floats, ceiling: float | None) -> NDArray[np.bool_]:
    weights = np.array([1, *game.chain.counts])
    costs, noise = samples.mean(axis=2), CONFIDENCE * standard_error(samples)
    low, high = costs - noise, costs + noise
    order = np.argsort(high @ weights, kind="stable")
    beaten = np.zeros(len(costs), bool)
    for best in high[order[_undominated(high[order])]]:
        beaten |= (low >= best).all(axis=1) & (low > best).any(axis=1)
    return ~beaten & (low @ weights <= max(ceiling or np.inf, (low @ weights).min()))


def _undominated(costs: Floats) -> list[int]:
    """Rows are in order of a positive weighted sum, so only an earlier one can dominate."""
    kept, left = [], np.arange(len(costs))
    while len(left):
        kept.append(int(left[0]))
        left = left[(costs[left] < costs[left[0]] - TIE * np.abs(costs[left[0]])).any(axis=1)]
    return kept
