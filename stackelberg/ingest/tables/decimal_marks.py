"""Whether 1,234 is about one or about a thousand, judged by the other numbers in the file."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from stackelberg.ingest.facts import Findings, Key, KeysNeeded
from stackelberg.ingest.sources.sheet import Cell, quote
from stackelberg.ingest.tables.numerals import Numeral, parse_numeral


class DecimalMarks:
    """Settles numerals. The file is searched for evidence only once an ambiguous one is met."""

    def __init__(
        self,
        figures: Mapping[str, Sequence[Cell]],
        given: str | None,
        separator: str | None,
        findings: Findings,
    ) -> None:
        self._figures, self._given, self._separator = figures, given, separator
        self._marks: dict[str, str] = {}
        self._findings = findings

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
        if len(seen) == 1:
            ((mark, example),) = seen.items()
        elif not seen and self._separator == ",":
            mark, example = ".", ""
        else:
            clue = (
                f"the file has both {quote(seen['.'])} and {quote(seen[','])}"
                if seen
                else "no other number settles it"
            )
            raise KeysNeeded.of(
                f"the {figure.replace('_', ' ')} {quote(text)} may have a decimal mark or a "
                f"thousands separator, and {clue}; set catalog.decimal",
                [Key("decimal", ..., "one of", [".", ","])],
            )
        self._findings.note("decimal", mark=mark, figure=figure, cell=text, example=example)
        return mark

    @cached_property
    def _evidence(self) -> dict[str, dict[str, str]]:
        """For each figure, an example of each mark that some cell can only be read with."""
        evidence: dict[str, dict[str, str]] = {figure: {} for figure in self._figures}
        for figure, cells in self._figures.items():
            for cell in cells:
                if type(cell) is str and ("." in cell or "," in cell):
                    numeral = parse_numeral(cell)
                    if numeral and len(numeral.values) == 1:
                        evidence[figure].setdefault(next(iter(numeral.values)), cell)
        return evidence
