"""The retailers' policies at one distributor's stock, all simulated at once.

A group pays at least its holding cost, so a box is large enough once the next stock level would
cost more than each of the group's best replies. Until then it grows.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from stackelberg.game.costs import BASE, SLOPE, TIE
from stackelberg.game.game import Game
from stackelberg.search.boxes.choice import Reply, choose, chosen, combinations
from stackelberg.search.boxes.grid import Grid, axis_of
from stackelberg.search.boxes.induction import least
from stackelberg.search.boxes.sample import SharedRun, batch_of
from stackelberg_solver.chain import STOCK, Floats, Ints

_MOST_PROFILES = 40_000  # in one box
_MOST_ON_A_COARSE_GRID = 4_000  # there a box is priced many times, and a quicker way exists
_THINNED_ABOVE = 1_024
_SLOWER_ALONE = 10  # times, for a profile that lanes cannot take
_FEW_TRIGGERS = (8, 5, 3, 2)
_FIRST_LOW_TRIGGER = -3
_FULL_LANES = (7, 15)  # the stocks up to which all policies just fill a narrow and a wide pass
_NEGLIGIBLE = 1e-9  # a chance of running short that no stock need provide for


class BoxTooBigError(Exception):
    """Too many groups, or too much stock, for every profile to be simulated."""


class Box(ABC):
    """Profiles and their performance. It knows no prices, so many games can share it.

    Attributes:
        highest: by group, the highest stock that it holds.
        lowest: by group, the lowest trigger.
        thinned: whether it leaves out some triggers, which is an unproven shortcut.
    """

    def __init__(
        self, sample: SharedRun, grid: Grid, game: Game, depot: int, highest: Sequence[int]
    ) -> None:
        self.sample, self.grid, self.game, self.depot = sample, grid, game, depot
        self.highest = list(highest)
        self.lowest = [_FIRST_LOW_TRIGGER if may else -1 for may in game.policies.may_wait]
        self.thinned = False
        self.measures: Floats = np.empty(0)
        """The performance of the box, with the axes [profile, group, measure, replicate]."""
        self._filled: tuple[list[int], list[int]] | None = None
        self._most_stock = game.policies.most_stock(_NEGLIGIBLE)

    def solve(self, game: Game, one_owner: bool, grow: bool = True) -> tuple[Reply, list[int]]:
        """The choice at this game's prices, and each group's highest stock that is worth trying."""
        while True:
            if self._filled != (self.highest, self.lowest):
                self._fill()
                self._filled = self.highest, self.lowest
            choice = self._choose(game, one_owner)
            needed = self._needed(game, choice, one_owner)
            if not grow:
                return choice, needed
            # With too little stock the bound is far too high, so approach it in steps.
            steps = (self.grid.above(self.grid.above(old + old // 4)) for old in self.highest)
            reach = zip(self.highest, needed, steps, strict=True)
            self.highest = [max(old, self.grid.at_most(min(ends))) for old, *ends in reach]
            triggers = zip(self.lowest, choice.policies[0, :, 1].tolist(), strict=True)
            self.lowest = [2 * low if own == low < -1 else low for low, own in triggers]
            if self._filled == (self.highest, self.lowest):
                return choice, needed

    def _needed(self, game: Game, choice: Reply, one_owner: bool) -> list[int]:
        costs, ceilings = game.costs, choice.ceilings + TIE * np.abs(choice.ceilings)
        if one_owner:
            needed = ceilings / costs.holding
            if not self.grid.exhaustive:  # that bound is loose, and the chain's cost is smooth
                stocks = choice.policies[0, :, 0].tolist()
                needed = np.minimum(needed, [self.grid.above(each) for each in stocks])
        else:
            needed = (ceilings + self._most_income(game)) / (costs.holding - costs.subsidy)
        return [self.grid.at_most(int(each)) for each in np.minimum(needed, self._most_stock)]

    def _most_income(self, game: Game) -> Floats | float:
        """What a member of each group would earn if that group made every possible loan."""
        if not (game.costs.transshipment_price and game.has_pool):
            return 0.0
        counts = np.array(game.chain.counts)
        lendable = self.sample.evaluator.model.lendable(game.chain, self.depot)
        return game.costs.transshipment_price * lendable * (game.costs.demand @ counts) / counts

    def _axes(self, triggers: int | None) -> list[Ints]:
        sides = zip(self.game.groups, self.highest, self.lowest, strict=True)
        return [
            axis_of(self.game.policies, group, tuple(self.grid.stocks(0, top)), low, triggers)
            for group, top, low in sides
        ]

    def _hold(self, policies: Ints) -> None:
        """Make these the box's profiles, and simulate those that it did not hold before."""
        keys = [each.tobytes() for each in policies]
        rows = np.array([self._rows.get(key, -1) for key in keys] if self._filled else [-1])
        self.batch = batch_of(self.game, self.depot, policies)
        if (new := rows < 0).all():
            self.measures = self.sample.measures(self.game, self.batch)
        else:
            self.measures = self.measures[rows]
            if new.any():
                lacking = batch_of(self.game, self.depot, policies[new])
                self.measures[new] = self.sample.measures(self.game, lacking)
        self._rows: dict[bytes, int] = dict(zip(keys, range(len(keys)), strict=True))

    @abstractmethod
    def _fill(self) -> None:
        """Simulate what `highest` and `lowest` have added. Raises `BoxTooBigError`."""

    @abstractmethod
    def _choose(self, game: Game, one_owner: bool) -> Reply: ...


