"""What an option saves once every retailer picks its own policy, whatever its group does."""

import math
from functools import cache
from typing import NamedTuple

from stackelberg.comparisons.status_quo import StatusQuo
from stackelberg.estimation.estimates import Estimate
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.noise import half_width
from stackelberg.estimation.tasks import gather
from stackelberg.game.costs import TIE
from stackelberg.outcomes.measurement import profile_of
from stackelberg.outcomes.result import Outcome
from stackelberg.search.best_response import Mover
from stackelberg.search.dynamics import Dynamics
from stackelberg.system import progress
from stackelberg_solver.chain import Profile

_EFFORT = 2  # The same as in a contract's trial, so that all options are judged alike.


class Saving(NamedTuple):
    """The fall in the chain's cost against today, and its error if it was simulated."""

    amount: float
    error: float | None


def saving_acting_alone(
    estimator: Estimator, outcome: Outcome, today: StatusQuo, distributor_commits: bool
) -> Saving:
    """Let single retailers take turns at their best response, under the estimator's terms.

    Play starts once from the option's own policies and once from today's, and the end that is
    dearer for the chain counts. A distributor that has not committed to its stock foresees that
    end, and changes its stock one step at a time for as long as that lowers its own cost.
    """
    game, agreed = estimator.game, profile_of(estimator.game, outcome)
    current = tuple(game.cohort(c.group, c.policy) for c in today.profile_in(estimator).cohorts)
    play = Dynamics(estimator, [[Mover(estimator, g, 1) for g in game.groups]], _EFFORT)

    @cache
    def end_at(depot: int) -> Estimate:
        starts = dict.fromkeys(Profile(depot, cohorts) for cohorts in (agreed.cohorts, current))
        stops = play.estimator.run(gather(play.settle(start) for start in starts))
        return max((stop.estimate for stop in stops), key=lambda end: end.chain_samples().mean())

    def distributor_pays(depot: int) -> float:
        if depot not in game.policies.depots:
            return math.inf
        return end_at(depot).cost(None, game.retailer_share)

    depot = agreed.depot
    with progress.stage("Letting each firm act alone"):
        for step in () if distributor_commits else (1, -1):
            while distributor_pays(depot + step) < distributor_pays(depot) * (1 - TIE):
                depot += step
        (after,) = estimator.final([end_at(depot).profile])
    (before,) = today.estimator.final([today.profile])
    savings = before.chain_samples() - after.chain_samples()
    return Saving(float(savings.mean()), half_width(savings))
