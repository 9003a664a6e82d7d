"""Equilibria and optima of one chain at many prices, from boxes on one simulation run.

Each game is solved on the run as it is, and again on resamples of its batches. Where these *trials*
end in different places, the run is too short to settle a near tie.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stackelberg import budgets
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.game.costs import TIE
from stackelberg.game.game import Game
from stackelberg.game.policies import NO_STOCK, PolicySpace
from stackelberg.search.boxes.box import Box, BoxTooBigError, JointBox, LoneBox
from stackelberg.search.boxes.choice import Choice, chain_cost, party_costs
from stackelberg.search.boxes.grid import Grid
from stackelberg.search.boxes.induction import least
from stackelberg.search.boxes.local import LocalBoxes
from stackelberg.search.boxes.sample import TRIALS, Sample, batch_of
from stackelberg_solver.chain import Batch, Floats, Policy, Profile

_FIRST_STOCKS = {1: 7, 2: 4, 3: 2}  # by the number of groups, about what one pass takes
_MOST_NUMBERS = 40_000_000  # in all the boxes of one search, which bounds their memory
_PAST_THE_OPTIMUM = 1.1  # times the least cost of the chain so far


class Found(NamedTuple):
    """An equilibrium or an optimum.

    Attributes:
        profile: the answer.
        ends: the profile in which each trial ends. The first is the answer.
        measures: [trial, group, measure, 1]: their performance on the run as it is.
        stable: False if some tier has no equilibrium, and takes the least regret.
        exhaustive: whether no unproven shortcut was taken.
    """

    profile: Profile
    ends: Batch
    measures: Floats
    stable: bool
    exhaustive: bool


class BoxSearch:
    """Performance knows no prices, so the boxes that one game has filled serve the next.

    The games must have the evaluator's chain, and must all be with sharing or all without.
    """

    def __init__(self, evaluator: Evaluator, effort: int, grid: Grid) -> None:
        self.sample, self.grid = Sample(evaluator, effort), grid
        self._boxes: dict[tuple[PolicySpace, int], Box] = {}
        self._local: dict[tuple[PolicySpace, int], LocalBoxes] = {}

    def solve(self, game: Game, one_owner: bool = False) -> Found:
        """Raises `BoxTooBigError`, except on a coarse grid, where local boxes then take over."""
        if not self._local:
            try:
                return self._in_boxes(game, one_owner)
            except BoxTooBigError:
                self._boxes.clear()
                if not self.grid.is_coarse:
                    raise
        return self._in_local_boxes(game, one_owner)

    def _in_boxes(self, game: Game, one_owner: bool) -> Found:
        highest, used = [_FIRST_STOCKS.get(len(game.groups), 1)] * len(game.groups), []

        def reply(depot: int) -> Choice:
            if (key := (game.policies, depot)) not in self._boxes:
                if sum(box.measures.size for box in self._boxes.values()) > _MOST_NUMBERS:
                    raise BoxTooBigError
                kind = LoneBox if game.independent else JointBox
                self._boxes[key] = kind(self.sample, self.grid, game, depot, highest)
            used.append(box := self._boxes[key])
            choice, highest[:] = box.solve(game, one_owner)
            self.sample.seconds += budgets.PER_PRICING * (1 + len(box.measures) / 500)
            return choice

        found = self._best_depot(game, one_owner, reply)
        whole = not (self.grid.is_coarse or any(box.thinned for box in used))
        return found._replace(exhaustive=whole)

    def _in_local_boxes(self, game: Game, one_owner: bool) -> Found:
        start = np.array([NO_STOCK._replace(stock=1)] * len(game.groups))

        def reply(depot: int) -> Choice:
            if (key := (game.policies, depot)) not in self._local:
                self._local[key] = LocalBoxes(self.sample, self.grid, game, depot)
            choice = self._local[key].solve(game, one_owner, start.copy())
            start[:] = choice.policies[0]
            self.sample.seconds += budgets.PER_PRICING * len(game.groups)
            return choice

        return self._best_depot(game, one_owner, reply)

    def _best_depot(self, game: Game, one_owner: bool, reply: Callable[[int], Choice]) -> Found:
        """The distributor's move, from its lowest stock up, with the retailers' reply to each."""
        moves, depots, choices, paid = game.policies.depots, [], [], []
        ceiling, retailers = np.inf, sum(game.chain.counts)
        for depot in self.grid.stocks(moves[0], moves[-1]):
            if game.costs.depot_cost(depot) > ceiling:
                break
            choice = reply(depot)
            costs = party_costs(game, batch_of(game, depot, choice.policies), choice.measures)
            depots.append(depot)
            choices.append(choice)
            paid.append((chain_cost(game, costs) if one_owner else costs[:, 0])[:, 0])
            ceiling = min(ceiling, paid[-1][0] * (1 + TIE))
            # The chain's cost can fall again while the stock could replace a pack at each retailer.
            past = depot > retailers and paid[-1][0] > _PAST_THE_OPTIMUM * ceiling
            if one_owner and past and not self.grid.exhaustive:
                break
            if not self.sample.is_ever_empty(depot):
                break
        best = least(np.transpose(paid)).argmax(axis=1)
        policies = np.array([choices[best[n]].policies[n] for n in range(TRIALS)])
        measures = np.array([choices[best[n]].measures[n, ..., 1:] for n in range(TRIALS)])
        ends = batch_of(game, np.array(depots)[best], policies)
        cohorts = (game.cohort(g, Policy(*each)) for g, each in enumerate(policies[0].tolist()))
        profile = Profile(depots[best[0]], tuple(cohorts))
        return Found(profile, ends, measures, choices[best[0]].stable, exhaustive=False)
