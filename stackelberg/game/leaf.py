"""A full profile of policies, with what it costs each party."""

import math

from stackelberg.game.prices import CONFIDENCE, Priced, standard_error
from stackelberg_solver.chain import Floats, Profile

Seat = tuple[int, int, int] | None
"""A player: the group, stock and trigger of a retailer, or None for the distributor."""


class Leaf:
    """A game has one leaf per profile, and sharpens it in place."""

    __slots__ = ("effort", "priced", "profile", "row")

    def __init__(self, profile: Profile, effort: int, priced: Priced, row: int) -> None:
        self.profile, self.effort, self.priced, self.row = profile, effort, priced, row

    def party(self, seat: Seat) -> int:
        if seat is None:
            return 0
        group, stock, trigger = seat
        cohorts, c = self.profile[1], group  # cohorts are sorted, and no group is empty
        while cohorts[c][2] != stock or cohorts[c][3] != trigger or cohorts[c][0] != group:
            c += 1
        return c + 1

    def line(self, seat: Seat) -> list[float]:
        """The base and slope in R of the cost, then of its error."""
        return self.priced.lines[self.row, self.party(seat)].tolist()

    def cost(self, seat: Seat, share: float) -> float:
        base, slope, _, _ = self.line(seat)
        return base + share * slope

    def error(self, seat: Seat, share: float) -> float:
        _, _, base, slope = self.line(seat)
        return base + share * slope

    def samples(self, seat: Seat, share: float) -> Floats:
        """The cost in each batch of a simulation; a formula is one batch."""
        samples, party = self.priced.samples, self.party(seat)
        if samples is None:
            return self.priced.lines[self.row, party, :1] * 0 + self.cost(seat, share)
        return samples[self.row, party, 0] + share * samples[self.row, party, 1]

    def resolution(self, seat: Seat, share: float) -> float:
        base, slope = self.priced.resolution[self.row, self.party(seat)].tolist()
        return base + share * slope


def margin(first: Leaf, first_seat: Seat, second: Leaf, second_seat: Seat, share: float) -> float:
    """How far apart two costs must be for their order to be trusted."""
    errors = first.error(first_seat, share), second.error(second_seat, share)
    if first.priced.samples is None:
        return sum(errors)
    if first.effort != second.effort:
        return math.hypot(*errors)
    # Equal effort means common random numbers, whose noise mostly cancels.
    paired = standard_error(first.samples(first_seat, share) - second.samples(second_seat, share))
    rare = max(first.resolution(first_seat, share), second.resolution(second_seat, share))
    return CONFIDENCE * math.hypot(float(paired), rare)
