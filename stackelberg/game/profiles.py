"""The players, and how a profile of their policies changes when one of them moves.

Like retailers are counted, not listed: a profile holds one cohort for each group and policy.
"""

from functools import lru_cache
from typing import NamedTuple

from stackelberg_solver.chain import Cohort, Policy

Moves = tuple[Cohort, ...]
"""The cohorts of some or all retailers, sorted by group and then by policy."""


class Member(NamedTuple):
    """One retailer of a profile, known by its group and policy."""

    group: int
    policy: Policy

    @classmethod
    def of(cls, cohort: Cohort) -> "Member":
        return cls(cohort.group, cohort.policy)


Player = Member | None
"""A retailer, or None for the distributor."""


def party_of(cohorts: Moves, player: Player) -> int:
    """The player's place in an array of costs: 0 for the distributor, and c + 1 for cohort c."""
    if player is None:
        return 0
    group, policy = player
    c = group  # no group is empty, so its first cohort comes no earlier
    while cohorts[c].group != group or cohorts[c].policy != policy:
        c += 1
    return c + 1


@lru_cache(maxsize=16_384)  # each subgame of a tier tries the same moves
def joined(others: Moves, cohort: Cohort) -> Moves:
    """`others` and one more cohort, in order. Those of one group and policy are merged."""
    for c, other in enumerate(others):
        if other.group < cohort.group:
            continue
        if other.group > cohort.group or other.policy > cohort.policy:
            return (*others[:c], cohort, *others[c:])
        if other.policy == cohort.policy:
            return (*others[:c], other._replace(size=other.size + cohort.size), *others[c + 1 :])
    return (*others, cohort)


def without(moves: Moves, c: int, size: int) -> Moves:
    """The cohorts once `size` members have left number c."""
    left = moves[c].size - size
    return moves[:c] + ((moves[c]._replace(size=left),) if left else ()) + moves[c + 1 :]
