"""The form of a part's solution. Costs are per member and per time unit, and lists are by party."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.game.game import Game
from stackelberg.outcomes.measurement import group_policies
from stackelberg.output import wording as say
from stackelberg_solver.chain import NEVER, Chain, Policy, Profile

REFUSED = "cannot be solved"
EXHAUSTIVE, SHORTCUT, UNSTABLE, UNSETTLED = "exhaustive", "shortcut", "no equilibrium", "unsettled"
NO_SHARING, SHARING, OPTIMUM = range(3)
"""The places of a part's three outcomes in `PartSolution.levels`."""


class Change(NamedTuple):
    """One outcome against today, which is no sharing at the scenario's own R.

    Attributes:
        changes: the rise in each party's cost.
        variances: of each party's change, then of the chain's, then of each party's new cost.
        biases: of the same figures, how far a search on a short run is expected to lead them off.
        stable: whether the outcome is an equilibrium, as is today's.
        correlations: of the same figures, between two parts that share a run. If empty, 1.
    """

    changes: list[float]
    variances: Sequence[float] = ()
    biases: Sequence[float] = ()
    stable: bool = True
    correlations: Sequence[float] = ()


class PartSolution(NamedTuple):
    """Both equilibria of one part, and its optimum.

    Attributes:
        refusal: why it could not be solved, or else "".
        changes, verdicts: what sharing does to each party.
        search: how the equilibria were found.
        weak: whether a formula is known to be weak at them.
        levels: for each outcome, in units, the distributor's stock and then each group's policy.
        by_share: sharing at the scenario's own R, and then at each of the task's.
        doubt: the variance that longer runs could take out of the totals.
        seconds: an estimate of the work. It is no measurement, so it repeats.
        today: the costs without sharing, as a change from nothing, for the sake of their errors.
        optimum: None, as is `today`, in a run that an earlier release began.
    """

    refusal: str = ""
    policies_no_sharing: Sequence[str] = ()
    policies_sharing: Sequence[str] = ()
    costs_no_sharing: Sequence[float] = ()
    changes: Sequence[float] = ()
    verdicts: Sequence[str] = ()
    search: str = ""
    weak: bool = False
    levels: Sequence[Sequence[int]] = ()
    by_share: Sequence[Change] = ()
    doubt: float = 0.0
    seconds: float = 0.0
    today: Change | None = None
    optimum: Change | None = None
    policies_optimum: Sequence[str] = ()

    def at(self, position: int) -> Change:
        return self.by_share[position] if self.by_share else Change(list(self.changes))


def refused(problem: object) -> PartSolution:
    return PartSolution(f"{REFUSED}: {problem}")


def levels_of(chain: Chain, profile: Profile) -> list[int]:
    policies = (chain.policy_units(cohort.policy) for cohort in profile.cohorts)
    return [chain.depot_units(profile.depot), *(n for policy in policies for n in policy)]


def policies_in(levels: Sequence[int], groups: int) -> list[Policy]:
    return [Policy(*each) for each in np.reshape(levels[1:], (groups, -1)).tolist()]


def in_packs(levels: Sequence[int], groups: int, pack: int) -> list[int]:
    """Levels in units, as the nearest whole packs."""
    found = [round(levels[0] / pack)]
    for stock, trigger, *rest in policies_in(levels, groups):
        packs = NEVER if trigger == NEVER else round((trigger + 1) / pack) - 1
        found += [round(stock / pack), packs, *(round(each / pack) for each in rest)]
    return found


def profile_of(game: Game, levels: Sequence[int]) -> Profile:
    """From levels in the packs of this game."""
    policies = policies_in(levels, len(game.groups))
    return Profile(levels[0], tuple(map(game.cohort, game.groups, policies)))


def policy_texts(game: Game, profile: Profile) -> list[str]:
    """By party, in units: the distributor's stock, and each group's policy."""
    policies = [say.policy(row) for row in group_policies(game, profile.cohorts)]
    return [str(game.chain.depot_units(profile.depot))] * game.has_distributor + policies


def named(names: Sequence[str], solution: PartSolution, verdict: str) -> tuple[str, ...]:
    """The parties that have this verdict."""
    pairs = zip(names, solution.verdicts, strict=False)
    return tuple(name for name, own in pairs if own == verdict)
