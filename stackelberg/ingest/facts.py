"""What reading finds out, as facts. `words/` turns them into sentences."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple, Self

from stackelberg.errors import InputError


class Fault(Enum):
    """What is wrong with a figure."""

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
    row: str | None = None
    """Its number and, among several files or sheets, which one."""
    group: str | None = None


NO_DEMAND = Reason(Fault.ABSENT, "demand")
"""The reason of a part whose demand is zero, or that only the attributes file lists."""


class Rows(NamedTuple):
    """How many rows a note is about, and the numbers of the first."""

    total: int
    first: Sequence[str]


class Note(NamedTuple):
    """One thing that was taken, assumed or doubted. `words/` has a sentence for each kind."""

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
        if (note := Note(kind, facts, self.source)) not in self.notes:
            self.notes.append(note)

    def warn(self, kind: str, /, **facts: Any) -> None:
        self.warnings.append(Note(kind, facts, self.source))


class Key(NamedTuple):
    """One line of advice for [catalog].

    Attributes:
        name: the key.
        value: `...` or `[]` if the user must choose, and None to remove the key.
        remark: what to think of, followed by the `options` to choose from.
        entry: the name within a key that is a table, such as a column's within `keep`.
        offered: whether it is only an alternative, shown as a comment.
    """

    name: str
    value: Any
    remark: str = ""
    options: Sequence[str] = ()
    entry: str | None = None
    offered: bool = False


class KeysNeeded(InputError):
    """A refusal that keys of [catalog] would lift. `demand/advice.py` writes them out."""

    keys: Sequence[Key] = ()

    @classmethod
    def of(cls, problem: str, keys: Sequence[Key]) -> Self:
        error = cls(problem, field=f"catalog.{keys[-1].name}")
        error.keys = keys
        return error

    def within(self, source: object) -> Self:
        error = super().within(source)
        error.keys = self.keys
        return error
