"""Which longer runs promise to decide most of R for their time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stackelberg.comparisons.judgement import candidates
from stackelberg.estimation.estimates import Estimate
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.precision import Precision
from stackelberg.estimation.verdict import UNDECIDED, verdict_on
from stackelberg.sweeps.stretches import Stretch
from stackelberg_solver.chain import FINAL, Profile

SHORT, LONG = 2, FINAL - 1
"""The efforts after a first look: a sixteenth and a quarter of `demands`. Longer ones follow."""
Done = defaultdict[int, set[Profile]]
"""By effort, the profiles that a sweep has had simulated."""


class Judged(NamedTuple):
    """A narrow stretch of R with each party's verdict.

    Attributes:
        near_tie, noisy: whether a near tie between policies leaves some party undecided, and
            whether the noise of the final run does.
    """

    stretch: Stretch
    verdicts: tuple[str, ...]
    near_tie: bool
    noisy: bool

    @property
    def doubtful_width(self) -> float:
        return (self.stretch.high - self.stretch.low) * (UNDECIDED in self.verdicts)


class Run(NamedTuple):
    """A profile to simulate at an effort, and the search's estimate of it, if that is to change."""

    profile: Profile
    effort: int
    estimate: Estimate | None


def choose_runs(
    estimator: Estimator, judged: Sequence[Judged], done: Done, excess: float, room: float
) -> tuple[set[Run], float]:
    """Runs that should decide `excess` more of R within `room` seconds, and their seconds."""
    evaluator, longest = estimator.evaluator, Precision.utmost(estimator.model).final
    gains = defaultdict[frozenset[tuple[int, int]], float](float)
    wanted = defaultdict[frozenset[tuple[int, int]], set[Run]](set)
    for each in judged if excess > 0 else ():
        runs = set(next_runs(each)) if each.doubtful_width else set()
        if runs and all(run.effort <= longest for run in runs):
            new = (run for run in runs if run.profile not in done[run.effort])
            passes = frozenset((run.profile.depot, run.effort) for run in new)
            # Half the noise leaves half the doubt, and a first look leaves far more than that.
            halved = any(run.effort > LONG for run in runs)
            gains[passes] += each.doubtful_width / (2 if halved else 1)
            wanted[passes] |= runs

    made, chosen, spent = frozenset[tuple[int, int]](), set[Run](), 0.0

    def seconds(passes: frozenset[tuple[int, int]]) -> float:
        """Each effort also has a tape to draw, which takes about half a pass."""
        times = [evaluator.lanes * estimator.seconds(1, effort) for _, effort in passes - made]
        return sum(times) + max(times, default=0) / 2

    def gain(passes: frozenset[tuple[int, int]]) -> float:
        return sum(width for others, width in gains.items() if others <= passes | made)

    while excess > 0 and (affordable := [each for each in gains if spent + seconds(each) <= room]):
        best = min(affordable, key=lambda passes: seconds(passes) / gain(passes))
        spent, made = spent + seconds(best), made | best
        for passes in [each for each in gains if each <= made]:
            excess -= gains.pop(passes)
            chosen |= wanted[passes]
    return chosen, spent


def next_runs(judged: Judged) -> Iterator[Run]:
    """One step further for the roughest of what leaves this stretch undecided."""
    sharing, after, alone, before = judged.stretch.solved
    if judged.noisy:
        yield from (
            Run(each.profile, sharing.precision.final + 1, None) for each in (after, before)
        )
        return
    new, old, r = candidates(sharing, after), candidates(alone, before), judged.stretch.middle
    tied = [
        solution
        for solution, sides in ((after, (new, old[:1])), (before, (new[:1], old)))
        if any(verdict_on(*sides, group, r)[1] for group in sharing.game.party_groups)
    ]
    doubts = [each for own in tied or (after, before) for each in own.doubts.union(own.plausible)]
    roughest = min(each.effort for each in doubts)
    effort = SHORT if roughest < SHORT else max(roughest + 1, LONG)
    yield from (Run(each.profile, effort, each) for each in doubts if each.effort == roughest)
