"""Rows of cells: the one shape that every kind of source is brought into."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Integral, Real
from typing import Any
from uuid import UUID

from stackelberg.errors import InputError

Cell = str | float
NumberedCells = tuple[int, Sequence[Cell]]

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula whose value the workbook does not store."""

_PLAIN = re.compile(r"[\w.,/-]*", re.ASCII)
_INVISIBLE = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\u2060\ufeff]")


class Shown(str):
    """A workbook's number as its format shows it, such as "6 weeks", with its exact value."""

    number: float

    def __new__(cls, text: str, number: float) -> "Shown":
        shown = super().__new__(cls, text)
        shown.number = number
        return shown

    def __eq__(self, other: object) -> bool:
        return str.__eq__(self, other) is True and getattr(other, "number", None) == self.number

    __hash__ = str.__hash__


@dataclass(frozen=True)
class Sheet:
    """One sheet, or a text file split at one separator. `rows` starts afresh on each call."""

    rows: Callable[[], Iterator[NumberedCells]]
    name: str | None = None
    separator: str | None = None
    guessed_encoding: tuple[str, list[str]] | None = None
    """The code page, and some words whose letters depend on it."""
    merges: Mapping[int, Sequence[tuple[int, int]]] = field(default_factory=dict)
    """By row number: the column and the last row of each merged cell that starts there."""
    doubts: Mapping[str, int] = field(default_factory=dict)
    """For each kind of warning that the sheet calls for, the number of cells concerned."""
    hidden: Sequence[int] = ()
    """The numbers of the rows that are hidden, by hand or by a filter."""
    transposed: bool = False


def as_cell(value: Any) -> Cell:
    """Turn a typed value into a number or text. Dates become ISO text."""
    if type(value) is str:
        return value
    if value is None or type(value) is float:
        return "" if value is None or value != value else value
    if type(value) is int and abs(value) < 10**15:
        return float(value)
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, Real | Decimal):
        # A float would lose the last digits of a long part number.
        is_long = isinstance(value, Integral | Decimal) and 1e15 <= abs(float(value)) < math.inf
        return f"{Decimal(str(value)):.0f}" if is_long else float(value)
    if isinstance(value, datetime.timedelta):
        return Shown(f"{(days := value.total_seconds() / 86400):.15g} days", days)
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, bytes):
        is_text = (text := value.decode(errors="backslashreplace")).encode() == value
        return (
            str(UUID(bytes=value))
            if len(value) == 16 and not (is_text and text.isprintable())
            else text
        )
    # pandas writes a week as its first and its last day.
    return str(value).partition("/")[0] if type(value).__name__ == "Period" else str(value)


def text_of(cell: Cell) -> str:
    """A cell as it reads on the screen, with single spaces."""
    if not isinstance(cell, str):
        return str(int(cell)) if cell.is_integer() and abs(cell) < 1e18 else repr(cell)
    if _PLAIN.fullmatch(cell):
        return str(cell)
    text = " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", cell)).split())
    # Exports write ="0042" to stop a spreadsheet program from dropping the zeros.
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def fold(text: str) -> str:
    """Text without the differences of case, accents and character width."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text).casefold()
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def quote(cell: Cell) -> str:
    """A cell for a message. It has no "; ", which separates the reasons in a part's row."""
    text = text_of(cell).replace("; ", ";")
    return f"'{text[:57]}...'" if len(text) > 60 else f"'{text}'"


def is_blank(cells: Sequence[Cell]) -> bool:
    return not any(cell != "" and text_of(cell) for cell in cells)


@contextmanager
def library_errors(what: str) -> Iterator[None]:
    """A parser may fail in any way on a damaged file, and Rust code even with a panic."""
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        raise InputError(
            f"this is a damaged or password-protected {what}, or another kind of file; "
            "save it again as CSV, XLSX, XLS or ODS"
        ) from None


def value_key(name: str) -> str:
    """Make a key that is equal for the spellings of one site or kind of movement.

    A word may end in a full stop. A spreadsheet may save the code 0010 as 10, 10.0 or 1.0E+01.
    """
    key = re.sub(r"(?<=[a-z]{2})\.$", "", fold(text_of(name)))
    if re.fullmatch(r"\d\.\d+e\+\d\d?", key):
        key = text_of(float(key))
    digits = key.removesuffix(".0")
    return digits.lstrip("0") or "0" if digits.isdecimal() else key
