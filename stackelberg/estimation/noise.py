"""What a ± is, and how large a difference must be before it is trusted.

Every ± in a result is the half-width of a 95% confidence interval from Student's t distribution.
A simulation gets its standard errors by the method of batch means.

Deciding takes more evidence than a ±. A search compares hundreds of costs, and a result judges
every party, so one mistake in twenty would be too many.
"""

from functools import cache

import numpy as np

from stackelberg_solver.chain import BATCHES, Floats

CONFIDENCE = 3.0
"""One cost must beat another by this many standard errors for their order to be trusted."""
_LEVEL = 0.95


@cache
def student(freedom: float = BATCHES - 1) -> float:
    """The standard errors in a ±, if their estimate has this many degrees of freedom."""
    from scipy.special import stdtrit  # A formula has no ±, and need not wait for this import.

    return float(stdtrit(freedom, (1 + _LEVEL) / 2))


def standard_error(samples: Floats) -> Floats:
    """The standard error of the mean over the last axis. It is 0 for a formula's single value."""
    count = samples.shape[-1]
    gaps = samples - samples.sum(axis=-1, keepdims=True) / count
    return np.sqrt(np.einsum("...s,...s->...", gaps, gaps) / (count * max(count - 1, 1)))


def half_width(samples: Floats) -> float | None:
    """The ± of the mean of a run's batches, or None for a formula's single value."""
    if len(samples) < 2:
        return None
    return student(len(samples) - 1) * float(standard_error(samples))


def margin_of(error: float | None) -> float:
    """How far a figure with this ± must be from zero for its sign to be trusted."""
    return CONFIDENCE * error / student() if error else 0.0


def sample_error(values: Floats) -> Floats:
    """The ± of the mean of a systematic sample, whose values lie in order along the first axis.

    Neighbours in such a sample are alike, so the variance is estimated from successive
    differences. Those overlap, and so have only two thirds of the usual degrees of freedom.
    """
    if len(values) < 2:
        return np.abs(values).sum(axis=0)  # One value says nothing about the spread but its size.
    variance = (np.diff(values, axis=0) ** 2).mean(axis=0) / 2
    return student(max(2 * (len(values) - 1) / 3, 1)) * np.sqrt(variance / len(values))
