"""A full profile of policies, with what it costs each party."""

import math
from typing import NamedTuple

import numpy as np

from stackelberg.game.prices import BASE, CONFIDENCE, SLOPE, Priced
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

    __slots__ = ("_lines", "_paired", "effort", "priced", "profile", "row")

    def __init__(self, profile: Profile, effort: int, priced: Priced, row: int) -> None:
        self.profile, self.effort, self.priced, self.row = profile, effort, priced, row
        self._lines: dict[Seat, CostLine] = {}
        self._paired: dict[tuple, tuple[float, ...]] = {}

    def sharpen(self, other: "Leaf") -> None:
        self.effort, self.priced, self.row = other.effort, other.priced, other.row
        self._lines, self._paired = {}, {}

    def party(self, seat: Seat) -> int:
        if seat is None:
            return 0
        group, stock, trigger = seat
        cohorts, c = self.profile.cohorts, group  # cohorts are sorted, and no group is empty
        while (at := cohorts[c]).stock != stock or at.trigger != trigger or at.group != group:
            c += 1
        return c + 1

    def line(self, seat: Seat) -> CostLine:
        if (line := self._lines.get(seat)) is None:
            numbers = self.priced.lines[self.row, self.party(seat)].tolist()
            line = self._lines[seat] = CostLine(*numbers)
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

    def chain_samples(self) -> Floats:
        """What the whole chain pays in each batch, which does not depend on R."""
        sizes = [1, *(cohort.size for cohort in self.profile.cohorts)]
        bases = self.priced.lines[..., None] if self.priced.samples is None else self.priced.samples
        return sizes @ bases[self.row, : len(sizes), BASE]

    def paired_error(self, seat: Seat, other: "Leaf", other_seat: Seat, share: float) -> float:
        """Of the difference, on common random numbers. Moments are kept, to serve any R."""
        key = seat, other.priced, other.row, other_seat
        if (moments := self._paired.get(key)) is None:
            ours, theirs = (self.row, self.party(seat)), (other.row, other.party(other_seat))
            assert self.priced.samples is not None and other.priced.samples is not None
            gaps = self.priced.samples[ours] - other.priced.samples[theirs]
            count = gaps.shape[1]
            gaps -= gaps.sum(axis=1, keepdims=True) / count
            least = self.priced.resolution[ours].tolist() + other.priced.resolution[theirs].tolist()
            spread = (gaps @ gaps.T / (count * (count - 1))).ravel().tolist()
            moments = self._paired[key] = (*spread, *least)
        of_base, mixed, _, of_slope, base, slope, other_base, other_slope = moments
        variance = max(of_base + share * (2 * mixed + share * of_slope), 0.0)
        rare = max(base + share * slope, other_base + share * other_slope)
        return math.sqrt(variance + rare * rare)


def margin(first: Leaf, first_seat: Seat, second: Leaf, second_seat: Seat, share: float) -> float:
    """How far apart two costs must be for their order to be trusted."""
    if first.priced.samples is not None and first.effort == second.effort:
        return CONFIDENCE * first.paired_error(first_seat, second, second_seat, share)
    errors = first.error(first_seat, share), second.error(second_seat, share)
    return sum(errors) if first.priced.samples is None else math.hypot(*errors)
