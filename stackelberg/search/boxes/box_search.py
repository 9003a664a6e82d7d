"""Equilibria and optima of one chain at many prices, from boxes on one simulation run.

Each game is solved on the run as it is, which is replicate 0, and again on bootstrap replicates of
its batches. Where they end in different places, the run is too short to settle a near tie.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from stackelberg import budgets
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.game.costs import TIE
from stackelberg.game.game import Game
from stackelberg.game.policies import PolicySpace
from stackelberg.search.boxes.box import Box, BoxTooBigError, JointBox, LoneBox
from stackelberg.search.boxes.choice import Reply
from stackelberg.search.boxes.grid import Grid
from stackelberg.search.boxes.induction import least
from stackelberg.search.boxes.local import LocalBoxes
from stackelberg.search.boxes.sample import SharedRun, batch_of
from stackelberg_solver.chain import Batch, Floats, Policy, Profile

_FIRST_STOCKS = {1: 7, 2: 4, 3: 2}  # by the number of groups, about what one pass takes
_MOST_NUMBERS = 40_000_000  # in all the boxes of one search, which bounds their memory


class Bootstrapped(NamedTuple):
    """An equilibrium or an optimum, and where the bootstrap replicates of its search end.

    Attributes:
        profile: the answer.
        ends: the profile in which each replicate ends. The first is the answer.
        measures: the performance of those profiles on the run as it is, as a single sample.
        stable: False if some tier has no equilibrium, and takes the least regret.
        exhaustive: whether no unproven shortcut was taken.
    """

    profile: Profile
    ends: Batch
    measures: Floats
    stable: bool
    exhaustive: bool


class _Option(NamedTuple):
    """One of the distributor's stocks, with the retailers' reply to it.

    Attributes:
        costs: in each replicate, the cost of the distributor or of one owner, whichever chooses.
    """

    depot: int
    choice: Reply
    costs: Floats

    @classmethod
    def of(cls, game: Game, depot: int, choice: Reply, one_owner: bool) -> "_Option":
        batch, measures = batch_of(game, depot, choice.policies), choice.measures[..., :1]
        if one_owner:
            return cls(depot, choice, game.costs.of_the_chain(batch, measures)[:, 0])
        return cls(depot, choice, game.costs.paid(batch, measures, game.retailer_share)[:, 0, 0])


class BoxSearch:
    """Performance knows no prices, so the boxes that one game has filled serve the next.

    The games must have the evaluator's chain, and must all be with sharing or all without.
    """

    def __init__(self, evaluator: Evaluator, effort: int, grid: Grid) -> None:
        self.sample, self.grid = SharedRun(evaluator, effort), grid
        self._boxes: dict[tuple[PolicySpace, int], Box] = {}
        self._local: dict[tuple[PolicySpace, int], LocalBoxes] = {}

    def solve(self, game: Game, one_owner: bool = False) -> Bootstrapped:
        """The equilibrium, or with `one_owner` the optimum.

        If a box is too big, local boxes take over on a coarse grid. On any other grid,
        `BoxTooBigError` is raised.
        """
        if not self._local:
            try:
                return self._in_boxes(game, one_owner)
            except BoxTooBigError:
                self._boxes.clear()
                if not self.grid.is_coarse:
                    raise
        return self._in_local_boxes(game, one_owner)

    def _in_boxes(self, game: Game, one_owner: bool) -> Bootstrapped:
        highest, used = [_FIRST_STOCKS.get(len(game.groups), 1)] * len(game.groups), []

        def reply(depot: int, grow: bool = True) -> _Option:
            if (key := (game.policies, depot)) not in self._boxes:
                if sum(box.measures.size for box in self._boxes.values()) > _MOST_NUMBERS:
                    raise BoxTooBigError
                kind = LoneBox if game.independent else JointBox
                self._boxes[key], grow = kind(self.sample, self.grid, game, depot, highest), True
            used.append(box := self._boxes[key])
            choice, highest[:] = box.solve(game, one_owner, grow)
            self.sample.seconds += budgets.PER_PRICING * (1 + len(box.measures) / 500)
            return _Option.of(game, depot, choice, one_owner)

        if one_owner and not self.grid.exhaustive:
            options = self._climb(game, reply)
        else:
            options = self._each_depot(game, reply)
        return _best(game, options, not (self.grid.is_coarse or any(box.thinned for box in used)))

    def _in_local_boxes(self, game: Game, one_owner: bool) -> Bootstrapped:
        start = np.array([game.policies.nearest(group, Policy(1, -1)) for group in game.groups])

        def reply(depot: int) -> _Option:
            if (key := (game.policies, depot)) not in self._local:
                self._local[key] = LocalBoxes(self.sample, self.grid, game, depot)
            choice = self._local[key].solve(game, one_owner, start.copy())
            start[:] = choice.policies[0]
            self.sample.seconds += budgets.PER_PRICING * len(game.groups)
            return _Option.of(game, depot, choice, one_owner)

        return _best(game, self._each_depot(game, reply), exhaustive=False)

    def _each_depot(
        self, game: Game, reply: Callable[[int], _Option], last: float = math.inf
    ) -> list[_Option]:
        """Try the distributor's stocks upward, until holding alone costs more than the best."""
        moves, options, ceiling = game.policies.depots, [], math.inf
        for depot in self.grid.stocks(moves[0], int(min(moves[-1], max(last, moves[0])))):
            if game.costs.depot_cost(depot) > ceiling:
                break
            options.append(reply(depot))
            ceiling = min(ceiling, options[-1].costs[0] * (1 + TIE))
            if not self.sample.is_ever_empty(depot):
                break
        return options

    def _climb(self, game: Game, reply: Callable[[int, bool], _Option]) -> list[_Option]:
        """Climb to the optimum. Its bounds are loose, so only the boxes around the best one grow.

        The chain's cost is smooth, except where the distributor's stock can replace a pack at each
        retailer. So those stocks are looked at first, with all that other games have simulated.
        """
        known = (depot for space, depot in self._boxes if space == game.policies)
        first = self._each_depot(
            game, lambda d: reply(d, False), max(*known, sum(game.chain.counts), 0)
        )
        moves, grown = game.policies.depots, set[int]()
        depots, options = list(self.grid.stocks(moves[0], moves[-1])), dict(enumerate(first))
        while True:
            best = min(sorted(options), key=lambda place: options[place].costs[0])
            near = [
                n for n in (best, best + 1, best - 1) if 0 <= n < len(depots) and n not in grown
            ]
            if not near:
                return [options[place] for place in sorted(options)]
            options[near[0]] = reply(depots[near[0]], True)
            grown.add(near[0])


def _best(game: Game, options: Sequence[_Option], exhaustive: bool) -> Bootstrapped:
    """Pick, in each replicate, the lowest of the distributor's stocks that cost least."""
    places = least(np.transpose([each.costs for each in options])).argmax(axis=1)
    best = [options[place] for place in places]
    policies = np.array([each.choice.policies[replicate] for replicate, each in enumerate(best)])
    measures = np.array(
        [each.choice.measures[replicate, ..., 1:] for replicate, each in enumerate(best)]
    )
    ends = batch_of(game, np.array([each.depot for each in best]), policies)
    cohorts = (game.cohort(g, Policy(*each)) for g, each in enumerate(policies[0].tolist()))
    profile = Profile(best[0].depot, tuple(cohorts))
    return Bootstrapped(profile, ends, measures, best[0].choice.stable, exhaustive)
