"""Long work reports its progress here. Nothing is shown unless a display is installed."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

Advance = Callable[[float], None]
Display = Callable[[str, float | None], AbstractContextManager[Advance]]

_display: ContextVar[Display | None] = ContextVar("display", default=None)


@contextmanager
def shown_by(display: Display | None) -> Iterator[None]:
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


@contextmanager
def stage(description: str, total: float | None = None) -> Iterator[Advance]:
    """Yield a function that advances this stage. Stages inside it stay silent."""
    display = _display.get()
    shown = display(description, total) if display else nullcontext(lambda done: None)
    with shown as advance, shown_by(None):
        yield advance
