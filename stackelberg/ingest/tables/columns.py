"""What each column seems to hold, by its header and its first cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from stackelberg.ingest.sources.sheet import fold
from stackelberg.ingest.tables import vocabulary
from stackelberg.ingest.tables.labels import Label, names_a_kind
from stackelberg.ingest.tables.numerals import parse_numeral
from stackelberg.ingest.tables.periods import period_in


class TextLine(NamedTuple):
    """A row's number, and its cells as text."""

    number: int
    cells: list[str]


@dataclass(frozen=True, kw_only=True)
class Columns:
    """A table's labels, and the first rows below them."""

    labels: list[Label]
    below: Sequence[TextLine] = ()

    @cached_property
    def dates(self) -> list[Label]:
        """The columns whose first cells are dates or periods."""
        return [x for x in self.labels if x.role in (None, "year") and self._holds_dates(x)]

    @cached_property
    def days_of_month(self) -> list[Label]:
        """A column of days 1 to 31 beside one of months."""
        months = any(label.unit == "month" for label in self.dates)
        days = [label for label in self.dates if months and label.unit == "day"]
        return [x for x in days if all(len(cell) <= 2 for cell in self.column(x))]

    @cached_property
    def ids(self) -> list[Label]:
        """The columns that could hold the parts' ids. A log's "Reference" is its document."""
        found = [label for label in self.labels if label.role == "part"]
        return [x for x in found if not (self.dates and x in self.documents)] or found

    @cached_property
    def repeats_ids(self) -> bool:
        """Whether an id comes twice in the first rows."""
        ids = [cell for x in self.ids for cell in self.column(x)]
        return len(set(ids)) < len(ids)

    @cached_property
    def quantities(self) -> list[Label]:
        """The columns that could hold the quantity beside a date."""
        found = [x for x in self.labels if x.role in ("demand", "quantity") and not x.period]
        return self.in_units([x for x in found if not (x.is_other_measure or x.is_running)])

    @cached_property
    def counts(self) -> list[Label]:
        """The columns to suggest as the quantity, if need be under an unknown header."""
        known = [x for x in self.quantities if not (x.may_be_money and self.holds_fractions(x))]
        return known or [label for label in self.labels if self._may_count(label)]

    @cached_property
    def long_table(self) -> tuple[Label, Label] | None:
        """The table's columns of date and quantity, if it has exactly one of each."""
        dates = [label for label in self.dates if label.role != "year"] or self.dates
        return (dates[0], self.quantities[0]) if len(dates) == len(self.quantities) == 1 else None

    def in_units(self, labels: Sequence[Label]) -> list[Label]:
        """Keep the columns that count units, and leave out those that hold money.

        A header such as "Sales" could mean either. It is taken for money if its total is far above
        that of a quantity beside it.
        """
        beside = self.labels if self.dates and self.repeats_ids else labels
        totals = {x: sum(map(abs, self.numbers(x))) for x in {*beside, *labels}}
        counts = [totals[x] for x in beside if x.names_a_count and not x.is_no_count and totals[x]]
        money = [x for x in labels if x.may_be_money and any(totals[x] > 5 * n for n in counts)]
        money += [x for x in labels if x.may_be_money and x.is_amount and len(labels) > 1]
        return [x for x in labels if not (x.is_money or self.currency_in(x) or x in money)]

    def currency_in(self, label: Label) -> str | None:
        numerals = filter(None, map(parse_numeral, self.column(label)))
        return next((numeral.currency for numeral in numerals if numeral.currency), None)

    @cached_property
    def kinds(self) -> list[Label]:
        """The columns that may tell issues from receipts, by their header or their first cells."""
        worded = [x for x in self.labels if x.role is None and self._holds_kinds(x)]
        named = [label for label in self.labels if label.role == "kind"]
        return sorted(worded + named, key=lambda x: x.words == "type")  # Which may be the part's.

    @cached_property
    def sites(self) -> list[Label]:
        """The columns that could hold a log's sites.

        A bare "Location" may be where a machine stands. It must have fewer values than the other
        columns of sites, and at most half as many as a column of machines.
        """
        found = {x: len(set(self.column(x))) for x in self.labels if x.role == "site"}
        bare = [label for label in found if label.words in ("location", "loc")]
        bounds = [len(set(self.column(x))) / 2 for x in self.labels if x.names_a_machine]
        bounds += [count - 1 for label, count in found.items() if label not in bare]
        sites = [x for x, n in found.items() if x not in bare or n <= min(bounds, default=n)]
        return sorted(sites, key=lambda label: found[label] == 1)

    @cached_property
    def documents(self) -> list[Label]:
        """The first columns with the number of a line's voucher, order or customer."""
        return [x for x in self.labels if vocabulary.DOCUMENT.fullmatch(x.words)][:3]

    @cached_property
    def measures(self) -> list[Label]:
        """The columns that say whether a line counts pieces or boxes, by their header or cells."""
        plain = [label for label in self.labels if label.role is None and not label.period]
        return [label for label in plain if label.names_a_unit or self._holds_pieces(label)]

    def measure_of(self, quantity: Label, measures: Sequence[Label]) -> Label | None:
        """Choose the quantity's own column of units: "Primary UOM" for "Primary Quantity".

        A column of units that goes with another quantity is never taken. Of several that name no
        quantity, the first one after this quantity is.
        """

        def go_together(numbers: Label, measure: Label) -> bool:
            own, its = ({*x.own_words.split()} - vocabulary.OF_UNITS for x in (numbers, measure))
            return bool(own & its) or not (own or its)

        others = [x for x in self.labels if x != quantity and x.names_a_count]
        own = [label for label in measures if go_together(quantity, label)]
        unowned = [x for x in measures if not any(go_together(other, x) for other in others)]
        return min(
            own or unowned,
            key=lambda x: (not x.names_a_unit, x.column < quantity.column),
            default=None,
        )

    @cached_property
    def successors(self) -> Label | None:
        """A column that may name each part's successor: by its header, or as it holds ids."""
        ids = self.cells(self.ids[0]) if self.ids else []
        known = {name for name in ids if not parse_numeral(name)}
        for label in (x for x in self.labels if x.role is None and not x.period):
            pairs = zip(self.cells(label), ids, strict=False)
            others = {cell for cell, own in pairs if cell and cell != own}
            if vocabulary.SUCCESSOR.search(label.words) or 2 * len(known & others) > len(others):
                return label
        return None

    def cells(self, label: Label) -> list[str]:
        """Its first cells."""
        return ["".join(line.cells[label.column : label.column + 1]) for line in self.below]

    def column(self, label: Label) -> list[str]:
        """Its first cells that are not empty."""
        return [*filter(None, self.cells(label))]

    def numbers(self, label: Label) -> list[float]:
        """Those of its first cells, if most are numbers."""
        numerals = [*map(parse_numeral, self.column(label))]
        numbers = [min(numeral.values.values()) for numeral in numerals if numeral]
        return numbers if 2 * len(numbers) > len(numerals) else []

    def holds_figures(self, label: Label) -> bool:
        """Whether it holds quantities or money, and not names or codes."""
        numbers = self.numbers(label)
        named = label.role not in (None, "kind", "site") or label.names_a_count
        return bool(numbers and (named or label.is_no_count or self.holds_fractions(label)))

    def holds_fractions(self, label: Label) -> bool:
        return any(number % 1 for number in self.numbers(label))

    def holds_readings(self, label: Label) -> bool:
        """Whether it reads like a meter: by its header, or by large numbers that all differ."""
        numbers = self.numbers(label)
        large = len(numbers) > 2 and min(numbers) > 100 and len(set(numbers)) > 0.9 * len(numbers)
        return label.role is None and bool(large or vocabulary.READING.search(label.words))

    def _may_count(self, label: Label) -> bool:
        """Whether a column under an unknown header could be a quantity. Some orders are small."""
        sizes = [abs(number) for number in self.numbers(label) if number]
        known = label.role or label.is_no_count or label.names_a_machine
        known = (
            known or label in self.dates or label in self.documents or bool(self.currency_in(label))
        )
        return bool(sizes) and min(sizes) <= 20 and not (known or self.holds_readings(label))

    def unnamed_ids(self) -> Label | None:
        """A first column without a header, as a data frame's index is saved."""
        for column in reversed(range(self.labels[0].column if self.labels else 0)):
            cells = self.column(label := Label(column, ("",)))
            if cells and cells != [str(number) for number in range(len(cells))]:
                return label
        return None

    def _holds_pieces(self, label: Label) -> bool:
        cells = self.column(label)
        return 4 * sum(fold(cell).rstrip(".") in vocabulary.SINGLE for cell in cells) > len(cells)

    def _holds_kinds(self, label: Label) -> bool:
        cells = self.column(label)
        voided = any(vocabulary.VOID.fullmatch(cell.casefold()) for cell in cells)
        return voided or 2 * sum(map(names_a_kind, cells)) > len(cells)

    def _holds_dates(self, label: Label) -> bool:
        cells, dated = self.column(label), period_in if label.names_a_date else is_date
        return not label.period and 2 * sum(bool(dated(cell)) for cell in cells) > len(cells)


@lru_cache(maxsize=4096)
def is_date(cell: str) -> bool:
    """Whether it is a date or a period by its looks alone."""
    period = None if parse_numeral(cell) else period_in(cell)
    return period is not None and period.kind != "numbered"
