"""Picking columns by their name in [catalog] or by their headers, never between two."""

import re
from collections.abc import Sequence

from stackelberg.errors import InputError, suggestion
from stackelberg.exports.grid import fold
from stackelberg.exports.labels import Label, called
from stackelberg.exports.units import UNIT_WORDS, words_of

_AROUND_A_GROUP = {"per", "each", "demand", "usage", "units", "pcs", *UNIT_WORDS}


def listing(labels: Sequence[Label]) -> str:
    return ", ".join(map(str, labels[:12])) + (", ..." if len(labels) > 12 else "")


def span(labels: Sequence[Label]) -> str:
    return f"{labels[0]} to {labels[-1]}"


def named(key: str, name: str, labels: Sequence[Label]) -> Label:
    """The column that `catalog.key` names."""
    found = called(name, labels)
    if not found:
        hint = suggestion(name, [label.text for label in labels])
        raise InputError(f"catalog.{key}: no column '{name}'; {hint}")
    if len(found) > 1:
        raise InputError(
            f"catalog.{key}: {len(found)} columns are called '{name}'; give each its own header"
        )
    return found[0]


def only(key: str, candidates: Sequence[Label]) -> Label | None:
    if len(candidates) > 1:
        raise InputError(
            f"more than one column could be the {key.replace('_', ' ')}: {listing(candidates)}; "
            f"set catalog.{key} to the right one"
        )
    return candidates[0] if candidates else None


def named_history(ends: tuple[str, str], labels: Sequence[Label]) -> list[Label]:
    """The columns from one end to the other, without the totals among them."""
    first, last = (named("history", name, labels) for name in ends)
    low, high = sorted((first.column, last.column))
    kinds = {label.period.kind for label in (first, last) if label.period}

    def is_total(label: Label) -> bool:
        longer = label.period is not None and label.period.kind in {"quarter", "year"} - kinds
        return label.is_summary or (longer and bool(kinds))

    inside = [label for label in labels if low <= label.column <= high]
    return [label for label in inside if label in (first, last) or not is_total(label)]


def found_history(labels: Sequence[Label]) -> list[Label]:
    """The one run of columns whose headers are periods; empty if there is none."""
    runs: dict[tuple[str, str], list[Label]] = {}
    for label in labels:
        if label.period and label.is_past_demand:
            # Warehouses W1, W2 are not the same run as months M1, M2.
            stem = re.sub(r"[\d ]", "", label.words) if label.period.kind == "numbered" else ""
            runs.setdefault((label.period.kind, stem), []).append(label)
    likely = [run for run in runs.values() if len(run) > 1]
    if not likely:
        return []
    run = likely[0]
    columns = {label.column for label in run}
    between = [label for label in labels if run[0].column < label.column < run[-1].column]
    strangers = [x for x in between if x.column not in columns and not x.is_summary]
    dated = [
        x.period for x in run if x.period and len(x.period.numbers) > 1 and x.period.numbers[0]
    ]
    if len(likely) > 1:
        problem = "more than one run of columns could be the history: "
        problem += ", ".join(map(span, likely))
    elif strangers:
        problem = f"the history {span(run)} is interrupted by {listing(strangers)}"
    elif len(set(dated)) < len(dated):
        problem = f"the history {span(run)} has the same period twice"
    else:
        return run
    raise InputError(f"{problem}; set catalog.history to its first and last column")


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
