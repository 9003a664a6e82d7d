"""What a search finds."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from stackelberg.estimation.estimates import Estimate
from stackelberg.game.profiles import Moves
from stackelberg_solver.chain import Profile


class Unstable(NamedTuple):
    """A tier in which no pure equilibrium was found.

    Attributes:
        regret: what the most tempted player would gain by moving.
        responses: each step from a profile of the tier to a player's best response.
    """

    regret: float
    responses: tuple[tuple[Moves, Moves], ...]


class Notes(NamedTuple):
    """What a reader should know of how a solution was found.

    Attributes:
        others: where tied moves and other equilibria along the path of play would have led.
        unstable: set if a tier on the path of play has no equilibrium.
        gaps: whether any subgame that was consulted has none.
        exhaustive: whether every move was tried or ruled out by a proven bound.
        at_once: whether it is from the shortcut in which all retailers first move at once.
    """

    others: tuple[Profile, ...] = ()
    unstable: Unstable | None = None
    gaps: bool = False
    exhaustive: bool = True
    at_once: bool = False

    def merged(self, others: tuple[Profile, ...], consulted: Sequence["Solution"]) -> "Notes":
        """These notes of the path of play, with more ties and what its side branches add."""
        gaps, exhaustive = False, True
        for solution in consulted:
            gaps |= solution.notes.gaps
            exhaustive &= solution.notes.exhaustive
        return Notes(others + self.others, self.unstable, gaps, exhaustive)


class Solution(NamedTuple):
    """Where a game or a subgame ends.

    Attributes:
        estimate: of the best guess.
        plausible: everywhere that it could end, given the errors of the costs; the guess too.
        doubts: the estimates that could change the guess if they were more precise.
        until: the R up to which it holds, if `Precision.breakpoints` asks for that.
    """

    estimate: Estimate
    plausible: tuple[Estimate, ...]
    doubts: frozenset[Estimate] = frozenset()
    until: float = math.inf
    notes: Notes = Notes()

    @classmethod
    def certain(cls, estimate: Estimate) -> "Solution":
        """Play that can end nowhere else."""
        return cls(estimate, (estimate,))

    @property
    def profile(self) -> Profile:
        return self.estimate.profile
