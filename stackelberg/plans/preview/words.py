"""Every sentence and table of a plan's preview."""

from collections.abc import Iterator

from stackelberg.output import wording as say
from stackelberg.output.display import Block, TextTable
from stackelberg.parts.skips import skips_sentence
from stackelberg.plans.preview.result import PlanPreview


def blocks(result: PlanPreview) -> Iterator[Block]:
    yield (
        f"Read {say.plural(result.parts, 'part')} at "
        f"{say.plural(len(result.sites) - 1, 'dealer')}, of which {result.usable:,} can be "
        "planned. Nothing was planned."
    )
    yield from result.notes
    rows = [
        [
            site.site + " (distributor)" * (number == 0),
            say.amount(site.demand_per_year),
            f"{site.parts_stocked:,}",
            say.amount(site.stock_value),
        ]
        for number, site in enumerate(result.sites)
    ]
    width = 2 if result.stock_value is None else 4
    headers = ["site", "units ordered a year", "parts stocked", "value on hand"]
    yield TextTable(headers[:width], [row[:width] for row in rows], "lrrr"[:width])
    if result.stock_value is not None:
        yield " ".join(_matches(result))
    if result.skipped:
        count = result.parts - result.usable
        yield (
            "A run would keep today's levels for "
            f"{skips_sentence(count, result.parts, result.skipped)}"
        )


def _matches(result: PlanPreview) -> Iterator[str]:
    yield f"The stock on hand is worth {say.amount(result.stock_value or 0)}."
    yield f"Both demand and stock were found for {say.plural(result.parts_in_both, 'part')}."
    for ids, kind in (
        (result.parts_without_stock, "demand but no stock"),
        (result.parts_without_demand, "stock but no demand"),
        (result.unknown_parts, "stock, but no row in the other files"),
    ):
        if ids:
            yield f"{say.plural(len(ids), 'part has', 'parts have')} {kind}: {say.listed(ids)}."
