"""Spreading Python work over threads, processes or a Dask cluster, through joblib."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from stackelberg.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

WORTH_PROCESSES = 3.0
"""Seconds of work below which starting processes costs more than it saves."""

_CORE_LIMIT = "LOKY_MAX_CPU_COUNT"
_QUOTA_FILES = ("/sys/fs/cgroup/cpu.max", "/sys/fs/cgroup/cpu/cpu.cfs_quota_us")


def available_cores() -> int:
    """The cores to use, given the affinity, a container's quota and LOKY_MAX_CPU_COUNT."""
    # Importing joblib would slow a quick command, so it is asked only if there may be a limit.
    if sys.platform == "linux" and _CORE_LIMIT not in os.environ and not _has_quota():
        return len(os.sched_getaffinity(0))
    try:
        int(os.environ.get(_CORE_LIMIT, 1))
    except ValueError:
        problem = f"must be a whole number; got '{os.environ[_CORE_LIMIT]}'"
        raise InputError(problem, _CORE_LIMIT) from None
    from joblib import cpu_count

    return cpu_count()


@cache
def _has_quota() -> bool:
    quotas = (path.read_text() for path in map(Path, _QUOTA_FILES) if os.access(path, os.R_OK))
    return any(quota[:1].isdigit() for quota in quotas)  # none is written as max or -1


def in_processes(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int, scheduler: str | None = None
) -> Iterator[Result]:
    """`work` on each item, in order. Items are drawn only as workers come free."""
    if jobs == 1 and scheduler is None:
        yield from map(work, items)
        return
    with _backend(scheduler, jobs) as count:
        yield from _dispatch(work, items, count)


def in_threads(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int
) -> Iterator[Result]:
    """The same in threads, which start at once but overlap only while in a kernel."""
    return map(work, items) if jobs == 1 else _dispatch(work, items, jobs, "threading")


def _dispatch(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int, backend: str | None = None
) -> Iterator[Result]:
    from joblib import Parallel, delayed

    pool = Parallel(
        jobs, backend=backend, return_as="generator", batch_size=1, pre_dispatch="n_jobs"
    )
    return pool(delayed(work)(item) for item in items)


@contextmanager
def _backend(scheduler: str | None, jobs: int) -> Iterator[int]:
    from joblib import parallel_config

    if scheduler is None:
        with parallel_config(backend="loky", initializer=_leave_interrupts_to_the_parent):
            yield jobs
        return
    with _client(scheduler), parallel_config(backend="dask", wait_for_workers_timeout=30):
        yield -1


def _leave_interrupts_to_the_parent() -> None:
    import signal

    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _client(scheduler: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'stackelberg[cluster]'") from None
    try:
        return Client(scheduler, timeout=10)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"no Dask scheduler answers at {scheduler}: {error}", "scheduler"
        ) from None
