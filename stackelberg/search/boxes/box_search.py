"""A Stackelberg equilibrium in a few hundredths of a second, from boxes on one tape.

The game is solved on the tape as it is, and again on bootstrap resamples of its stretches. Each is
a *trial*. Where the trials end in different places, the tape is too short to settle a near tie.
"""

from typing import NamedTuple

import numpy as np

from stackelberg.estimation.estimator import Estimator
from stackelberg.game.costs import TIE
from stackelberg.search.boxes.box import STRETCHES, Box, JointBox, LoneBox, Play, Sample
from stackelberg.search.boxes.induction import least
from stackelberg_solver.chain import Floats, Policy, Profile

RESAMPLES = 24
_FIRST_TOPS = {1: 7, 2: 4, 3: 2}  # by the number of groups, about what one pass takes


class Found(NamedTuple):
    profile: Profile
    costs: Floats
    """[party, trial]: where each trial ends, costed on the tape as it is."""
    stable: bool
    exhaustive: bool


def trial_weights(seed: tuple[int, ...]) -> Floats:
    """[trial, stretch]"""
    even = np.full(STRETCHES, 1 / STRETCHES)
    drawn = np.random.default_rng(seed).multinomial(STRETCHES, even, RESAMPLES)
    return np.vstack([even, drawn / STRETCHES])


class BoxSearch:
    """Performance knows no prices, so the boxes that one R has filled serve the next."""

    def __init__(
        self, estimator: Estimator, sample: Sample, trials: Floats, exhaustive: bool
    ) -> None:
        self.estimator = estimator
        self.sample = sample
        self.trials = trials
        self.exhaustive = exhaustive
        self._boxes: dict[int, Box] = {}

    def solve(self, share: float) -> Found:
        """Raises `BoxTooBigError`."""
        estimator, prices = self.estimator, self.sample.prices
        game = estimator.game
        plays: list[Play] = []
        groups = len(game.groups)
        costs, tops, ceiling = [], [_FIRST_TOPS.get(groups, 1)] * groups, np.inf
        for depot in game.policies.depots:
            if game.costs.depot_cost(depot) > ceiling:
                break
            play, tops = self._box(depot, tops).settle(share, self.trials)
            plays.append(play)
            costs.append(prices.costs(share, depot, play.policies[:, None, :, 0].T, play.flows))
            ceiling = min(ceiling, costs[-1][0, :, 0].mean() * (1 + TIE))
            if not self.sample.is_ever_empty(depot):
                break
        every = np.array(costs)  # [stock of the distributor, party, stretch, trial]
        chosen = least(np.einsum("dst,ts->td", every[:, 0], self.trials)).argmax(axis=1)
        best = plays[chosen[0]]
        policies = (Policy(*policy) for policy in best.policies[0].tolist())
        cohorts = tuple(game.cohort(group, policy) for group, policy in enumerate(policies))
        return Found(
            Profile(game.policies.depots[chosen[0]], cohorts),
            every.mean(axis=2)[chosen, :, np.arange(len(chosen))].T,
            best.stable,
            not any(self._boxes[depot].thinned for depot in game.policies.depots[: len(plays)]),
        )

    def _box(self, depot: int, tops: list[int]) -> Box:
        if depot not in self._boxes:
            given = self.sample, self.estimator, depot, tops
            lone = self.estimator.game.independent
            self._boxes[depot] = LoneBox(*given) if lone else JointBox(*given, self.exhaustive)
        return self._boxes[depot]
