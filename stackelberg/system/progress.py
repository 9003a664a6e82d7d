"""Long work reports its progress here. Nothing is shown unless a display is installed."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Advance = Callable[[float], None]
Display = Callable[[str, float | None], AbstractContextManager[Advance]]

_display: ContextVar[Display | None] = ContextVar("display", default=None)
_shown: ContextVar[tuple[Advance, bool] | None] = ContextVar("shown", default=None)


@contextmanager
def shown_by(display: Display | None) -> Iterator[None]:
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


@contextmanager
def stage(
    description: str, total: float | None = None, *, seconds: float | None = None
) -> Iterator[Advance]:
    """Yield a function that advances this stage. Stages inside it stay silent.

    Only the outermost open stage is ever shown. To advance any other, be it nested or already
    over, only tells that one that work goes on. A stage of estimated `seconds` follows `worked`.
    """
    display = _display.get()
    if display is None:
        yield _keep_alive
        return
    with display(description, seconds or total) as shown, shown_by(None):
        token, over = _shown.set((shown, seconds is not None)), False
        try:
            yield lambda done: _keep_alive(done) if over else shown(done)
        finally:
            over = True
            _shown.reset(token)


def worked(seconds: float) -> None:
    """Report work of this many estimated seconds to the stage that is shown, if there is one."""
    if current := _shown.get():
        shown, counts_seconds = current
        shown(seconds * counts_seconds)


def _keep_alive(done: float) -> None:
    worked(0)
