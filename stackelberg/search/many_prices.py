"""Equilibria and optima of one chain at many prices, as a catalogue needs them, by simulation."""

from typing import cast

import numpy as np

from stackelberg import budgets
from stackelberg.estimation.estimator import Estimator
from stackelberg.game.game import Game
from stackelberg.search.boxes.box import BoxTooBigError
from stackelberg.search.boxes.box_search import Bootstrapped, BoxSearch
from stackelberg.search.boxes.grid import Grid
from stackelberg.search.boxes.sample import RESAMPLES
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.optimum import optimum
from stackelberg.search.plan import plan_for
from stackelberg_solver.chain import Batch, Floats, Profile

__all__ = ["RESAMPLES", "Bootstrapped", "Grid", "ManyPrices"]


class ManyPrices:
    """Solves games that have the estimator's chain, and are all with sharing or all without.

    It searches boxes on one run at the given effort, which all the games share. Where a box would
    be too big, a game gets the search that a single scenario gets, on short runs.
    """

    def __init__(self, estimator: Estimator, effort: int, grid: Grid) -> None:
        self._estimator, self._boxes = estimator, BoxSearch(estimator.evaluator, effort, grid)
        self._fits, self._seconds = True, 0.0
        self._random = np.random.default_rng((estimator.settings.seed, effort))

    @property
    def seconds(self) -> float:
        """An estimate of the work so far."""
        return self._boxes.sample.seconds + self._seconds

    def equilibrium(self, game: Game) -> Bootstrapped:
        if solved := self._in_boxes(game, one_owner=False):
            return solved
        estimator = self._estimator.anew(game, last=self._estimator.precision.last + 1)
        solution = equilibrium(estimator, plan := plan_for(estimator))
        self._seconds += max(plan.seconds, estimator.memory.spent)
        # The outcomes that near ties leave plausible stand in for those of resamples.
        rivals = [solution.profile, *(each.profile for each in solution.plausible)]
        drawn = [rivals[n] for n in (0, *self._random.integers(len(rivals), size=RESAMPLES))]
        return self._measured(drawn, not solution.notes.unstable, solution.notes.exhaustive)

    def optimum(self, game: Game) -> Bootstrapped:
        """The policies that one owner of the whole chain would choose."""
        if solved := self._in_boxes(game, one_owner=True):
            return solved
        estimator = self._estimator.anew(game)
        best = optimum(estimator, budgets.OPTIMUM_OF_A_PART)
        self._seconds += estimator.memory.spent
        return self._measured([best.profile] * (1 + RESAMPLES), True, best.exhaustive)

    def _in_boxes(self, game: Game, one_owner: bool) -> Bootstrapped | None:
        try:
            return self._boxes.solve(game, one_owner) if self._fits else None
        except BoxTooBigError:
            self._fits = False
            return None

    def _measured(self, ends: list[Profile], stable: bool, exhaustive: bool) -> Bootstrapped:
        """All are measured on one run, so that they differ by their policies and not by noise."""
        rows = self._estimator.evaluator.fetch(ends, self._estimator.precision.last)
        samples = [cast(Floats, block.performance.samples)[row] for block, row in rows]
        measures = np.mean(samples, axis=-1, keepdims=True)
        return Bootstrapped(ends[0], Batch.of(ends), measures, stable, exhaustive)
