"""The notes and warnings about a stock file."""

from collections.abc import Callable, Sequence

from stackelberg.ingest.sources.sheet import quote
from stackelberg.ingest.words.phrases import names_of, rows_named
from stackelberg.output.wording import plural

_FIGURES = {"on_hand": "stock on hand", "level": "level", "minimum": "minimum"}


def _odd(what: str, figure: str, count: int, first: Sequence[tuple[int, str, str, float]]) -> str:
    cells = ", ".join(
        f"{value:,.10g} of {quote(part)} at {quote(site)} in row {row}"
        for row, part, site, value in first
    )
    more = f" and {count - len(first):,} more" * (count > len(first))
    return f"The {_FIGURES[figure]} is {what} in {plural(count, 'row')}: {cells}{more}."


def _lots_added(count: int, example: tuple[str, str], doubtful: bool) -> str:
    part, site = map(quote, example)
    text = (
        f"Added up the rows of a part at one site {plural(count, 'time')}, as for {part} at {site}."
    )
    return text + " If they are copies, or each repeats the total, stock is too high." * doubtful


STOCK: dict[str, Callable[..., str]] = {
    "negative_stock": lambda figure, count, first: (
        _odd("negative", figure, count, first) + " A site that ends below zero counts as zero."
    ),
    "fractional_stock": lambda figure, count, first: (
        _odd("fractional", figure, count, first)
        + f" It was rounded {'down' if figure == 'on_hand' else 'up'} to whole units."
    ),
    "unknown_stock": lambda column, rows: (
        f"Took a word such as n/a in {quote(column)} as no stock, in {rows_named(rows)}."
    ),
    "lots_added": _lots_added,
    "total_once": lambda column: f"Counted {quote(column)} once for each part and site.",
    "snapshot": lambda day, count: f"Took the stock of {day}, the latest of {count:,} dates.",
    "sites_gone": lambda sites: (
        f"The latest date has no row for {names_of(sites)}, so no stock was counted there."
    ),
    "site_from_name": lambda site: f"Took {quote(site)} as the site.",
    "level_from_stock": lambda: "Found no levels, so took the stock on hand as the level.",
    "stock_from_level": lambda: "Found no stock on hand, so took the level as the stock on hand.",
    "level_from_minimum": lambda count: (
        f"Took the reorder point plus one as the level in {plural(count, 'row')} without a maximum."
    ),
    "level_from_range": lambda count: (
        f"Took the midpoint of minimum + 1 and maximum as the level in {plural(count, 'row')}."
    ),
}
