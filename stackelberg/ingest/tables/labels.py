"""What the header of one column says."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from stackelberg.ingest.sources.sheet import fold, quote
from stackelberg.ingest.tables import vocabulary
from stackelberg.ingest.tables.numerals import PIECES, is_currency
from stackelberg.ingest.tables.periods import Period, parse_period, same_month
from stackelberg.ingest.tables.units import unit_in, words_of


def _spaced(text: str) -> str:
    """'LeadTime_days' as 'lead time days'."""
    return " ".join(words_of(fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))))


def names_a_kind(cell: str) -> bool:
    """Whether a cell says what its row is: an issue, a receipt, a forecast."""
    return bool(vocabulary.KIND.fullmatch(_spaced(cell)))


def meaning_of(cell: str, column: "Label") -> str | None:
    """What a value in a column of kinds says that its row is."""
    coded = re.search("movement|mvt|bewegung|bw a", column.words) and cell.isdecimal()
    known = vocabulary.MOVEMENT_TYPES if coded else vocabulary.MEANINGS
    return next((meaning for meaning in known if re.fullmatch(known[meaning], _spaced(cell))), None)


def _key(text: str) -> str:
    return "".join(fold(text).split())


def _says(pattern: re.Pattern[str], with_heading: bool = True) -> "cached_property[bool]":
    """Make a property of a label: whether its words, perhaps with its heading's, have a pattern."""
    return cached_property(lambda x: bool(pattern.search(x.words if with_heading else x.own_words)))


@dataclass(frozen=True)
class Label:
    """One column's header, and what its words say about the column."""

    column: int
    cells: tuple[str, ...]
    """The column's own header cells, from the top."""
    spanning: tuple[str, ...] = ()
    """Cells further left that stretch over this column, as merged cells do."""

    is_amount = _says(vocabulary.AMOUNT)
    is_cumulative = _says(vocabulary.CUMULATIVE)
    is_fiscal = _says(vocabulary.FISCAL)
    is_running = _says(vocabulary.RUNNING)
    is_sum = _says(vocabulary.SUM)
    is_summary = _says(vocabulary.SUMMARY, with_heading=False)
    names_a_count = _says(vocabulary.COUNT)
    names_a_date = _says(vocabulary.DATE, with_heading=False)
    names_a_machine = _says(vocabulary.MACHINE)
    names_a_unit = _says(vocabulary.MEASURE_UNIT, with_heading=False)

    @cached_property
    def text(self) -> str:
        return " ".join(self.cells)

    @cached_property
    def full_text(self) -> str:
        return " ".join(self.spanning + self.cells)

    @cached_property
    def name(self) -> str:
        """What messages call it, and what a key of [catalog] can."""
        return self.full_text if self.period or self.period_above else self.text

    @cached_property
    def period_above(self) -> bool:
        return any(parse_period(fold(cell)) for cell in self.spanning + self.cells[:-1])

    @cached_property
    def words(self) -> str:
        return _spaced(self.full_text)

    @cached_property
    def own_words(self) -> str:
        """Its words without those of a heading that stretches over it."""
        return _spaced(self.text)

    @cached_property
    def role(self) -> str | None:
        """The [catalog] key of the figure that this column is likely to hold."""
        own = self.own_words
        lowest = [words for cell in self.cells if (words := _spaced(cell))][-1:]
        if any(vocabulary.PART.fullmatch(words) for words in [own, *lowest]):
            return "part"
        for role, pattern in vocabulary.PLAIN_ROLES.items():
            if re.fullmatch(pattern, own):
                return role
        for words in (*lowest, own, self.words if vocabulary.QUALIFIER.fullmatch(own) else ""):
            for role, wanted, unwanted in vocabulary.ROLES:
                if wanted.search(words) and not unwanted.search(own):
                    return None if "%" in self.text or vocabulary.SCALED.search(own) else role
        return None

    @cached_property
    def period(self) -> Period | None:
        if self.is_summary or self.role not in (None, "demand", "quantity"):
            return None
        stack = self.spanning + self.cells
        texts = [" ".join(stack[start:]) for start in range(len(stack))] + list(self.cells[:1])
        return next(filter(None, (parse_period(fold(text)) for text in texts)), None)

    @cached_property
    def is_other_measure(self) -> bool:
        """Whether the header marks it as stock, a forecast, receipts or money."""
        words = re.sub(r"\bsum of value\b|^values? (?=\d)", "", self.words)  # A pivot's own word.
        return bool(vocabulary.NOT_DEMAND.search(words)) or self.is_money

    @cached_property
    def currencies(self) -> list[str]:
        signs = [char for char in self.name if not char.isalnum()]
        codes = [word for word in _spaced(self.name).split() if len(word) > 2]
        return [*filter(is_currency, signs + codes)]

    @cached_property
    def is_money(self) -> bool:
        return bool(self.currencies or vocabulary.MONEY.search(_spaced(self.name)))

    @cached_property
    def is_line_value(self) -> bool:
        """Whether it reads like the money for a whole line, and not for a unit or for the stock."""
        money = self.is_amount or vocabulary.VALUE.search(self.words)
        return bool(money) and not re.search(r"\b(unit|per|each|stock|balance|tax)\b", self.words)

    @cached_property
    def is_no_count(self) -> bool:
        """Whether its numbers are something else than each row's own units."""
        return self.is_other_measure or self.is_amount or self.is_summary or self.is_running

    @cached_property
    def may_be_money(self) -> bool:
        words = set(self.words.split())
        return (self.is_amount or bool(words & {"sales", "value"})) and not words & PIECES

    @cached_property
    def per(self) -> int:
        """100 for "Price per 100"."""
        found = vocabulary.PER.search(_spaced(self.text.replace(",", "").replace("/", " per ")))
        return int(found[1]) if found else 1

    @cached_property
    def is_scaled(self) -> bool:
        return bool(vocabulary.SCALED.search(self.own_words)) and self.per == 1

    @cached_property
    def unit(self) -> str | None:
        return unit_in(fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.text)))

    @cached_property
    def spanning_unit(self) -> str | None:
        return unit_in(fold(" ".join(self.spanning + self.cells[:-1])))

    def __str__(self) -> str:
        return quote(self.name)


