"""Spreading compiled work over cores. Kernels release the GIL, so threads will do."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

WORTH_THREADS = 0.06
"""Seconds of work below which joblib's start and polling cost more than they save."""


def spread(
    work: Callable[[Item], Result], items: Sequence[Item], jobs: int, seconds: float
) -> Iterator[Result]:
    """`work` on each item, in order. `seconds` is a rough total for one core."""
    if jobs == 1 or len(items) < 2 or seconds < WORTH_THREADS:
        return map(work, items)
    from joblib import Parallel, delayed

    pool = Parallel(n_jobs=jobs, backend="threading", return_as="generator", batch_size=1)
    return pool(delayed(work)(item) for item in items)
