"""The intervals of R on simulated costs. A stretch that is in doubt is an interval of its own.

Doubts at many values of R are sharpened together, so that they share their passes over a tape.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from stackelberg.comparisons.contrast import Solved
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.game.breakpoints import Piece, solution_at, trace
from stackelberg.game.contest import DOUBT_STEP, Solution
from stackelberg.game.game import Game
from stackelberg.game.leaf import Leaf
from stackelberg.game.search import Search
from stackelberg.game.verdict import UNDECIDED, candidates, party_groups, rerun, verdict_on
from stackelberg.sweeps.stretches import Stretch, edges
from stackelberg.system.progress import Advance
from stackelberg_solver.chain import FRESH, Profile

_SCOUTED_SHARES = [(k + 0.5) / 12 for k in range(12)]
_MOST_UNDECIDED = 0.1  # of the range of R; above this, runs get longer
_WORTH_A_PASS = 0.05
_MOST_ROUNDS = 15
_LONGER_SECONDS = 90.0  # for all the longer runs, at the usual run length


class _Judged(NamedTuple):
    stretch: Stretch
    verdicts: tuple[str, ...]
    near_tie: bool
    noisy: bool

    @property
    def doubtful_width(self) -> float:
        return (self.stretch.high - self.stretch.low) * (UNDECIDED in self.verdicts)


class _Step(NamedTuple):
    """Longer runs at some stocks of the distributor: final runs, or a search's if it has doubts."""

    width: float
    depots: frozenset[int]
    effort: int
    doubts: list[set[Leaf]] | None


def estimated_stretches(game: Game, also: list[Profile], advance: Advance) -> list[Stretch]:
    """`also` are other profiles that will be reported, and so can share the final runs."""
    sweeping = _Sweeping(game, also)
    sweeping.sharpen([_scout(own) for own in sweeping.games], 2)
    sweeping.sharpen([_doubts(sweeping.trace(own)) for own in sweeping.games], 3)
    advance(0.4)
    judged = sweeping.judge()
    for _ in range(_MOST_ROUNDS):
        if not sweeping.look_closer(judged):
            break
        judged = sweeping.judge()
        advance(0.4 / _MOST_ROUNDS)
    return [_joined(list(run)) for _, run in groupby(judged, _state)]