def stack_labels(rows: Sequence[Sequence[str]]) -> list[Label]:
    """One label for each column that has a header in these rows."""
    labels = []
    latest = [""] * (len(rows) - 1)
    for column in range(max(map(len, rows))):
        cells = [row[column] if column < len(row) else "" for row in rows]
        for level, cell in enumerate(cells[:-1]):
            if cell:
                # "Price" with nothing below it is a column of its own, and no heading.
                role = None if cells[level + 1] else Label(column, (cell,)).role
                alone = role in vocabulary.ONE_COLUMN
                latest[level:] = ["" if alone else cell] + [""] * (len(latest) - level - 1)
        top = next((level for level, cell in enumerate(cells) if cell), None)
        if top is not None:
            labels.append(Label(column, (*filter(None, cells),), (*filter(None, latest[:top]),)))
    for position, (label, after) in enumerate(pairwise(labels)):
        # "Total demand" over Jan, Feb, Mar heads them all, and does not make Jan a total.
        heading = label.spanning + label.cells[:-1]
        is_shared = bool(after.spanning) and heading[: len(after.spanning)] == after.spanning
        if label.is_sum and after.period and is_shared:
            lowered = Label(label.column, label.cells[-1:], heading)
            labels[position] = lowered if lowered.period else label
    return labels


def called(name: str, labels: Sequence[Label]) -> list[Label]:
    """The columns that go by `name`, under the strictest comparison that finds any."""
    key, words, period = _key(name), _spaced(name), parse_period(fold(name))
    return (
        [label for label in labels if name in (label.text, label.full_text)]
        or [x for x in labels if key in map(_key, (x.text, x.full_text, *x.cells))]
        # A currency sign may be lost to an encoding, and brackets to a row of units.
        or [x for x in labels if words and words in (x.words, *map(_spaced, (x.text, *x.cells)))]
        or [x for x in labels if words and _stacked_as(words, x)]
        or [label for label in labels if same_month(period, label.period)]
    )


def _stacked_as(words: str, label: Label) -> bool:
    """Whether some of the label's rows, read together, give these words."""
    cells = label.cells
    runs = (cells[a:b] for a in range(len(cells)) for b in range(a + 2, len(cells) + 1))
    return any(words == _spaced(" ".join(run)) for run in runs)
