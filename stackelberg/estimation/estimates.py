"""Costs with their errors: of a batch of profiles, and of one."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stackelberg.estimation.noise import CONFIDENCE, standard_error
from stackelberg.game.costs import BASE, SLOPE, CostModel
from stackelberg.game.profiles import Player, party_of
from stackelberg_solver.chain import Batch, Floats, Performance, Profile


@dataclass(frozen=True, eq=False)
class Priced:
    """The costs of a batch of profiles, as lines in R.

    Attributes:
        lines: [profile, party, field of `CostLine`].
        samples: [profile, party, (base, slope), batch], from a simulation.
        resolution: [profile, party, (base, slope)]: the least error. For a simulation it is the
            cost of one event, since a run that saw none does not prove that there are none.
    """

    lines: Floats
    samples: Floats | None
    resolution: Floats

    @classmethod
    def of(cls, costs: CostModel, batch: Batch, found: Performance, exact: bool) -> "Priced":
        """With `exact`, a formula's result is taken to have no error."""
        lines = costs.lines(batch, found.values[..., None])[..., 0]
        errors = resolution = np.zeros(lines.shape)
        if not exact or found.samples is not None:
            measures = found.resolution.shape[-1]
            least = found.resolution + found.relative_error * found.values[..., :measures]
            errors = resolution = costs.error_lines(batch, least[..., None])[..., 0]
        samples = None if found.samples is None else costs.lines(batch, found.samples)
        if samples is not None:
            spread = standard_error(samples)
            spread[:, 0, SLOPE] *= -1  # the distributor's error shrinks with R, like its cost
            errors = CONFIDENCE * (resolution + spread)
        return cls(np.concatenate([lines, errors], axis=2), samples, resolution)

    def costs(self, r: float) -> Floats:
        """[profile, party]"""
        return self.lines[..., BASE] + r * self.lines[..., SLOPE]

    def least_errors(self, r: float) -> Floats:
        return self.resolution[..., BASE] + r * self.resolution[..., SLOPE]

    def sampled_costs(self, r: float) -> Floats:
        """[profile, party, batch]; a formula is one batch."""
        if self.samples is None:
            return self.costs(r)[..., None]
        return self.samples[:, :, BASE] + r * self.samples[:, :, SLOPE]


class CostLine(NamedTuple):
    """A cost and its error, each a straight line in R."""

    base: float
    slope: float
    error: float
    error_slope: float


class Estimate:
    """What one profile costs each player, at any R: a row of a `Priced` batch.

    A search keeps one for each profile, and updates it in place when it has been run for longer.
    """

    __slots__ = ("_lines", "_paired", "effort", "priced", "profile", "row")

    def __init__(self, profile: Profile, effort: int, priced: Priced, row: int) -> None:
        self.profile, self.effort, self.priced, self.row = profile, effort, priced, row
        self._lines: dict[Player, CostLine] = {}
        self._paired: dict[tuple, tuple[float, ...]] = {}

    def update(self, better: "Estimate") -> None:
        self.effort, self.priced, self.row = better.effort, better.priced, better.row
        self._lines, self._paired = {}, {}

    def line(self, player: Player) -> CostLine:
        if (line := self._lines.get(player)) is None:
            line = self._lines[player] = CostLine(*self.priced.lines[self._at(player)].tolist())
        return line

    def cost(self, player: Player, r: float) -> float:
        base, slope, _, _ = self.line(player)
        return base + r * slope

    def error(self, player: Player, r: float) -> float:
        _, _, base, slope = self.line(player)
        return base + r * slope

    def costs(self, r: float) -> Floats:
        """The distributor's, and then a member's of each cohort."""
        lines = self.priced.lines[self.row, : len(self.profile.cohorts) + 1]
        return lines[:, BASE] + r * lines[:, SLOPE]

    def sampled_costs(self, r: float) -> Floats:
        """The same in each batch of a simulation; a formula is one batch."""
        if self.priced.samples is None:
            return self.costs(r)[:, None]
        lines = self.priced.samples[self.row, : len(self.profile.cohorts) + 1]
        return lines[:, BASE] + r * lines[:, SLOPE]

    def samples(self, player: Player, r: float) -> Floats:
        """The cost in each batch of a simulation; a formula is one batch."""
        if self.priced.samples is None:
            return np.array([self.cost(player, r)])
        base, slope = self.priced.samples[self._at(player)]
        return base + r * slope

    def chain_samples(self) -> Floats:
        """What the whole chain pays in each batch, which does not depend on R."""
        sizes = [1, *(cohort.size for cohort in self.profile.cohorts)]
        bases = self.priced.lines[..., None] if self.priced.samples is None else self.priced.samples
        return sizes @ bases[self.row, : len(sizes), BASE]

    def margin(self, player: Player, other: "Estimate", other_player: Player, r: float) -> float:
        """How far a cost here and one there must be apart for their order to be trusted."""
        if self.priced.samples is not None and self.effort == other.effort:
            return CONFIDENCE * self._paired_error(player, other, other_player, r)
        errors = self.error(player, r), other.error(other_player, r)
        return sum(errors) if self.priced.samples is None else math.hypot(*errors)

    def _at(self, player: Player) -> tuple[int, int]:
        return self.row, party_of(self.profile.cohorts, player)

    def _paired_error(self, player: Player, other: "Estimate", rival: Player, r: float) -> float:
        """Of the difference, on common random numbers. Its moments are kept, to serve any R."""
        key = player, other.priced, other.row, rival
        if (moments := self._paired.get(key)) is None:
            ours, theirs = self._at(player), other._at(rival)
            assert self.priced.samples is not None and other.priced.samples is not None
            gaps = self.priced.samples[ours] - other.priced.samples[theirs]
            count = gaps.shape[1]
            gaps -= gaps.sum(axis=1, keepdims=True) / count
            least = self.priced.resolution[ours].tolist() + other.priced.resolution[theirs].tolist()
            spread = (gaps @ gaps.T / (count * (count - 1))).ravel().tolist()
            moments = self._paired[key] = (*spread, *least)
        of_base, mixed, _, of_slope, base, slope, other_base, other_slope = moments
        variance = max(of_base + r * (2 * mixed + r * of_slope), 0.0)
        rare = max(base + r * slope, other_base + r * other_slope)
        return math.sqrt(variance + rare * rare)
