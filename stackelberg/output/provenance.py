"""How a result was made: `run`, which every command adds to what it returns."""

import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import wraps
from numbers import Integral, Real
from typing import Any, TypeVar, cast

from stackelberg.fingerprint import fingerprint

Command = TypeVar("Command", bound=Callable[..., Any])

_WITHOUT_EFFECT = ("jobs", "scheduler", "out", "plot", "map", "latex", "announce")
"""Arguments that never change a result."""


@dataclass(frozen=True)
class Run:
    """Enough to make a result again.

    Attributes:
        command: the name of the function, and of the command.
        version, source: this package's version, and a digest of its source code.
        seed, demands: the simulation's seed and run length.
        scenario: as `Scenario.from_dict` takes it, with every `--set` applied.
        options: the function's other arguments, but for `jobs`, `scheduler` and the names of
            outputs that never change a result. A file stands as its path, and a DataFrame as None.
    """

    command: str
    version: str
    source: str
    seed: int
    demands: int
    scenario: dict[str, Any]
    options: dict[str, Any]


def recorded(command: str) -> Callable[[Command], Command]:
    """Gives `run` to the result of a function that has `scenario`, `seed` and `demands`."""

    def decorate(function: Command) -> Command:
        signature = inspect.signature(function)

        @wraps(function)
        def with_run(*args: Any, **keywords: Any) -> Any:
            args = tuple(map(_reusable, args))
            keywords = {name: _reusable(value) for name, value in keywords.items()}
            result = function(*args, **keywords)
            if not hasattr(result, "_with"):  # such as a scenario, which is no result
                return result
            call = signature.bind(*args, **keywords)
            call.apply_defaults()
            return result._with(run=_run_of(command, dict(call.arguments)))

        return cast(Command, with_run)

    return decorate


def _run_of(command: str, arguments: dict[str, Any]) -> Run:
    scenario, seed, demands = (arguments.pop(name) for name in ("scenario", "seed", "demands"))
    options = {
        name: None if isinstance(value, Mapping) and not value else _as_json(value)
        for name, value in arguments.items()
        if name not in _WITHOUT_EFFECT
    }
    version, _, source = fingerprint().rpartition("+")
    return Run(command, version, source, int(seed), int(demands), scenario.to_dict(), options)


def _reusable(value: Any) -> Any:
    """An iterator becomes a list, since both the function and its record read it."""
    if isinstance(value, Mapping):
        return {k: list(item) if isinstance(item, Iterator) else item for k, item in value.items()}
    return list(value) if isinstance(value, Iterator) else value


def _as_json(value: Any) -> Any:
    if hasattr(value, "columns"):  # a DataFrame, which can hold millions of rows
        return None
    if hasattr(value, "tolist"):  # from numpy or pandas
        value = value.tolist()
    if isinstance(value, str | bool | None):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(key): _as_json(item) for key, item in value.items()}
    return [_as_json(item) for item in value] if isinstance(value, Iterable) else str(value)
