"""Values taken from an array or a DataFrame, as the Python values that they stand for."""

from collections.abc import Mapping
from typing import Any

_DEEPEST = 6  # no field lies deeper, and a file may nest without end


def with_python_scalars(value: Any, depth: int = 0) -> Any:
    """A copy of nested tables and lists in which numpy's scalars, and so pandas', are Python's."""
    if depth > _DEEPEST:
        return value
    if isinstance(value, Mapping):
        return {key: with_python_scalars(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [with_python_scalars(item, depth + 1) for item in value]
    if type(value).__module__ != "numpy" or not hasattr(value, "tolist"):
        return value
    # A date or a duration would turn into a count of nanoseconds, and pass for a number.
    return str(value) if value.dtype.kind in "mM" else value.tolist()
