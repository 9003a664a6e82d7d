"""Every sentence and table of a preview."""

from collections.abc import Iterator, Sequence

from stackelberg.catalogs.preview.result import Preview, ValueRead
from stackelberg.ingest import span
from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable
from stackelberg.parts.skips import skips_sentence

_LAYOUTS = {"rate": "a table of rates", "history": "a history", "log": "a log"}


def blocks(result: Preview) -> Iterator[Block]:
    yield (
        f"Read {say.plural(result.parts, 'part')} from {_LAYOUTS[result.layout]}, of which "
        f"{result.usable:,} can be solved. Nothing was solved."
    )
    taken = [
        [each.key, span(each.headers), each.unit or "", each.file or ""] for each in result.columns
    ]
    width = 4 if any(each.file for each in result.columns) else 3
    yield TextTable(
        ["key", "column", "unit", "file"][:width], [t[:width] for t in taken], "l" * width
    )
    yield from result.notes
    if result.values:
        yield _values(result.values)
    rows = [
        [
            part.part,
            *(
                "" if value is None else say.amount(value)
                for value in (part.price, part.holding, part.lead_time, part.demand_per_year)
            ),
            part.reason,
        ]
        for part in result.first_parts
    ]
    unit = result.time_unit
    headers = [
        "part",
        "price",
        f"holding {say.per(unit)}",
        f"lead time ({unit})",
        "demand per year",
    ]
    yield TextTable([*headers, "skipped for"], rows, "lrrrrl", "The first parts.")
    value = result.value_per_year
    totals = (
        f"Demand is {say.amount(result.demand_per_year)} units a year in all, and "
        f"{say.amount(result.usable_demand_per_year)} on the parts that can be solved"
        + ("." if value is None else f", where it is worth {say.amount(value)}.")
    )
    if result.skipped:
        totals += " A run would skip "
        totals += skips_sentence(result.parts - result.usable, result.parts, result.skipped)
    yield totals


def _values(values: Sequence[ValueRead]) -> TextTable:
    rows = [
        [
            each.column if not n or values[n - 1].column != each.column else "",
            each.value or "(empty)",
            *(f"{number:,.10g}" for number in (each.lines, each.units, each.counted)),
        ]
        for n, each in enumerate(values)
    ]
    caption = "The units under each value, and how many count as demand. Returns count negative."
    return TextTable(["column", "value", "lines", "units", "counted"], rows, "llrrr", caption)
