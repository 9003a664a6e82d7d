"""The `[stock]` table of a scenario file."""

from typing import Any

from pydantic import field_validator

from stackelberg.scenario.catalog_table import SheetNames
from stackelberg.scenario.tables import Section


class StockColumns(Section):
    """Where a stock file keeps each figure. A column that is not named is found by its header.

    Attributes:
        distributor: the site that is the distributor.
        part, site: the columns of ids and of sites.
        level: the column of order-up-to levels, or maxima.
        minimum: the column of reorder points.
        on_hand: the column of what is in stock now.
        date: the column of a snapshot's date. Only the latest snapshot counts.
        sheet: the sheet of a workbook, a list of sheets, or "all".
    """

    distributor: str | None = None
    part: str | None = None
    site: str | None = None
    level: str | None = None
    minimum: str | None = None
    on_hand: str | None = None
    date: str | None = None
    sheet: SheetNames = None

    @field_validator("distributor", mode="before")
    @classmethod
    def _code_as_text(cls, site: Any) -> Any:
        """A site's code, such as 1000, may be written without quotes."""
        return str(site) if type(site) is int else site
