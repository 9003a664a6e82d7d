"""How kernels are compiled and cached."""

import hashlib
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.types.misc import unliteral

from stackelberg_solver import chain

Function = TypeVar("Function", bound=Callable[..., Any])

unsigned: Any = np.uint64
"""Its arithmetic is defined to wrap around, and as an index it skips the check for a minus sign."""

signed: Any = np.int64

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


def kernel(function: Any = None, *, allocates: bool = True) -> Any:
    """Compile an entry point, and cache it on disk. Only one that allocates counts references."""
    if function is None:
        return partial(kernel, allocates=allocates)
    # Numba only watches a kernel's own file. The digest makes an edit of its steps a cache miss.
    function.__qualname__ += f"_{source_digest(Path(function.__code__.co_filename).parent)}"
    compiled = numba.njit(_nrt=allocates, no_cfunc_wrapper=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder to cache in
        compiled._cache = _ForgivingCache(function)  # as cache=True does with numba's own
    _ENTRIES.add(compiled)
    return compiled


def step(function: Function, **options: Any) -> Function:
    """Compile a part of a kernel. It cannot allocate, and so pays for no reference counts."""
    options |= {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    compiled = numba.njit(_nrt=False, **options)(function)
    if hasattr(compiled, "get_call_template"):  # it is not if NUMBA_DISABLE_JIT is set
        # Numba would compile the step again for each constant that a caller passes to it.
        resolve = compiled.get_call_template
        compiled.get_call_template = lambda args, kws: resolve(tuple(map(unliteral, args)), kws)
    return compiled


def inlined(function: Function) -> Function:
    """A step in an event loop, where a call would pass arrays and vectors through memory."""
    return step(function, forceinline=True)


class _Announcer(event.Listener):
    """Logs each model's first compilation, and every length as a `pause`, which progress skips."""

    def __init__(self) -> None:
        self._start = 0.0  # No kernel calls another, and numba compiles in one thread at a time.
        self._announced: set[str] = set()

    def on_start(self, started: Any) -> None:
        dispatcher = started.data["dispatcher"]
        if dispatcher in _ENTRIES:
            self._start = time.monotonic()
            model = dispatcher.py_func.__module__.split(".")[1]
            if model not in self._announced:
                self._announced.add(model)
                _LOG.info("Compiling the %s model (first run only)...", model)

    def on_end(self, ended: Any) -> None:
        if ended.data["dispatcher"] in _ENTRIES:
            seconds = time.monotonic() - self._start
            _LOG.debug("Compiled in %.1f s.", seconds, extra={"pause": seconds})


event.register("numba:compile", _Announcer())
