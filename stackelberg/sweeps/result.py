"""A sweep: both equilibria and who is hurt, for every R."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from stackelberg.comparisons.result import Change, Check
from stackelberg.outcomes.result import Outcome, mean_stock, policy_text
from stackelberg.output.display import Result

Range = tuple[float, float]
WIDE_ENOUGH = 0.01  # an R that must be hit more closely is of no use in a contract


@dataclass(frozen=True)
class Interval:
    """A range of R with one pair of equilibria and one verdict. Figures are at its midpoint.

    Attributes:
        from_, to: its ends.
        vary: the fields that were varied, with their values here.
        sharing, no_sharing, hurt, undecided, changes, saving: as in a `Comparison`.
        slopes: for "sharing" and "no_sharing", how fast each party's mean cost rises with R.
    """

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


@dataclass(frozen=True)
class Offer:
    """The R to offer with sharing, judged against today: no sharing, at the scenario's own R.

    Attributes:
        retailer_share: among the values at which nobody pays more than today, that of the cheapest
            chain, and then the best for whoever gains least.
        ranges: all values at which nobody pays more than today.
        needs_payments: True if there are none. The R is then that of the cheapest chain.
        gain, gain_error: a member's gain against today, by party.
        undecided: the parties whose gain is within the simulation's noise, or hangs on a near tie
            between today's policies.
        saving, saving_range: the fall in the chain's cost, and its range if such ties move it.
        free_riders: the groups in which a member would gain by moving alone.
        outcome, today: the sharing equilibrium at that R, and the status quo.
        simulated_gain, simulated_gain_error: a member's gain when a formula's two equilibria are
            simulated as they stand; None if they were not.
        saving_without_sharing: with `[today]`, what the equilibrium without sharing saves.
    """

    retailer_share: float
    ranges: tuple[Range, ...]
    needs_payments: bool
    gain: dict[str, float]
    gain_error: dict[str, float | None] | None
    undecided: tuple[str, ...]
    saving: float
    free_riders: tuple[str, ...]
    outcome: Outcome
    today: Outcome
    saving_range: Range | None = None
    simulated_gain: dict[str, float] | None = None
    simulated_gain_error: dict[str, float] | None = None
    saving_without_sharing: float | None = None


@dataclass(frozen=True)
class Summary:
    """What one variant's intervals come to.

    Attributes:
        vary: the fields that were varied, with their values here.
        method: "exact", "estimated" (breakpoints of simulated costs) or "grid".
        nobody_hurt, raises_chain_cost: the ranges of R where sharing does so, against not sharing
            at the same R.
        lowest_cost, lowest_cost_at: the least that the chain pays with sharing, and where.
        centralized_cost: what one owner would pay.
        recommended, recommendation: the R of the cheapest chain in which sharing hurts nobody at
            that same R, and a sentence on it.
        dearer_than_today: who would pay more there than today.
        simulated: both equilibria by simulation at that R; None if nothing was simulated.
        offer: the R to offer, judged against today.
    """

    vary: dict[str, Any]
    method: str
    nobody_hurt: tuple[Range, ...]
    raises_chain_cost: tuple[Range, ...]
    lowest_cost: float
    lowest_cost_at: tuple[Range, ...]
    centralized_cost: float
    recommended: float
    recommendation: str
    dearer_than_today: tuple[str, ...]
    simulated: Check | None
    offer: Offer


@dataclass(frozen=True, repr=False)
class Sweep(Result):
    """What `sweep` returns. With `vary`, intervals and summaries come in one run per variant.

    Attributes:
        model: the model that gave the figures.
        intervals: they tile R from 0 to 1. With no distributor R can only be 1, and there is one.
        endpoints: R = 0 and R = 1 themselves, where ties can give another equilibrium than just
            inside.
        summaries: one for each variant.
        warnings: what to know before relying on it.
    """

    model: str
    intervals: tuple[Interval, ...]
    endpoints: tuple[Interval, ...]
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


def merged(ranges: Iterable[Range]) -> tuple[Range, ...]:
    """Ranges in order, with those that touch joined."""
    found: list[Range] = []
    for low, high in ranges:
        start, end = found.pop() if found and found[-1][1] >= low else (low, high)
        found.append((start, max(end, high)))
    return tuple(found)


def intervals_of(sweep: Sweep, summary: Summary) -> list[Interval]:
    return [interval for interval in sweep.intervals if interval.vary == summary.vary]


def _policy_columns(outcome: Outcome, name: str, side: str) -> dict[str, Any]:
    return {
        f"policy_{side}": policy_text(outcome, name),
        f"stock_{side}": mean_stock(outcome, name),
    }
