"""Spreading Python work over threads or processes through joblib, or over a Dask cluster."""

import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from stackelberg.errors import InputError, WorkerKilledError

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
    if scheduler is not None:
        from stackelberg.system.cluster import on_cluster

        return on_cluster(work, items, scheduler)
    if jobs == 1:
        return map(work, items)
    start = {"initializer": _follow_the_parent, "initargs": (os.getpid(),)}
    return _dispatch(work, items, jobs, backend="loky", **start)


def in_threads(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int
) -> Iterator[Result]:
    """The same in threads, which start at once but overlap only while in a kernel."""
    return map(work, items) if jobs == 1 else _dispatch(work, items, jobs, backend="threading")


def _dispatch(
    work: Callable[[Item], Result], items: Iterable[Item], jobs: int, **backend: Any
) -> Iterator[Result]:
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, delayed

    pool = Parallel(jobs, return_as="generator", batch_size=1, pre_dispatch="n_jobs", **backend)
    try:
        with _interrupts_held() if backend["backend"] == "loky" else nullcontext():
            results = pool(delayed(work)(item) for item in items)
        for result in results:
            try:
                yield result
            except GeneratorExit:
                # Closing kills the workers, and joblib would warn of the work that is dropped.
                with warnings.catch_warnings(action="ignore"):
                    results.close()
                raise
    except BrokenExecutor as error:
        raise WorkerKilledError from error


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Workers started meanwhile inherit the hold, so Ctrl-C cannot break into their imports."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    from joblib.externals.loky.backend import resource_tracker as lokys_tracker

    for tracker in (resource_tracker, lokys_tracker):  # starting one would lift the hold
        tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow_the_parent(parent: int) -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive one that is killed outright."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.name == "posix":  # elsewhere an orphan keeps its parent's id
        threading.Thread(target=watch, daemon=True).start()
