"""One player's choice among moves: the best, its ties, what is in doubt, and how long it holds."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from stackelberg.estimation.estimates import Estimate
from stackelberg.estimation.estimator import Estimator
from stackelberg.game.costs import TIE
from stackelberg.game.profiles import Player
from stackelberg.search.solution import Solution

DOUBT_STEP = 0.0025
"""A sweep finds where a doubt begins and ends to within this much of R."""
_LONG_RUN = 2  # On runs below this effort, a difference that is rare but real may not show.


class Bound(NamedTuple):
    """A proven lower bound on a move's cost at this R, and its slope in R."""

    cost: float
    slope: float


class Option(NamedTuple):
    """A move, where play then ends, and what that costs the player.

    Attributes:
        move: any value that sorts as ties are broken: lowest stock, then lowest trigger.
        slope: of the cost in R.
        low, high: the range of the cost, over its error and every plausible end.
    """

    move: Any
    player: Player
    solution: Solution
    cost: float
    slope: float
    low: float
    high: float

    @classmethod
    def of(cls, move: Any, player: Player, solution: Solution, r: float) -> "Option":
        base, slope, error, error_slope = solution.estimate.line(player)
        cost, error = base + r * slope, error + r * error_slope
        low, high = cost - error, cost + error
        for end in solution.plausible if len(solution.plausible) > 1 else ():
            other, error = end.cost(player, r), end.error(player, r)
            low, high = min(low, other - error), max(high, other + error)
        return cls(move, player, solution, cost, slope, low, high)


class Decision(NamedTuple):
    """A player's choice among its options.

    Attributes:
        tied: the options that cost the same as the best, which is among them.
        rivals: the other options that the errors do not rule out.
        solution: that of the best option, with the ends and doubts that its rivals add.
    """

    options: Sequence[Option]
    best: Option
    tied: list[Option]
    rivals: list[Option]
    solution: Solution


def decide(
    estimator: Estimator, options: Sequence[Option], bounds: Iterable[Bound] = ()
) -> Decision:
    """The least cost wins. Ties go to the distributor's best, then to the lowest move.

    `bounds` are those of the moves that were not tried.
    """
    r, breakpoints = estimator.game.retailer_share, estimator.precision.breakpoints
    best = min(options, key=lambda each: each.cost)
    tolerance = TIE * abs(best.cost)
    tied = [each for each in options if each.cost - best.cost <= tolerance]
    until = _next_crossing(best, options, bounds, r) if breakpoints else math.inf
    solution = best.solution
    if len(tied) > 1 and best.player is None:
        best = min(tied, key=lambda each: each.move)
        solution = best.solution
    elif len(tied) > 1:
        second = decide(estimator, [Option.of(each.move, None, each.solution, r) for each in tied])
        best = next(each for each in tied if each.move == second.best.move)
        solution, until = second.solution, min(until, second.solution.until)

    plausible, doubts, rivals = dict.fromkeys(solution.plausible), set(solution.doubts), []
    for each in options:
        if each is best:
            continue
        if breakpoints and estimator.model.sampled:
            until = min(until, _next_change_of_doubt(each, best, r))
        if each.low > best.high + tolerance:
            continue
        ends, close = _not_ruled_out(each, best, r, tolerance)
        if ends:
            rivals.append(each)
            plausible.update(dict.fromkeys(ends))
            doubts.update(close, each.solution.doubts)
    others = tuple(each.solution.profile for each in tied if each is not best)
    notes = best.solution.notes.merged(others, [each.solution for each in options])
    solution = Solution(best.solution.estimate, tuple(plausible), frozenset(doubts), until, notes)
    return Decision(options, best, tied, rivals, solution)


def _not_ruled_out(
    rival: Option, best: Option, r: float, tolerance: float
) -> tuple[list[Estimate], list[Estimate]]:
    """Compare every plausible end of a rival move with every plausible end of the best move.

    Returns the rival's ends that might be cheaper, and the estimates that are too close to call.
    """
    ends, close = [], []
    for theirs in rival.solution.plausible:
        for ours in best.solution.plausible:
            gap = theirs.cost(rival.player, r) - ours.cost(best.player, r)
            if gap > theirs.error(rival.player, r) + ours.error(best.player, r) + tolerance:
                continue
            if abs(gap) <= tolerance and _are_the_same_outcome(theirs, ours):
                continue
            noise = theirs.margin(rival.player, ours, best.player, r)
            if noise > 0 and abs(gap) <= noise + tolerance:
                ends.append(theirs)
                close += [theirs, ours]
            elif gap < -tolerance:
                ends.append(theirs)
    return ends, close


def _are_the_same_outcome(first: Estimate, second: Estimate) -> bool:
    """Whether a long run gave every party the same cost under two profiles, in every batch.

    Their policies then differ in a way that does not matter, as triggers do when an emergency
    shipment is no faster or dearer than a regular one. A longer run would not separate them.
    """
    ours, theirs = first.priced.samples, second.priced.samples
    if first is second or ours is None or theirs is None:
        return False
    cohorts = [[(c.group, c.size) for c in each.profile.cohorts] for each in (first, second)]
    if cohorts[0] != cohorts[1] or not first.effort == second.effort >= _LONG_RUN:
        return False
    parties = slice(len(cohorts[0]) + 1)
    return np.allclose(ours[first.row, parties], theirs[second.row, parties], rtol=TIE, atol=0)


def _next_change_of_doubt(rival: Option, best: Option, r: float) -> float:
    """About the next R at which the gap between two of their ends passes its margin."""
    ahead = math.inf
    for theirs in rival.solution.plausible:
        for ours in best.solution.plausible:
            first, second = theirs.line(rival.player), ours.line(best.player)
            slope = first.slope - second.slope
            gap = first.base - second.base + r * slope
            growth = first.error_slope + second.error_slope
            widest = first.error + second.error + r * growth
            if abs(gap) > widest:  # the margin is never wider, and costs more to work out
                noise = widest
            else:
                noise = theirs.margin(rival.player, ours, best.player, r)
                growth *= noise / widest if widest else 0.0
            for closing, room in ((growth - slope, gap - noise), (-growth - slope, gap + noise)):
                if room * closing > 0:
                    ahead = min(ahead, room / closing)
    return math.ceil((r + ahead) / DOUBT_STEP) * DOUBT_STEP if ahead < 1 else math.inf


def _next_crossing(
    best: Option, options: Sequence[Option], bounds: Iterable[Bound], r: float
) -> float:
    """The next R at which a cost line crosses the best one, a tie ends, or a subgame changes."""
    until, tolerance = min(each.solution.until for each in options), TIE * abs(best.cost)
    for each in options:
        gap, closing = each.cost - best.cost, best.slope - each.slope
        if gap > tolerance:
            until = min(until, r + gap / closing) if closing > 0 else until
        elif abs(closing) > TIE * abs(best.slope):
            until = min(until, r + (gap + math.copysign(2 * tolerance, closing)) / closing)
    for bound, slope in bounds:
        if slope < best.slope:
            until = min(until, r + (bound - best.cost) / (best.slope - slope))
    return until
