"""Picking columns by their name in [catalog] or by their headers, never between two."""

import re
from collections.abc import Sequence

from stackelberg.errors import InputError, suggestion
from stackelberg.ingest.facts import Key, KeysNeeded
from stackelberg.ingest.sources.sheet import fold
from stackelberg.ingest.tables.labels import Label, called
from stackelberg.ingest.tables.units import UNIT_WORDS, words_of

_AROUND_A_GROUP = {"per", "each", "demand", "usage", "units", "pcs", *UNIT_WORDS}


def listing(labels: Sequence[Label]) -> str:
    names = list(dict.fromkeys(map(str, labels)))
    return ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")


def span(labels: Sequence[Label]) -> str:
    return f"{labels[0]} to {labels[-1]}" if len(labels) > 1 else str(labels[0])


def named(key: str, name: str, labels: Sequence[Label], table: str = "catalog") -> Label:
    """The column that a key in this table of the scenario names."""
    found, field = called(name, labels), f"{table}.{key}"
    if not found:
        hint = suggestion(name, [label.text for label in labels])
        raise InputError(f"{field}: no column '{name}'; {hint}", field=field)
    if len(found) > 1:
        raise InputError(
            f"{field}: {len(found)} columns are called '{name}'; give each its own header"
        )
    return found[0]


def only(key: str, candidates: Sequence[Label]) -> Label | None:
    if len(candidates) > 1:
        name, _, group = key.partition(".")
        names = [
            x.name if len(called(x.name, candidates)) == 1 else x.full_text for x in candidates
        ]
        raise KeysNeeded.of(
            f"more than one column could be the {key.replace('_', ' ')}: {listing(candidates)}; "
            f"set catalog.{key} to the right one",
            [Key(name, ..., "one of", names, group or None)],
        )
    return candidates[0] if candidates else None


def group_candidates(group: str, labels: Sequence[Label]) -> list[Label]:
    """Columns such as "Demand big (per month)", or plain "big"."""
    name = " ".join(words_of(fold(group)))
    found = []
    for label in labels:
        for words in (" ".join(words_of(fold(label.text))), label.words):
            rest, hits = re.subn(rf"\b{re.escape(name)}\b", "", words, count=1)
            if name and hits and set(rest.split()) <= _AROUND_A_GROUP | {"rate", "of", "at", "for"}:
                found.append(label)
                break
    return found
