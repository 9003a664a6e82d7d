"""One row's cells as a part, with the reasons why it cannot be used."""

import math
from collections.abc import Sequence

from stackelberg.exports.decimal_marks import DecimalMarks
from stackelberg.exports.grid import Cell, fold, is_blank, quote, text_of
from stackelberg.exports.layout import Figure, Layout
from stackelberg.exports.numerals import parse_numeral
from stackelberg.exports.records import Part
from stackelberg.exports.units import scenario_days, unit_missing
from stackelberg.scenario import Scenario
from stackelberg.scenario.catalog_table import DAYS_PER_UNIT

_LARGEST = 1e15  # What a scenario accepts.
_REMEMBERED = 10_000
# A dash is not among these: accounting formats show a zero that way.
_UNOBSERVED = frozenset(["", "n/a", "na", "n.a.", "#n/a", "nan", "null", "none"])


class PartMaker:
    def __init__(
        self, layout: Layout, scenario: Scenario, marks: DecimalMarks, width: int | None
    ) -> None:
        """Cells past `width` show that a row's cells have slipped into the wrong columns."""
        self._layout, self._marks, self._width = layout, marks, width
        days = scenario_days(scenario)
        self._length = {unit: length / days for unit, length in DAYS_PER_UNIT.items()}
        self._counts = [group.count for group in scenario.retailers]
        self._history = [label.column for label in layout.history.labels] if layout.history else []
        self._first_rows: dict[str, int] = {}
        self._observations: dict[Cell, float | None] = {}
        self._reasons: list[str] = []
        self.currencies: set[str] = set()

    def make(self, row: int, cells: Sequence[Cell]) -> Part:
        layout = self._layout
        self._reasons = reasons = []
        name = text_of(cells[layout.part.column])
        if not name:
            reasons.append("no id")
        elif (first := self._first_rows.setdefault(name, row)) != row:
            reasons.append(f"duplicate id: first in row {first}")
        if self._width and not is_blank(cells[self._width :]):
            reasons.append("more cells than the header: a separator may lack quotes")
            return Part(name, row, "; ".join(reasons), 0.0, 0.0, 0.0)
        holding = self._positive(layout.cost, cells, layout.holding_factor)
        lead_time = self._positive(layout.lead_time, cells)
        demand, groups, dispersion, periods = self._demand(cells)
        waiting = None
        if layout.waiting and not self._unobserved(cells[layout.waiting.labels[0].column]):
            waiting = self._read(layout.waiting, cells)
        reason = "; ".join(reasons)
        return Part(
            name, row, reason, holding, lead_time, demand, groups, waiting, dispersion, periods
        )

    def _number(self, cell: Cell, figure: Figure) -> tuple[float, str | None]:
        """A cell's value, NaN if it has none, and the unit of time written beside it."""
        if not isinstance(cell, str):
            return _as_displayed(cell), None
        if cell.isdecimal():
            return float(cell), None
        numeral = parse_numeral(cell)
        value = self._marks.value(numeral, cell, figure.name) if numeral else None
        if not numeral or value is None or (numeral.unit and figure is not self._layout.lead_time):
            return math.nan, None
        if numeral.currency:
            self.currencies.add(numeral.currency)
        return _as_displayed(value), numeral.unit

    def _read(self, figure: Figure, cells: Sequence[Cell], factor: float = 1.0) -> float | None:
        """A figure in the scenario's unit, or else None and a reason."""
        cell = cells[figure.labels[0].column]
        value, unit = self._number(cell, figure)
        if 0 < value < math.inf:
            unit = unit or figure.unit
            if unit is None:
                what = f"the lead time {quote(cell)} in {figure.labels[0]}"
                raise unit_missing(what, "lead_time_unit")
            length = self._length[unit]
            value = value * length if figure is self._layout.lead_time else value * factor / length
        if 0 <= value <= _LARGEST:
            return value + 0.0  # Not -0.0.
        if text_of(cell):
            self._reasons.append(f"{_fault(value)} {figure.name}: {quote(cell)}")
        else:
            self._reasons.append(f"no {figure.name}")
        return None

    def _positive(self, figure: Figure, cells: Sequence[Cell], factor: float = 1.0) -> float:
        value = self._read(figure, cells, factor)
        if value == 0:
            self._reasons.append(f"zero {figure.name}")
        return value or 0.0

    def _demand(
        self, cells: Sequence[Cell]
    ) -> tuple[float, tuple[float, ...] | None, float | None, int]:
        """The chain's demand, each group's, and the history's dispersion and length."""
        layout, faults = self._layout, len(self._reasons)
        demand, groups, dispersion, periods = 0.0, None, None, 0
        if layout.history:
            demand, dispersion, periods = self._summarise(layout.history, cells)
        if not all(self._unobserved(cells[group.labels[0].column]) for group in layout.groups):
            groups = tuple(self._read(group, cells) or 0.0 for group in layout.groups)
            demand = sum(count * each for count, each in zip(self._counts, groups, strict=True))
        elif layout.demand:
            demand = self._read(layout.demand, cells) or 0.0
        if demand == 0 and len(self._reasons) == faults:
            self._reasons.append("no demand")
        elif demand > _LARGEST:
            self._reasons.append("too large demand")
        return demand, groups, dispersion, periods

    def _summarise(self, history: Figure, cells: Sequence[Cell]) -> tuple[float, float | None, int]:
        known = self._observations
        if len(known) > _REMEMBERED:
            known.clear()
        row = [cells[column] for column in self._history]
        for cell in [cell for cell in dict.fromkeys(row) if cell not in known]:
            value = None if self._unobserved(cell) else self._number(cell, history)[0]
            if value is not None and not 0 <= value <= _LARGEST:
                where = history.labels[row.index(cell)]
                self._reasons.append(f"{_fault(value)} history: {quote(cell)} in {where}")
                return 0.0, None, 0
            known[cell] = value
        seen = [value for cell in row if (value := known[cell]) is not None]
        periods = len(seen)
        sold = [*filter(None, seen)]
        if not sold:
            return 0.0, None, periods
        # Exact sums give the same figures whatever the order of the columns.
        mean = math.fsum(sold) / periods
        squares = math.fsum([(value - mean) ** 2 for value in sold])
        squares += (periods - len(sold)) * mean**2
        dispersion = squares / (periods - 1) / mean if periods > 1 and mean else None
        assert history.unit is not None
        return mean / self._length[history.unit], dispersion, periods

    @staticmethod
    def _unobserved(cell: Cell) -> bool:
        return isinstance(cell, str) and fold(text_of(cell)) in _UNOBSERVED


def _as_displayed(value: float) -> float:
    """A workbook stores noise past the 15 digits that it shows and saves as CSV."""
    return float(f"{value:.15g}")


def _fault(value: float) -> str:
    return "unreadable" if not math.isfinite(value) else "negative" if value < 0 else "too large"
