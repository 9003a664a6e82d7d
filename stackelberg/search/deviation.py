"""Each group's best lone deviation: one member moves, and everyone else stays put."""

from collections.abc import Iterable, Mapping
from functools import partial
from typing import NamedTuple

from stackelberg import budgets
from stackelberg.estimation.estimates import Estimate
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.tasks import Task, gather
from stackelberg.game.costs import TIE
from stackelberg.game.profiles import Member, without
from stackelberg.search.best_response import Mover, ends_here
from stackelberg.search.decision import Decision
from stackelberg.search.plan import newsvendor, policy_count
from stackelberg_solver.chain import Policy, Profile

_Responses = tuple[Estimate, list[Decision]]
"""A profile, and the best response of one member of each of its cohorts."""


class Gain(NamedTuple):
    """A policy, and what one retailer saves by moving to it alone."""

    policy: Policy
    amount: float


def lone_gains(estimator: Estimator, profile: Profile, seconds: float) -> list[Gain | None] | None:
    """By cohort; None if that would take more than `seconds`.

    A gain that simulation cannot tell from noise counts as no gain.
    """
    cohorts, r = profile.cohorts, estimator.game.retailer_share
    if _seconds(estimator, profile) > seconds:
        return None
    now, decisions = estimator.race(partial(_responses, estimator, profile), _doubts)
    gains: list[Gain | None] = []
    for member, decision in zip(map(Member.of, cohorts), decisions, strict=True):
        cost, best = now.cost(member, r), decision.best
        noise = now.margin(member, best.solution.estimate, best.player, r) + TIE * abs(cost)
        gains.append(Gain(best.move, cost - best.cost) if cost - best.cost > noise else None)
    return gains


def fetch_lone_moves(estimator: Estimator, profiles: Mapping[Profile, float]) -> None:
    """Simulate the lone moves from many profiles, each at its R, in passes that they share."""
    if estimator.evaluator.lanes == 1 or estimator.game.independent:
        return
    rough = estimator.anew(first=0, last=estimator.precision.side)
    at = {
        p: rough.at(r)
        for p, r in profiles.items()
        if _seconds(rough.at(r), p) < budgets.DEVIATIONS["given"]
    }
    rough.race(
        lambda: gather(_responses(own, profile) for profile, own in at.items()),
        lambda found: [estimate for each in found for estimate in _doubts(each)],
    )


def _seconds(estimator: Estimator, profile: Profile) -> float:
    """For a first look at all lone moves."""
    depot, cohorts = profile
    movers = (Mover(estimator, cohort.group, 1, depot) for cohort in cohorts)
    policies = sum(policy_count(m, newsvendor(estimator.game, m.group, depot)) for m in movers)
    return policies * estimator.seconds(len(cohorts) + 1, estimator.first_effort)


def _responses(estimator: Estimator, profile: Profile) -> Task[_Responses]:
    depot, cohorts = profile
    then = partial(ends_here, estimator, depot)
    (now,) = yield from estimator.look_up([profile])
    decisions = yield from gather(
        Mover(estimator, cohort.group, 1, depot).best_response(without(cohorts, c, 1), then)
        for c, cohort in enumerate(cohorts)
    )
    return now, decisions


def _doubts(found: _Responses) -> Iterable[Estimate]:
    """The close rivals of each response, and both sides of each gain, whose size is reported."""
    now, decisions = found
    moved = [d.best.solution.estimate for d in decisions if d.best.solution.estimate is not now]
    close = [estimate for decision in decisions for estimate in decision.solution.doubts]
    return close + moved + ([now] if moved else [])
