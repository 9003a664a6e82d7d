"""Whether 1,234 is about one or about a thousand, judged by the other numbers in the file."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from stackelberg.ingest.facts import Findings, Key, KeysNeeded
from stackelberg.ingest.sources.sheet import Cell, quote
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.numerals import Numeral, parse_numeral


@dataclass
class DecimalMarks:
    """Settles numerals. The file is searched for evidence only once an ambiguous one is met."""

    _figures: Mapping[str, Sequence[Cell]]
    _given: str | None
    _header: Header
    _findings: Findings
    _marks: dict[str, str] = field(default_factory=dict)

    def value(self, numeral: Numeral, text: str, figure: str) -> float | None:
        """The value of a cell of `figure`; None if it contradicts the mark that the user gave."""
        if self._given:
            return numeral.values.get(self._given)
        readings = set(numeral.values.values())
        if len(readings) == 1:
            return readings.pop()
        if figure not in self._marks:
            self._marks[figure] = self._decide(text, figure)
        return numeral.values[self._marks[figure]]

    def _decide(self, text: str, figure: str) -> str:
        seen = self._evidence[figure] or {
            mark: example for marks in self._evidence.values() for mark, example in marks.items()
        }
        # In a column that is not used, only a number with both marks is surely no code.
        first = (cell for line in self._header.below for cell in line.cells)
        seen = seen or _examples(cell for cell in first if "." in cell and "," in cell)
        if len(seen) == 1:
            ((mark, example),) = seen.items()
        elif not seen and self._header.sheet.separator == ",":
            mark, example = ".", ""
        else:
            both = " and ".join(quote(seen[mark]) for mark in ".," if seen)
            clue = f"the file has both {both}" if seen else "no other number settles it"
            raise KeysNeeded.of(
                f"the {figure.replace('_', ' ')} {quote(text)} may have a decimal mark or a "
                f"thousands separator, and {clue}; set catalog.decimal",
                [Key("decimal", ..., "one of", [".", ","])],
            )
        self._findings.note("decimal", mark=mark, figure=figure, cell=text, example=example)
        return mark

    @cached_property
    def _evidence(self) -> dict[str, dict[str, str]]:
        return {figure: _examples(cells) for figure, cells in self._figures.items()}


def _examples(cells: Iterable[Cell]) -> dict[str, str]:
    """For each mark, a cell that can only be read with it."""
    found: dict[str, str] = {}
    for cell in cells:
        numeral = type(cell) is str and ("." in cell or "," in cell) and parse_numeral(cell)
        if numeral and len(numeral.values) == 1:
            found.setdefault(next(iter(numeral.values)), str(cell))
    return found
