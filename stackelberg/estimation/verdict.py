"""Whether a change hurts a party, and whether the evidence is good enough to say so."""

from collections.abc import Iterator, Sequence

import numpy as np

from stackelberg.estimation.estimates import Estimate
from stackelberg.estimation.noise import margin_of
from stackelberg.game.costs import TIE
from stackelberg.game.profiles import Member, Player
from stackelberg_solver.chain import Floats

HURT, UNDECIDED, HELPED, UNCHANGED = "hurt", "undecided", "helped", "unchanged"
_WORST_FIRST = (HURT, UNDECIDED, HELPED, UNCHANGED)


def verdict_of(low: float, high: float, cost: float) -> str:
    """The one rule for "hurt", from the least and the most by which `cost` may have risen."""
    tie = TIE * abs(cost)
    if high > tie:
        return HURT if low > tie else UNDECIDED
    return HELPED if low < -tie else UNCHANGED


def verdict_within(rise: float, error: float | None, cost: float) -> str:
    """The same rule for a rise in `cost` that is known with this ±. A formula has none."""
    return verdict_of(rise - margin_of(error), rise + margin_of(error), cost)


def verdict_on(
    new: Sequence[Estimate], old: Sequence[Estimate], group: int | None, r: float, paid: float = 0.0
) -> tuple[str, bool]:
    """A party's verdict, and whether it is undecided only because of a near tie between policies.

    Args:
        new, old: the best guess at each outcome, and then those that near ties leave plausible.
        group: the party's, or None for the distributor.
        paid: a side payment to each of its members.
    """
    verdict = _worst_verdict(new[0], old[0], group, r, paid)
    rivals = (_worst_verdict(after, before, group, r, paid) for after in new for before in old)
    agreeing = (HURT,) if verdict == HURT else (HELPED, UNCHANGED)
    near_tie = verdict != UNDECIDED and any(other not in agreeing for other in rivals)
    return UNDECIDED if near_tie else verdict, near_tie


def mean_cost(estimate: Estimate, group: int | None, r: float) -> float:
    """Over the members of a party."""
    if group is None:
        return estimate.cost(None, r)
    own = [cohort for cohort in estimate.profile.cohorts if cohort.group == group]
    return sum(c.size * estimate.cost(Member.of(c), r) for c in own) / sum(c.size for c in own)


def mean_change(
    after: Estimate, before: Estimate, group: int | None, r: float, r_before: float
) -> Floats:
    """The mean rise in a member's cost, in each batch of a simulation."""
    pairs = list(matched(after, before, group, r))
    changes = [after.samples(new, r) - before.samples(old, r_before) for new, old, _ in pairs]
    return np.average(changes, axis=0, weights=[count for _, _, count in pairs])


def matched(
    after: Estimate, before: Estimate, group: int | None, r: float
) -> Iterator[tuple[Player, Player, int]]:
    """A group's members in two outcomes, paired in order of cost, and the number of each pair."""
    if group is None:
        yield None, None, 1
        return
    new, old = _by_cost(after, group, r), _by_cost(before, group, r)
    while new:
        (first, left), (second, other) = new.pop(), old.pop()
        yield first, second, min(left, other)
        new += [(first, left - other)] * (left > other)
        old += [(second, other - left)] * (other > left)


def disagree(named: Sequence[str], hurt: Sequence[str], undecided: Sequence[str]) -> bool:
    """Whether simulation, which found `hurt` and `undecided`, decides anyone against `named`."""
    return set(named) - set(undecided) != set(hurt)


def differs(formula: float, simulated: float, error: float | None, cost: float) -> bool:
    """Whether two amounts differ materially: beyond noise, 10% of either and 1% of the cost."""
    gap = abs(formula - simulated) - 1.5 * (error or 0.0)
    return gap > max(0.1 * max(abs(formula), abs(simulated)), 0.01 * abs(cost))


def _by_cost(estimate: Estimate, group: int, r: float) -> list[tuple[Member, int]]:
    members = [(Member.of(c), c.size) for c in estimate.profile.cohorts if c.group == group]
    if len(members) > 1:
        members.sort(key=lambda each: estimate.cost(each[0], r))
    return members


def _worst_verdict(
    after: Estimate, before: Estimate, group: int | None, r: float, paid: float
) -> str:
    """A group is hurt if any of its members is."""
    found = set()
    for new, old, _ in matched(after, before, group, r):
        cost = before.cost(old, r)
        change, noise = after.cost(new, r) - cost, after.margin(new, before, old, r)
        if abs(change) <= TIE * abs(cost):  # on common random numbers, the same events happened
            change = noise = 0.0
        found.add(verdict_of(change - paid - noise, change - paid + noise, cost))
    return min(found, key=_WORST_FIRST.index)
