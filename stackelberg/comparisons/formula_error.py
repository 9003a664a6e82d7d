"""Verdicts that hang on less than the refined formula's usual error."""

from collections.abc import Mapping

from stackelberg.outcomes.result import Outcome, mean_parts

SERVICE_ERROR = 0.1
"""How far off a service cost often is where firms lend. See docs/background/accuracy.md."""
_NEXT_TO_NOTHING = 1e-3  # as a share of a retailer's demand
NOT_SERVICE = ("holding", "contract")
"""The parts of a cost that are known exactly, and that R does not divide."""


def lends(outcome: Outcome) -> bool:
    return any(row.alpha > _NEXT_TO_NOTHING for row in outcome.retailers)


def service_cost(outcome: Outcome, name: str) -> float:
    """What a member of this party pays for waiting, shipping and lost sales."""
    return sum(cost for part, cost in mean_parts(outcome, name).items() if part not in NOT_SERVICE)


def within_error(changes: Mapping[str, float], sharing: Outcome) -> list[str]:
    """The parties whose change the formula's error in this sharing outcome could reverse."""
    if sharing.model != "refined" or not lends(sharing):
        return []
    return [
        name
        for name, change in changes.items()
        if abs(change) < SERVICE_ERROR * service_cost(sharing, name)
    ]
