"""The chains of Grahovac and Chakravarty (2001), as scenarios."""

from typing import Any

from stackelberg import Scenario, example


def paper_chain(
    total_demand: float, holding: float, mixed: bool, share: float = 0.3, **costs: float
) -> Scenario:
    """Ten identical retailers or, if `mixed`, 3 big with 60% of demand and 7 small."""
    retailers: list[dict[str, Any]] = [
        {"name": "retailer", "count": 10, "demand": total_demand / 10}
    ]
    if mixed:
        retailers = [
            {"name": "big", "count": 3, "demand": total_demand * 0.6 / 3},
            {"name": "small", "count": 7, "demand": total_demand * 0.4 / 7},
        ]
    return Scenario.from_dict(
        {
            "time_unit": "day",
            "times": {"supply": 30, "regular": 7, "emergency": 2},
            "costs": {"holding": holding, "waiting": 2000, "regular": 50, "emergency": 500} | costs,
            "game": {"retailer_share": share},
            "retailers": retailers,
        }
    )


def dealer_network(count: int = 25) -> Scenario:
    """Different dealers, each with nine tenths of the demand of the one before."""
    dealers = [{"name": f"d{n + 1:02}", "demand": round(0.03 * 0.9**n, 4)} for n in range(count)]
    return Scenario.from_dict(paper_chain(0.1, 10, False).to_dict() | {"retailers": dealers})


def two_airlines() -> Scenario:
    """One waiting cost for both, at which the formulas name the wrong loser."""
    chain = example("airlines").to_dict()
    firms = [{key: firm[key] for key in ("name", "demand")} for firm in chain["retailers"]]
    return Scenario.from_dict(chain | {"retailers": firms})
