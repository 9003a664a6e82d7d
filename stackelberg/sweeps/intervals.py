"""One scenario's intervals of R: exact where the games can be enumerated, else on a grid."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from stackelberg.comparisons.contrast import Solved, contrast, solve_both
from stackelberg.errors import LimitError
from stackelberg.game.breakpoints import NARROWEST, Piece, exact_pieces, profile_changes
from stackelberg.game.contest import Solution
from stackelberg.game.game import MAX_SECONDS, Game
from stackelberg.game.leaf import Leaf, Member
from stackelberg.game.search import Search
from stackelberg.game.verdict import matched
from stackelberg.progress import Advance
from stackelberg.scenario import party_names
from stackelberg.sweeps.result import Interval

DEFAULT_GRID = 10
_EXACT_SECONDS = 30.0  # for one R; the whole range costs several times that


def choose_grid(game: Game, grid: int | None) -> int | None:
    """The number of grid cells, or None for an exact sweep. Refuses a sweep that cannot finish."""
    plans = []
    for game.share in (0.05, 0.5, 0.95):
        plans.append(Search(game).plan)
    seconds = max(plan.seconds for plan in plans)
    enumerable = all(all(plan.most_profiles) for plan in plans) and seconds < _EXACT_SECONDS
    if grid is None and enumerable and game.settings.play == "bloc":
        return None
    grid = grid or DEFAULT_GRID
    if grid * sum(plan.seconds for plan in plans) / len(plans) > 2 * MAX_SECONDS:
        raise LimitError(
            f"a grid of {grid} would pass the limit of {2 * MAX_SECONDS // 60} minutes; "
            "use a smaller --grid, or fewer tiers or groups"
        )
    return grid


def on_grid(game: Game, cells: int, vary: dict[str, Any], advance: Advance) -> Iterator[Interval]:
    for cell in range(cells):
        yield at_share(game, cell / cells, (cell + 1) / cells, vary)
        advance(1 / cells)


def at_share(game: Game, low: float, high: float, vary: dict[str, Any]) -> Interval:
    """Both games solved afresh at the midpoint."""
    game.share = (low + high) / 2
    return _interval(solve_both(game.twin(True)), low, high, vary)


def exactly(game: Game, vary: dict[str, Any], advance: Advance) -> Iterator[Interval]:
    game, alone = game.twin(True), game.twin(False)
    after = exact_pieces(game, lambda done: advance(0.7 * done))
    before = exact_pieces(alone, lambda done: advance(0.1 * done))
    game.last_effort = game.rough_effort  # from here on, only lone deviations are raced

    def solved_at(share: float) -> Solved:
        game.share = alone.share = share
        return Solved(game, _solution_at(after, share), alone, _solution_at(before, share))

    for start, end in pairwise(
        _edges([*profile_changes(after), *profile_changes(before)], 0.0, 1.0)
    ):
        for low, high in pairwise(_edges(_sign_changes(solved_at((start + end) / 2)), start, end)):
            yield _interval(solved_at((low + high) / 2), low, high, vary)
        advance(0.2 * (end - start))


def _solution_at(pieces: list[Piece], share: float) -> Solution:
    return pieces[bisect_right(pieces, share, key=lambda piece: piece.start) - 1].solution


def _edges(inner: list[float], start: float, end: float) -> list[float]:
    edges = [start]
    for edge in sorted(inner):
        if edges[-1] + 3 * NARROWEST < edge < end - 3 * NARROWEST:
            edges.append(edge)
    return [*edges, end]


def _final_leaves(solved: Solved) -> tuple[Leaf, Leaf]:
    effort = solved.sharing.cache.final_effort
    (new,) = solved.sharing.measure([solved.after.leaf.profile], effort)
    (old,) = solved.alone.measure([solved.before.leaf.profile], effort)
    return new, old


def _sign_changes(solved: Solved) -> list[float]:
    """Where a party's gain crosses zero, if both equilibria stay as they are."""
    (new, old), roots = _final_leaves(solved), []
    for group in (None, *range(len(solved.sharing.pooled))):
        for first, second, _ in matched(new, old, group, solved.sharing.share):
            (base, slope, *_), (old_base, old_slope, *_) = new.line(first), old.line(second)
            if abs(slope - old_slope) > 1e-9 * abs(old_slope):
                roots.append((old_base - base) / (slope - old_slope))
    return roots


def _interval(solved: Solved, low: float, high: float, vary: dict[str, Any]) -> Interval:
    found = contrast(solved, checked=False, fresh=0)
    names, slopes = party_names(solved.sharing.scenario), {}
    for side, leaf in zip(("sharing", "no_sharing"), _final_leaves(solved), strict=True):
        mean = dict.fromkeys(names, 0.0) | {names[0]: leaf.line(None).slope}
        for group, size, stock, trigger, _ in leaf.profile.cohorts:
            weight = size / solved.sharing.chain.counts[group]
            mean[names[group + 1]] += weight * leaf.line(Member(group, stock, trigger)).slope
        slopes[side] = mean
    verdict = found.hurt, found.undecided, found.changes, found.saving
    return Interval(low, high, vary, found.sharing, found.no_sharing, *verdict, slopes)
