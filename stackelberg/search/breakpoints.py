"""The equilibrium at every R from 0 to 1.

Costs are affine in R, so each choice in the game tree holds until two lines cross. Every subgame
remembers its next crossing, and moving R past it solves only that subgame and its ancestors again.
"""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from stackelberg.estimation.estimator import Estimator
from stackelberg.search.backward_induction import BackwardInduction
from stackelberg.search.plan import plan_for
from stackelberg.search.solution import Solution
from stackelberg.system.progress import Advance
from stackelberg_solver.chain import Profile

NARROWEST = 1e-8
"""Breakpoints closer than this are one: costs within a relative 1e-9 tie."""


class Piece(NamedTuple):
    """A range of R with one solution."""

    start: float
    end: float
    solution: Solution


def profile_changes(pieces: list[Piece]) -> list[float]:
    return [
        new.start
        for old, new in pairwise(pieces)
        if old.solution.profile != new.solution.profile
        or bool(old.solution.notes.unstable) != bool(new.solution.notes.unstable)
    ]


def solution_at(pieces: list[Piece], r: float) -> Solution:
    return pieces[bisect_right(pieces, r, key=lambda piece: piece.start) - 1].solution


def trace(
    estimator: Estimator, advance: Advance = lambda done: None, kept: Iterable[Piece] = ()
) -> list[Piece]:
    """Pieces that tile 0 to 1, on the estimates as they are.

    Neighbours may share a profile, if only a subgame changed.

    Args:
        kept: pieces of an earlier trace that still hold, in order. Only the gaps are solved.
    """
    estimator = estimator.with_precision(breakpoints=True)
    plan, solved, pieces, start = plan_for(estimator.at(0.5)), dict[Profile, Solution](), [], 0.0
    for known in (*kept, None):
        stop = known.start if known else 1.0
        while start < stop:
            here = estimator.at(start + NARROWEST)
            solution = here.run(BackwardInduction(here, plan, solved).whole_game())
            end = max(solution.until, start + NARROWEST)
            end = stop if end > stop - 2 * NARROWEST else end
            pieces.append(Piece(start, end, solution))
            advance(end - start)
            start = end
        if known:
            pieces.append(known)
            start = known.end
    return pieces
