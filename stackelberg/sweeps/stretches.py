"""A stretch of R with one pair of equilibria, and the interval that reports it."""

from typing import Any, NamedTuple

from stackelberg.comparisons.contrast import Solved, contrast
from stackelberg.game.breakpoints import NARROWEST
from stackelberg.game.leaf import Leaf
from stackelberg.game.verdict import matched, mean_cost, party_groups
from stackelberg.sweeps.result import Interval


class Stretch(NamedTuple):
    low: float
    high: float
    solved: Solved
    pieces: tuple["Stretch", ...] = ()
    """Its parts, if they differ in the near ties that they leave."""

    @property
    def middle(self) -> float:
        return (self.low + self.high) / 2

    def at(self, share: float) -> Solved:
        """Stretches share their games, so R is set anew for each use."""
        self.solved.sharing.share = self.solved.alone.share = share
        return self.solved

    def final_leaves(self) -> tuple[Leaf, Leaf]:
        game, after, alone, before = self.solved
        (new,) = game.measure([after.leaf.profile], game.final_effort)
        (old,) = alone.measure([before.leaf.profile], game.final_effort)
        return new, old


def edges(inner: list[float], start: float, end: float) -> list[float]:
    found = [float(start)]
    for edge in sorted(inner):
        if found[-1] + 3 * NARROWEST < edge < end - 3 * NARROWEST:
            found.append(edge)
    return [*found, float(end)]


def sign_changes(stretch: Stretch) -> list[float]:
    """Where a party's gain crosses zero, if both equilibria stay as they are."""
    (new, old), roots = stretch.final_leaves(), []
    for group in party_groups(stretch.solved.sharing):
        for first, second, _ in matched(new, old, group, stretch.middle):
            ours, theirs = new.line(first), old.line(second)
            if abs(ours.slope - theirs.slope) > 1e-9 * abs(theirs.slope):
                roots.append((theirs.base - ours.base) / (ours.slope - theirs.slope))
    return roots


def interval_of(stretch: Stretch, vary: dict[str, Any]) -> Interval:
    found, game = contrast(stretch.at(stretch.middle)), stretch.solved.sharing
    slopes = {
        side: {
            name: mean_cost(leaf, group, 1.0) - mean_cost(leaf, group, 0.0)
            for name, group in zip(game.parties, party_groups(game), strict=True)
        }
        for side, leaf in zip(("sharing", "no_sharing"), stretch.final_leaves(), strict=True)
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
