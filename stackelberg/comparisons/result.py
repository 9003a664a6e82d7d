"""A comparison: the equilibria with and without sharing, and who is hurt."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from stackelberg.outcomes.result import (
    CostParts,
    GroupPolicy,
    Outcome,
)
from stackelberg.output.deferred import deferring
from stackelberg.output.display import Result, plain
from stackelberg.output.latex import as_latex


@dataclass(frozen=True)
class Change:
    """What sharing does to the mean cost of a party's members. A rise is positive.

    Attributes:
        name, count: the party, and its members.
        cost_no_sharing, cost_sharing: a member's cost in each equilibrium.
        change, change_error, change_parts: the difference, its error, and what it is made of.
        verdict: "hurt", "helped", "unchanged" or "undecided".
        near_tie: whether it is undecided because a near tie between policies could reverse it.
        change_range: the change over all plausible equilibria; None unless a near tie would move it
            by more than its error.
    """

    name: str
    count: int
    cost_no_sharing: float
    cost_sharing: float
    change: float
    change_error: float | None
    change_parts: CostParts
    verdict: str
    near_tie: bool
    change_range: tuple[float, float] | None = None


@dataclass(frozen=True)
class Contrast:
    """Both equilibria on one model.

    Attributes:
        model: the model that gave the figures.
        sharing, no_sharing: the two equilibria.
        hurt, undecided: the parties that pay more with sharing, and those too close to call.
        changes: one for each party.
        saving, saving_error: the fall in the chain's cost.
        saving_range: that over all plausible equilibria, where near ties would move it.
    """

    model: str
    sharing: Outcome
    no_sharing: Outcome
    hurt: tuple[str, ...]
    undecided: tuple[str, ...]
    changes: tuple[Change, ...]
    saving: float
    saving_error: float | None
    saving_range: tuple[float, float] | None = field(default=None, kw_only=True)


@dataclass(frozen=True)
class Check(Contrast):
    """Both equilibria by simulation.

    Attributes:
        solved_again: False if a game was too big, so that only the formula's equilibrium and its
            neighbours were simulated.
        disagrees: whether simulation decides some party the other way.
    """

    solved_again: bool
    disagrees: bool


@dataclass(frozen=True)
class FrontierPoint:
    """A profile in which no party can pay less without another paying more.

    Attributes:
        depot: the distributor's stock level.
        retailers: each group's policy.
        costs: a member's, by party.
        total_cost: the whole chain's.
    """

    depot: int
    retailers: tuple[GroupPolicy, ...]
    costs: dict[str, float]
    total_cost: float


@deferring("paper_hurt", "refined_hurt", "frontier", "frontier_complete_to")
@dataclass(frozen=True, repr=False)
class Comparison(Result, Contrast):
    """What `compare` returns.

    The formulas' verdicts and the frontier are not printed, and are worked out when first read.

    Attributes:
        verdict: the opening sentence.
        simulated: a formula's check; the same figures again if `model` is simulation; None if
            nothing was simulated.
        paper_hurt, refined_hurt: who is hurt by each formula; None where it cannot say or would
            take long.
        pareto_improvement: by simulation where it ran; None if it hangs on an undecided party.
        centralized: what one owner would do.
        gap: for "sharing" and "no_sharing", the equilibrium's chain cost less that optimum's.
        frontier: the Pareto frontier, cheapest first.
        frontier_complete_to: the chain cost up to which it is complete; None if only profiles near
            the three outcomes were compared.
        warnings: what to know before relying on it.
        today: the outcome of the scenario's `[today]` policies; None if it has none. The verdict
            does not depend on it.
    """

    verdict: str
    simulated: Check | None
    paper_hurt: tuple[str, ...] | None
    pareto_improvement: bool | None
    centralized: Outcome
    gap: dict[str, float]
    frontier: tuple[FrontierPoint, ...]
    frontier_complete_to: float | None
    warnings: tuple[str, ...]
    refined_hurt: tuple[str, ...] | None = None
    today: Outcome | None = None

    _last_columns = ("change_outside",)

    def to_latex(self) -> str:
        """Each party's policies, costs and verdict, as a LaTeX table that needs no package."""
        return as_latex(self._words().compact_table(self), self.warnings)

    def _contrasts(self) -> list[Contrast]:
        checked = self.simulated is not None and self.model != "simulation"
        return [self, self.simulated] if checked and self.simulated else [self]

    def _records(self) -> Iterator[dict[str, Any]]:
        for contrast in self._contrasts():
            for change in plain(contrast.changes):
                parts = {f"change_{k}": v for k, v in change.pop("change_parts").items()}
                low, high = change.pop("change_range") or (None, None)
                ends = {"change_low": low, "change_high": high}
                yield {"model": contrast.model, **change, **parts, **ends}
