"""Each deal's surplus, split by each rule."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from stackelberg import budgets
from stackelberg.contracts.settlement import settle
from stackelberg.deals.coalitions import Coalitions, every_coalition, seconds_each
from stackelberg.deals.nucleolus import least_core, most_tempted
from stackelberg.deals.result import Core, Split, WalkOut
from stackelberg.deals.rules import RULES, Gains, Stakes
from stackelberg.deals.shapley import draw_steps, sampled_shapley
from stackelberg.deals.split_error import Noise, error_by_batches, gain_errors
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.estimation.estimator import Estimator
from stackelberg.game.costs import TIE
from stackelberg.models import FORMULA
from stackelberg.outcomes.result import Outcome
from stackelberg.scenario import DISTRIBUTOR
from stackelberg.search.default_model import can_simulate
from stackelberg_solver.chain import Floats

MAX_COALITIONS = 20_000
_FEWEST_DRAWS, _MOST_DRAWS = 12, 1000  # of a sampled Shapley value


class Cooperation(NamedTuple):
    """What is known of the coalitions."""

    values: Floats | None
    sampled_shapley: Gains | None
    core: Core
    inexact: int
    """How many coalition values rest on local search."""
    noise: Floats | None = None
    """How far each batch of a simulation lies from `values`, along a last axis."""


def member_costs(outcome: Outcome) -> Floats:
    first = [outcome.distributor.cost] * outcome.has_distributor
    return np.array(first + [retailer.cost for retailer in outcome.retailers])


def can_simulate_payments(estimator: Estimator) -> bool:
    """Unless the formula would value coalitions that simulation has no time for."""
    game = estimator.game
    count, parties = math.prod(size + 1 for size in game.parties.values()), len(game.parties)
    formula = Estimator.of(game.scenario, replace(estimator.settings, model=FORMULA))
    usual = Estimator.of(game.scenario, replace(estimator.settings, demands=DEFAULT_DEMANDS))
    hopeless = count > MAX_COALITIONS and not _draws(seconds_each(formula), parties)
    quick = hopeless or count * seconds_each(usual) <= budgets.SIMULATED_COALITIONS
    return quick and can_simulate(estimator)


def _draws(seconds: float, parties: int) -> int:
    """For a sampled Shapley value; 0 if even the fewest would take too long."""
    draws = min(int(budgets.SHAPLEY_SAMPLE / seconds / (parties + 1)), _MOST_DRAWS)
    return 0 if draws < _FEWEST_DRAWS / 5 else max(draws, _FEWEST_DRAWS)


def cooperate(coalitions: Coalitions, surplus: float) -> Cooperation:
    sizes, each = coalitions.sizes, seconds_each(coalitions.estimator)
    if len(sizes) == 1 and sizes[0] == 1:  # a lone firm has nobody to walk out on
        return Cooperation(None, Gains(np.array([surplus])), Core(None, None), 0)
    if coalitions.count <= MAX_COALITIONS and coalitions.count * each <= budgets.ALL_COALITIONS:
        worths = coalitions.values(every_coalition(sizes)[:-1]).values()
        shape = [size + 1 for size in sizes]
        values = np.array([*(own.value for own in worths), surplus]).reshape(shape)
        noise = np.array([own.noise for own in worths])
        noise = np.vstack([noise, 0 * noise[0]]).reshape([*shape, -1])
        epsilon, inexact = least_core(values), sum(not own.exhaustive for own in worths)
        return Cooperation(values, None, Core(epsilon > 0, epsilon), inexact, noise)

    if not (draws := _draws(each, len(sizes))):
        return Cooperation(None, None, Core(None, None), 0)
    steps = draw_steps(sizes, draws, coalitions.estimator.settings.seed)
    valued = coalitions.values(sorted({c for row in steps for pair in row for c in pair}))

    def shapley_with(noise: Callable[[Floats], float]) -> tuple[Floats, Floats]:
        values = {coalition: own.value + noise(own.noise) for coalition, own in valued.items()}
        return sampled_shapley(sizes, steps, values | {sizes: surplus}, surplus)

    estimate, error = shapley_with(lambda batches: 0.0)
    if (batches := coalitions.today.costs.shape[1]) > 1:
        error = np.hypot(error, error_by_batches(lambda noise: shapley_with(noise)[0], batches))
    inexact = sum(not own.exhaustive for own in valued.values())
    return Cooperation(None, Gains(estimate, error), Core(None, None), inexact)


class Splitter:
    """Turns gains into transfers and payments, for a move from the status quo to one outcome."""

    def __init__(
        self, status_quo: Outcome, outcome: Outcome, weights: Floats | None = None
    ) -> None:
        first = status_quo.has_distributor
        self.names = [DISTRIBUTOR] * first + [retailer.name for retailer in status_quo.retailers]
        self.sizes = [1] * first + [retailer.count for retailer in status_quo.retailers]
        self.before = member_costs(status_quo)
        self.weights = np.ones(len(self.names)) if weights is None else weights
        self.direct = self.before - member_costs(outcome)
        self.direct[np.abs(self.direct) <= TIE * np.abs(self.before)] = 0.0
        self.surplus = float(self.direct @ self.sizes)

    def splits(
        self,
        deal: str,
        found: Cooperation | None = None,
        shortfalls: Floats | None = None,
        noise: Noise | None = None,
    ) -> dict[str, Split]:
        """Split the surplus by each of the deal's rules that can be worked out.

        `noise` is that of a simulation, from which each split gets its error when it is read.
        """
        stakes, splits = self.stakes()._replace(shortfalls=shortfalls), {}
        if found:
            stakes = stakes._replace(values=found.values, sampled_shapley=found.sampled_shapley)
            noise = noise and noise._replace(values=found.noise)
        for name, rule in RULES.items():
            if deal in rule.deals and (gains := rule.split(stakes)):
                error: Any = None if gains.error is None else self._by_name(gains.error)
                if noise and error is None:
                    error = partial(gain_errors, name, stakes, noise, self.names)
                splits[name] = replace(self.split(gains.each, stakes.values), gain_error=error)
        return splits

    def stakes(self) -> Stakes:
        return Stakes(self.surplus, np.array(self.sizes), self.before, self.direct, self.weights)

    def gains(self, rule: str, splits: dict[str, Split]) -> Floats:
        """By any rule. `splits` are those that were worked out for this surplus."""
        if rule in splits:
            return np.array(list(splits[rule].gain.values()))
        found = RULES[rule].split(self.stakes())
        assert found is not None, "a rule of the sharing deal needs no coalitions"
        return found.each

    def _by_name(self, figures: Floats | Sequence[int]) -> dict:
        return dict(zip(self.names, np.array(figures).tolist(), strict=True))

    def split(self, gains: Floats, values: Floats | None = None) -> Split:
        transfers, walk_out = gains - self.direct, None
        transfers[np.abs(transfers) <= 1e-13 * np.abs(self.before).max()] = 0.0
        if values is not None:
            counts, gain = most_tempted(values, gains)
            walk_out = WalkOut({name: n for name, n in self._by_name(counts).items() if n}, gain)
        return Split(
            self._by_name(gains),
            self._by_name(transfers),
            None,
            walk_out,
            settle(self.names, self.sizes, transfers.tolist()),
        )