class JointBox(Box):
    """Every combination of the groups' policies."""

    def _fill(self) -> None:
        most = _MOST_ON_A_COARSE_GRID if self.grid.is_coarse else _MOST_PROFILES
        most //= 1 if self.sample.evaluator.lanes > 1 else _SLOWER_ALONE
        room = most if self.grid.exhaustive else _THINNED_ABOVE
        options = [self.grid.triggers] if self.grid.triggers else [None, *_FEW_TRIGGERS]
        for triggers in options:
            at_least = math.prod((top + 1) * min(top / 2, triggers or top) for top in self.highest)
            if triggers == options[-1] or at_least <= 2 * room:  # spares listing long axes
                axes = self._axes(triggers)
                if math.prod(map(len, axes)) <= room:
                    break
        if math.prod(map(len, axes)) > most:
            raise BoxTooBigError
        self.thinned = bool(triggers) and max(self.highest) >= max(triggers or 0, 4)
        self._sides = dict(enumerate(map(len, axes)))
        self._hold(combinations(axes))

    def _choose(self, game: Game, one_owner: bool) -> Reply:
        return choose(game, self.batch, self.measures, self._sides, one_owner)


class LoneBox(Box):
    """For retailers that cannot affect each other: one profile tries a policy of every group."""

    def _fill(self) -> None:
        top = max(self.highest)
        if self.sample.evaluator.lanes > 1 and min(self.lowest) == -1:
            top = next((full for full in _FULL_LANES if full >= top), top)
        self.highest = [self.grid.at_most(top)] * len(self.highest)
        axes = self._axes(self.grid.triggers)
        longest = max(map(len, axes))
        if longest * len(axes) > 3 * _MOST_PROFILES:
            raise BoxTooBigError
        self._hold(np.stack([a[np.minimum(np.arange(longest), len(a) - 1)] for a in axes], axis=1))

    def _choose(self, game: Game, one_owner: bool) -> Reply:
        lines = game.costs.lines(self.batch, self.measures)[:, 1:].T
        base, service = lines[:, BASE], lines[:, SLOPE]  # [replicate, group, profile]
        subsidies = (game.costs.subsidy * self.batch.cohorts[:, :, STOCK]).T
        whole = base + subsidies + service
        own = whole if one_owner else base + game.retailer_share * service
        # Of equal policies, a retailer takes the one that is best for the distributor.
        rows = least(np.where(least(own), whole - own, np.inf)).argmax(axis=2)
        return chosen(self.batch, self.measures, rows, True, own[0].min(axis=1))
