"""A figure's cells as numbers. Each distinct cell is parsed once."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stackelberg.ingest.facts import Fault, Findings
from stackelberg.ingest.sources.sheet import UNCALCULATED, Cell, Shown, fold, text_of
from stackelberg.ingest.tables.body import Body
from stackelberg.ingest.tables.decimal_marks import DecimalMarks
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.labels import Label
from stackelberg.ingest.tables.numerals import Numeral, is_currency, parse_numeral
from stackelberg.ingest.tables.units import unit_named
from stackelberg.ingest.tables.vocabulary import SINGLE

LARGEST = 1e15  # What a scenario accepts.
# A dash is not among these: accounting formats show a zero that way.
UNOBSERVED = frozenset(["", "n/a", "na", "n.a.", "#n/a", "nan", "null", "none"])
_WORD = re.compile(r"[a-z]*\$|[^\W\d]+|[^\w\s]")
_ERROR = re.compile(r"#(N/A|NV|[A-Z/0_]+[!?])|Err:\d+")


@dataclass(frozen=True)
class Figure:
    """The columns that hold one figure, such as the price or the history."""

    name: str
    """Its key in [catalog]."""
    labels: Sequence[Label]
    unit: str | None = None
    group: str | None = None


class Numbers(NamedTuple):
    """Arrays with a row per row of the body, and a column per column of the figure."""

    values: np.ndarray
    """NaN where a cell is no number."""
    empty: np.ndarray
    unobserved: np.ndarray
    """Empty, or a word such as n/a."""
    units: dict[int, str]
    """By a cell's code, the unit of time that it states."""
    currencies: set[str]


def fault_of(value: float) -> Fault:
    """Of a value that is not between 0 and `LARGEST`."""
    if not math.isfinite(value):
        return Fault.UNREADABLE
    return Fault.NEGATIVE if value < 0 else Fault.TOO_LARGE


class NumberReader:
    """Reads the figures of one file, with the decimal marks that its cells show."""

    def __init__(
        self,
        body: Body,
        figures: Sequence[Figure],
        decimal: str | None,
        header: Header,
        findings: Findings,
    ) -> None:
        cells = {figure.name: list(body.distinct(figure.labels).values()) for figure in figures}
        self._marks = DecimalMarks(cells, decimal, header, findings)
        self._names = {figure.labels[0]: figure.name for figure in figures}
        """A column keeps its decimal mark if its prices turn out to be values."""
        _count_errors(body, figures, findings)
        for name in (x for x in cells if x != "lead_time"):
            if len(words := {_wording(x) for x in cells[name] if type(x) is Shown} - {""}) > 1:
                findings.warn("format_words", figure=name, words=sorted(words))

    def read(self, body: Body, figure: Figure) -> Numbers:
        values = np.full(len(body.cells), np.nan)
        empty, unobserved = np.zeros((2, len(body.cells)), bool)
        units, currencies = {}, set()
        for code, cell in body.distinct(figure.labels).items():
            value, numeral = self._number(cell, figure)
            values[code] = value
            if numeral and numeral.unit:
                units[code] = numeral.unit
            if numeral and numeral.currency:
                currencies.add(numeral.currency)
            if value != value and isinstance(cell, str):
                text = fold(text_of(cell))
                empty[code], unobserved[code] = not text, text in UNOBSERVED
        codes = body.codes_of(figure.labels)
        return Numbers(values[codes], empty[codes], unobserved[codes], units, currencies)

    def _number(self, cell: Cell, figure: Figure) -> tuple[float, Numeral | None]:
        if not isinstance(cell, str):
            return _as_displayed(cell), None
        if isinstance(cell, Shown):
            return _shown(cell, figure)
        if cell.isdecimal():
            return float(cell), None
        numeral = parse_numeral(cell)
        name = self._names.get(figure.labels[0], "quantity")
        value = self._marks.value(numeral, cell, name) if numeral else None
        if not numeral or value is None or (numeral.unit and figure.name != "lead_time"):
            return math.nan, None
        return _as_displayed(value), numeral


def _shown(cell: Shown, figure: Figure) -> tuple[float, Numeral | None]:
    """A format's words, such as "pcs", do no harm, unless they may change a lead time's unit."""
    words = _WORD.findall(fold(cell))
    currency = next(filter(is_currency, words), "").upper() or None
    after = cell.lstrip("0123456789.,- ") if figure.name == "lead_time" else ""
    timed = not figure.unit or any(map(unit_named, words))
    if not (unit := unit_named(after)) and timed and any(map(str.isalpha, after)):
        return math.nan, None
    return _as_displayed(cell.number), Numeral({}, unit, currency)


def _wording(cell: Shown) -> str:
    """A format's words but for a currency, with one spelling for pieces."""
    words = (x for x in _WORD.findall(fold(cell)) if x.isalpha() and not is_currency(x))
    return " ".join("pcs" if word in SINGLE else word for word in words)


def _as_displayed(value: float) -> float:
    """A workbook stores noise past the 15 digits that it shows and saves as CSV."""
    return float(f"{value:.15g}") + 0.0  # Not -0.0.


def _count_errors(body: Body, figures: Sequence[Figure], findings: Findings) -> None:
    errors = {
        code: cell
        for code, cell in enumerate(body.cells)
        if isinstance(cell, str) and _ERROR.fullmatch(cell) and cell != UNCALCULATED
    }
    if errors:
        codes = body.codes_of([label for figure in figures for label in figure.labels])
        found = codes[np.isin(codes, list(errors))]
        if found.size:
            examples = [errors[code] for code in np.unique(found).tolist()]
            findings.warn("error_cells", count=found.size, examples=examples)
