"""The values of R at which a formula may name the wrong losers."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

from stackelberg.comparisons.formula_error import SERVICE_ERROR, lends, service_cost, within_error
from stackelberg.outcomes.result import Outcome, Trouble, has_trouble
from stackelberg.scenario import DISTRIBUTOR
from stackelberg.sweeps.result import Interval, Range, merged

_STEPS = 100  # the error is a rule of thumb, so ranges are rounded to hundredths


def doubtful_ranges(intervals: Sequence[Interval], method: str) -> tuple[Range, ...]:
    """Where it is known to be weak, or where its usual error would change who is hurt."""
    if intervals[0].sharing.model == "simulation":
        return ()
    ranges = [(each.from_, each.to) for each in intervals if is_weak(each)]
    if method == "exact" and intervals[0].sharing.has_distributor:
        ranges += [ends for each in intervals for ends in _small_changes(each)]
        ranges += _near_switches(intervals)
        ranges = [
            (math.floor(a * _STEPS) / _STEPS, math.ceil(b * _STEPS) / _STEPS) for a, b in ranges
        ]
    else:  # only midpoints are known
        ranges += [
            (each.from_, each.to)
            for each in intervals
            if within_error({c.name: c.change for c in each.changes}, each.sharing)
        ]
    return merged(sorted(ranges))


def is_weak(interval: Interval) -> bool:
    return any(has_trouble(each, Trouble.WEAK) for each in (interval.sharing, interval.no_sharing))


def _small_changes(interval: Interval) -> Iterator[Range]:
    """For each party, where its change is within the error. Both are lines in R."""
    middle = interval.sharing.retailer_share
    for change in interval.changes if lends(interval.sharing) else ():
        rise = interval.slopes["sharing"][change.name] - interval.slopes["no_sharing"][change.name]
        error = SERVICE_ERROR * service_cost(interval.sharing, change.name)
        growth = error / (middle - 1 if change.name == DISTRIBUTOR else middle)
        low, high = interval.from_, interval.to
        for sign in (1, -1):
            room, slope = error - sign * change.change, growth - sign * rise
            if slope > 0:
                low = max(low, middle - room / slope)
            elif slope < 0:
                high = min(high, middle - room / slope)
            elif room <= 0:
                high = low
        if low < high:
            yield low, high


def _near_switches(intervals: Sequence[Interval]) -> Iterator[Range]:
    """Where the sharing equilibrium and the losers change together.

    To a retailer, an error in its service costs is the same as that error in R.
    """
    for left, right in pairwise(intervals):
        switches = _policies(left.sharing) != _policies(right.sharing)
        if switches and left.hurt != right.hurt and (lends(left.sharing) or lends(right.sharing)):
            yield left.to / (1 + SERVICE_ERROR), min(left.to * (1 + SERVICE_ERROR), 1.0)


def _policies(outcome: Outcome) -> list[object]:
    return [outcome.distributor.stock, *((row.stock, row.trigger) for row in outcome.retailers)]
