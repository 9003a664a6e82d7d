"""How kernels are compiled and cached."""

import hashlib
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.core import event
from numba.core.caching import FunctionCache

from stackelberg_solver import chain

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "nsz", "reassoc"}}
_SHARED = [Path(__file__).with_name(name) for name in ("classes.py", "compiled.py", "poisson.py")]
_ENTRIES: set[Any] = set()
_LOG = logging.getLogger("stackelberg")


class _ForgivingCache(FunctionCache):
    """A damaged file or a full disk costs a compilation, not the run."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a damaged file can raise anything
            try:
                self.flush()
            except OSError:
                self.disable()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


def source_digest(package: Path) -> str:
    """Of all that goes into a model's kernels: its package, shared steps and column numbers."""
    sources = [path.read_bytes() for path in (*sorted(package.glob("*.py")), *_SHARED)]
    columns = sorted(item for item in vars(chain).items() if type(item[1]) is int)
    return hashlib.sha256(b"".join([*sources, repr(columns).encode()])).hexdigest()[:10]


def kernel(function: Function) -> Function:
    """Compile an entry point, and cache it on disk."""
    # Numba only watches a kernel's own file. The digest makes an edit of its steps a cache miss.
    function.__qualname__ += f"_{source_digest(Path(function.__code__.co_filename).parent)}"
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder to cache in
        compiled._cache = _ForgivingCache(function)  # as cache=True does with numba's own
    _ENTRIES.add(compiled)
    return compiled


def step(function: Function) -> Function:
    """Compile a part of a kernel. It cannot allocate, and so pays for no reference counts."""
    options = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(_nrt=False, **options)(function)


class _Announcer(event.Listener):
    """Logs each compilation, and its length as `pause`, which progress leaves out of its pace."""

    _start = 0.0  # No kernel calls another, and numba compiles in one thread at a time.

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        if dispatcher in _ENTRIES:
            self._start = time.monotonic()
            model = dispatcher.py_func.__module__.split(".")[1]
            _LOG.info("Compiling the %s model (first run only)...", model)

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] in _ENTRIES:
            seconds = time.monotonic() - self._start
            _LOG.debug("Compiled in %.1f s.", seconds, extra={"pause": seconds})


event.register("numba:compile", _Announcer())
