"""The errors that a user can put right."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the cause and says what would be right."""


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
