"""A sweep: both equilibria and who is hurt, for every R."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from stackelberg import wording as say
from stackelberg.comparisons.result import Change, Check, policy_text
from stackelberg.display import Block, Result, TextTable
from stackelberg.outcomes.result import Outcome, mean_stock

Range = tuple[float, float]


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

    def _blocks(self) -> Iterator[Block]:
        first = self.summaries[0]
        if len(self.summaries) > 1:
            yield f"For which R sharing hurts nobody, by {say.MODEL_NAMES[self.model]}:"
            yield self._variants_grid()
        else:
            yield " ".join(summary_sentences(first, self.model))
            yield first.recommendation
            yield self._intervals_grid()
        yield from dict.fromkeys(method_sentence(self, summary) for summary in self.summaries)

    def _intervals_grid(self) -> TextTable:
        names = [change.name for change in self.intervals[0].changes]
        edges = [0.0, *(interval.to for interval in self.intervals)]
        digits = next(
            (d for d in range(3, 9) if len({f"{e:.{d}f}" for e in edges}) == len(edges)), 9
        )
        rows = [
            [f"{i.from_:.{digits}f}", f"{i.to:.{digits}f}"]
            + [" ".join(policy_text(o, n) for n in names) for o in (i.no_sharing, i.sharing)]
            + [say.amount(i.saving, signed=True)]
            + [say.losers(i.hurt, i.undecided)]
            for i in self.intervals
        ]
        unsure = " ? marks an undecided party." if any(i.undecided for i in self.intervals) else ""
        caption = f"Policies are those of {say.parties(names)}. The saving is the chain's.{unsure}"
        return TextTable(
            ["from", "to", "no sharing", "sharing", "saving", "hurt"], rows, "rrllrl", caption
        )

    def _variants_grid(self) -> TextTable:
        fields, rows = list(self.summaries[0].vary), []
        for s in self.summaries:
            there = next(each for each in intervals_of(self, s) if s.recommended <= each.to)
            idle = all(change.verdict == "unchanged" for change in there.changes)
            rows.append(
                [*map(str, s.vary.values()), ranges_text(s.nobody_hurt) or "no R"]
                + [say.amount(s.lowest_cost), say.amount(s.centralized_cost)]
                + [f"{s.recommended:g}" + "*" * idle]
                + ([say.losers(s.simulated.hurt, s.simulated.undecided)] if s.simulated else [])
            )
        headers = [*fields, "nobody hurt", "lowest cost", "one owner", "best R", "hurt there"]
        caption = "* marks an R at which sharing changes nothing. " * any(
            "*" in r[len(fields) + 3] for r in rows
        )
        checked = self.summaries[0].simulated is not None
        caption += "The last column is by simulation." if checked else "The best R was not checked."
        return TextTable(
            headers[: len(rows[0])], rows, ("r" * len(fields) + "lrrrl")[: len(rows[0])], caption
        )


def intervals_of(sweep: Sweep, summary: Summary) -> list[Interval]:
    return [interval for interval in sweep.intervals if interval.vary == summary.vary]


def ranges_text(ranges: Sequence[Range]) -> str:
    def text(low: float, high: float) -> str:
        digits = next((d for d in range(3, 9) if round(low, d) != round(high, d)), 9)
        return f"{round(low, digits):.9g} to {round(high, digits):.9g}"

    return say.listed(text(*each) for each in ranges)


def summary_sentences(summary: Summary, model: str) -> Iterator[str]:
    grid = summary.method == "grid"
    by = f"By {say.MODEL_NAMES[model]}, {'judging each interval by its midpoint, ' * grid}sharing"
    if summary.nobody_hurt:
        yield f"{by} hurts nobody for R from {ranges_text(summary.nobody_hurt)}."
    else:
        doubt = ", or is too close to call," if model == "simulation" else ""
        yield f"{by} hurts somebody{doubt} at every R{' tried' * grid}."
    gap = summary.lowest_cost - summary.centralized_cost
    distance = "which is the centralized optimum"
    if abs(gap) > 1e-9 * summary.centralized_cost:
        size = say.percent(abs(gap) / (summary.centralized_cost or gap))
        side = "above" if gap > 0 else "below"
        distance = (
            f"{size} {side} the centralized optimum of {say.amount(summary.centralized_cost)}"
        )
    yield (
        f"With sharing the chain pays least for R from {ranges_text(summary.lowest_cost_at)}: "
        f"{say.amount(summary.lowest_cost)}, {distance}."
    )
    if summary.raises_chain_cost:
        yield (
            f"Sharing raises the chain's cost for R from {ranges_text(summary.raises_chain_cost)}."
        )
    else:
        yield f"Sharing raises the chain's cost at no R{' that was tried' * grid}."


def method_sentence(sweep: Sweep, summary: Summary) -> str:
    if summary.method == "grid":
        cells = len(intervals_of(sweep, summary))
        return (
            f"This is a grid: each of {cells} equal intervals was solved at its midpoint only, "
            "so changes inside an interval are not seen."
        )
    if summary.method == "estimated":
        return "The breakpoints are estimates, because the costs are simulated."
    return f"The breakpoints are exact for {say.MODEL_NAMES[sweep.model]}."


def _policy_columns(outcome: Outcome, name: str, side: str) -> dict[str, Any]:
    return {
        f"policy_{side}": policy_text(outcome, name),
        f"stock_{side}": mean_stock(outcome, name),
    }
