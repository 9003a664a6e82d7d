"""Rules that need only the surplus. Each returns the gain of one member of each party."""

import numpy as np

from stackelberg_solver.chain import Floats


def in_proportion(surplus: float, claims: Floats, sizes: Floats) -> Floats:
    """With weights as claims this is Nash bargaining, since money moves freely between parties."""
    claims = np.maximum(claims, 0) if np.maximum(claims, 0) @ sizes > 0 else np.ones(len(sizes))
    return surplus * claims / (claims @ sizes)


def least_compensation(gains: Floats, sizes: Floats) -> Floats:
    """Losers are made whole, and winners pay for it in proportion to their gains."""
    return in_proportion(float(gains @ sizes), gains, sizes)
