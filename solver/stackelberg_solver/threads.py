"""Spreading compiled work over cores. Kernels release the GIL, so threads will do."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

WORTH_THREADS = 0.003
"""Seconds of work below which starting threads costs more than it saves."""


def spread(
    work: Callable[[Item], Result], items: Sequence[Item], jobs: int, seconds: float
) -> Iterator[Result]:
    """`work` on each item, in order. `seconds` is a rough total for one core."""
    if jobs == 1 or len(items) < 2 or seconds < WORTH_THREADS:
        yield from map(work, items)
        return
    # Only a few items are under way, which bounds memory and lets Ctrl-C stop at once.
    started: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(jobs) as pool:
        for item in items:
            started.append(pool.submit(work, item))
            if len(started) > 2 * jobs:
                yield started.popleft().result()
        yield from (each.result() for each in started)
