"""What `catalog` returns when it only reads."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from stackelberg.catalogs.columns import shape_columns, status_columns
from stackelberg.output.display import Result
from stackelberg.parts.rows import PartRow, figures_read
from stackelberg.scenario import Scenario


@dataclass(frozen=True)
class ColumnRead:
    """Where one figure was read.

    Attributes:
        key: the key of [catalog] that would name it.
        headers: those of its columns.
        unit: the unit of time that it was taken to be in.
        file: the attributes file, if it is there.
    """

    key: str
    headers: tuple[str, ...]
    unit: str | None
    file: str | None


@dataclass(frozen=True)
class PartRead:
    """One part as it was read. A figure that could not be is None.

    Attributes:
        part: its id.
        price: that of one unit.
        holding: the cost of one unit in stock, per time unit.
        lead_time: in the time unit.
        demand_per_year: the whole chain's, in units.
        reason: why it would be skipped; empty if it would not.
    """

    part: str
    price: float | None
    holding: float | None
    lead_time: float | None
    demand_per_year: float | None
    reason: str


@dataclass(frozen=True)
class ValueRead:
    """The lines of a log that have one value in one column.

    Attributes:
        column: its header.
        value: the cell's text.
        lines: how many there are.
        units: the sum of their quantities, whatever the sign.
        counted: the units that count as demand, which are negative for returns.
    """

    column: str
    value: str
    lines: int
    units: float
    counted: float


@dataclass(frozen=True, repr=False)
class Preview(Result):
    """What `catalog` returns with `preview`. `to_frame` has a row per part.

    Attributes:
        time_unit: the scenario's, which the rows use.
        layout: whether demand came as a "rate", a "history" or a "log".
        parts: how many were read.
        usable: how many of them a run would solve.
        skipped: how many it would skip, by reason. A part may have several.
        demand_per_year: in units, over every part whose demand could be read.
        usable_demand_per_year: the same over the usable parts.
        value_per_year: that demand times its price, if there are prices.
        columns: the columns that were taken.
        first_parts: the first ten parts.
        notes: how the file was understood, besides its columns.
        warnings: reasons to doubt what was read.
        values: of a log, each value of each column that has few.
    """

    time_unit: str | None
    layout: str
    parts: int
    usable: int
    skipped: dict[str, int]
    demand_per_year: float
    usable_demand_per_year: float
    value_per_year: float | None
    columns: tuple[ColumnRead, ...]
    first_parts: tuple[PartRead, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _scenario: Scenario
    _rows: tuple[PartRow, ...]
    values: tuple[ValueRead, ...] = ()

    def _records(self) -> Iterator[dict[str, Any]]:
        for row in self._rows:
            record = status_columns(row) | shape_columns(row) | {"row": row.part.row}
            yield record | figures_read(row, self._scenario)
