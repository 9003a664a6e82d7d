"""Fields of a result that are slow to work out and seldom read."""

from collections.abc import Callable
from typing import Any, TypeVar

Kind = TypeVar("Kind", bound=type)


def deferring(*names: str) -> Callable[[Kind], Kind]:
    """These fields of a dataclass may be given a function, which is called when first read."""

    def decorate(kind: Kind) -> Kind:
        for name in names:
            setattr(kind, name, _deferred(name))
        return kind

    return decorate


def _deferred(name: str) -> property:
    def read(result: Any) -> Any:
        if callable(value := vars(result)[name]):
            value = vars(result)[name] = value()
        return value

    return property(read, lambda result, value: vars(result).update({name: value}))
