"""Each group's best lone deviation: one member moves, and everyone else stays put."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from stackelberg.game.contest import TIE, Contest
from stackelberg.game.game import Game
from stackelberg.game.leaf import Leaf, Member, margin
from stackelberg.game.plan import newsvendor, policy_count
from stackelberg.game.replies import Mover, ends_here, without
from stackelberg.game.tasks import Task, gather
from stackelberg_solver.chain import Policy, Profile


class Gain(NamedTuple):
    policy: Policy
    amount: float


def lone_replies(game: Game, profile: Profile) -> Task[list[Contest]]:
    depot, cohorts = profile
    then = partial(ends_here, game, depot)
    return gather(
        Mover(game, cohort.group, 1, depot).reply(without(cohorts, c, 1), then)
        for c, cohort in enumerate(cohorts)
    )


def lone_gains(game: Game, profile: Profile, seconds: float) -> list[Gain | None] | None:
    """By cohort; None if that would take more than `seconds`.

    A gain that simulation cannot tell from noise counts as no gain.
    """
    depot, cohorts = profile
    policies = sum(
        policy_count(Mover(game, c.group, 1, depot), *newsvendor(game, c.group, depot, game.share))
        for c in cohorts
    )
    if policies * game.seconds(len(cohorts) + 1, game.first_effort) > seconds:
        return None
    seats = [Member.of(cohort) for cohort in cohorts]

    def attempt() -> Task[tuple[Leaf, list[Contest]]]:
        (base,) = yield from game.reach([profile])
        return base, (yield from lone_replies(game, profile))

    base, contests = game.race(attempt, _doubts)
    gains: list[Gain | None] = []
    for seat, contest in zip(seats, contests, strict=True):
        cost, best = base.cost(seat, game.share), contest.best
        noise = margin(base, seat, best.solution.leaf, best.seat, game.share) + TIE * abs(cost)
        gains.append(Gain(best.move, cost - best.cost) if cost - best.cost > noise else None)
    return gains


def fetch_lone_moves(game: Game, shares: Mapping[Profile, float]) -> None:
    """Simulate the likely lone moves from many profiles in a few passes. Each comes with its R."""
    if game.cache.lanes == 1 or game.independent:
        return
    rough = game.at_effort(0)
    for profile, rough.share in shares.items():
        rough.run(lone_replies(rough, profile))
    for effort in range(1, game.rough_effort + 1):
        doubts = set()
        for profile, rough.share in shares.items():
            (base,) = rough.run(rough.reach([profile]))
            doubts |= set(_doubts((base, rough.run(lone_replies(rough, profile)))))
        if profiles := sorted(leaf.profile for leaf in doubts if leaf.effort < effort):
            rough.sharpen(profiles, effort)


def _doubts(found: tuple[Leaf, list[Contest]]) -> list[Leaf]:
    base, contests = found
    moved = [c.best.solution.leaf for c in contests if c.best.solution.leaf is not base]
    close = [leaf for contest in contests for leaf in contest.solution.doubts]
    return close + moved + ([base] if moved else [])
