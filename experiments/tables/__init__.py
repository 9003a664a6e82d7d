"""Tables 1 to 5 of Grahovac and Chakravarty, Management Science 47(4), 2001, computed again.

The CSV files hold the printed figures. Their `note` column is ours: it says why a row differs.
"""

import csv
from pathlib import Path
from typing import Any

import stackelberg
from experiments.chains import paper_chain
from stackelberg import Outcome, Scenario

Row = dict[str, Any]

TITLES = {
    1: "One policy, with sharing",
    2: "Centralized, ten identical retailers",
    3: "Centralized, 3 big and 7 small",
    4: "Stackelberg, ten identical retailers",
    5: "Stackelberg, 3 big and 7 small",
}


def printed_rows(table: int) -> list[Row]:
    words = {"True": True, "False": False}
    with Path(__file__).with_name(f"table{table}.csv").open(encoding="utf-8") as file:
        return [
            {
                key: text if key == "note" else words[text] if text in words else float(text)
                for key, text in row.items()
            }
            for row in csv.DictReader(file)
        ]


def scenario_of(table: int, row: Row) -> Scenario:
    if table == 1:
        times = {"times": {"supply": 4, "regular": 2, "emergency": 0.5}}
        return paper_chain(10 * row["demand"], 1e6, mixed=False).replace(times)
    costs = {"waiting": row.get("waiting_cost", 2000), "emergency": row.get("emergency_cost", 500)}
    if table == 5:  # only this price gives the printed costs
        costs["transshipment"] = 500
    share = row.get("retailer_share", 0.3)
    return paper_chain(row["total_demand"], row["holding"], table in (3, 5), share, **costs)


def outcome_of(table: int, row: Row, **options: Any) -> Outcome:
    scenario, options = scenario_of(table, row), {"model": "paper"} | options
    if table == 1:
        policies = {"retailer": (int(row["stock"]), -1)}
        return stackelberg.evaluate(
            scenario, depot=int(row["depot_stock"]), policies=policies, **options
        )
    search = stackelberg.optimize if table in (2, 3) else stackelberg.solve
    return search(scenario, sharing=row["sharing"], **options)


def figures(outcome: Outcome) -> Row:
    """Everything that any table prints, under the tables' column names."""
    first = outcome.retailers[0]
    parties = [
        (1, outcome.distributor.cost_parts),
        *((r.count, r.cost_parts) for r in outcome.retailers),
    ]
    shipping = sum(count * (parts.emergency + parts.transshipment) for count, parts in parties)
    found = {
        "depot_stock": outcome.distributor.stock,
        "distributor_cost": outcome.distributor.cost,
        "retailer_cost": first.cost,
        "total_cost": outcome.total_cost,
        "emergency_percent": 100 * shipping / outcome.total_cost,
    }
    if first.emergency_lead_time and first.regular_lead_time:
        found["lead_time_ratio"] = first.emergency_lead_time / first.regular_lead_time
    for retailer in outcome.retailers:
        suffix = "" if len(outcome.retailers) == 1 else f"_{retailer.name}"
        for name in ("stock", "trigger", "cost", "alpha", "beta", "wait"):
            found[name + suffix] = getattr(retailer, name)
    return found


def tolerance(table: int, column: str) -> float:
    """Policies must match exactly, and other figures to their last printed digit."""
    if "stock" in column or "trigger" in column:
        return 0.0
    return 0.005 if table == 1 else 0.1 if "cost" in column or "percent" in column else 0.01


def differences(table: int, printed: Row, computed: Row) -> list[str]:
    shared = [column for column in printed if column in computed]
    return [c for c in shared if abs(printed[c] - computed[c]) > tolerance(table, c) + 1e-9]
