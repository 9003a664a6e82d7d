"""Whether sharing hurts a party, and whether the evidence is good enough to say so."""

from collections.abc import Iterator
from typing import NamedTuple

from solver.chain import Floats
from stackelberg.game.contest import TIE, Solution
from stackelberg.game.game import Game
from stackelberg.game.leaf import Leaf, Seat, margin

HURT, UNDECIDED, HELPED, UNCHANGED = "hurt", "undecided", "helped", "unchanged"
_GRAVITY = (HURT, UNDECIDED, HELPED, UNCHANGED)


class Judgement(NamedTuple):
    verdict: str
    changes: Floats
    """The mean change in a member's cost, in each batch of a simulation."""
    near_tie: bool
    """Whether it is undecided because a near tie between policies could reverse it."""


def judge(
    sharing: Game, after: Solution, alone: Game, before: Solution, fresh: int = 5
) -> list[Judgement]:
    """For the distributor, then each group. Up to `fresh` rivals of each outcome are rerun."""
    new, old, share = (
        _candidates(sharing, after, fresh),
        _candidates(alone, before, fresh),
        sharing.share,
    )
    judgements = []
    for group in (None, *range(len(sharing.pooled))):
        verdict = _verdict(new[0], old[0], group, share)
        rivals = (_verdict(a, b, group, share) for a in new for b in old)
        sides = (HURT,) if verdict == HURT else (HELPED, UNCHANGED)
        near_tie = verdict != UNDECIDED and any(other not in sides for other in rivals)
        matches = list(matched(new[0], old[0], group, share))
        total = sum(
            n * (new[0].samples(a, share) - old[0].samples(b, share)) for a, b, n in matches
        )
        changes: Floats = total / sum(n for _, _, n in matches)  # type: ignore[assignment]
        judgements.append(Judgement(UNDECIDED if near_tie else verdict, changes, near_tie))
    return judgements


def matched(
    after: Leaf, before: Leaf, group: int | None, share: float
) -> Iterator[tuple[Seat, Seat, int]]:
    """A group's members in two outcomes, paired in order of cost, with how many are in each pair."""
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
    seats = [((group, c.stock, c.trigger), c.size) for c in leaf.profile[1] if c.group == group]
    return sorted(seats, key=lambda entry: leaf.cost(entry[0], share))


def _candidates(game: Game, solution: Solution, fresh: int) -> list[Leaf]:
    rivals = [leaf for leaf in solution.plausible if leaf.profile != solution.leaf.profile]
    rerun = [leaf.profile for leaf in [solution.leaf, *rivals[:fresh]]]
    return game.measure(rerun, game.table.final_effort) + rivals[fresh:]


def _verdict(after: Leaf, before: Leaf, group: int | None, share: float) -> str:
    found = set()
    for new, old, _ in matched(after, before, group, share):
        change, tie = (
            after.cost(new, share) - before.cost(old, share),
            TIE * abs(before.cost(old, share)),
        )
        if abs(change) <= tie:  # on common random numbers too: the same events happened
            found.add(UNCHANGED)
        elif abs(change) <= margin(after, new, before, old, share):
            found.add(UNDECIDED)
        else:
            found.add(HURT if change > 0 else HELPED)
    return min(found, key=_GRAVITY.index)
