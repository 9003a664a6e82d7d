"""What `plan` returns when it only reads."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from stackelberg.output.display import Result


@dataclass(frozen=True)
class SiteRead:
    """One site as the files have it.

    Attributes:
        site: its name.
        demand_per_year: the units that its customers ordered.
        parts_stocked: how many parts it has a level for, or has on hand.
        stock_value: what its stock on hand is worth, as far as prices are known.
    """

    site: str
    demand_per_year: float
    parts_stocked: int
    stock_value: float


@dataclass(frozen=True, repr=False)
class PlanPreview(Result):
    """What `plan` returns with `preview`. `to_frame` has a row for each site.

    Attributes:
        distributor: the distributor's site.
        sites: that one, and then each dealer.
        parts: how many had demand or have stock.
        usable: how many of them a run would plan.
        skipped: how many it would not, by reason.
        parts_in_both: how many had demand and have stock.
        parts_without_stock, parts_without_demand: the ids of the others that the parts files have.
        unknown_parts: the ids that only the stock file has.
        respelled_parts, respelled_sites: names in the stock file, with the names in the demand that
            they were taken for, since they differ only in case, spaces or leading zeros.
        stock_value: what all stock on hand is worth, as far as prices are known. It is None without
            a stock file.
        notes: how the files were understood.
        warnings: reasons to doubt what was read.
    """

    distributor: str
    sites: tuple[SiteRead, ...]
    parts: int
    usable: int
    skipped: dict[str, int]
    parts_in_both: int
    parts_without_stock: tuple[str, ...]
    parts_without_demand: tuple[str, ...]
    unknown_parts: tuple[str, ...]
    respelled_parts: dict[str, str]
    respelled_sites: dict[str, str]
    stock_value: float | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def _records(self) -> Iterator[dict[str, Any]]:
        return (vars(site) for site in self.sites)
