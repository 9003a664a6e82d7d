"""One player's choice among moves: the best, its ties, and what is still in doubt."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from stackelberg.game.game import Game
from stackelberg.game.leaf import Leaf, Seat, margin
from stackelberg_solver.chain import Cohort, Profile

TIE = 1e-9
DOUBT_STEP = 0.0025
"""A sweep finds where a doubt begins and ends to within this much of R."""
Moves = tuple[Cohort, ...]


class Bound(NamedTuple):
    """A proven lower bound on a move's cost at this R, and its slope in R."""

    cost: float
    slope: float


class Unstable(NamedTuple):
    """A tier in which no pure equilibrium was found."""

    regret: float
    responses: tuple[tuple[Moves, Moves], ...]
    """Each step from a profile of the tier to a player's best response."""


class Notes(NamedTuple):
    others: tuple[Profile, ...] = ()
    """Where tied moves and other equilibria along the path of play would have led."""
    unstable: Unstable | None = None
    """Set if a tier on the path of play has no equilibrium."""
    gaps: bool = False
    """Whether any subgame that was consulted has none."""
    exhaustive: bool = True
    at_once: bool = False
    """Whether it is from the shortcut in which all retailers first move at once."""


class Solution(NamedTuple):
    """Where a subgame ends."""

    leaf: Leaf
    plausible: tuple[Leaf, ...]
    """Everywhere that it could end, given the errors of the costs. Includes `leaf`."""
    doubts: frozenset[Leaf] = frozenset()
    """The leaves whose sharper costs could change that."""
    until: float = math.inf
    """The R up to which the answer holds."""
    notes: Notes = Notes()


class Option(NamedTuple):
    move: Any  # ordered as ties are broken: lowest stock, then lowest trigger
    seat: Seat
    solution: Solution
    cost: float
    slope: float
    low: float
    high: float


class Contest(NamedTuple):
    options: Sequence[Option]
    best: Option
    tied: list[Option]
    """Includes `best`."""
    rivals: list[Option]
    """Options that the errors do not rule out."""
    solution: Solution


def option(move: Any, seat: Seat, solution: Solution, share: float) -> Option:
    base, slope, error, error_slope = solution.leaf.line(seat)
    cost, error = base + share * slope, error + share * error_slope
    low, high = cost - error, cost + error
    for leaf in solution.plausible if len(solution.plausible) > 1 else ():
        other, error = leaf.cost(seat, share), leaf.error(seat, share)
        low, high = min(low, other - error), max(high, other + error)
    return Option(move, seat, solution, cost, slope, low, high)


def decide(game: Game, options: Sequence[Option], bounds: Iterable[Bound] = ()) -> Contest:
    """The least cost wins. Ties go to the distributor's best, then to the lowest move.

    `bounds` are those of the moves that were not tried.
    """
    share = game.share
    best = min(options, key=lambda each: each.cost)
    tolerance = TIE * abs(best.cost)
    tied = [each for each in options if each.cost - best.cost <= tolerance]
    until = _horizon(share, best, options, bounds) if game.tracks_horizon else math.inf
    solution = best.solution
    if len(tied) > 1 and best.seat is None:
        best = min(tied, key=lambda each: each.move)
        solution = best.solution
    elif len(tied) > 1:
        second = decide(game, [option(each.move, None, each.solution, share) for each in tied])
        best = next(each for each in tied if each.move == second.best.move)
        solution, until = second.solution, min(until, second.solution.until)

    plausible, doubts, rivals = dict.fromkeys(solution.plausible), set(solution.doubts), []
    for each in options:
        if each is best:
            continue
        if game.tracks_horizon and game.model.sampled:
            until = min(until, _doubt_horizon(each, best, share))
        if each.low > best.high + tolerance:
            continue
        leaves, close = _not_ruled_out(each, best, share, tolerance)
        if leaves:
            rivals.append(each)
            plausible.update(dict.fromkeys(leaves))
            doubts.update(close, each.solution.doubts)
    others = tuple(each.solution.leaf.profile for each in tied if each is not best)
    notes = merged_notes(best.solution.notes, others, [each.solution for each in options])
    solution = Solution(best.solution.leaf, tuple(plausible), frozenset(doubts), until, notes)
    return Contest(options, best, tied, rivals, solution)


def merged_notes(path: Notes, others: tuple[Profile, ...], consulted: Sequence[Solution]) -> Notes:
    gaps, exhaustive = False, True
    for solution in consulted:
        gaps |= solution.notes.gaps
        exhaustive &= solution.notes.exhaustive
    return Notes(others + path.others, path.unstable, gaps, exhaustive)


def _not_ruled_out(
    rival: Option, best: Option, share: float, tolerance: float
) -> tuple[list[Leaf], list[Leaf]]:
    """The rival's leaves that might beat one of the best's, and the leaves in close pairs."""
    leaves, close = [], []
    for theirs in rival.solution.plausible:
        for ours in best.solution.plausible:
            gap = theirs.cost(rival.seat, share) - ours.cost(best.seat, share)
            if gap > theirs.error(rival.seat, share) + ours.error(best.seat, share) + tolerance:
                continue
            noise = margin(theirs, rival.seat, ours, best.seat, share)
            if noise > 0 and abs(gap) <= noise + tolerance:
                leaves.append(theirs)
                close += [theirs, ours]
            elif gap < -tolerance:
                leaves.append(theirs)
    return leaves, close


def _doubt_horizon(rival: Option, best: Option, share: float) -> float:
    """About the next R at which the gap between two of their outcomes passes its margin."""
    ahead = math.inf
    for theirs in rival.solution.plausible:
        for ours in best.solution.plausible:
            first, second = theirs.line(rival.seat), ours.line(best.seat)
            slope = first.slope - second.slope
            gap = first.base - second.base + share * slope
            growth = first.error_slope + second.error_slope
            widest = first.error + second.error + share * growth
            if abs(gap) > widest:  # the margin is never wider, and costs more to work out
                noise = widest
            else:
                noise = margin(theirs, rival.seat, ours, best.seat, share)
                growth *= noise / widest if widest else 0.0
            for closing, room in ((growth - slope, gap - noise), (-growth - slope, gap + noise)):
                if room * closing > 0:
                    ahead = min(ahead, room / closing)
    return math.ceil((share + ahead) / DOUBT_STEP) * DOUBT_STEP if ahead < 1 else math.inf


def _horizon(
    share: float, best: Option, options: Sequence[Option], bounds: Iterable[Bound]
) -> float:
    """The next R at which a cost line crosses the best one, a tie ends, or a subgame changes."""
    until, tolerance = min(each.solution.until for each in options), TIE * abs(best.cost)
    for each in options:
        gap, closing = each.cost - best.cost, best.slope - each.slope
        if gap > tolerance:
            until = min(until, share + gap / closing) if closing > 0 else until
        elif abs(closing) > TIE * abs(best.slope):
            until = min(until, share + (gap + math.copysign(2 * tolerance, closing)) / closing)
    for bound, slope in bounds:
        if slope < best.slope:
            until = min(until, share + (bound - best.cost) / (best.slope - slope))
    return until
