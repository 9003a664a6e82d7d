"""The price and the subsidies under which no lone move gains, by linear programming."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from stackelberg.deals.lone_moves import LoneMoves
from stackelberg.estimation.noise import CONFIDENCE
from stackelberg_solver.chain import Floats, Ints

_MOST_SUBSIDY = 0.95  # of the holding cost
_LOOSENED_BY = 1.0  # standard errors
_TIGHTEST = 31
_MOST_ROUNDS = 40


class LinearSolution(NamedTuple):
    """The answer of the linear program.

    Attributes:
        values: the price of a pack, and then each group's subsidy for a pack.
        feasible: False if all terms leave some move that gains, and these only tempt least.
    """

    values: Floats
    feasible: bool


def find_terms(lone: LoneMoves, ceilings: Floats) -> LinearSolution:
    """The centre of the terms that leave no gain; or, with none, the least tempting terms.

    Moves are added until the bound on stock rules out all others under the terms found.
    """
    lone.extend([cohort.stock + 3 for cohort in lone.target.cohorts])
    for _ in range(_MOST_ROUNDS):
        rows, limits = inequalities(lone, lone.moves, _LOOSENED_BY)
        centre = _centre(rows, limits, ceilings)
        values = _least_tempting(rows, limits, ceilings) if centre is None else centre
        if lone.extend(lone.bounds(values[0], values[1:])):
            continue
        if not lone.refine(tightest(lone, values), lone.estimator.precision.side):
            break
    return LinearSolution(_rounded(values, rows, limits), centre is not None)


def given_terms(lone: LoneMoves, values: Floats) -> LinearSolution:
    """Measure the moves that these terms could reward, and judge the terms as `find_terms` does."""
    lone.extend(lone.bounds(values[0], values[1:]))
    while lone.refine(tightest(lone, values), lone.estimator.precision.side):
        pass
    rows, limits = inequalities(lone, lone.moves, _LOOSENED_BY)
    return LinearSolution(values, bool((rows @ values - limits <= 1e-7 * lone.costs.max()).all()))


def term_ceilings(lone: LoneMoves) -> Floats:
    """No price above what a borrower is spared, and no subsidy without a distributor to pay it.

    Where the target has no stock to lend or to subsidize, a term could only tempt.
    """
    estimator, costs = lone.estimator, lone.game.scenario.costs
    game = estimator.game
    spared = costs.emergency - costs.regular + max(game.costs.waiting) * game.chain.supply
    holding = game.costs.holding[[cohort.group for cohort in lone.target.cohorts]]
    stocked = np.array([cohort.stock > 0 for cohort in lone.target.cohorts])
    lends = any(c.stock and c.pooled for c in lone.target.cohorts) and not game.independent
    subsidies = _MOST_SUBSIDY * holding * stocked * game.has_distributor
    return np.append(spared * game.chain.pack * lends, subsidies)


def inequalities(lone: LoneMoves, moves: np.ndarray, errors: float) -> tuple[Floats, Floats]:
    """A move's gain, less this many standard errors, is `rows @ terms - limits`."""
    rows = np.zeros((len(moves), 1 + len(lone.movers)))
    rows[:, 0] = moves["per_price"] - errors * moves["error_per_price"]
    held = np.array([cohort.stock for cohort in lone.target.cohorts])[moves["cohort"]]
    rows[np.arange(len(moves)), 1 + moves["cohort"]] = moves["stock"] - held
    return rows, errors * moves["error"] - moves["gain"]


def tightest(lone: LoneMoves, values: Floats) -> Ints:
    """The moves that come nearest to gaining, given their noise."""
    rows, limits = inequalities(lone, lone.moves, -CONFIDENCE)
    return np.argsort(limits - rows @ values, kind="stable")[: max(_TIGHTEST, 3 * len(lone.movers))]


def _centre(rows: Floats, limits: Floats, ceilings: Floats) -> Floats | None:
    """Of the largest ball that fits, with each term scaled by the width of its feasible range.

    Terms at the edge would leave other, bad equilibria standing.
    """
    rows, limits = _in_unit_box(rows, limits, ceilings)
    count, box, ends = len(ceilings), [(0, 1)] * len(ceilings), []
    for direction in (*np.eye(count), *-np.eye(count)):
        solved = linprog(direction, A_ub=rows, b_ub=limits, bounds=box)
        if not solved.success:
            return None
        ends.append(solved.x @ np.abs(direction))
    low, high = np.reshape(ends, (2, count))
    width = np.maximum(high - low, 0) * (ceilings > 0)
    scaled = np.vstack([rows * width, np.eye(count), -np.eye(count)])
    room = np.concatenate([limits - rows @ low, np.ones(count), np.zeros(count)])
    ball = np.column_stack([scaled, np.linalg.norm(scaled, axis=1)])
    solved = linprog([0] * count + [-1], A_ub=ball, b_ub=room + 1e-9, bounds=[*box, (0, 1)])
    return ceilings * (low + width * solved.x[:-1]) if solved.success else None


def _least_tempting(rows: Floats, limits: Floats, ceilings: Floats) -> Floats:
    scale, count = np.abs(limits).min() + np.abs(np.minimum(limits, 0)).max(), len(ceilings)
    gains = np.column_stack([rows * ceilings / scale, -np.ones(len(rows))])
    bounds = [(0, 1)] * count + [(None, None)]
    solved = linprog([0] * count + [1], A_ub=gains, b_ub=limits / scale, bounds=bounds)
    return ceilings * solved.x[:-1] if solved.success else 0 * ceilings


def _in_unit_box(rows: Floats, limits: Floats, ceilings: Floats) -> tuple[Floats, Floats]:
    """Terms as shares of their ceilings. Rows are scaled, as the solver's tolerances are not."""
    rows = rows * ceilings
    binding = np.maximum(rows, 0).sum(axis=1) > limits
    sizes = np.abs(rows[binding]).sum(axis=1) + np.abs(limits[binding])
    return rows[binding] / sizes[:, None], limits[binding] / sizes


def _rounded(values: Floats, rows: Floats, limits: Floats) -> Floats:
    """To three digits, unless that tempts somebody more."""
    short = np.array([float(f"{value:.3g}") for value in values])
    worst = max((rows @ values - limits).max(initial=0.0), 0.0)
    return short if (rows @ short - limits).max(initial=0.0) <= worst * 1.01 else values
