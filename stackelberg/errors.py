"""The errors that a user can put right: bad input, and failures of the machines around us."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Self


class InputError(ValueError):
    """Bad input. The message names the cause and says what would be right.

    Attributes:
        problem: the message without its source.
        source: the file or the cluster at fault, if it is known.
        field: the scenario's field or the argument at fault, if it is a single one.
    """

    def __init__(self, problem: str = "", source: object = None, field: str | None = None) -> None:
        self.problem, self.field = problem, field
        self.source = None if source is None else str(source)
        super().__init__(problem if source is None else f"{source}: {problem}")

    def __reduce__(self) -> tuple[type, tuple[str, str | None, str | None]]:
        return type(self), (self.problem, self.source, self.field)

    def within(self, source: object) -> Self:
        """The same error, blamed on `source` unless it has one already."""
        blamed = type(self)(self.problem, self.source or source, self.field)
        for note in getattr(self, "__notes__", ()):
            blamed.add_note(note)
        return blamed


class LimitError(InputError):
    """Valid input that is past a stated limit."""


class AccessError(InputError):
    """A file that cannot be written, or a scheduler that does not answer."""


class MachineError(RuntimeError):
    """The input is sound, but a process or a cluster failed. `args` holds the facts."""

    _wording = "{}"

    def __str__(self) -> str:
        return self._wording.format(*self.args)


class WorkerKilledError(MachineError):
    """A worker process on this machine died."""

    _wording = "a worker process was killed, perhaps for lack of memory; fewer --jobs need less"


class NoWorkersError(MachineError):
    """`args`: the scheduler, and the seconds that were waited."""

    _wording = "the Dask scheduler at {} has had no workers for {:g} s; start some"


class SchedulerLostError(MachineError):
    """`args`: the scheduler."""

    _wording = "the Dask scheduler at {} stopped, or the connection to it was lost"


class WorkersKeepDyingError(MachineError):
    """`args`: the scheduler."""

    _wording = "one Dask worker after another died at {}, perhaps for lack of memory"


class WorkerVersionError(MachineError):
    """`args`: the worker, its version or None, and ours."""

    def __str__(self) -> str:
        worker, theirs, ours = self.args
        has = f"has another version of stackelberg, {theirs}" if theirs else "lacks this version"
        return f"the Dask worker at {worker} {has}; install stackelberg {ours} there and restart it"


@contextmanager
def resumable(saved: bool = True) -> Iterator[None]:
    """Around work that is saved as it goes, so that whatever cuts it short says so."""
    try:
        yield
    except (AccessError, MachineError, MemoryError, KeyboardInterrupt) as error:
        if saved:
            error.add_note("Solved parts are saved, and the same command resumes.")
        raise


def with_notes(message: str, error: BaseException) -> str:
    """A message about `error`, followed on the same line by the notes that it gathered."""
    notes = getattr(error, "__notes__", ())
    return " ".join([message.removesuffix(".") + ".", *notes]) if notes else message


def suggestion(word: str, known: Iterable[str]) -> str:
    """Finish an "unknown name" message with the near name, or else with all of them."""
    names = list(known)
    by_folded = {name.casefold(): name for name in names}
    near = get_close_matches(word.casefold(), by_folded, n=1)
    if near:
        return f"did you mean '{by_folded[near[0]]}'?"
    return "choose from " + ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
