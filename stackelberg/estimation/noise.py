"""The noise of a simulated mean, from the batches of its run."""

import numpy as np

from stackelberg_solver.chain import Floats

CONFIDENCE = 3.0
"""Standard errors by which one simulated cost must beat another for their order to be trusted."""
_STUDENT_95 = 2.0395  # for the 31 degrees of freedom of 32 batches


def standard_error(samples: Floats) -> Floats:
    """Of the mean over the last axis; 0 for a formula's single value."""
    count = samples.shape[-1]
    gaps = samples - samples.sum(axis=-1, keepdims=True) / count
    return np.sqrt(np.einsum("...s,...s->...", gaps, gaps) / (count * max(count - 1, 1)))


def half_width(samples: Floats) -> float | None:
    """Of the 95% confidence interval from a run's batches; None for a formula's single value."""
    return _STUDENT_95 * float(standard_error(samples)) if len(samples) > 1 else None
