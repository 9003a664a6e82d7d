"""The intervals of R on simulated costs. A stretch that is in doubt is an interval of its own.

Doubts at many values of R are refined together, so that they share their passes over a tape.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from stackelberg.comparisons.judgement import Solved, candidates, rerun
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.estimation.estimates import Estimate
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.verdict import UNDECIDED, verdict_on
from stackelberg.search.breakpoints import Piece, solution_at, trace
from stackelberg.search.decision import DOUBT_STEP
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.solution import Solution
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
    doubts: list[set[Estimate]] | None


def estimated_stretches(
    estimator: Estimator, also: list[Profile], advance: Advance
) -> list[Stretch]:
    """`also` are other profiles that will be reported, and so can share the final runs."""
    sweeping = _Sweeping(estimator, also)
    sweeping.refine([_scout(own) for own in sweeping.estimators], 2)
    sweeping.refine([_doubts(sweeping.trace(own)) for own in sweeping.estimators], 3)
    advance(0.4)
    judged = sweeping.judge()
    for _ in range(_MOST_ROUNDS):
        if not sweeping.look_closer(judged):
            break
        judged = sweeping.judge()
        advance(0.4 / _MOST_ROUNDS)
    return [_joined(list(run)) for _, run in groupby(judged, _state)]


class _Sweeping:
    def __init__(self, estimator: Estimator, also: list[Profile]) -> None:
        self.also = also
        self.estimators = estimator.anew(), estimator.without_sharing()
        self.room = _LONGER_SECONDS * estimator.settings.demands / DEFAULT_DEMANDS
        self.final_efforts = defaultdict[frozenset[int], int](lambda: estimator.precision.final)
        """By the distributor's stocks in a stretch's two equilibria, each of which is a pass."""
        self._traces: dict[Estimator, list[Piece]] = {}
        self._verdicts: dict[tuple, list[tuple[str, bool]]] = {}
        self._for_final_runs = cache(self._at_final_effort)

    def refine(self, doubts: list[set[Estimate]], effort: int) -> None:
        rough = [
            sorted(estimate.profile for estimate in own if estimate.effort < effort)
            for own in doubts
        ]
        estimator, every = self.estimators[0], [profile for own in rough for profile in own]
        estimator.evaluator.fetch(every, effort, self._spares())
        for own, profiles in zip(self.estimators, rough, strict=True):
            if profiles:
                own.refine(profiles, effort)
                self._traces.pop(own, None)

    def trace(self, estimator: Estimator) -> list[Piece]:
        if estimator not in self._traces:
            self._traces[estimator] = trace(estimator)
        return self._traces[estimator]

    def look_closer(self, judged: list[_Judged]) -> bool:
        """Take the longer runs that promise to decide most for their time, if the aim is missed."""
        excess = sum(each.doubtful_width for each in judged) - _MOST_UNDECIDED
        if excess <= 0:
            return False
        estimator, top = self.estimators[0], self.estimators[0].model.top_effort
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
                {estimate for each in solved for estimate in each.after.doubts},
                {estimate for each in solved for estimate in each.before.doubts},
            ]
            effort = max(
                min((estimate.effort for d in doubts for estimate in d), default=FRESH * 2) + 1, 3
            )
            passes = frozenset(
                estimate.profile.depot for d in doubts for estimate in d if estimate.effort < effort
            )
            if passes and effort <= top + estimator.model.overtime:
                steps.append(_Step(sum(e.doubtful_width for e in tied), passes, effort, doubts))

        def seconds(step: _Step) -> float:
            return (
                (len(step.depots) + 0.5)
                * estimator.evaluator.lanes
                * estimator.seconds(1, step.effort)
            )

        most = FRESH + estimator.model.overtime
        steps = [step for step in steps if step.width and step.effort <= most]
        taken = False
        for step in sorted(steps, key=lambda step: -step.width / seconds(step)):
            if excess > 0 and seconds(step) < self.room:
                self.room -= seconds(step)
                excess, taken = excess - step.width / 2, True  # half the noise, half the doubt
                if step.doubts is None:
                    self.final_efforts[step.depots] = step.effort
                else:
                    self.refine(step.doubts, step.effort)
        return taken

    def judge(self) -> list[_Judged]:
        after, before = map(self.trace, self.estimators)
        starts = [piece.start for piece in (*after, *before)]
        stretches, wanted = [], defaultdict[int, list[Profile]](list)
        for low, high in pairwise(edges(starts + np.arange(0, 1, DOUBT_STEP).tolist(), 0, 1)):
            new, old = (solution_at(own, (low + high) / 2) for own in (after, before))
            estimator, alone = self.estimators
            depots = _depots(Solved(estimator, new, alone, old))
            estimator, alone = self._for_final_runs(self.final_efforts[depots], depots)
            stretches.append(Stretch(low, high, Solved(estimator, new, alone, old)))
            wanted[estimator.precision.final] += rerun(estimator, new) + rerun(alone, old)
        for effort, profiles in wanted.items():
            estimator.evaluator.fetch(profiles, effort, self._spares())

        fresh = cache(candidates)
        judged = []
        for stretch in stretches:
            estimator, new, alone, old = stretch.solved
            key = estimator, stretch.middle, _evidence(new), _evidence(old)
            if key not in self._verdicts:
                sides = fresh(estimator, new), fresh(alone, old)
                groups = estimator.game.party_groups
                self._verdicts[key] = [verdict_on(*sides, g, stretch.middle) for g in groups]
            found = self._verdicts[key]
            verdicts, ties = zip(*found, strict=True)
            judged.append(_Judged(stretch, verdicts, any(ties), (UNDECIDED, False) in found))
        return judged

    def _at_final_effort(self, effort: int, depots: frozenset[int]) -> list[Estimator]:
        return [own.anew(final=effort, final_depots=depots) for own in self.estimators]

    def _spares(self) -> Iterator[Profile]:
        estimates = [
            estimate for own in self.estimators for estimate in own.memory.estimates.values()
        ]
        yield from self.also
        yield from (
            estimate.profile
            for estimate in sorted(estimates, key=lambda estimate: -estimate.effort)
        )


def _evidence(solution: Solution) -> tuple:
    """All that a verdict reads of it."""
    return solution.estimate, *((estimate, estimate.effort) for estimate in solution.plausible)


def _depots(solved: Solved) -> frozenset[int]:
    return frozenset(solution.profile.depot for solution in (solved.after, solved.before))


def _scout(estimator: Estimator) -> set[Estimate]:
    """What a first look leaves in doubt, at a few values of R."""
    first = estimator.with_precision(last=estimator.precision.first)
    return {doubt for r in _SCOUTED_SHARES for doubt in equilibrium(first.at(r)).doubts}


def _doubts(pieces: list[Piece]) -> set[Estimate]:
    """Those at a stock of the distributor that is in doubt over enough of R to be worth a pass."""
    widths = defaultdict[int, float](float)
    for piece in pieces:
        for depot in {estimate.profile.depot for estimate in piece.solution.doubts}:
            widths[depot] += piece.end - piece.start
    doubts = {estimate for piece in pieces for estimate in piece.solution.doubts}
    return {estimate for estimate in doubts if widths[estimate.profile.depot] > _WORTH_A_PASS}


def _state(judged: _Judged) -> tuple:
    _, after, _, before = judged.stretch.solved
    stable = not after.notes.unstable, not before.notes.unstable
    return after.profile, before.profile, judged.verdicts, stable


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
