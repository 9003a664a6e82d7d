"""The equilibrium at every R from 0 to 1.

Costs are affine in R, so each choice in the game tree holds until two lines cross. Every subgame
remembers its next crossing, and moving R past it solves only that subgame and its ancestors again.
"""

from typing import NamedTuple

from stackelberg.game.contest import Solution
from stackelberg.game.game import Game
from stackelberg.game.search import Search
from stackelberg.progress import Advance

NARROWEST = 1e-8
"""Breakpoints closer than this are one: costs within a relative 1e-9 tie."""
_RACED_SHARES = 10


class Piece(NamedTuple):
    start: float
    end: float
    solution: Solution


def exact_pieces(game: Game, advance: Advance) -> list[Piece]:
    """Pieces that tile 0 to 1. Neighbours may share a profile, if only a subgame changed."""
    if not game.model.sampled:
        game.first_effort = game.last_effort
        return _trace(game, advance)
    game.last_effort -= 1  # there are many races to run
    shares = [(k + 0.5) / _RACED_SHARES for k in range(_RACED_SHARES)]
    for _ in range(3):  # sharper costs move the breakpoints, which shows new close rivals
        for game.share in shares:
            Search(game).solve()
            advance(0.3 / len(shares))
        pieces = _trace(game, lambda done: None)
        edges = [0.0, *profile_changes(pieces), 1.0]
        shares = [(low + high) / 2 for low, high in zip(edges, edges[1:], strict=False)]
    return pieces


def profile_changes(pieces: list[Piece]) -> list[float]:
    pairs = zip(pieces, pieces[1:], strict=False)
    return [
        new.start
        for old, new in pairs
        if old.solution.leaf.profile != new.solution.leaf.profile
        or bool(old.solution.notes.unstable) != bool(new.solution.notes.unstable)
    ]


def _trace(game: Game, advance: Advance) -> list[Piece]:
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
