"""Whether sharing hurts a party, and whether the evidence is good enough to say so."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.game.contest import TIE, Solution
from stackelberg.game.game import Game
from stackelberg.game.leaf import Leaf, Member, Seat, margin
from stackelberg_solver.chain import Floats

HURT, UNDECIDED, HELPED, UNCHANGED = "hurt", "undecided", "helped", "unchanged"
_GRAVITY = (HURT, UNDECIDED, HELPED, UNCHANGED)


class Judgement(NamedTuple):
    verdict: str
    changes: Floats
    """The mean change in a member's cost, in each batch of a simulation."""
    near_tie: bool
    """Whether it is undecided because a near tie between policies could reverse it."""


def judge(
    sharing: Game,
    after: Solution,
    alone: Game,
    before: Solution,
    fresh: int = 5,
    received: Sequence[float] | None = None,
) -> list[Judgement]:
    """For the distributor, then each group. Up to `fresh` rivals of each outcome are rerun.

    `received` is a side payment to each member, by party.
    """
    new, old = _candidates(sharing, after, fresh), _candidates(alone, before, fresh)
    share, judgements = sharing.share, []
    for party, group in enumerate((None, *range(len(sharing.pooled)))):
        paid = received[party] if received else 0.0
        verdict = _verdict(new[0], old[0], group, share, paid)
        rivals = (_verdict(a, b, group, share, paid) for a in new for b in old)
        sides = (HURT,) if verdict == HURT else (HELPED, UNCHANGED)
        near_tie = verdict != UNDECIDED and any(other not in sides for other in rivals)
        matches = list(matched(new[0], old[0], group, share))
        pairs = [new[0].samples(a, share) - old[0].samples(b, share) for a, b, _ in matches]
        changes = np.average(pairs, axis=0, weights=[count for _, _, count in matches]) - paid
        judgements.append(Judgement(UNDECIDED if near_tie else verdict, changes, near_tie))
    return judgements


def disagree(named: Sequence[str], hurt: Sequence[str], undecided: Sequence[str]) -> bool:
    """Whether simulation, which found `hurt` and `undecided`, decides anyone against `named`."""
    return set(named) - set(undecided) != set(hurt)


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
    seats = [(Member.of(c), c.size) for c in leaf.profile.cohorts if c.group == group]
    costs = {seat: leaf.cost(seat, share) for seat, _ in seats}
    return [(seat, dict(seats)[seat]) for seat in sorted(costs, key=costs.__getitem__)]


def _candidates(game: Game, solution: Solution, fresh: int) -> list[Leaf]:
    rivals = [leaf for leaf in solution.plausible if leaf.profile != solution.leaf.profile]
    rerun = [leaf.profile for leaf in [solution.leaf, *rivals[:fresh]]]
    return game.measure(rerun, game.cache.final_effort) + rivals[fresh:]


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
