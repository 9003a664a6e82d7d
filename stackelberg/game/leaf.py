"""A full profile of policies, with what it costs each party."""

import math
from typing import NamedTuple

import numpy as np

from stackelberg.game.prices import BASE, CONFIDENCE, SLOPE, Priced, standard_error
from stackelberg_solver.chain import Cohort, Floats, Profile


class Member(NamedTuple):
    """One retailer of a profile, known by its group and policy."""

    group: int
    stock: int
    trigger: int

    @classmethod
    def of(cls, cohort: Cohort) -> "Member":
        return cls(cohort.group, cohort.stock, cohort.trigger)


Seat = Member | None
"""A player: a retailer, or None for the distributor."""


class CostLine(NamedTuple):
    """A cost and its error, each a straight line in R."""

    base: float
    slope: float
    error: float
    error_slope: float


class Leaf:
    """A game has one leaf per profile, and sharpens it in place."""

    __slots__ = ("_lines", "effort", "priced", "profile", "row")

    def __init__(self, profile: Profile, effort: int, priced: Priced, row: int) -> None:
        self.profile, self.effort, self.priced, self.row = profile, effort, priced, row
        self._lines: dict[int, CostLine] = {}

    def sharpen(self, other: "Leaf") -> None:
        self.effort, self.priced, self.row, self._lines = other.effort, other.priced, other.row, {}

    def party(self, seat: Seat) -> int:
        if seat is None:
            return 0
        group, stock, trigger = seat
        cohorts, c = self.profile.cohorts, group  # cohorts are sorted, and no group is empty
        while (at := cohorts[c]).stock != stock or at.trigger != trigger or at.group != group:
            c += 1
        return c + 1

    def line(self, seat: Seat) -> CostLine:
        party = self.party(seat)
        if (line := self._lines.get(party)) is None:
            line = self._lines[party] = CostLine(*self.priced.lines[self.row, party].tolist())
        return line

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
            return np.array([self.cost(seat, share)])
        return samples[self.row, party, BASE] + share * samples[self.row, party, SLOPE]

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
