"""Validation failures in the user's terms: the field, the fault and what would be right."""

from collections.abc import Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from stackelberg.errors import suggestion

_MOST_SHOWN = 8
_EXAMPLES = {
    "times": "a [times] table with supply, regular and emergency",
    "costs": "a [costs] table with holding, waiting, regular and emergency",
    "game": "a [game] table with retailer_share = 0.3, say",
    "retailers": "a [[retailers]] table with a name and a demand",
    "name": 'a line such as name = "big"',
    "retailer_share": "a line such as retailer_share = 0.3",
}
_EXPECTED = {
    "finite_number": "a finite number",
    "float_type": "a number, without quotes",
    "int_type": "a whole number",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "model_type": "a table",
    "dict_type": "a table with an entry for each name, as in {{ north = 0.5, south = 0.5 }}",
    "greater_than": "above {gt:g}",
    "greater_than_equal": "at least {ge:g}",
    "less_than_equal": "at most the limit of {le:g}",
    "literal_error": "{expected}",
}


def explain(error: ValidationError, root: type[BaseModel], data: Mapping[str, Any]) -> str:
    # Unknown keys come first, since a misspelt key is also the cause of a missing one.
    faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    lines = [_explain_fault(fault, root, data) for fault in faults[:_MOST_SHOWN]]
    if len(faults) > _MOST_SHOWN:
        lines.append(f"and {len(faults) - _MOST_SHOWN} more")
    return "\n".join(lines)


def _explain_fault(fault: ErrorDetails, root: type[BaseModel], data: Mapping[str, Any]) -> str:
    kind, place = fault["type"], fault["loc"]
    field = _field_name(place, data)
    context = fault.get("ctx", {})
    if field.startswith("catalog.history"):
        return 'catalog.history must be the first and the last column, as in ["JAN96", "DEC02"]'
    if kind == "extra_forbidden":
        return f"{field}: unknown key; {suggestion(str(place[-1]), _keys(root, place[:-1]))}"
    if kind == "missing":
        key = str(place[-1])
        return f"{field} is missing; add {_EXAMPLES.get(key, f'a line {key} = <number>')}"
    if kind == "value_error":
        return f"{field}: {context['error']}" if len(place) > 1 else str(context["error"])
    if kind == "tuple_type":
        entry = "group" if field == "retailers" else "entry"
        return f"{field}: write each {entry} as a [[{field}]] table, with double brackets"
    return _wrong_value(fault, field)


def explain_value(error: ValidationError, field: str) -> str:
    """For one value that was validated on its own."""
    return _wrong_value(error.errors()[0], field)


def _wrong_value(fault: ErrorDetails, field: str) -> str:
    kind, value, context = fault["type"], fault["input"], fault.get("ctx", {})
    if isinstance(value, float) and value != value:
        return f"{field} must be a finite number, not NaN"
    if kind not in _EXPECTED:
        return f"{field}: {fault['msg']}"
    if kind == "less_than_equal" and context["le"] == 1:
        hint = f"; for {value:g}% write {value / 100:g}" if value <= 100 else ""
        return f"{field} must be a share between 0 and 1, not {value:g}{hint}"
    return f"{field} must be {_EXPECTED[kind].format(**context)}, not {value!r:.60}"


def _field_name(place: tuple[int | str, ...], data: Mapping[str, Any]) -> str:
    parts = [str(part) for part in place]
    if parts[:1] == ["retailers"] and len(place) > 1 and isinstance(place[1], int):
        group = data["retailers"][place[1]]
        name = group.get("name") if isinstance(group, Mapping) else None
        parts[1] = name if isinstance(name, str) and name.strip() else f"#{place[1] + 1}"
    return ".".join(parts)


def _keys(root: type[BaseModel], place: tuple[int | str, ...]) -> list[str]:
    table: Any = root
    for part in place:
        if isinstance(part, str):
            table = table.model_fields[part].annotation
            table = (get_args(table) or [table])[0]  # a table may be repeated, or optional
    return list(table.model_fields)
