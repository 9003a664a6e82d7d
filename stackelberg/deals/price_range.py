"""The transshipment prices at which no single retailer gains by changing its policy.

Each move's gain is affine in the price, so these prices form an interval.
"""

import math

import numpy as np

from stackelberg.deals.lone_moves import LoneMoves
from stackelberg_solver.chain import Floats

_TIGHTEST = 15  # moves at each end, which a simulation looks at again


def price_range(lone: LoneMoves, low_triggers: tuple[bool, ...]) -> tuple[float, float] | None:
    """The lowest and highest price, which may be infinite; None if there is no such price.

    `low_triggers` says for each group whether it may use those below -1.
    """
    sampled = lone.estimator.model.sampled
    may = np.array([low_triggers[cohort.group] for cohort in lone.target.cohorts])
    while True:
        rows = np.flatnonzero((lone.moves["trigger"] >= -1) | may[lone.moves["cohort"]])
        gains, slopes = lone.moves["gain"][rows], lone.moves["per_price"][rows]
        # A gain within the noise bounds nothing, however little the price does about it.
        noise = 2 * lone.moves["error"][rows]
        low, high = _interval(np.where(gains < noise, np.minimum(gains, -noise), gains), slopes)
        if low > high and not sampled:
            return None
        dearest = max(low, high) if low < math.inf else 0.0
        if not lone.extend(lone.bounds(dearest), step=max(max(lone.highest), 3)):
            break
    if sampled:
        scores = [gains + (end if 0 < end < math.inf else 0) * slopes for end in (low, high)]
        rows = np.unique([rows[np.argsort(-score)[:_TIGHTEST]] for score in scores])
        lone.refine(rows, lone.estimator.precision.side)
        moves = lone.moves[rows]
        low, high = _interval(
            moves["gain"] - moves["error"] * (moves["per_price"] >= 0), moves["per_price"]
        )
    pack = lone.game.chain.pack
    return (low / pack, high / pack) if low <= high and low < math.inf else None


def _interval(gains: Floats, slopes: Floats) -> tuple[float, float]:
    if (gains[slopes == 0] > 0).any():
        return math.inf, 0.0
    falling, rising = slopes < 0, slopes > 0
    low = (-gains[falling] / slopes[falling]).max(initial=0.0)
    return float(low), float((-gains[rising] / slopes[rising]).min(initial=math.inf))
