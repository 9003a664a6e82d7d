"""However a command ends, it says so in one line and leaves no process behind."""

import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from stackelberg.errors import InputError, MachineError, with_notes
from stackelberg.output.wording import printable

FAILED, BAD_INPUT, STOPPED = 1, 2, 130
_SAME_SIGNAL = 2.0  # seconds; `timeout` and batch queues signal a process, and then its group


def exit_code(command: Callable[[], object]) -> int | str:
    """Run the command, and report what cut it short."""
    with _interrupts() as interrupts:
        code = _run(command, interrupts)
        if code:
            gc.collect()  # closes the loops that were cut short, which stops their workers
    return code


def _run(command: Callable[[], object], interrupts: list[KeyboardInterrupt]) -> int | str:
    try:
        try:
            command()
        except SystemExit as ended:
            if ended.code:
                raise
        print(end="", flush=True)  # a full disk may show only now
    except BaseException as error:
        # Typer turns an interrupt into an exit, and compiled code into other errors.
        if interrupts or isinstance(error, KeyboardInterrupt):
            _say(with_notes("Stopped.", interrupts[-1] if interrupts else error))
            interrupts.clear()
            return STOPPED
        if isinstance(error, SystemExit):
            return error.code or 0
        if not isinstance(error, InputError | MachineError | MemoryError | OSError):
            raise
        problem = "out of memory" if isinstance(error, MemoryError) else str(error)
        _say(with_notes(f"error: {problem}", error))
        _drop_unwritable_output()
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    return 0


def _say(message: str) -> None:
    print("\n".join(map(printable, message.split("\n"))), file=sys.stderr)


def _drop_unwritable_output() -> None:
    """On a full disk, Python would try again as it exits, and complain a second time."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _interrupts() -> Iterator[list[KeyboardInterrupt]]:
    """Make SIGTERM act as Ctrl-C does. Yields the interrupts raised so far."""
    raised: list[KeyboardInterrupt] = []
    quiet_until = 0.0

    def interrupt(number: int, frame: object) -> None:
        nonlocal quiet_until
        if time.monotonic() >= quiet_until:  # a repeat must not break off the cleaning up
            quiet_until = time.monotonic() + _SAME_SIGNAL
            raised.append(KeyboardInterrupt())
            raise raised[-1]

    may_handle = threading.current_thread() is threading.main_thread()
    before = {
        number: signal.signal(number, interrupt)
        for number in (signal.SIGINT, signal.SIGTERM)
        if may_handle and signal.getsignal(number) not in (signal.SIG_IGN, None)
    }
    try:
        yield raised
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
