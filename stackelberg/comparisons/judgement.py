"""Each party's verdict on the change from one outcome to another."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from stackelberg.estimation.estimates import Estimate
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.verdict import HURT, UNDECIDED, mean_change, mean_cost, verdict_on
from stackelberg.game.game import Game
from stackelberg.search.solution import Solution
from stackelberg_solver.chain import Floats, Profile

MOST_RERUN = 30


class Solved(NamedTuple):
    """Where play ends with sharing and where it ends without, each with its estimator."""

    sharing: Estimator
    after: Solution
    alone: Estimator
    before: Solution

    @property
    def game(self) -> Game:
        """The one with sharing."""
        return self.sharing.game

    def at(self, r: float) -> "Solved":
        """The same outcomes, to be priced at another R."""
        return self._replace(sharing=self.sharing.at(r), alone=self.alone.at(r))

    def with_precision(self, **changes: Any) -> "Solved":
        sharing, alone = (own.with_precision(**changes) for own in (self.sharing, self.alone))
        return self._replace(sharing=sharing, alone=alone)


class Judgement(NamedTuple):
    """What the change does to one party.

    Attributes:
        changes: the mean change in a member's cost, in each batch of a simulation.
        near_tie: whether it is undecided because a near tie between policies could reverse it.
        plausible: [outcome after, outcome before]: that change, wherever near ties could lead.
    """

    verdict: str
    changes: Floats
    near_tie: bool
    plausible: Floats

    @property
    def within_noise(self) -> bool:
        return self.verdict == UNDECIDED and not self.near_tie


def judge(
    sharing: Estimator,
    after: Solution,
    alone: Estimator,
    before: Solution,
    rivals: int = MOST_RERUN,
    received: Sequence[float] | None = None,
) -> list[Judgement]:
    """For each party.

    Args:
        rivals: how many of each outcome's plausible rivals get a final run too.
        received: a side payment to each member, by party.
    """
    together = rerun(sharing, after, rivals) + rerun(alone, before, rivals)
    sharing.evaluator.fetch(together, sharing.precision.final)
    new, old = candidates(sharing, after, rivals), candidates(alone, before, rivals)
    r, judgements = sharing.game.retailer_share, []
    for party, group in enumerate(sharing.game.party_groups):
        paid = received[party] if received else 0.0
        verdict, near_tie = verdict_on(new, old, group, r, paid)
        changes = mean_change(new[0], old[0], group, r, r) - paid
        costs = ([mean_cost(each, group, r) for each in side] for side in (new, old))
        judgements.append(Judgement(verdict, changes, near_tie, np.subtract.outer(*costs) - paid))
    return judgements


def hurt_parties(solved: Solved) -> tuple[str, ...]:
    pairs = zip(solved.game.parties, judge(*solved), strict=True)
    return tuple(name for name, judgement in pairs if judgement.verdict == HURT)


def rerun(estimator: Estimator, solution: Solution, rivals: int = MOST_RERUN) -> list[Profile]:
    """The outcome, and then the rivals that get a final run with it."""
    depots, others = estimator.precision.final_depots, (e.profile for e in solution.plausible)
    kept = (profile for profile in others if depots is None or profile.depot in depots)
    return list(dict.fromkeys([solution.profile, *kept]))[: rivals + 1]


def candidates(
    estimator: Estimator, solution: Solution, rivals: int = MOST_RERUN
) -> list[Estimate]:
    """The outcome and all its rivals: from the final run, or else as the search left them."""
    profiles = rerun(estimator, solution, rivals)
    others = [each for each in solution.plausible if each.profile not in profiles]
    return estimator.final(profiles) + others
