"""Making a preview from what was read."""

import math
from collections.abc import Sequence

from stackelberg.catalogs.preview.result import ColumnRead, PartRead, Preview, ValueRead
from stackelberg.ingest import Export, length_of, sentence
from stackelberg.parts.rows import PartRow, figures_read
from stackelberg.parts.skips import reason, skipped
from stackelberg.scenario import Scenario

FIRST_PARTS = 10


def preview_of(export: Export, rows: Sequence[PartRow], scenario: Scenario) -> Preview:
    year = length_of("year", scenario)
    usable = [row.part for row in rows if not row.skips]
    values = [part.price * part.demand for part in usable if part.price is not None]
    return Preview(
        time_unit=scenario.time_unit,
        layout=export.calendar.kind,
        parts=len(rows),
        usable=len(usable),
        skipped=skipped(row.skips for row in rows),
        demand_per_year=year * float(export.parts["demand"].sum()),
        usable_demand_per_year=year * math.fsum(part.demand for part in usable),
        value_per_year=year * math.fsum(values) if values else None,
        columns=tuple(ColumnRead(*column) for column in export.columns),
        first_parts=tuple(_part_read(row, scenario, year) for row in rows[:FIRST_PARTS]),
        notes=tuple(sentence(note) for note in export.notes if note.kind != "took"),
        warnings=tuple(map(sentence, export.warnings)),
        _scenario=scenario,
        _rows=tuple(rows),
        values=tuple(ValueRead(*tally) for tally in export.tallies),
    )


def _part_read(row: PartRow, scenario: Scenario, year: float) -> PartRead:
    read = figures_read(row, scenario)
    yearly = read["demand"] and year * read["demand"]
    why = reason(row.skips)
    return PartRead(row.part.id, read["price"], read["holding"], read["lead_time"], yearly, why)
