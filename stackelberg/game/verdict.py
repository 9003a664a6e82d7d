"""Whether sharing hurts a party, and whether the evidence is good enough to say so."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.game.contest import TIE, Solution
from stackelberg.game.game import Game
from stackelberg.game.leaf import Leaf, Member, Seat, margin
from stackelberg_solver.chain import Floats, Profile

HURT, UNDECIDED, HELPED, UNCHANGED = "hurt", "undecided", "helped", "unchanged"
MOST_RERUN = 30
_GRAVITY = (HURT, UNDECIDED, HELPED, UNCHANGED)


class Judgement(NamedTuple):
    verdict: str
    changes: Floats
    """The mean change in a member's cost, in each batch of a simulation."""
    near_tie: bool
    """Whether it is undecided because a near tie between policies could reverse it."""
    plausible: Floats
    """[outcome after, outcome before]: that change, wherever near ties could lead."""

    @property
    def within_noise(self) -> bool:
        return self.verdict == UNDECIDED and not self.near_tie


def judge(
    sharing: Game,
    after: Solution,
    alone: Game,
    before: Solution,
    fresh: int = MOST_RERUN,
    received: Sequence[float] | None = None,
) -> list[Judgement]:
    """For each party. Up to `fresh` rivals of each outcome are rerun.

    `received` is a side payment to each member, by party.
    """
    sharing.cache.fetch(
        rerun(sharing, after, fresh) + rerun(alone, before, fresh), sharing.final_effort
    )
    new, old = candidates(sharing, after, fresh), candidates(alone, before, fresh)
    share, judgements = sharing.share, []
    for party, group in enumerate(party_groups(sharing)):
        paid = received[party] if received else 0.0
        verdict, near_tie = verdict_on(new, old, group, share, paid)
        matches = list(matched(new[0], old[0], group, share))
        pairs = [new[0].samples(a, share) - old[0].samples(b, share) for a, b, _ in matches]
        changes = np.average(pairs, axis=0, weights=[count for _, _, count in matches]) - paid
        costs = ([mean_cost(leaf, group, share) for leaf in side] for side in (new, old))
        judgements.append(Judgement(verdict, changes, near_tie, np.subtract.outer(*costs) - paid))
    return judgements


def party_groups(game: Game) -> list[int | None]:
    """Each party's group, which is None for the distributor."""
    return [*[None] * game.has_distributor, *range(len(game.pooled))]


def verdict_on(
    new: Sequence[Leaf], old: Sequence[Leaf], group: int | None, share: float, paid: float = 0.0
) -> tuple[str, bool]:
    """The verdict of the first of each, and whether the others leave it undecided instead."""
    verdict = _verdict(new[0], old[0], group, share, paid)
    rivals = (_verdict(a, b, group, share, paid) for a in new for b in old)
    sides = (HURT,) if verdict == HURT else (HELPED, UNCHANGED)
    near_tie = verdict != UNDECIDED and any(other not in sides for other in rivals)
    return UNDECIDED if near_tie else verdict, near_tie


def mean_cost(leaf: Leaf, group: int | None, share: float) -> float:
    if group is None:
        return leaf.cost(None, share)
    own = [cohort for cohort in leaf.profile.cohorts if cohort.group == group]
    return sum(c.size * leaf.cost(Member.of(c), share) for c in own) / sum(c.size for c in own)


def rerun(game: Game, solution: Solution, fresh: int = MOST_RERUN) -> list[Profile]:
    """The outcome, then the rivals that are measured afresh with it."""
    rivals = (
        leaf.profile for leaf in solution.plausible if leaf.profile.depot in game.rerun_depots
    )
    return list(dict.fromkeys([solution.leaf.profile, *rivals]))[: fresh + 1]


def candidates(game: Game, solution: Solution, fresh: int = MOST_RERUN) -> list[Leaf]:
    profiles = rerun(game, solution, fresh)
    others = [leaf for leaf in solution.plausible if leaf.profile not in profiles]
    return game.measure(profiles, game.final_effort) + others


def disagree(named: Sequence[str], hurt: Sequence[str], undecided: Sequence[str]) -> bool:
    """Whether simulation, which found `hurt` and `undecided`, decides anyone against `named`."""
    return set(named) - set(undecided) != set(hurt)


def differs(formula: float, simulated: float, error: float | None, cost: float) -> bool:
    """Whether two amounts differ materially: beyond noise, 10% of either and 1% of the cost."""
    gap = abs(formula - simulated) - 1.5 * (error or 0.0)
    return gap > max(0.1 * max(abs(formula), abs(simulated)), 0.01 * abs(cost))


def matched(
    after: Leaf, before: Leaf, group: int | None, share: float
) -> Iterator[tuple[Seat, Seat, int]]:
    """A group's members in two outcomes, paired in order of cost, and the size of each pair."""
    if group is None:
        yield None, None, 1
        return
    new, old = (_by_cost(leaf, group, share) for leaf in (after, before))
    while new:
        (first, left), (second, other) = new.pop(), old.pop()
        yield first, second, min(left, other)
        new += [(first, left - other)] * (left > other)
        old += [(second, other - left)] * (other > left)


def _by_cost(leaf: Leaf, group: int, share: float) -> list[tuple[Seat, int]]:
    seats: list[tuple[Seat, int]] = [
        (Member.of(c), c.size) for c in leaf.profile.cohorts if c.group == group
    ]
    if len(seats) == 1:
        return seats
    costs = {seat: leaf.cost(seat, share) for seat, _ in seats}
    return [(seat, dict(seats)[seat]) for seat in sorted(costs, key=costs.__getitem__)]


def _verdict(after: Leaf, before: Leaf, group: int | None, share: float, paid: float) -> str:
    found = set()
    for new, old, _ in matched(after, before, group, share):
        cost = before.cost(old, share)
        change, noise = after.cost(new, share) - cost, margin(after, new, before, old, share)
        if abs(change) <= TIE * abs(cost):  # on common random numbers, the same events happened
            change = noise = 0.0
        if abs(change - paid) > noise + TIE * abs(cost):
            found.add(HURT if change > paid else HELPED)
        else:
            found.add(UNDECIDED if noise else UNCHANGED)
    return min(found, key=_GRAVITY.index)
