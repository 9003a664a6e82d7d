"""Rows of cells: the one shape that every kind of source is brought into."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Integral, Real

Cell = str | float
NumberedCells = tuple[int, Sequence[Cell]]

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula whose value the workbook does not store."""

_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\u2060\ufeff]")


@dataclass(frozen=True)
class Sheet:
    """One sheet, or a text file split at one separator. `rows` starts afresh on each call."""

    rows: Callable[[], Iterator[NumberedCells]]
    name: str | None = None
    separator: str | None = None
    guessed_encoding: str | None = None
    merges: Mapping[int, Sequence[tuple[int, int]]] = field(default_factory=dict)
    """By row number: the column and the last row of each merged cell that starts there."""
    uncalculated: int = 0
    transposed: bool = False


def as_cell(value: object) -> Cell:
    """A typed value as a number or as text. Dates become ISO text."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Integral) and abs(int(value)) >= 10**15:
        return str(value)  # A float would lose the last digits of a long part number.
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds() / 86400:.15e} days"
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return str(value)


def text_of(cell: Cell) -> str:
    """A cell as it reads on the screen, with single spaces."""
    if not isinstance(cell, str):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e18 else repr(cell)
    if cell.isascii() and cell.isalnum():
        return cell
    text = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())
    # Exports write ="0042" to stop a spreadsheet program from dropping the zeros.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def fold(text: str) -> str:
    """Text without the differences of case, accents and character width."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def quote(cell: Cell) -> str:
    """A cell for a message. It has no "; ", which separates the reasons in a part's row."""
    text = text_of(cell).replace("; ", ";")
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def is_blank(cells: Sequence[Cell]) -> bool:
    return not any(cell != "" and text_of(cell) for cell in cells)
