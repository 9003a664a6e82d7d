"""For chains whose box would be too big: small boxes around a profile, which follow the play.

A few groups at a time play the game among the policies near their own, in their order of play,
until no group moves. Nothing further away is tried, so the result is unproven.
"""

import math
from collections.abc import Iterator

import numpy as np

from stackelberg.game.game import Game
from stackelberg.search.boxes.choice import Reply, choose, combinations
from stackelberg.search.boxes.grid import Grid, axis_of
from stackelberg.search.boxes.sample import REPLICATES, SharedRun, batch_of
from stackelberg.search.turns import play_out
from stackelberg_solver.chain import Floats, Ints

_MOST_PROFILES = 512  # in one small box, unless a single group has more
_MOST_ROUNDS = 24
_LOW_TRIGGER = -3

_Policies = tuple[tuple[int, ...], ...]


def _frozen(policies: Ints) -> _Policies:
    return tuple(map(tuple, policies.tolist()))


class LocalBoxes:
    """The profiles that play has come near, at one distributor's stock."""

    def __init__(self, sample: SharedRun, grid: Grid, game: Game, depot: int) -> None:
        self.sample, self.grid, self.game, self.depot = sample, grid, game, depot
        self._known: dict[bytes, Floats] = {}
        self._ends: dict[bool, Ints] = {}

    def solve(self, game: Game, one_owner: bool, start: Ints) -> Reply:
        """Play goes on from where it last ended here, or else from `start`, as [group, field]."""
        replies: list[Reply] = []

        def play_round(state: _Policies, _: int) -> _Policies:
            policies = np.array(state)
            replies.clear()
            for movers in list(self._turns(policies)):
                replies.append(self._turn(game, policies, movers, one_owner))
                policies = replies[-1].policies[0]
            return _frozen(policies)

        end = play_out(_frozen(self._ends.get(one_owner, start)), play_round, _MOST_ROUNDS)
        self._ends[one_owner] = replies[-1].policies[0]
        # A replicate shows the near ties of one turn, so they are assigned to turns in rotation.
        ends = [replies[-1 - replicate % len(replies)] for replicate in range(REPLICATES)]
        return Reply(
            np.array([each.policies[replicate] for replicate, each in enumerate(ends)]),
            np.array([each.measures[replicate] for replicate, each in enumerate(ends)]),
            end.settled and all(each.stable for each in replies),
            replies[-1].ceilings,
        )

    def _turns(self, policies: Ints) -> Iterator[list[int]]:
        """Split the groups into lists that are short enough to move together."""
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

    def _turn(self, game: Game, policies: Ints, movers: list[int], one_owner: bool) -> Reply:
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
