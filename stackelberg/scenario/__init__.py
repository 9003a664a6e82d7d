"""What the user describes, validated once."""

from stackelberg.scenario.schema import (
    Scenario,
    has_distributor,
    lending_orders,
    needs_simulation,
    party_counts,
    party_names,
    require_scenario,
    tiers,
    total_demand,
    with_waiting_cost,
)
from stackelberg.scenario.tables import CHOSEN, DISTRIBUTOR

__all__ = [
    "CHOSEN",
    "DISTRIBUTOR",
    "Scenario",
    "has_distributor",
    "lending_orders",
    "needs_simulation",
    "party_counts",
    "party_names",
    "require_scenario",
    "tiers",
    "total_demand",
    "with_waiting_cost",
]
