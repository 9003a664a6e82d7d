"""A sweep: both equilibria and who is hurt, for every R."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from stackelberg.comparisons.result import Change, Check
from stackelberg.display import Result
from stackelberg.outcomes.result import Outcome, mean_stock, policy_text

Range = tuple[float, float]
WIDE_ENOUGH = 0.01  # an R that must be hit more closely is of no use in a contract


@dataclass(frozen=True)
class Interval:
    """A range of R with one pair of equilibria and one verdict. Outcomes are at its midpoint."""

    from_: float
    to: float
    vary: dict[str, Any]
    sharing: Outcome
    no_sharing: Outcome
    hurt: tuple[str, ...]
    undecided: tuple[str, ...]
    changes: tuple[Change, ...]
    saving: float
    slopes: dict[str, dict[str, float]]
    """For "sharing" and "no_sharing": how fast each party's mean cost rises with R."""


@dataclass(frozen=True)
class Summary:
    vary: dict[str, Any]
    method: str
    """One of "exact", "estimated" (breakpoints of simulated costs) or "grid"."""
    nobody_hurt: tuple[Range, ...]
    raises_chain_cost: tuple[Range, ...]
    lowest_cost: float
    lowest_cost_at: tuple[Range, ...]
    centralized_cost: float
    recommended: float
    recommendation: str
    dearer_than_today: tuple[str, ...]
    """Who would pay more there than without sharing at the scenario's own R."""
    simulated: Check | None
    """The check of the recommended R."""


@dataclass(frozen=True, repr=False)
class Sweep(Result):
    """What `sweep` returns. With `vary`, intervals and summaries come in one run per variant."""

    model: str
    intervals: tuple[Interval, ...]
    endpoints: tuple[Interval, ...]
    """R = 0 and R = 1 themselves, where ties can give another equilibrium than just inside."""
    summaries: tuple[Summary, ...]
    warnings: tuple[str, ...]

    def _records(self) -> Iterator[dict[str, Any]]:
        for summary in self.summaries:
            for interval in intervals_of(self, summary):
                for change in interval.changes:
                    yield {
                        **interval.vary,
                        "model": self.model,
                        "method": summary.method,
                        "from": interval.from_,
                        "to": interval.to,
                        "party": change.name,
                        "count": change.count,
                        **_policy_columns(interval.no_sharing, change.name, "no_sharing"),
                        **_policy_columns(interval.sharing, change.name, "sharing"),
                        "cost_no_sharing": change.cost_no_sharing,
                        "cost_sharing": change.cost_sharing,
                        "change": change.change,
                        "verdict": change.verdict,
                    }


def harmless(interval: Interval) -> bool:
    return not (interval.hurt or interval.undecided)


def intervals_of(sweep: Sweep, summary: Summary) -> list[Interval]:
    return [interval for interval in sweep.intervals if interval.vary == summary.vary]


def _policy_columns(outcome: Outcome, name: str, side: str) -> dict[str, Any]:
    return {
        f"policy_{side}": policy_text(outcome, name),
        f"stock_{side}": mean_stock(outcome, name),
    }
