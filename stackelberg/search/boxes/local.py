"""For chains whose box would be too big: small boxes around a profile, which follow the play.

A few groups at a time play the game among the policies near their own, in their order of play,
until no group moves. Nothing further away is tried, so the result is unproven.
"""

import math
from collections.abc import Iterator

import numpy as np

from stackelberg.game.game import Game
from stackelberg.search.boxes.choice import Choice, choose, combinations
from stackelberg.search.boxes.grid import Grid, axis_of
from stackelberg.search.boxes.sample import TRIALS, Sample, batch_of
from stackelberg_solver.chain import Floats, Ints

_MOST_PROFILES = 512  # in one small box, unless a single group has more
_MOST_ROUNDS = 24
_LOW_TRIGGER = -3


class LocalBoxes:
    """The profiles that play has come near, at one distributor's stock."""

    def __init__(self, sample: Sample, grid: Grid, game: Game, depot: int) -> None:
        self.sample, self.grid, self.game, self.depot = sample, grid, game, depot
        self._known: dict[bytes, Floats] = {}
        self._ends: dict[bool, Ints] = {}

    def solve(self, game: Game, one_owner: bool, start: Ints) -> Choice:
        """Play goes on from where it last ended here, or else from `start`, as [group, field]."""
        policies, seen = self._ends.get(one_owner, start), set[bytes]()
        while policies.tobytes() not in seen and len(seen) < _MOST_ROUNDS:
            seen.add(policies.tobytes())
            before, choices = policies, []
            for movers in list(self._turns(policies)):
                choices.append(self._turn(game, policies, movers, one_owner))
                policies = choices[-1].policies[0]
        self._ends[one_owner] = policies
        # A resample shows the near ties of one turn, and the turns share the resamples out.
        ends = [choices[-1 - trial % len(choices)] for trial in range(TRIALS)]
        return Choice(
            np.array([each.policies[trial] for trial, each in enumerate(ends)]),
            np.array([each.measures[trial] for trial, each in enumerate(ends)]),
            np.array_equal(before, policies) and all(each.stable for each in choices),
            choices[-1].ceilings,
        )

    def _turns(self, policies: Ints) -> Iterator[list[int]]:
        """The groups, in runs that are short enough to move together."""
        sizes = [len(self._near(group, policies[group])) for group in self.game.groups]
        # Where all cannot move at once, the few profiles of a pair take the least time.
        most = _MOST_PROFILES if math.prod(sizes) <= _MOST_PROFILES else _MOST_PROFILES // 4
        movers: list[int] = []
        for group in self.game.groups:
            if movers and math.prod(sizes[each] for each in (*movers, group)) > most:
                yield movers
                movers = []
            movers.append(group)
        yield movers

    def _turn(self, game: Game, policies: Ints, movers: list[int], one_owner: bool) -> Choice:
        axes = [self._near(g, own) if g in movers else own[None] for g, own in enumerate(policies)]
        profiles = combinations(axes)
        keys = [each.tobytes() for each in profiles]
        if new := [row for row, key in enumerate(keys) if key not in self._known]:
            found = self.sample.measures(self.game, batch_of(self.game, self.depot, profiles[new]))
            self._known.update(zip((keys[row] for row in new), found, strict=True))
        measures = np.array([self._known[key] for key in keys])
        sides = {group: len(axes[group]) for group in movers}
        return choose(game, batch_of(game, self.depot, profiles), measures, sides, one_owner)

    def _near(self, group: int, policy: Ints) -> Ints:
        """The group's policies at its stock, and at the one below and above."""
        stocks = tuple(self.grid.stocks(0, self.grid.above(int(policy[0]))))[-3:]
        lowest = _LOW_TRIGGER if self.game.policies.may_wait[group] else -1
        return axis_of(self.game.policies, group, stocks, lowest, self.grid.triggers)
