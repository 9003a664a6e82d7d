"""The least core and the nucleolus, by linear programs over counts per party.

`values[counts]` is a coalition's value. Both solutions treat identical players alike, so one
unknown per party and one constraint per count vector suffice.
"""

import numpy as np
from scipy.optimize import linprog

from stackelberg_solver.chain import Floats

_TOLERANCE = 1e-9


def least_core(values: Floats) -> float:
    """The least epsilon for which some split leaves no coalition more than epsilon to gain."""
    scale, counts, worth = _proper_coalitions(values)
    everyone = np.array([values.shape]) - 1.0
    unbounded = [None] * values.ndim
    epsilon, _, _ = _least_excess(counts, worth, everyone, values.flat[-1:] / scale, unbounded)
    return scale * epsilon if abs(epsilon) > _TOLERANCE else 0.0


def nucleolus(values: Floats) -> Floats:
    """The split that makes the largest excess least, then the next largest, and so on."""
    scale, counts, worth = _proper_coalitions(values)
    fixed, totals = np.array([values.shape]) - 1.0, values.flat[-1:] / scale
    alone = [values[tuple(row)] / scale for row in np.eye(values.ndim, dtype=int)]
    floors = alone if fixed[0] @ alone <= totals[0] + _TOLERANCE else [None] * values.ndim
    gains = np.full(values.ndim, totals[0] / fixed.sum())
    while len(counts := counts[open_ := _outside_span(counts, fixed)]):
        worth = worth[open_]
        _, gains, duals = _least_excess(counts, worth, fixed, totals, floors)
        # A tight coalition with no dual weight may be slack at another optimum, so it stays open.
        for row in counts[duals > _TOLERANCE * duals.max()]:
            if _outside_span(row[None], fixed)[0]:
                fixed = np.vstack([fixed, row])
        totals = fixed @ gains
    return scale * gains + 0.0


def most_tempted(values: Floats, gains: Floats) -> tuple[tuple[int, ...], float]:
    """The coalition with the most to gain by walking out, and that gain."""
    scale, counts, worth = _proper_coalitions(values)
    excess = scale * worth - counts @ gains
    best = int(np.flatnonzero(excess >= excess.max() - _TOLERANCE * scale)[0])
    gain = float(excess[best]) if abs(excess[best]) > _TOLERANCE * scale else 0.0
    return tuple(int(count) for count in counts[best]), gain


def _proper_coalitions(values: Floats) -> tuple[float, Floats, Floats]:
    """Values are scaled to 1, since the solver's tolerances are absolute."""
    scale = float(np.abs(values).max()) or 1.0
    counts = np.indices(values.shape).reshape(values.ndim, -1).T.astype(float)
    return scale, counts[1:-1], values.ravel()[1:-1] / scale


def _outside_span(rows: Floats, basis: Floats) -> np.ndarray:
    orthonormal, _ = np.linalg.qr(basis.T)
    return np.abs(rows - rows @ orthonormal @ orthonormal.T).max(axis=1) > 1e-7


def _least_excess(
    counts: Floats, worth: Floats, fixed: Floats, totals: Floats, floors: list
) -> tuple[float, Floats, Floats]:
    solved = linprog(
        np.append(np.zeros(counts.shape[1]), 1),
        A_ub=-np.column_stack([counts, np.ones(len(counts))]),
        b_ub=-worth,
        A_eq=np.column_stack([fixed, np.zeros(len(fixed))]),
        b_eq=totals,
        bounds=[*((floor, None) for floor in floors), (None, None)],
        method="highs-ds",
        options={"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9},
    )
    if not solved.success:
        raise RuntimeError(f"a linear program for the core failed: {solved.message}")
    return float(solved.x[-1]), solved.x[:-1], -solved.ineqlin.marginals
