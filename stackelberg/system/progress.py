"""Long work reports its progress here. Nothing is shown unless a display is installed."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Advance = Callable[[float], None]
Display = Callable[[str, float | None], AbstractContextManager[Advance]]

_display: ContextVar[Display | None] = ContextVar("display", default=None)
_shown: ContextVar[Advance | None] = ContextVar("shown", default=None)


@contextmanager
def shown_by(display: Display | None) -> Iterator[None]:
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


@contextmanager
def stage(description: str, total: float | None = None) -> Iterator[Advance]:
    """Yield a function that advances this stage. Stages inside it stay silent.

    Only the outermost open stage is ever shown. To advance any other, be it nested or already
    over, only tells that one that work goes on.
    """
    display = _display.get()
    if display is None:
        yield _keep_alive
        return
    with display(description, total) as shown, shown_by(None):
        token, over = _shown.set(shown), False
        try:
            yield lambda done: _keep_alive(done) if over else shown(done)
        finally:
            over = True
            _shown.reset(token)


def _keep_alive(done: float) -> None:
    if shown := _shown.get():
        shown(0)
