"""Where the verdict first changes as one input moves alone: a scan, then bisection.

While nobody changes policy, each party's change moves smoothly. When somebody does, it jumps, often
back across zero. So the scan closes in on each jump, beside which such a verdict would hide. It can
still miss one that lasts for less than its finest step.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from stackelberg.scenario import Scenario, party_names
from stackelberg.scenario.ranges import Range
from stackelberg.sensitivities.result import Threshold
from stackelberg.sensitivities.trials import Effect, Setup, Trial, Trials
from stackelberg.studies.runner import Worker


class Fineness(NamedTuple):
    """How often a side is halved: everywhere, where policies jump, and at the change."""

    always: int
    at_jumps: int
    at_the_change: int

    @property
    def usual_trials(self) -> int:
        return 2**self.always + self.at_jumps


EXACT, SIMULATED = Fineness(2, 5, 9), Fineness(1, 4, 5)


class Side(NamedTuple):
    """The part of an input's range below its value, or above."""

    range: Range
    upward: bool

    @property
    def ends(self) -> tuple[float, float]:
        """The nearer first. That is an end of the range if the value lies beyond it."""
        _, value, low, high, _ = self.range
        assert value is not None
        return min(max(value, low), high), high if self.upward else low

    def middle(self, near: float, far: float) -> float | None:
        middle = int(near + far) // 2 if self.range.whole else (near + far) / 2
        return None if middle in (near, far) else middle


class Step(NamedTuple):
    """A stretch of one side of a range, and how often that side was halved to reach it."""

    near: float
    far: float
    halvings: int


def sides_of(each: Range) -> Iterator[Side]:
    if each.value is not None:
        yield from [Side(each, False)] * (each.low < each.value)
        yield from [Side(each, True)] * (each.high > each.value)


class Scan(NamedTuple):
    """One side of an input's range, to be scanned for a change of verdict.

    `scenario` has the input at the far end of that side. The runner uses it to group the work.
    """

    side: Side
    scenario: Scenario


def threshold_on(
    written: Trial, fineness: Fineness, setup: Setup, scan: Scan, worker: Worker
) -> Threshold | None:
    """The nearest change of verdict on one side. `written` is the scenario's own trial."""
    trials = Trials(replace(setup, contract=None), worker)
    side, names = scan.side, party_names(setup.scenario)

    @cache
    def trial_at(value: float) -> Trial:
        return written if value == side.range.value else trials.at({side.range.name: value})

    if (found := nearest_change(trial_at, written, side, fineness)) is None:
        return None
    value, undecided = found
    effects = zip(names, trial_at(value).sharing, strict=True)
    return Threshold(value, tuple(name for name, each in effects if each.hurt), undecided)


def nearest_change(
    trial_at: Callable[[float], Trial], written: Trial, side: Side, fineness: Fineness
) -> tuple[float, bool] | None:
    """The value, and whether no step of the scan made the change certain."""

    def turned(value: float) -> list[Effect]:
        pairs = zip(trial_at(value).sharing, written.sharing, strict=True)
        return [new for new, old in pairs if new.hurt != old.hurt]

    def scan(step: Step) -> Iterator[Step]:
        near, far, halvings = step
        middle = side.middle(near, far)
        if middle is not None and (
            halvings < fineness.always
            or (halvings < fineness.at_jumps and trial_at(near).policies != trial_at(far).policies)
        ):
            yield from scan(Step(near, middle, halvings + 1))
            yield from scan(Step(middle, far, halvings + 1))
        else:
            yield step

    start, end = side.ends
    first, certain = None, False
    for step in (each for part in ((start, start), (start, end)) for each in scan(Step(*part, 0))):
        changes = turned(step.far)
        if first is None and changes:
            first = step
        # A close call counts as a change only if the next steps bear it out.
        certain = any(not each.undecided for each in changes)
        if first is not None and (certain or not changes):
            break
    if first is None:
        return None
    near, far, halvings = first
    while side.range.whole or halvings < fineness.at_the_change:
        if (middle := side.middle(near, far)) is None:
            break
        near, far = (near, middle) if turned(middle) else (middle, far)
        halvings += 1
    return far, not certain
