"""The one template of all advice: the problem, and a `[catalog]` table to paste.

A pasted table must never give a wrong number. So a choice that only the user can make is left
empty, which the scenario refuses, or is offered as a comment.
"""

import json
import re
from collections.abc import Sequence
from typing import Any

from stackelberg.errors import InputError
from stackelberg.ingest.facts import Key, KeysNeeded
from stackelberg.ingest.tables.labels import Label, called
from stackelberg.scenario import Scenario

MOST_VALUES = 50


def advice(error: KeysNeeded, scenario: Scenario, labels: Sequence[Label]) -> InputError:
    """Write the scenario's own keys, followed by those that replace them or add to them.

    A name that several of the file's columns have is never offered, since a key cannot use it.
    """
    problem, needed = error.problem, []
    for key in error.keys:
        if shared := _shared_names(key, labels):
            problem = (
                f"{error.problem}. Several columns are called '{shared[0]}'; to use one, give it "
                "its own header"
            )
            key = key._replace(options=[name for name in key.options if name not in shared])
            if key.offered:
                continue
            if key.value is not ... or not key.options:
                return InputError(problem, error.source, error.field)
        needed += _for_each_group(key, scenario)
    own = []
    for name, value in scenario.to_dict().get("catalog", {}).items():
        entries = value.items() if isinstance(value, dict) else [(None, value)]
        own += [Key(name, each, entry=entry) for entry, each in entries]
    replaced = {(key.name, key.entry) for key in error.keys if not key.offered}
    kept = [key for key in own if not {(key.name, key.entry), (key.name, None)} & replaced]
    table = "\n".join(_line(key) for key in (*kept, *needed) if key.value is not None)
    problem = f"{problem}. Paste this into the scenario, and adjust it:\n\n[catalog]\n{table}"
    return InputError(problem, error.source, error.field)


def _shared_names(key: Key, labels: Sequence[Label]) -> list[str]:
    values = key.value if isinstance(key.value, list) else [key.value]
    names = {"keep": [key.entry], "sites": [], "sheet": []}.get(key.name, [*values, *key.options])
    return [name for name in names if isinstance(name, str) and len(called(name, labels)) > 1]


def choices(names: Sequence[str]) -> str:
    more = len(names) - MOST_VALUES
    return ", ".join(map(_toml, names[:MOST_VALUES])) + f" and {more:,} more" * (more > 0)


def sites_key(sites: Sequence[str], remark: str = "") -> Key:
    """An offer to map these sites to groups. `advice` writes it as a line for each group."""
    return Key("sites", [...], f"{remark}each group's sites, of", sites, offered=True)


def _for_each_group(key: Key, scenario: Scenario) -> list[Key]:
    if key.name != "sites" or not key.offered:
        return [key]
    first, *others = (group.name for group in scenario.retailers)
    return [key._replace(entry=first), *(Key("sites", [...], "", (), x, True) for x in others)]


def _line(key: Key) -> str:
    name = key.name
    if key.entry is not None:
        name += "." + (key.entry if re.fullmatch("[A-Za-z_]+", key.entry) else _toml(key.entry))
    remark = f"{key.remark} {choices(key.options)}".strip()
    return f"{'# ' * key.offered}{name} = {_toml(key.value)}" + f"  # {remark}" * bool(remark)


def _toml(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(k)} = {_toml(v)}" for k, v in value.items()) + " }"
    # Three dots are not valid TOML, so they cannot be pasted unread.
    return "..." if value is ... else json.dumps(value, ensure_ascii=False)
