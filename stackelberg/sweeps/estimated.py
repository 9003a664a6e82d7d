"""The intervals of R on simulated costs. A stretch that is in doubt is an interval of its own.

Doubts at many values of R are refined together, so that they share their passes over a tape. Each
long run serves both the search and the figures that are reported. A lucky winner cannot flatter a
verdict, since that has to hold for all its plausible rivals too.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby, pairwise

import numpy as np

from stackelberg import budgets
from stackelberg.comparisons.judgement import Solved, candidates, rerun
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.estimation.estimates import Estimate
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.verdict import UNDECIDED, verdict_on
from stackelberg.search.breakpoints import Piece, solution_at, trace
from stackelberg.search.decision import DOUBT_STEP
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.solution import Solution
from stackelberg.sweeps.longer_runs import LONG, SHORT, Done, Judged, Run, choose_runs, next_runs
from stackelberg.sweeps.stretches import Stretch, edges
from stackelberg.system.progress import Advance
from stackelberg_solver.chain import Profile

_SCOUTED_SHARES = [(k + 0.5) / 12 for k in range(12)]
_MOST_UNDECIDED = 0.1  # of the range of R; above this, runs get longer
_WORTH_A_PASS = 0.05  # of the range of R
_MOST_ROUNDS = 20


def estimated_stretches(
    estimator: Estimator, also: list[Profile], advance: Advance
) -> tuple[list[Stretch], list[Stretch]]:
    """Those that tile the range of R, and its two ends.

    `also` are other profiles that will be reported, and so can share the long runs.
    """
    sweeping = _Sweeping(estimator, also)
    sweeping.start()
    ends = sweeping.ends()
    advance(0.4)
    judged, room = sweeping.judge(), budgets.SWEEP * estimator.settings.demands / DEFAULT_DEMANDS
    for _ in range(_MOST_ROUNDS):
        excess = sum(each.doubtful_width for each in judged) - _MOST_UNDECIDED
        runs, seconds = choose_runs(estimator, judged, sweeping.done, excess, room)
        if not runs:
            break
        sweeping.make(runs)
        judged, room = sweeping.judge(), room - seconds
        advance(0.4 / _MOST_ROUNDS)
    return [_joined(list(run)) for _, run in groupby(judged, _state)], ends


class _Sweeping:
    """Both games over all of R, on estimates that grow more precise where they leave doubt.

    Attributes:
        done: its own record of its runs. The evaluator's cache may hold more, from other variants,
            but to use that would make a result depend on how variants are spread over the cores.
    """

    def __init__(self, estimator: Estimator, also: list[Profile]) -> None:
        self.also, self.evaluator = also, estimator.evaluator
        self.estimators = estimator.anew(last=0), estimator.without_sharing().anew(last=0)
        self._traces: dict[Estimator, list[Piece]] = {own: [] for own in self.estimators}
        self.done: Done = defaultdict(set)
        self._verdicts: dict[tuple, list[tuple[str, bool]]] = {}
        self._for_final_runs = cache(self._at_final_effort)

    def start(self) -> None:
        """Short runs for the doubts at a few values of R, then a long one for each outcome."""
        scouted = (equilibrium(own.at(r)) for own in self.estimators for r in _SCOUTED_SHARES)
        self.make(Run(doubt.profile, SHORT, doubt) for found in scouted for doubt in found.doubts)
        self._take_up(SHORT)
        traces = [self._trace(own) for own in self.estimators]
        solutions = [piece.solution for pieces in traces for piece in pieces]
        depots = {each.profile.depot for each in solutions}.union(*map(_often_in_doubt, traces))
        runs = [Run(each.profile, LONG, None) for each in solutions]
        for doubt in (doubt for each in solutions for doubt in each.doubts):
            runs.append(Run(doubt.profile, LONG if doubt.profile.depot in depots else SHORT, doubt))
        self.make(runs)
        self._take_up(LONG)

    def make(self, runs: Iterable[Run]) -> None:
        by_effort = defaultdict[int, set[Run]](set)
        for run in runs:
            by_effort[run.effort].add(run)
        for effort, own in sorted(by_effort.items()):
            self._fetch(sorted({run.profile for run in own}), effort)
            self._refine({run.estimate for run in own if run.estimate}, effort)

    def judge(self) -> list[Judged]:
        after, before = map(self._trace, self.estimators)
        starts = [piece.start for piece in (*after, *before)]
        stretches = [
            self._stretch(
                low, high, *(solution_at(own, (low + high) / 2) for own in (after, before))
            )
            for low, high in pairwise(edges(starts + np.arange(0, 1, DOUBT_STEP).tolist(), 0, 1))
        ]
        return self._judged(stretches)

    def _judged(self, stretches: Sequence[Stretch]) -> list[Judged]:
        self._make_final_runs(stretches)
        measured, judged = cache(candidates), []
        for stretch in stretches:
            sharing, new, alone, old = stretch.solved
            sides, r = (measured(sharing, new), measured(alone, old)), stretch.middle
            key = sharing, r, _evidence(new), _evidence(old)
            if key not in self._verdicts:
                self._verdicts[key] = [verdict_on(*sides, g, r) for g in sharing.game.party_groups]
            found = self._verdicts[key]
            verdicts, ties = zip(*found, strict=True)
            judged.append(Judged(stretch, verdicts, any(ties), (UNDECIDED, False) in found))
        return judged

    def ends(self) -> list[Stretch]:
        """R = 0 and R = 1. They have no width to earn longer runs by, and get them up to `LONG`."""
        while True:
            found = [
                self._stretch(end, end, *(equilibrium(own.at(end)) for own in self.estimators))
                for end in (0.0, 1.0)
            ]
            tied = (each for each in self._judged(found) if each.near_tie)
            if not (
                runs := [run for each in tied for run in next_runs(each) if run.effort <= LONG]
            ):
                return found
            self.make(runs)

    def _trace(self, estimator: Estimator) -> list[Piece]:
        """What an earlier trace decided stands, and only its doubts are looked at again."""
        self._traces[estimator] = trace(estimator, kept=self._traces[estimator])
        return self._traces[estimator]

    def _stretch(self, low: float, high: float, new: Solution, old: Solution) -> Stretch:
        """To be reported from the longest run that both outcomes have had.

        Their rivals are judged on that run too, if they were in it.
        """
        effort = LONG
        while {new.profile, old.profile} <= self.done[effort + 1]:
            effort += 1
        rivals = [each.profile for each in (*new.plausible, *old.plausible)]
        lacking = {each.depot for each in rivals if each not in self.done[effort]}
        depots = frozenset(each.depot for each in rivals) - lacking
        sharing, alone = self._for_final_runs(effort, depots)
        return Stretch(low, high, Solved(sharing, new, alone, old))

    def _at_final_effort(self, effort: int, depots: frozenset[int]) -> list[Estimator]:
        return [own.anew(final=effort, final_depots=depots) for own in self.estimators]

    def _make_final_runs(self, stretches: Sequence[Stretch]) -> None:
        wanted = defaultdict[int, list[Profile]](list)
        for sharing, new, alone, old in dict.fromkeys(each.solved for each in stretches):
            wanted[sharing.precision.final] += rerun(sharing, new) + rerun(alone, old)
        for effort, profiles in wanted.items():
            self._fetch(profiles, effort)

    def _fetch(self, profiles: list[Profile], effort: int) -> None:
        done = self.done[effort]
        new = [each for each in dict.fromkeys(profiles) if each not in done]
        done.update(new, self.evaluator.fitting((p for p in self._spares() if p not in done), new))
        self.evaluator.fetch(profiles, effort, done, net_stocks=False)

    def _refine(self, estimates: set[Estimate], effort: int) -> None:
        for own, pieces in self._traces.items():
            known = own.memory.estimates
            rough = {e for e in estimates if known.get(e.profile) is e and e.effort < effort}
            if rough:
                own.refine(sorted(each.profile for each in rough), effort)
                pieces[:] = [each for each in pieces if rough.isdisjoint(each.solution.doubts)]

    def _take_up(self, effort: int) -> None:
        """Give the search every result at this effort, also those from spare lanes."""
        every = {each for own in self.estimators for each in own.memory.estimates.values()}
        self.make(Run(e.profile, effort, e) for e in every if e.profile in self.done[effort])

    def _spares(self) -> Iterator[Profile]:
        """Those that are most likely to be wanted come first."""
        yield from self.also
        for pieces in self._traces.values():
            yield from (each.profile for piece in pieces for each in piece.solution.plausible)
        estimates = [each for own in self.estimators for each in own.memory.estimates.values()]
        yield from (each.profile for each in sorted(estimates, key=lambda each: -each.effort))


def _evidence(solution: Solution) -> tuple:
    """All that a verdict reads of it."""
    return solution.estimate, *((estimate, estimate.effort) for estimate in solution.plausible)


def _often_in_doubt(pieces: list[Piece]) -> set[int]:
    """The distributor's stocks that are in doubt over enough of R to be worth a long run."""
    widths = defaultdict[int, float](float)
    for piece in pieces:
        for depot in {estimate.profile.depot for estimate in piece.solution.doubts}:
            widths[depot] += piece.end - piece.start
    return {depot for depot, width in widths.items() if width > _WORTH_A_PASS}


def _state(judged: Judged) -> tuple:
    _, after, _, before = judged.stretch.solved
    stable = not after.notes.unstable, not before.notes.unstable
    return after.profile, before.profile, judged.verdicts, stable


def _joined(run: list[Judged]) -> Stretch:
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
