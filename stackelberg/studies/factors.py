"""The instances of a study: every combination of some factors' levels, or the rows of a table."""

import math
from collections.abc import Iterable, Mapping
from itertools import islice, product
from typing import Any

from stackelberg.errors import InputError, LimitError

MAX_INSTANCES = 10_000

Changes = dict[str, Any]
"""New values for some fields of a scenario, as `Scenario.replace` takes them."""


def combinations(
    vary: Mapping[str, Iterable[Any]] | None, most: int = MAX_INSTANCES
) -> list[Changes]:
    """Every way to take one level of each factor. The last factor changes fastest."""
    if not isinstance(vary, Mapping | None):
        raise InputError('vary must map fields to lists, as in {"costs.holding": [2, 10]}')
    factors = {}
    for field, values in (vary or {}).items():
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise InputError(f"vary: {field} needs a list of values")
        listed = list(map(_plain, islice(values, most + 1)))
        if not listed:
            raise InputError(f"vary: {field} needs one or more single values")
        if any(isinstance(level, float) and not math.isfinite(level) for level in listed):
            raise InputError(f"vary: the values of {field} must be finite")
        if len(listed) > most:
            raise LimitError(f"vary: {field} has more values than the limit of {most:,}")
        factors[str(field)] = list({_key(level): level for level in listed}.values())
    total = math.prod(map(len, factors.values()))
    if total > most:
        raise LimitError(f"vary: {total:,} combinations are above the limit of {most:,}")
    return [dict(zip(factors, levels, strict=True)) for levels in product(*factors.values())]


def changes_of(vary: Any, instances: Any) -> list[Changes]:
    """Each row of `instances`, with each combination of `vary`."""
    if not vary and instances is None:
        raise InputError(
            "give the factors to vary, as in --vary costs.holding=2,10,50, or a table of instances"
        )
    rows, combined = [{}] if instances is None else _rows(instances), combinations(vary)
    for field in combined[0]:
        if any(field in row for row in rows):
            raise InputError(f"{field} is in both vary and instances; leave one out")
    if (total := len(rows) * len(combined)) > MAX_INSTANCES:
        raise LimitError(f"{total:,} instances are above the limit of {MAX_INSTANCES:,}")
    return [row | levels for row in rows for levels in combined]


def _rows(instances: Any) -> list[Changes]:
    """From a DataFrame or a list of dictionaries. An empty cell leaves its field as written."""
    if hasattr(instances, "columns"):
        if instances.columns.has_duplicates:
            twice = instances.columns[instances.columns.duplicated()][0]
            raise InputError(f"instances: the column {twice} is given twice", field="instances")
        cells = instances.head(MAX_INSTANCES + 1).astype(object)
        instances = cells.where(cells.notna(), None).to_dict("records")
    is_list = isinstance(instances, Iterable) and not isinstance(instances, str | Mapping)
    rows = list(islice(instances, MAX_INSTANCES + 1)) if is_list else []
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        raise InputError(
            "instances must be a DataFrame or a list of dictionaries, with one or more rows and a "
            "column for each field to change, such as costs.holding",
            field="instances",
        )
    if len(rows) > MAX_INSTANCES:
        raise LimitError(f"instances: there are more rows than the limit of {MAX_INSTANCES:,}")
    return [{str(f): _cell(value) for f, value in row.items() if value is not None} for row in rows]


def _cell(value: Any) -> Any:
    """Turn a whole float back into an integer, so that a field such as a count accepts it.

    pandas makes floats of a whole column once one of its cells is empty.
    """
    value = _plain(value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else value


def _key(level: Any) -> Any:
    """Equal levels have equal keys, even if they are lists or tables."""
    return repr(level) if isinstance(level, list | tuple | Mapping) else level
