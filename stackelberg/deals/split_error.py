"""How far simulation noise moves the gains that a rule gives.

A rule draws on simulated costs and coalition values, and is not linear in them. So it is applied
again once for each batch of the run, to inputs that are moved by that batch's deviation. The
deviations are scaled to vary as much as the mean of all batches does, as in a bootstrap, and they
keep the correlation that common random numbers give.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.comparisons.status_quo import StatusQuo
from stackelberg.deals.rules import RULES, SAFEST, Stakes
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.noise import half_width
from stackelberg_solver.chain import Floats, Profile


class Noise(NamedTuple):
    """How far each batch of a run lies from the mean, along the last axis.

    Attributes:
        before, direct: by party, for a member's cost today and for its gain before any payment.
        values: by coalition, if all of them were valued.
    """

    before: Floats
    direct: Floats
    values: Floats | None = None


def noise_of(today: StatusQuo, estimator: Estimator, profile: Profile) -> Noise | None:
    """The noise in a move from today to this profile. None for a formula."""
    if not estimator.model.sampled:
        return None
    game = estimator.game
    (old,), (new,) = today.estimator.final([today.profile]), estimator.final([profile])
    parties = slice(0 if game.has_distributor else 1, None)
    before, after = (each.sampled_costs(game.retailer_share)[parties] for each in (old, new))
    return Noise(*(own - own.mean(axis=1, keepdims=True) for own in (before, before - after)))


def gain_errors(rule: str, stakes: Stakes, noise: Noise, names: Sequence[str]) -> dict[str, float]:
    """The half-width of a 95% interval for each party's gain under the rule."""

    def gains(shift: Callable[[Floats], Floats]) -> Floats:
        direct = stakes.direct + shift(noise.direct)
        if rule == SAFEST:  # Its lump sums come from draws of wrong inputs, and are held fixed.
            return direct
        surplus, values = float(direct @ stakes.sizes), stakes.values
        if values is not None and noise.values is not None:
            values = values + shift(noise.values)
            values.flat[-1] = surplus
        before = stakes.before + shift(noise.before)
        moved = stakes._replace(surplus=surplus, before=before, direct=direct, values=values)
        split = RULES[rule].split(moved)
        assert split is not None, "the rule had all that it needs before the inputs were moved"
        return split.each

    return dict(zip(names, error_by_batches(gains, noise.direct.shape[1]).tolist(), strict=True))


def error_by_batches(figures: Callable[[Callable], Floats], batches: int) -> Floats:
    """Find the 95% error of some figures by working them out again for each batch.

    `figures` is called once per batch, with a function that takes the noise of an input and returns
    how far to move that input.
    """
    scale = math.sqrt(batches)
    moved = [figures(lambda noise, b=batch: noise[..., b] / scale) for batch in range(batches)]
    return np.array([half_width(scale * own) for own in np.transpose(moved)])
