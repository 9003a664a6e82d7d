"""Where the verdict first changes as one input moves alone: a scan, then bisection.

The verdict jumps whenever somebody changes policy, and can jump back. So bisection alone could
pass the nearest change, and even the scan misses one that is undone within a step.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from stackelberg.scenario import party_names
from stackelberg.sensitivities.ranges import Range
from stackelberg.sensitivities.result import Threshold
from stackelberg.sensitivities.trials import Effect, Setup, Trials


class Fineness(NamedTuple):
    steps: int
    halvings: int


EXACT, SIMULATED = Fineness(8, 6), Fineness(4, 3)


class Side(NamedTuple):
    """The part of an input's range below its value, or above."""

    range: Range
    upward: bool


def sides_of(each: Range) -> Iterator[Side]:
    if each.value is not None:
        yield from [Side(each, False)] * (each.low < each.value)
        yield from [Side(each, True)] * (each.high > each.value)


def threshold_on(
    written: Sequence[Effect], fineness: Fineness, setup: Setup, side: Side
) -> Threshold | None:
    """`written` is what sharing does at the scenario's own figures."""
    trials, names = Trials(replace(setup, contract=None)), party_names(setup.scenario)
    found = nearest_change(
        lambda value: trials.at({side.range.name: value}).sharing, written, side, fineness
    )
    if found is None:
        return None
    value, effects, undecided = found
    hurt = tuple(name for name, each in zip(names, effects, strict=True) if each.hurt)
    return Threshold(value, hurt, undecided)


def nearest_change(
    effects_at: Callable[[float], Sequence[Effect]],
    written: Sequence[Effect],
    side: Side,
    fineness: Fineness,
) -> tuple[float, Sequence[Effect], bool] | None:
    """The value, the effects there, and whether no step of the scan made the change certain."""

    def turned(effects: Sequence[Effect]) -> list[Effect]:
        return [new for new, old in zip(effects, written, strict=True) if new.hurt != old.hurt]

    near, steps = _scan(side, fineness.steps)
    first, certain = None, False
    for value in steps:
        effects = effects_at(value)
        if first is None and turned(effects):
            first = value, effects
        near = value if first is None else near
        if first is not None:
            # A close call counts as a change only if the next steps bear it out.
            certain = any(not each.undecided for each in turned(effects))
            if certain or not turned(effects):
                break
    if first is None:
        return None
    far, effects = first
    for _ in range(64 if side.range.whole else fineness.halvings):
        middle = (near + far) // 2 if side.range.whole else (near + far) / 2
        if middle in (near, far):
            break
        there = effects_at(middle)
        near, far, effects = (near, middle, there) if turned(there) else (middle, far, effects)
    return far, effects, not certain


def _scan(side: Side, steps: int) -> tuple[float, list[float]]:
    """Where it starts, and the values to try. It starts at an end if the value lies beyond it."""
    _, value, low, high, whole = side.range
    assert value is not None
    start, end = min(max(value, low), high), high if side.upward else low
    between = [start + (end - start) * step / steps for step in range(start == value, steps)]
    values = dict.fromkeys([*(round(each) if whole else each for each in between), end])
    return start, [each for each in values if each != value]
