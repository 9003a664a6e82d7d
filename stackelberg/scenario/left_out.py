"""Lets a scenario for `plan` leave out its retailers, its supply time and its holding cost.

Each site in the files is a retailer, and each part brings its own supply time and holding cost.
Such a scenario is validated with placeholders. It remembers them, so that they are never written
out, and so that every other command can refuse it.
"""

from collections.abc import Mapping
from copy import copy
from typing import Any

RETAILERS, DEMANDS = "retailers", "retailers.NAME.demand"
_FIGURES = (("times", "supply"), ("costs", "holding"))


def with_placeholders(data: Mapping[str, Any]) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The tables with a placeholder for each such field that they lack, and those fields' names."""
    catalog = data.get("catalog")
    has_sites = isinstance(catalog, Mapping) and ("site" in catalog or RETAILERS not in data)
    if not (has_sites or "stock" in data):
        return dict(data), ()
    filled, left_out = {name: copy(table) for name, table in data.items()}, []
    for table, key in _FIGURES:
        if isinstance(filled.get(table), dict) and key not in filled[table]:
            filled[table][key] = 1.0
            left_out.append(f"{table}.{key}")
    groups = filled.get(RETAILERS, [])
    if groups == []:
        filled[RETAILERS] = [{"name": "every site", "demand": 1.0}]
        left_out.append(RETAILERS)
    elif isinstance(groups, list | tuple) and all(
        isinstance(group, dict) and "demand" not in group for group in groups
    ):
        filled[RETAILERS] = [group | {"demand": 1.0} for group in groups]
        left_out.append(DEMANDS)
    return filled, tuple(left_out)


def without_placeholders(data: dict[str, Any], left_out: tuple[str, ...]) -> dict[str, Any]:
    """Undo `with_placeholders`, in place."""
    for table, key in _FIGURES:
        if f"{table}.{key}" in left_out:
            del data[table][key]
    if RETAILERS in left_out:
        del data[RETAILERS]
    for group in data[RETAILERS] if DEMANDS in left_out else ():
        del group["demand"]
    return data
