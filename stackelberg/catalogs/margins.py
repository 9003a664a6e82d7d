"""The error of a sum over parts."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.catalogs.rows import PartRow

NORMAL_95 = 1.96
# A few resamples of a few stretches miss some near ties. On a real catalogue, seeds differed by a
# tenth more than the resamples said.
_WIDENED_95 = 2.2


class Errors(NamedTuple):
    """Half-widths of 95% intervals, per time unit. Lists are by party."""

    changes: list[float]
    saving: float
    costs: list[float]


def errors_of(rows: Sequence[PartRow], parties: int, position: int = 0) -> Errors:
    """For simulated rows, at the R in this position.

    Noise averages out over parts, except among equal ones, which share a run. A bias does not, so
    it is added in full.
    """
    found = {row.figures: row.solution.at(position) for row in rows if row.solution}
    counted = Counter(row.figures for row in rows if row.solution)
    copies, width = np.array([counted[figures] for figures in found], float), 2 * parties + 1
    variances = np.reshape([each.variances for each in found.values()], (-1, width))
    biases = np.reshape([each.biases for each in found.values()], (-1, width))
    noise = np.sqrt((copies[:, None] ** 2 * variances).sum(axis=0))
    errors = (_WIDENED_95 * noise + np.abs((copies[:, None] * biases).sum(axis=0))).tolist()
    return Errors(errors[:parties], errors[parties], errors[parties + 1 :])
