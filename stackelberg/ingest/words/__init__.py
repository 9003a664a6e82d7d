"""What reading found out, in sentences. Refusals are in `demand/refusals.py`."""

from stackelberg.ingest.facts import Fault, Note, Reason
from stackelberg.ingest.sources.sheet import quote
from stackelberg.ingest.words.doubts import DOUBTS
from stackelberg.ingest.words.notes import NOTES
from stackelberg.ingest.words.phrases import figure_name, names_of
from stackelberg.ingest.words.stock import STOCK

_SENTENCES = NOTES | DOUBTS | STOCK
_FAULTS = {
    Fault.ABSENT: "no",
    Fault.ZERO: "zero",
    Fault.UNREADABLE: "unreadable",
    Fault.NEGATIVE: "negative",
    Fault.TOO_LARGE: "too large",
    Fault.CONFLICTING: "conflicting",
    Fault.DUPLICATE: "duplicate",
}


def reason_key(reason: Reason) -> str:
    """What skipped parts are counted by. Programs read these keys, so they never change."""
    if reason.fault is Fault.SLIPPED:
        return "more cells than the header"
    return f"{_FAULTS[reason.fault]} {figure_name(reason.figure)}" + " of each " * bool(
        reason.group
    )


def reason_text(reason: Reason) -> str:
    text = reason_key(reason) + (f"'{reason.group}'" if reason.group else "")
    if reason.fault is Fault.DUPLICATE:
        return f"{text}: first in row {reason.row}"
    if reason.fault is Fault.SLIPPED:
        text += ": a separator may lack quotes"
    if reason.cells:
        text += f": {names_of(reason.cells)}"
    if reason.column is not None:
        text += f" in {quote(reason.column)}"
    return text + (f" in row {reason.row}" if reason.row else "")


def sentence(note: Note) -> str:
    text = _SENTENCES[note.kind](**note.facts)
    return f"{note.source}: {text}" if note.source else text
