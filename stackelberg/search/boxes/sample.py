"""The one simulation run on which every box of a search is evaluated, and its bootstrap."""

import numpy as np

from stackelberg import budgets
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.game.game import Game
from stackelberg.game.policies import NO_STOCK
from stackelberg_solver.chain import POLICY, Batch, Cohort, Floats, Ints

RESAMPLES = 12
REPLICATES = 1 + RESAMPLES
"""A game is solved on the run as it is, and again on each bootstrap resample of its batches."""

_COHORTS_AT_ONCE = 4096  # which bounds the memory of a run's batches


class SharedRun:
    """Gives the performance of profiles in each replicate.

    Attributes:
        seconds: an estimate of the work so far. It is no measurement, so it repeats.
    """

    def __init__(self, evaluator: Evaluator, effort: int) -> None:
        self.evaluator, self.effort, self.seconds = evaluator, effort, 0.0
        self._weights: Floats | None = None

    def measures(self, game: Game, batch: Batch) -> Floats:
        """The performance of profiles that have one stock of the distributor.

        The axes are [profile, group, measure, replicate].
        """
        count, groups, _ = batch.cohorts.shape
        each = self.evaluator.model_seconds(groups, not game.independent, self.effort)
        self.seconds += budgets.PER_BOX + each * (count + self.evaluator.lanes - 1)
        most, found = max(_COHORTS_AT_ONCE // groups // 128, 1) * 128, []
        for rows in (slice(start, start + most) for start in range(0, count, most)):
            some = Batch(batch.depots[rows], batch.cohorts[rows])
            samples = self.evaluator.evaluate(some, self.effort).performance.samples
            assert samples is not None
            means = samples.reshape(-1, samples.shape[-1]) @ self._replicate_weights(
                samples.shape[-1]
            )
            found.append(means.astype(np.float32).reshape(*samples.shape[:-1], REPLICATES))
        return np.concatenate(found)

    def is_ever_empty(self, depot: int) -> bool:
        """Whether the run is long enough to see the distributor run out of this stock."""
        evaluator = self.evaluator
        return evaluator.model.lendable(evaluator.chain, depot) * evaluator.settings.demands > 1

    def _replicate_weights(self, batches: int) -> Floats:
        """The weight of each batch (a row) in each replicate (a column)."""
        if self._weights is None:
            random = np.random.default_rng((self.evaluator.settings.seed, self.effort, REPLICATES))
            even = np.full(batches, 1 / batches)
            self._weights = np.vstack(
                [even, random.multinomial(batches, even, RESAMPLES) / batches]
            ).T
        return self._weights


def batch_of(game: Game, depots: int | Ints, policies: Ints) -> Batch:
    """The profiles in which each group acts as one, from policies as [profile, group, field]."""
    cohorts = np.empty((*policies.shape[:2], len(Cohort._fields)), np.int64)
    cohorts[:] = [game.cohort(group, NO_STOCK) for group in game.groups]
    cohorts[:, :, POLICY] = policies
    return Batch(np.full(len(cohorts), depots, np.int64), cohorts)
