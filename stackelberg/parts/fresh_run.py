"""Measuring chosen policies on new random numbers, so that their luck in a search is gone."""

from collections.abc import Iterable, Sequence

import numpy as np

from stackelberg.estimation.evaluator import Evaluator
from stackelberg.game.game import Game
from stackelberg_solver.chain import BACKORDERS, FINAL, Batch, Floats, Profile

FILL_RATE, WAIT = range(2)
"""The places of the fill rate and the mean wait on the last axis of `FreshRun.service`."""


class FreshRun:
    """The performance of some profiles on one final run, which any game on its chain can price."""

    def __init__(self, evaluator: Evaluator, profiles: Iterable[Profile]) -> None:
        self._rows = {profile: row for row, profile in enumerate(dict.fromkeys(profiles))}
        self._batch, self._chain = Batch.of(list(self._rows)), evaluator.chain
        performance, self._fill_rates = evaluator.with_fill_rates(self._batch, FINAL)
        self._measures = performance.by_batch

    def of(self, profiles: Sequence[Profile]) -> tuple[Batch, Floats]:
        """These profiles as a batch, and their measures as a cost model takes them."""
        rows = [self._rows[profile] for profile in profiles]
        return Batch(self._batch.depots[rows], self._batch.cohorts[rows]), self._measures[rows]

    def costs(self, game: Game, profiles: Sequence[Profile], r: Floats | None = None) -> Floats:
        """What the mean member of each party pays, with the axes [profile, party, batch]."""
        return game.paid(*self.of(profiles), r)

    def service(self, profiles: Sequence[Profile]) -> Floats:
        """The fill rate and the mean wait, with the axes [profile, group, 2].

        Each group must act as one in these profiles.
        """
        rows, groups = [self._rows[profile] for profile in profiles], len(self._chain.counts)
        demand = np.array(self._chain.demand) * self._chain.packs_per_customer
        backorders = self._measures[rows, :groups, BACKORDERS].mean(axis=-1)
        waits = backorders / np.where(demand, demand, np.inf)  # This is Little's law.
        return np.stack([self._fill_rates[rows, :groups], waits], axis=-1)
