"""Running work on a Dask cluster whose workers may come and go."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

from stackelberg.errors import (
    AccessError,
    InputError,
    NoWorkersError,
    SchedulerLostError,
    WorkersKeepDyingError,
    WorkerVersionError,
)
from stackelberg.fingerprint import fingerprint

Item = TypeVar("Item")
Result = TypeVar("Result")

# All in seconds.
_WAIT_TO_CONNECT = 10.0
_WAIT_FOR_WORKERS = 30.0
_WAIT_FOR_ANSWER = 60.0
_COUNT_EVERY = 0.5
_LOOK_EVERY = 0.01
_LOG = logging.getLogger(__name__)


def on_cluster(
    work: Callable[[Item], Result], items: Iterable[Item], scheduler: str
) -> Iterator[Result]:
    """`work` on each item, in order, and never on this machine."""
    with _quiet_client(), _connected(scheduler) as client:
        cluster, remaining = _Cluster(client, scheduler), iter(items)
        pending: deque[Any] = deque()
        while True:
            # Two tasks keep a thread busy. With no threads, they make an adaptive cluster grow.
            room = 2 * max(cluster.threads(), 1) - sum(not task.done() for task in pending)
            pending.extend(cluster.submit(work, item) for item in islice(remaining, max(room, 0)))
            if not pending:
                return
            if fetched := cluster.fetch(pending[0]):
                pending.popleft()
                yield fetched[0]
            else:
                time.sleep(_LOOK_EVERY)


class _Cluster:
    """A client's calls, with Dask's failures turned into ours."""

    def __init__(self, client: Any, scheduler: str) -> None:
        self._client, self._scheduler = client, scheduler
        self._threads, self._count_due = 0, 0.0
        self._empty_since: float | None = None
        self._run = _remote_runner()

    def threads(self) -> int:
        """How many tasks can run at once, as of a moment ago."""
        if time.monotonic() >= self._count_due:
            with self._talking():
                counts = self._client.nthreads(callback_timeout=_WAIT_FOR_ANSWER)
            self._threads, now = sum(counts.values()), time.monotonic()
            self._count_due = now + _COUNT_EVERY
            if self._threads:
                self._empty_since = None
            elif self._empty_since is None:
                self._empty_since = now
                _LOG.info("Waiting for a worker to join %s...", self._scheduler)
            elif now - self._empty_since > _WAIT_FOR_WORKERS:
                raise NoWorkersError(self._scheduler, _WAIT_FOR_WORKERS)
        return self._threads

    def submit(self, work: Callable[[Item], Any], item: Item) -> Any:
        import cloudpickle

        # As bytes, so that only a worker of the right version unpacks it, and never the scheduler.
        packed = cloudpickle.dumps((work, item))
        with self._talking():
            return self._client.submit(self._run, fingerprint(), packed, pure=False)

    def fetch(self, task: Any) -> list[Any]:
        """The task's result in a list, which is empty while there is none."""
        from distributed import KilledWorker

        if not task.done():
            return []
        with self._talking():
            try:
                error = task.exception(timeout=_WAIT_FOR_ANSWER)
                answer = None if error else task.result(timeout=_WAIT_FOR_ANSWER)
            except TimeoutError:  # its worker died before handing it over, so it runs again
                return []
        if isinstance(error, KilledWorker):
            raise WorkersKeepDyingError(self._scheduler) from error
        if answer is None:
            raise SchedulerLostError(self._scheduler) if task.cancelled() else error
        worker, version, result = answer
        if version != fingerprint():
            raise WorkerVersionError(worker, version, fingerprint())
        return [result]

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            if self._client.status != "running":
                raise SchedulerLostError(self._scheduler)
            yield
        except Exception as error:
            # A client that closes in the middle of a call raises errors of many kinds.
            if isinstance(error, OSError | CancelledError) or self._client.status != "running":
                raise SchedulerLostError(self._scheduler) from None
            raise


def _remote_runner() -> Callable[[str, bytes], tuple[str, str | None, Any]]:
    """A nested function travels whole, so it runs even on a worker that lacks this package."""

    def stackelberg(wanted: str, packed: bytes) -> tuple[str, str | None, Any]:
        import pickle

        from distributed import get_worker

        try:
            from stackelberg.fingerprint import fingerprint
        except ImportError:
            return get_worker().address, None, None
        result = None
        if fingerprint() == wanted:
            work, item = pickle.loads(packed)
            result = work(item)
        return get_worker().address, fingerprint(), result

    return stackelberg  # the name under which Dask's dashboard lists the tasks


@contextmanager
def _quiet_client() -> Iterator[None]:
    """Dask logs a lost connection with tracebacks, where our error says it in a line."""

    def drop(record: logging.LogRecord) -> bool:
        return False

    loggers = [logging.getLogger(f"distributed.{name}") for name in ("client", "batched")]
    for logger in loggers:
        logger.addFilter(drop)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeFilter(drop)


@contextmanager
def _connected(scheduler: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'stackelberg[cluster]'") from None
    try:
        client = Client(scheduler, timeout=_WAIT_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        problem = f"no Dask scheduler answers at {scheduler}: {error}"
        raise AccessError(problem, "scheduler") from None
    try:
        yield client
    finally:
        with suppress(OSError, CancelledError):  # the scheduler may be gone
            client.close(timeout=_WAIT_TO_CONNECT)  # which cancels the tasks that are left
