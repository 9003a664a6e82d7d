"""The tidy form that every layout becomes. Figures are in the scenario's time unit."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from stackelberg.ingest.facts import Note, Reason

if TYPE_CHECKING:
    import pandas as pd

NO_GROUP = -1


@dataclass(frozen=True)
class Calendar:
    """The periods of an export, numbered from 0 and from the earliest.

    Attributes:
        kind: a "history" has a quantity per period, and a "log" has dated lines whose periods are
            calendar months. A "rate" counts as a single period.
        periods: how many there are.
        unit: the length of one, such as "month".
        length: that length in the scenario's time unit.
        duration: the time observed, in the scenario's time unit. For a log, that of its span.
        unobserved: the periods that were observed for no part.
        span: a log's first and last day. Its first and last month may be incomplete.
    """

    kind: Literal["rate", "history", "log"]
    periods: int
    unit: str
    length: float
    duration: float
    unobserved: tuple[int, ...] = ()
    span: tuple[date, date] | None = None

    def observed_from(self, first: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """How many periods, and how much time, were observed from each of these periods on."""
        absent = np.array(self.unobserved, np.int64)
        periods = np.maximum(self.periods - first - len(absent) + absent.searchsorted(first), 0)
        if self.span is None:
            return periods, periods * self.length
        start = np.datetime64(self.span[0])
        earlier_days = (start.astype("datetime64[M]") + first - start).astype(np.int64).clip(0)
        return periods, np.maximum(self.duration - earlier_days * self.length * 12 / 365.25, 0)


@dataclass(frozen=True, slots=True)
class Part:
    """One row of `Export.parts`, whose columns these are.

    Attributes:
        id: the part's id.
        row: its first row as a spreadsheet program numbers it, from 1. For a part that is only
            in the attributes file, its row there.
        reasons: why it cannot be used; empty if it can.
        price: that of one unit, if there is one.
        holding: the cost of one unit in stock. NaN if unknown, as are the next two.
        lead_time: the supply time.
        demand: the whole chain's.
        group_demand: that of one member of each group, if the file tells them apart.
        waiting: its own waiting cost, if a column or its class gives one.
        order_size: its mean order size, if `catalog.order_size` is a number or a column.
        dispersion: a history's sample variance over its mean, or a log's sum of squared line
            sizes over their sum. Both are about 1 for Poisson demand.
        periods: the number of periods observed.
        logged: whether its demand comes from a log.
        first_period: the first period in which it is observed, by `catalog.introduced`. It has no
            row of demand before that.
        criticality: its class, as `catalog.waiting_by` spells it.
        description: its name, if a column gives one.
    """

    id: str
    row: int
    reasons: tuple[Reason, ...]
    price: float | None
    holding: float
    lead_time: float
    demand: float
    group_demand: tuple[float, ...] | None
    waiting: float | None
    order_size: float | None
    dispersion: float | None
    periods: int
    logged: bool
    first_period: int = 0
    criticality: str | None = None
    description: str | None = None


class TakenColumn(NamedTuple):
    """The headers that one key of [catalog] was read from."""

    key: str
    headers: tuple[str, ...]
    unit: str | None = None
    source: str | None = None


class Tally(NamedTuple):
    """The lines of a log with one value in one column: their units, and those counted as demand."""

    column: str
    value: str
    lines: int
    units: float
    counted: float


@dataclass(frozen=True, eq=False)
class Export:
    """A file of parts, as read.

    Attributes:
        demand: a row for each quantity that is not zero, once returns are netted, sorted by part
            and time. `part` is a position in `parts`, `site` a name or "", `group` a position in
            the scenario's retailers or `NO_GROUP`, and `period` one in the calendar. A `quantity`
            of NaN was not observed. A log has a row for each line, with its `date`.
        parts: a row per part, with the fields of `Part` as columns and NaN for an absent number.
        calendar: the periods.
        columns: the columns that were read.
        notes: how the file was understood.
        warnings: what may be wrong with that.
        tallies: of a log, for each value of each column with few values.
    """

    demand: "pd.DataFrame"
    parts: "pd.DataFrame"
    calendar: Calendar
    columns: tuple[TakenColumn, ...]
    notes: tuple[Note, ...]
    warnings: tuple[Note, ...]
    tallies: tuple[Tally, ...] = ()

    def records(self) -> Iterator[Part]:
        """`parts`, row by row."""
        columns = {name: self.parts[name].tolist() for name in Part.__match_args__}
        for name in ("price", "waiting", "order_size", "dispersion"):
            columns[name] = [value if value == value else None for value in columns[name]]
        return map(Part, *columns.values())


@dataclass(frozen=True, eq=False)
class StockList:
    """A stock file, as read.

    Attributes:
        rows: a row for each `part` and `site` that the file lists, with its order-up-to `level`
            and its stock `on_hand`. Both are 64-bit integers, and never negative.
        columns: the columns that were read, by their keys in [stock].
        notes: how the file was understood.
        warnings: what may be wrong with that.
    """

    rows: "pd.DataFrame"
    columns: tuple[TakenColumn, ...]
    notes: tuple[Note, ...]
    warnings: tuple[Note, ...]
