"""A table's header, and what its first rows tell about its columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from stackelberg.errors import InputError
from stackelberg.ingest.sources.sheet import Sheet
from stackelberg.ingest.tables.labels import Label, names_a_kind
from stackelberg.ingest.tables.numerals import parse_numeral
from stackelberg.ingest.tables.periods import period_in
from stackelberg.ingest.tables.vocabulary import VOID

DEMAND = {"demand", "history", "quantity"}
NEEDED = ({"part"}, {"price", "holding"}, {"lead_time"}, DEMAND)


class TextLine(NamedTuple):
    number: int
    cells: list[str]


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    rows: list[TextLine]
    labels: list[Label]
    roles: frozenset[str | None]
    detail: int
    """How much else it tells: names from [catalog], and units."""
    above: Sequence[TextLine] = ()
    below: Sequence[TextLine] = ()
    """The first rows of the body."""

    @property
    def figures(self) -> int:
        """How many of id, price, lead time and demand it has."""
        return sum(bool(self.roles & keys) for keys in NEEDED)

    @property
    def first(self) -> int:
        return self.rows[0].number

    @property
    def last(self) -> int:
        return self.rows[-1].number

    @cached_property
    def width(self) -> int:
        return max(len(cells) for _, cells in self.rows)

    @cached_property
    def dates(self) -> list[Label]:
        """The columns whose first cells are dates or periods."""
        return [x for x in self.labels if x.role in (None, "year") and self._holds_dates(x)]

    @cached_property
    def repeats_ids(self) -> bool:
        """Whether an id comes twice in the first rows."""
        ids = [cell for x in self.labels if x.role == "part" for cell in self.column(x)]
        return len(set(ids)) < len(ids)

    @cached_property
    def quantities(self) -> list[Label]:
        """The columns that could hold the quantity beside a date."""
        found = [x for x in self.labels if x.role in ("demand", "quantity") and not x.period]
        return [label for label in found if not (label.is_other_measure or label.is_running)]

    @cached_property
    def kinds(self) -> list[Label]:
        """The columns that may tell issues from receipts, by their header or their first cells."""
        worded = [x for x in self.labels if x.role is None and self._holds_kinds(x)]
        named = [label for label in self.labels if label.role == "kind"]
        return sorted(worded + named, key=lambda x: x.words == "type")  # Which may be the part's.

    def column(self, label: Label) -> list[str]:
        """Its first cells that are not empty."""
        cells = (line.cells[label.column : label.column + 1] for line in self.below)
        return [cell for own in cells for cell in own if cell]

    def unnamed_ids(self) -> Label | None:
        """A first column without a header, as a data frame's index is saved."""
        for column in reversed(range(self.labels[0].column if self.labels else 0)):
            cells = self.column(label := Label(column, ("",)))
            if cells and cells != [str(number) for number in range(len(cells))]:
                return label
        return None

    def _holds_kinds(self, label: Label) -> bool:
        cells = self.column(label)
        voided = any(VOID.fullmatch(cell.casefold()) for cell in cells)
        return voided or 2 * sum(map(names_a_kind, cells)) > len(cells)

    def _holds_dates(self, label: Label) -> bool:
        cells = self.column(label)
        dated = [cell for cell in cells if label.names_a_date or is_date(cell)]
        return not label.period and 2 * sum(bool(period_in(cell)) for cell in dated) > len(cells)


def is_date(cell: str) -> bool:
    """Whether it is a date or a period by its looks alone."""
    period = None if parse_numeral(cell) else period_in(cell)
    return period is not None and period.kind != "numbered"


def no_parts(header: Header) -> InputError:
    return InputError(f"there are no parts below the header in row {header.last}")
