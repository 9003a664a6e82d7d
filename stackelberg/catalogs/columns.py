"""The columns of a part's row, as `--out` writes them. Money is per time unit."""

from collections.abc import Iterable, Iterator
from typing import Any

from stackelberg.catalogs.margins import errors_of
from stackelberg.catalogs.order_sizes import is_lumpy
from stackelberg.catalogs.rows import PartRow, chain_total, figures_read
from stackelberg.catalogs.skips import reason
from stackelberg.catalogs.solutions import PartSolution, named
from stackelberg.estimation.verdict import HURT, UNDECIDED
from stackelberg.scenario import Scenario, party_counts
from stackelberg.scenario.catalog_table import OWN, POOLED


def records(
    rows: Iterable[PartRow], scenario: Scenario, simulated: bool
) -> Iterator[dict[str, Any]]:
    counts = party_counts(scenario)
    names = list(counts)

    def by_party(column: str, values: Iterable[Any]) -> dict[str, Any]:
        pairs = zip(names, values or [None] * len(names), strict=True)
        return {f"{column}_{name}": value for name, value in pairs}

    for row in rows:
        solved, found = row.solution is not None, row.solution or PartSolution()
        cost, best = row.cost_no_sharing, found.optimum
        yield {
            **status_columns(row),
            "cost_no_sharing": cost if solved else None,
            "cost_sharing": cost - row.saving if solved else None,
            "saving": row.saving if solved else None,
            "hurt": "; ".join(named(names, found, HURT)),
            "undecided": "; ".join(named(names, found, UNDECIDED)),
            **by_party("policy_no_sharing", found.policies_no_sharing),
            **by_party("policy_sharing", found.policies_sharing),
            **by_party("change", found.changes),
            **shape_columns(row),
            "weak": found.weak,
            "search": found.search,
            "row": row.part.row,
            **figures_read(row, scenario),
            "saving_error": errors_of([row], len(names)).chain if solved and simulated else None,
            **forecast_columns(row),
            "cost_optimum": cost + chain_total(best.changes, counts.values()) if best else None,
            **by_party("policy_optimum", found.policies_optimum),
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
