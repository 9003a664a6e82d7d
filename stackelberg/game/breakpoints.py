"""The equilibrium at every R from 0 to 1.

Costs are affine in R, so each choice in the game tree holds until two lines cross. Every subgame
remembers its next crossing, and moving R past it solves only that subgame and its ancestors again.
"""

from bisect import bisect_right
from typing import NamedTuple

from stackelberg.game.contest import Solution
from stackelberg.game.game import Game
from stackelberg.game.search import Search
from stackelberg.system.progress import Advance

NARROWEST = 1e-8
"""Breakpoints closer than this are one: costs within a relative 1e-9 tie."""


class Piece(NamedTuple):
    start: float
    end: float
    solution: Solution


def profile_changes(pieces: list[Piece]) -> list[float]:
    pairs = zip(pieces, pieces[1:], strict=False)
    return [
        new.start
        for old, new in pairs
        if old.solution.leaf.profile != new.solution.leaf.profile
        or bool(old.solution.notes.unstable) != bool(new.solution.notes.unstable)
    ]


def solution_at(pieces: list[Piece], share: float) -> Solution:
    return pieces[bisect_right(pieces, share, key=lambda piece: piece.start) - 1].solution


def trace(game: Game, advance: Advance = lambda done: None) -> list[Piece]:
    """Pieces that tile 0 to 1. Neighbours may share a profile, if only a subgame changed."""
    game.share, game.tracks_horizon = 0.5, True
    search, pieces, start = Search(game), [], 0.0
    while start < 1:
        game.share = start + NARROWEST
        solution = game.run(search.whole_game())
        end = max(solution.until, game.share)
        end = 1.0 if end > 1 - 2 * NARROWEST else end
        pieces.append(Piece(start, end, solution))
        advance(end - start)
        start = end
    game.tracks_horizon = False
    return pieces
