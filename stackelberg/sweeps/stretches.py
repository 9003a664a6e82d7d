"""A stretch of R with one pair of equilibria, and the interval that reports it."""

from typing import Any, NamedTuple

from stackelberg.comparisons.contrast import contrast
from stackelberg.comparisons.judgement import Solved
from stackelberg.estimation.estimates import Estimate
from stackelberg.estimation.verdict import matched, mean_cost
from stackelberg.search.breakpoints import NARROWEST
from stackelberg.sweeps.result import Interval


class Stretch(NamedTuple):
    """A range of R with one pair of equilibria.

    Attributes:
        pieces: its parts, if they differ in the near ties that they leave.
    """

    low: float
    high: float
    solved: Solved
    pieces: tuple["Stretch", ...] = ()

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    def final_estimates(self) -> tuple[Estimate, Estimate]:
        estimator, after, alone, before = self.solved
        (new,) = estimator.final([after.profile])
        (old,) = alone.final([before.profile])
        return new, old


def edges(inner: list[float], start: float, end: float) -> list[float]:
    found = [float(start)]
    for edge in sorted(inner):
        if found[-1] + 3 * NARROWEST < edge < end - 3 * NARROWEST:
            found.append(edge)
    return [*found, float(end)]


def sign_changes(stretch: Stretch) -> list[float]:
    """Where a party's gain crosses zero, if both equilibria stay as they are."""
    (new, old), roots = stretch.final_estimates(), []
    for group in stretch.solved.sharing.game.party_groups:
        for first, second, _ in matched(new, old, group, stretch.middle):
            ours, theirs = new.line(first), old.line(second)
            if abs(ours.slope - theirs.slope) > 1e-9 * abs(theirs.slope):
                roots.append((theirs.base - ours.base) / (ours.slope - theirs.slope))
    return roots


def interval_of(stretch: Stretch, vary: dict[str, Any]) -> Interval:
    found, estimator = contrast(stretch.solved.at(stretch.middle)), stretch.solved.sharing
    slopes = {
        side: {
            name: mean_cost(estimate, group, 1.0) - mean_cost(estimate, group, 0.0)
            for name, group in zip(estimator.game.parties, estimator.game.party_groups, strict=True)
        }
        for side, estimate in zip(("sharing", "no_sharing"), stretch.final_estimates(), strict=True)
    }
    return Interval(
        from_=stretch.low,
        to=stretch.high,
        vary=vary,
        sharing=found.sharing,
        no_sharing=found.no_sharing,
        hurt=found.hurt,
        undecided=found.undecided,
        changes=found.changes,
        saving=found.saving,
        slopes=slopes,
        saving_error=found.saving_error,
    )
