"""What reading finds out, as facts. `words.py` turns them into sentences."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple


class Fault(Enum):
    ABSENT = auto()
    ZERO = auto()
    UNREADABLE = auto()
    NEGATIVE = auto()
    TOO_LARGE = auto()
    CONFLICTING = auto()
    DUPLICATE = auto()
    SLIPPED = auto()


class Reason(NamedTuple):
    """Why a part cannot be used."""

    fault: Fault
    figure: str
    """A key of [catalog], such as "price" or "history"."""
    cells: tuple[str, ...] = ()
    column: str | None = None
    row: int | None = None
    group: str | None = None


class Note(NamedTuple):
    """One thing that was taken, assumed or doubted. `words.py` has a sentence for each kind."""

    kind: str
    facts: Mapping[str, Any]
    source: str | None = None
    """The file, unless it is the main one."""


@dataclass(frozen=True)
class Findings:
    """Collects notes and warnings while one file is read."""

    source: str | None = None
    notes: list[Note] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)

    def note(self, kind: str, /, **facts: Any) -> None:
        self.notes.append(Note(kind, facts, self.source))

    def warn(self, kind: str, /, **facts: Any) -> None:
        self.warnings.append(Note(kind, facts, self.source))
