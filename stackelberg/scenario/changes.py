"""Dotted field names, as in `--set retailers.big.demand=0.03`."""

from typing import Any

from stackelberg.errors import InputError, suggestion

_FREE_KEYS = ("uncertain", "today")
"""Tables whose keys are names of fields or of groups, which may contain dots."""


def apply_change(data: dict[str, Any], field: str, value: Any) -> None:
    """Set one field in a scenario's nested dictionaries. Group names may contain dots."""
    if type(value).__module__ == "numpy":
        value = value.tolist()
    table, _, rest = field.partition(".")
    tables = {name: own for name, own in data.items() if isinstance(own, dict)}
    homes = [name for name, own in tables.items() if field in own and name not in _FREE_KEYS]
    if field == "R" or homes:
        meant = f"{homes[0]}.{field}" if homes else "game.retailer_share"
        raise InputError(f"{field}: name its table too; did you mean '{meant}'?")
    if not rest:
        data[table] = value
    elif table in _FREE_KEYS:
        data[table] = {**tables.get(table, {}), rest.strip('"'): value}
    elif table == "retailers":
        name, _, key = rest.rpartition(".")
        groups = {group["name"]: group for group in data.get("retailers", ())}
        if name and not any("demand" in group for group in groups.values()):
            # The files of a plan supply its retailers, so any site can be given a table here.
            groups.setdefault(name, {"name": name})
            data["retailers"] = list(groups.values())
        if not name:
            example = f"retailers.{next(iter(groups), 'NAME')}.demand"
            raise InputError(f"{field}: name a group and a key, as in {example}")
        if name not in groups:
            raise InputError(f"{field}: no group '{name}'; {suggestion(name, groups)}")
        groups[name][key] = value
    else:
        *parents, key = [table, *rest.split(".", 1)]
        for parent in parents:
            data = data.setdefault(parent, {})
            if not isinstance(data, dict):
                raise InputError(f"{field}: {parent} is a single value, not a table")
        data[key] = value
