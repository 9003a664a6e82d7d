"""The pieces that several sentences share."""

from collections.abc import Iterable, Sequence

from stackelberg.ingest.facts import Rows
from stackelberg.ingest.sources.sheet import quote
from stackelberg.output.wording import listed

_FIGURES = {
    "part": "id",
    "holding": "holding cost",
    "waiting": "waiting cost",
    "introduced": "date of introduction",
    "replaced_by": "successor",
    "measure": "unit of measure",
    "price_per": "number of units that a price is for",
}


def span(headers: Sequence[str]) -> str:
    first, last = (
        quote(name) if name else "the unnamed column" for name in (headers[0], headers[-1])
    )
    return f"{first} to {last} ({len(headers):,} columns)" if len(headers) > 1 else first


def figure_name(key: str) -> str:
    return _FIGURES.get(key, key.replace("_", " "))


def names_of(names: Iterable[str]) -> str:
    return listed(map(quote, names))


def units_of(units: float) -> str:
    return f"{units:,.10g} unit{'s' * (units != 1)}"


def rows_named(rows: Rows) -> str:
    more = [f"{rows.total - len(rows.first):,} more"] * (rows.total > len(rows.first))
    return f"row{'s' * (rows.total > 1)} {listed([*rows.first, *more])}"
