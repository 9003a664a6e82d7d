"""A comparison: the equilibria with and without sharing, and who is hurt."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from stackelberg.display import Result, plain
from stackelberg.outcomes.result import (
    CostParts,
    GroupPolicy,
    Outcome,
)


@dataclass(frozen=True)
class Change:
    """What sharing does to the mean cost of a party's members. A rise is positive."""

    name: str
    count: int
    cost_no_sharing: float
    cost_sharing: float
    change: float
    change_error: float | None
    change_parts: CostParts
    verdict: str
    """One of "hurt", "helped", "unchanged" or "undecided"."""
    near_tie: bool


@dataclass(frozen=True)
class Contrast:
    """Both equilibria on one model."""

    model: str
    sharing: Outcome
    no_sharing: Outcome
    hurt: tuple[str, ...]
    undecided: tuple[str, ...]
    changes: tuple[Change, ...]
    saving: float
    saving_error: float | None


@dataclass(frozen=True)
class Check(Contrast):
    solved_again: bool
    """False if a game was too big, so that only its equilibrium and neighbours were simulated."""
    disagrees: bool
    """Whether simulation decides some party the other way."""


@dataclass(frozen=True)
class FrontierPoint:
    depot: int
    retailers: tuple[GroupPolicy, ...]
    costs: dict[str, float]
    total_cost: float


@dataclass(frozen=True, repr=False)
class Comparison(Result, Contrast):
    """What `compare` returns. The fields of `Contrast` come from the model that was asked for."""

    verdict: str
    simulated: Check | None
    paper_hurt: tuple[str, ...] | None
    pareto_improvement: bool | None
    """By simulation where there is a check; None if it hangs on an undecided party."""
    centralized: Outcome
    gap: dict[str, float]
    """Each equilibrium's chain cost less the centralized optimum's."""
    frontier: tuple[FrontierPoint, ...]
    frontier_complete_to: float | None
    warnings: tuple[str, ...]

    def _contrasts(self) -> list[Contrast]:
        checked = self.simulated is not None and self.model != "simulation"
        return [self, self.simulated] if checked and self.simulated else [self]

    def _records(self) -> Iterator[dict[str, Any]]:
        for contrast in self._contrasts():
            for change in plain(contrast.changes):
                parts = {f"change_{k}": v for k, v in change.pop("change_parts").items()}
                yield {"model": contrast.model, **change, **parts}