class _Sweeping:
    def __init__(self, game: Game, also: list[Profile]) -> None:
        self.also = also
        self.games = game.twin(True), game.twin(False)
        self.room = _LONGER_SECONDS * game.settings.demands / DEFAULT_DEMANDS
        self.final_efforts = defaultdict[frozenset[int], int](lambda: game.final_effort)
        """By the distributor's stocks in a stretch's two equilibria, each of which is a pass."""
        self._traces: dict[Game, list[Piece]] = {}
        self._verdicts: dict[tuple, list[tuple[str, bool]]] = {}
        self._twins = cache(self._at_final_effort)

    def sharpen(self, doubts: list[set[Leaf]], effort: int) -> None:
        rough = [sorted(leaf.profile for leaf in own if leaf.effort < effort) for own in doubts]
        game, every = self.games[0], [profile for own in rough for profile in own]
        game.cache.fetch(every, effort, self._spares())
        for own, profiles in zip(self.games, rough, strict=True):
            if profiles:
                own.sharpen(profiles, effort)
                self._traces.pop(own, None)

    def trace(self, game: Game) -> list[Piece]:
        if game not in self._traces:
            self._traces[game] = trace(game)
        return self._traces[game]

    def look_closer(self, judged: list[_Judged]) -> bool:
        """Take the longer runs that promise to decide most for their time, if the aim is missed."""
        excess = sum(each.doubtful_width for each in judged) - _MOST_UNDECIDED
        if excess <= 0:
            return False
        game, top = self.games[0], self.games[0].model.top_effort
        alike = defaultdict[frozenset[int], list[_Judged]](list)
        for each in judged:
            alike[_depots(each.stretch.solved)] += [each] * bool(each.doubtful_width)
        steps = []
        for depots, own in alike.items():
            noisy = sum(each.doubtful_width for each in own if each.noisy)
            steps.append(_Step(noisy, depots, self.final_efforts[depots] + 1, None))
            tied = [each for each in own if each.near_tie]
            solved = [each.stretch.solved for each in tied]
            doubts = [
                {leaf for each in solved for leaf in each.after.doubts},
                {leaf for each in solved for leaf in each.before.doubts},
            ]
            effort = max(min((leaf.effort for d in doubts for leaf in d), default=FRESH * 2) + 1, 3)
            passes = frozenset(
                leaf.profile.depot for d in doubts for leaf in d if leaf.effort < effort
            )
            if passes and effort <= top + game.model.overtime:
                steps.append(_Step(sum(e.doubtful_width for e in tied), passes, effort, doubts))

        def seconds(step: _Step) -> float:
            return (len(step.depots) + 0.5) * game.cache.lanes * game.seconds(1, step.effort)

        most = FRESH + game.model.overtime
        steps = [step for step in steps if step.width and step.effort <= most]
        taken = False
        for step in sorted(steps, key=lambda step: -step.width / seconds(step)):
            if excess > 0 and seconds(step) < self.room:
                self.room -= seconds(step)
                excess, taken = excess - step.width / 2, True  # half the noise, half the doubt
                if step.doubts is None:
                    self.final_efforts[step.depots] = step.effort
                else:
                    self.sharpen(step.doubts, step.effort)
        return taken

    def judge(self) -> list[_Judged]:
        after, before = map(self.trace, self.games)
        starts = [piece.start for piece in (*after, *before)]
        stretches, wanted = [], defaultdict[int, list[Profile]](list)
        for low, high in pairwise(edges(starts + np.arange(0, 1, DOUBT_STEP).tolist(), 0, 1)):
            new, old = (solution_at(own, (low + high) / 2) for own in (after, before))
            game, alone = self.games
            depots = _depots(Solved(game, new, alone, old))
            game, alone = self._twins(self.final_efforts[depots], depots)
            stretches.append(Stretch(low, high, Solved(game, new, alone, old)))
            wanted[game.final_effort] += rerun(game, new) + rerun(alone, old)
        for effort, profiles in wanted.items():
            game.cache.fetch(profiles, effort, self._spares())

        fresh = cache(candidates)
        judged = []
        for stretch in stretches:
            game, new, alone, old = stretch.solved
            key = game, stretch.middle, _evidence(new), _evidence(old)
            if key not in self._verdicts:
                sides = fresh(game, new), fresh(alone, old)
                groups = party_groups(game)
                self._verdicts[key] = [verdict_on(*sides, g, stretch.middle) for g in groups]
            found = self._verdicts[key]
            verdicts, ties = zip(*found, strict=True)
            judged.append(_Judged(stretch, verdicts, any(ties), (UNDECIDED, False) in found))
        return judged

    def _at_final_effort(self, effort: int, depots: frozenset[int]) -> tuple[Game, Game]:
        game, alone = (own.twin(own.sharing) for own in self.games)
        game.final_effort = alone.final_effort = effort
        game.rerun_depots = alone.rerun_depots = depots
        return game, alone

    def _spares(self) -> Iterator[Profile]:
        leaves = [leaf for own in self.games for leaf in own.leaves.values()]
        yield from self.also
        yield from (leaf.profile for leaf in sorted(leaves, key=lambda leaf: -leaf.effort))


def _evidence(solution: Solution) -> tuple:
    """All that a verdict reads of it."""
    return solution.leaf, *((leaf, leaf.effort) for leaf in solution.plausible)


def _depots(solved: Solved) -> frozenset[int]:
    return frozenset(solution.leaf.profile.depot for solution in (solved.after, solved.before))


def _scout(game: Game) -> set[Leaf]:
    doubts: set[Leaf] = set()
    for share in _SCOUTED_SHARES:
        game.share = share
        doubts |= game.run(Search(game).whole_game()).doubts
    return doubts


def _doubts(pieces: list[Piece]) -> set[Leaf]:
    """Those at a stock of the distributor that is in doubt over enough of R to be worth a pass."""
    widths = defaultdict[int, float](float)
    for piece in pieces:
        for depot in {leaf.profile.depot for leaf in piece.solution.doubts}:
            widths[depot] += piece.end - piece.start
    doubts = {leaf for piece in pieces for leaf in piece.solution.doubts}
    return {leaf for leaf in doubts if widths[leaf.profile.depot] > _WORTH_A_PASS}


def _state(judged: _Judged) -> tuple:
    _, after, _, before = judged.stretch.solved
    stable = not after.notes.unstable, not before.notes.unstable
    return after.leaf.profile, before.leaf.profile, judged.verdicts, stable


def _joined(run: list[_Judged]) -> Stretch:
    low, high = run[0].stretch.low, run[-1].stretch.high
    pieces = tuple(
        alike[0]._replace(high=alike[-1].high)
        for _, found in groupby(
            (each.stretch for each in run), lambda s: (s.solved.sharing, s.solved.after.plausible)
        )
        if (alike := list(found))
    )
    middle = next(each.stretch for each in run if (low + high) / 2 <= each.stretch.high)
    return Stretch(low, high, middle.solved, pieces)
