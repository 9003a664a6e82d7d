"""The errors that a user can put right."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Self


class InputError(ValueError):
    """Bad input. The message names the cause and says what would be right.

    Attributes:
        problem: the message without its source.
        source: the file or the cluster at fault, if it is known.
        field: the scenario's field or the argument at fault, if it is a single one.
    """

    def __init__(self, problem: str = "", source: object = None, field: str | None = None) -> None:
        self.problem, self.field = problem, field
        self.source = None if source is None else str(source)
        super().__init__(problem if source is None else f"{source}: {problem}")

    def __reduce__(self) -> tuple[type, tuple[str, str | None, str | None]]:
        return type(self), (self.problem, self.source, self.field)

    def within(self, source: object) -> Self:
        """The same error, blamed on `source` unless it has one already."""
        return type(self)(self.problem, self.source or source, self.field)


class LimitError(InputError):
    """Valid input that is past a stated limit."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """Finish an "unknown name" message with the near name, or else with all of them."""
    names = list(known)
    by_folded = {name.casefold(): name for name in names}
    near = get_close_matches(word.casefold(), by_folded, n=1)
    if near:
        return f"did you mean '{by_folded[near[0]]}'?"
    return "choose from " + ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")
