"""The `[catalog]` table that a refusal prints.

A pasted table must never give a wrong number. So a choice that only the user can make is left
empty, which the scenario refuses, or is offered as a comment.
"""

import json
import re
from collections.abc import Sequence
from typing import Any

from stackelberg.errors import InputError
from stackelberg.ingest.tables.labels import Label
from stackelberg.scenario import Scenario

MOST_VALUES = 20
_CHOOSE = "..."  # Not valid TOML, so that it cannot be pasted unread.


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{_key(key)} = {_toml(item)}" for key, item in value.items())
        return "{ " + ", ".join(pairs) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return _CHOOSE if value is ... else json.dumps(value, ensure_ascii=False)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z_]+", name) else _toml(name)


def choices(names: Sequence[str]) -> str:
    return ", ".join(map(_toml, names[:MOST_VALUES])) + ", ..." * (len(names) > MOST_VALUES)


def line(key: str, value: Any, remark: str = "", offered: bool = False) -> str:
    return f"{'# ' * offered}{key} = {_toml(value)}" + f"  # {remark}" * bool(remark)


def with_table(
    problem: str,
    scenario: Scenario,
    lines: Sequence[str],
    without: Sequence[str] = (),
    field: str | None = None,
) -> InputError:
    """The scenario's own keys, but those `without`, followed by the new lines."""
    own = scenario.to_dict().get("catalog", {})
    kept = [line(key, value) for key, value in own.items() if key not in without]
    table = "\n".join(["[catalog]", *kept, *lines])
    return InputError(
        f"{problem}. Paste this into the scenario, and adjust it:\n\n{table}", None, field
    )


def keep_line(
    scenario: Scenario, column: Label, values: Any, remark: str, offered: bool = False
) -> str:
    return line("keep", scenario.catalog.keep | {column.name: values}, remark, offered)


def sites_line(sites: Sequence[str], scenario: Scenario) -> str:
    groups = {group.name: [...] for group in scenario.retailers}
    return line("sites", groups, f"each group's sites, from {choices(sites)}", offered=True)
