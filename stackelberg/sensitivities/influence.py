"""How much an input matters: its first-order Sobol index, estimated from the draws at hand.

That is the share of a result's variance that would go, on average, if the input were known. A
polynomial in the input alone is fitted to the result, and its R² is adjusted for chance.
Draws share their random numbers, so a simulation's noise can follow an input too. Its whole
variance is therefore taken off.
"""

import numpy as np

from stackelberg.game.costs import TIE
from stackelberg_solver.chain import Floats

FEWEST_DRAWS = 16
_DRAWS_PER_DEGREE = 16
_HIGHEST_DEGREE = 5


def influence(values: Floats, results: Floats, noise: Floats | float = 0.0) -> Floats:
    """For each column of `results`, whose rows are draws and whose `noise` is a variance.

    It is 0 where the input or the result never varies.
    """
    draws = len(values)
    degree = min(draws // _DRAWS_PER_DEGREE, _HIGHEST_DEGREE, len(np.unique(values)) - 1)
    varies = np.ptp(results, axis=0) > TIE * np.abs(results).max(axis=0)
    if not degree:
        return np.zeros(results.shape[1])
    scaled = 2 * (values - values.min()) / np.ptp(values) - 1
    basis = np.polynomial.legendre.legvander(scaled, degree)
    left = results - basis @ np.linalg.lstsq(basis, results, rcond=None)[0]
    unexplained = (left**2).sum(axis=0) / (draws - degree - 1)
    variance = np.where(varies, results.var(axis=0, ddof=1), 1.0)
    return np.clip(1 - (unexplained + noise) / variance, 0, 1) * varies
