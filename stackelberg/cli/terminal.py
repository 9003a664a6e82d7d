"""Results go to standard output; progress and warnings go to standard error."""

import json
import logging
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from stackelberg.output.display import Result, show
from stackelberg.output.wording import printable
from stackelberg.system import progress

_BAR_AFTER = 0.7  # seconds; quick work shows nothing
_LINE_EVERY = 5.0
_PIPE_WIDTH = 120


@contextmanager
def reporting_progress() -> Iterator[None]:
    clock = _WorkClock()
    logging.getLogger("stackelberg").setLevel(logging.DEBUG)
    logging.getLogger("stackelberg").handlers = [_Remarks(logging.INFO), clock]
    with progress.shown_by(_bar if sys.stderr.isatty() else partial(_lines, clock)):
        yield


def present(result: Result, as_json: bool, announced: int = 0) -> None:
    if as_json:
        print(json.dumps(result.to_dict(), indent=2, allow_nan=False))
    else:
        print_blocks(result, announced)
    sys.stdout.flush()
    for warning in result.warnings:
        remark(f"Warning: {warning}")


def print_blocks(result: Result, start: int = 0) -> int:
    """Returns how many blocks the result has."""
    from rich.console import Console

    blocks = result._answer()
    show(blocks, Console(width=None if sys.stdout.isatty() else _PIPE_WIDTH), start)
    sys.stdout.flush()
    return len(blocks)


def remark(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


class _Remarks(logging.Handler):
    """Shows what the library logs as remarks beside the result."""

    def emit(self, record: logging.LogRecord) -> None:
        remark(record.getMessage())


class _WorkClock(logging.Handler):
    """Stands still for logged pauses: compiling says nothing about the time left."""

    _paused = 0.0

    def emit(self, record: logging.LogRecord) -> None:
        self._paused += getattr(record, "pause", 0.0)

    def now(self) -> float:
        return time.monotonic() - self._paused


@contextmanager
def _bar(description: str, total: float | None) -> Iterator[progress.Advance]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TimeElapsedColumn

    columns = (description, BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    bar = Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task(description, total=total and total * 1.01)  # totals may be estimates
    starter, done = threading.Timer(_BAR_AFTER, bar.start), 0.0

    def advance(more: float) -> None:
        nonlocal done
        done += more
        bar.update(task, completed=min(done, total or 0))

    starter.start()
    try:
        yield advance
    finally:
        starter.cancel()
        starter.join()
        if bar.live.is_started:
            bar.stop()


@contextmanager
def _lines(clock: _WorkClock, description: str, total: float | None) -> Iterator[progress.Advance]:
    """For a log file: a plain line now and then."""
    start = clock.now()
    done, due = 0.0, start + _LINE_EVERY

    def advance(more: float) -> None:
        nonlocal done, due
        done, now = done + more, clock.now()
        if now > due:
            due = now + _LINE_EVERY
            remark(f"{description}: {_how_far(done, total, now - start)}")

    yield advance


def _how_far(done: float, total: float | None, seconds: float) -> str:
    if not (total and 0 < done < total):  # totals may be estimates, and be overrun
        return f"{_duration(seconds)} so far"
    return f"{min(done / total, 0.99):.0%}, about {_duration(seconds * (total / done - 1))} left"


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 90 * 60 else f"{seconds / 3600:.1f} h"
