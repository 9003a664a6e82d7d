"""How far simulated costs can be off: for one part, and for a sum over parts.

There are two sources. A fresh run's batches give its noise. The search's resamples show how far
near ties could move the policies, and the costs with them.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.catalogs.rows import PartRow
from stackelberg.catalogs.solutions import Change, PartSolution
from stackelberg.estimation.noise import standard_error
from stackelberg_solver.chain import Floats

MULTIPLIER = 2.2
"""Standard errors in a half-width. It is above 1.96, since a few resamples miss some near ties."""


class Samples(NamedTuple):
    """Simulated figures.

    Attributes:
        batches: [..., batch], from the fresh run.
        shifts: [..., resample]: by how much they differ where a resampled search ends.
    """

    batches: Floats
    shifts: Floats

    @property
    def variances(self) -> Floats:
        return standard_error(self.batches) ** 2 + self.shifts.var(axis=-1, ddof=1)

    def bounds(self) -> tuple[Floats, Floats]:
        """What survives the noise, and the near ties of all resamples but one."""
        means, noise = self.batches.mean(axis=-1), MULTIPLIER * standard_error(self.batches)
        shifts = np.sort(self.shifts)
        lowest, highest = np.minimum(shifts[..., 1], 0), np.maximum(shifts[..., -2], 0)
        return means - noise + lowest, means + noise + highest


class Errors(NamedTuple):
    """Half-widths of 95% intervals, per time unit. Lists are by party."""

    changes: list[float]
    chain: float
    costs: list[float]


def correlations(variances: Floats, of_the_sum: Floats) -> Floats:
    """The one correlation between parts, as [part, ...], that gives their sum this variance."""
    apart, in_step = variances.sum(axis=0), np.sqrt(variances).sum(axis=0) ** 2
    room = np.where(in_step > apart * (1 + 1e-9), in_step - apart, np.inf)
    return np.where(np.isinf(room), 1.0, np.clip((of_the_sum - apart) / room, 0, 1))


def errors_of(
    rows: Sequence[PartRow],
    parties: int,
    outcome: Callable[[PartSolution], Change | None] = lambda found: found.at(0),
) -> Errors:
    """For the sum over simulated rows of one outcome, by default sharing at the scenario's R.

    Noise averages out over runs, but not over the parts that share one. A bias does not average
    out at all, so it is added in full.
    """
    by_run: dict[Hashable, list[Change]] = defaultdict(list)
    for row in rows:
        if row.solution and (change := outcome(row.solution)):
            by_run[row.simulated].append(change)
    variance, bias = np.zeros((2, 2 * parties + 1))
    for changes in by_run.values():
        own, together = np.array([each.variances for each in changes]), changes[0].correlations
        weight = np.array(together or 1.0)
        variance += weight * np.sqrt(own).sum(axis=0) ** 2 + (1 - weight) * own.sum(axis=0)
        bias += np.sum([each.biases for each in changes], axis=0)
    errors = (MULTIPLIER * np.sqrt(variance) + np.abs(bias)).tolist()
    return Errors(errors[:parties], errors[parties], errors[parties + 1 :])
