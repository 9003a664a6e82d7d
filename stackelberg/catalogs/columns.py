"""The columns of a part's row, as `--out` writes them. Money is per time unit."""

from collections.abc import Iterable, Iterator
from typing import Any

from stackelberg.catalogs.sums import saving_error
from stackelberg.estimation.verdict import HURT, UNDECIDED
from stackelberg.parts.order_sizes import is_lumpy
from stackelberg.parts.rows import PartRow, chain_total, figures_read
from stackelberg.parts.skips import reason
from stackelberg.scenario import Scenario, party_counts
from stackelberg.scenario.catalog_table import OWN, POOLED


def records(rows: Iterable[PartRow], scenario: Scenario) -> Iterator[dict[str, Any]]:
    counts = party_counts(scenario)
    names = list(counts)

    def by_party(column: str, values: Iterable[Any] | None) -> dict[str, Any]:
        pairs = zip(names, values or [None] * len(names), strict=True)
        return {f"{column}_{name}": value for name, value in pairs}

    for row in rows:
        own, cost = row.solution, row.cost_no_sharing
        best = own and own.optimum
        yield {
            **status_columns(row),
            "cost_no_sharing": own and cost,
            "cost_sharing": own and cost - row.saving,
            "saving": own and row.saving,
            "hurt": "; ".join(own.parties_that_are(HURT, names)) if own else "",
            "undecided": "; ".join(own.parties_that_are(UNDECIDED, names)) if own else "",
            **by_party("policy_no_sharing", own and own.baseline.policies),
            **by_party("policy_sharing", own and own.sharing.policies),
            **by_party("change", own and own.sharing.changes),
            **shape_columns(row),
            "weak": bool(own and own.weak),
            "search": own.search if own else "",
            "row": row.part.row,
            **figures_read(row, scenario),
            "saving_error": saving_error(row),
            **forecast_columns(row),
            "cost_optimum": best and cost + chain_total(best.changes, counts.values()),
            **by_party("policy_optimum", best and best.policies),
            "from_cell": row.in_shared_cell,
            "description": row.part.description,
        }


def status_columns(row: PartRow) -> dict[str, Any]:
    status = "skipped" if row.skips else "ok"
    return {"part": row.part.id, "status": status, "reason": reason(row.skips)}


def shape_columns(row: PartRow) -> dict[str, Any]:
    return {"pipeline": None if row.part.reasons else row.pipeline, "lumpy": is_lumpy(row.part)}


def forecast_columns(row: PartRow) -> dict[str, Any]:
    if row.part.reasons:
        return {"forecast": None, "forecast_demand": None}
    return {"forecast": POOLED if row.forecast else OWN, "forecast_demand": row.figures.demand}
