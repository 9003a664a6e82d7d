"""The retailers' game at one distributor's stock, on a box of policies simulated all at once.

A group pays at least its holding cost, so a box is large enough once the next stock level would
cost more than each of the group's best replies. Until then it grows.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from stackelberg.estimation.estimator import Estimator
from stackelberg.game.costs import TIE
from stackelberg.scenario import tiers
from stackelberg.search.best_response import Mover
from stackelberg.search.boxes.induction import induce, least
from stackelberg.search.boxes.tallies import TallyPrices
from stackelberg_solver.chain import NEVER, STOCK, TRIGGER, Batch, Floats, Ints
from stackelberg_solver.simulation.passes import passes, run_pass, suits_lanes
from stackelberg_solver.simulation.tape import draw_tape, warm_up
from stackelberg_solver.simulation.vectors import BLOCK

STRETCHES = 16
_MOST_PROFILES = 40_000  # in one box
_MOST_FLOWS = 12_000_000  # numbers in all the boxes of one sample, which bounds their memory
_THINNED_ABOVE = 1_024
_SLOWER_ALONE = 10  # times, for a profile that lanes cannot take
_TAPE = 500_000  # entries drawn at once, which bounds memory
_FEW_TRIGGERS = (8, 5, 3, 2)
_FIRST_DEPTH = 3
_FULL_LANES = (7, 15)  # the stocks up to which all policies just fill a narrow and a wide pass


class BoxTooBigError(Exception):
    """Too many groups, or too much stock, for every profile to be simulated."""


class Sample:
    """The tape in packs on which every box of a search is replayed. A long one comes in pieces."""

    def __init__(self, estimator: Estimator, orders: float, seed: tuple[int, ...]) -> None:
        self.prices = prices = TallyPrices(estimator, in_packs=True)
        units = orders * prices.played.order_size
        length = max(math.ceil(units / STRETCHES), warm_up(prices.played, prices.rules))
        tapes = 1 if STRETCHES * length <= _TAPE else STRETCHES
        self.tapes = [
            draw_tape(prices.played, prices.rules, STRETCHES // tapes, length, (*seed, number))
            for number in range(tapes)
        ]
        self.entries = sum(tape.times.size for tape in self.tapes)
        self.duration = length / prices.rate
        self.in_lanes = suits_lanes(prices.played, prices.rules)
        self.seconds = 1e-7 * self.entries
        """A rough time for the work so far. It is no measurement, so it repeats."""
        self._room = _MOST_FLOWS // (1 if self.in_lanes else _SLOWER_ALONE)

    def flows(self, estimator: Estimator, depot: int, policies: Ints) -> Floats:
        """[kind, group, stretch, profile], for policies as [profile, group, (stock, trigger)]."""
        prices, time = self.prices, self.duration
        self._room -= policies[..., 0].size * STRETCHES * prices.kinds
        if self._room < 0:
            raise BoxTooBigError
        cohorts = np.empty((*policies.shape[:2], 6), np.int64)
        game = estimator.game
        cohorts[:] = [(g, n, 0, 0, game.pooled[g], 0) for g, n in enumerate(game.chain.counts)]
        cohorts[:, :, [STOCK, TRIGGER]] = policies
        found = []
        for one in passes(Batch(np.full(len(cohorts), depot), cohorts), self.in_lanes):
            flows = [
                prices.flows(run_pass(prices.played, prices.rules, tape, one).tallies, tape, time)
                for tape in self.tapes
            ]
            found.append(np.concatenate(flows, axis=2))
            lone = (2 if len(one.rows) <= BLOCK else 4) if one.in_lanes else len(one.rows)
            self.seconds += 5.5e-8 * lone * self.entries
        return np.concatenate(found, axis=3)

    def is_ever_empty(self, depot: int) -> bool:
        """Demand d finds the distributor empty if delivery d - depot is yet to come."""
        pairs = ((tape.times[:, depot:], tape.deliveries) for tape in self.tapes)
        return any((deliveries[:, : times.shape[1]] >= times).any() for times, deliveries in pairs)


class Play(NamedTuple):
    """How the retailers play in each trial. The first trial is the tape as it is."""

    policies: Ints
    """[trial, group, (stock, trigger)]"""
    flows: Floats
    """[kind, group, stretch, trial]: those of these policies."""
    stable: bool
    ceilings: Floats
    """For each group, the most that a best reply costs it."""


class Box(ABC):
    def __init__(
        self, sample: Sample, estimator: Estimator, depot: int, tops: Sequence[int]
    ) -> None:
        self.sample, self.estimator, self.depot, self.tops = sample, estimator, depot, list(tops)
        self.movers = [
            Mover(estimator, g, n, depot) for g, n in enumerate(estimator.game.chain.counts)
        ]
        self.depths = [_FIRST_DEPTH * may for may in estimator.game.policies.may_wait]
        """How far below 0 each group's triggers go, if they go below -1."""
        self.thinned = False
        """Whether it leaves out some triggers, which is an unproven shortcut."""

    def settle(self, share: float, trials: Floats) -> tuple[Play, list[int]]:
        """The play at this R, and each group's highest stock that the bound does not rule out.

        `trials` is [trial, stretch]: the weights of the tape's stretches.
        """
        while True:
            self.fill()
            play = self.play(share, trials)
            needed = [
                min(
                    int((ceiling + TIE * abs(ceiling) + m.income) / m.holding),
                    m.estimator.most_stock,
                )
                for m, ceiling in zip(self.movers, play.ceilings.tolist(), strict=True)
            ]
            # With too little stock the bound is far too high, so approach it in steps.
            tops = [
                max(top, min(need, top + 2 + top // 4))
                for top, need in zip(self.tops, needed, strict=True)
            ]
            depths = [
                2 * depth if trigger == -depth else depth
                for depth, trigger in zip(self.depths, play.policies[0, :, 1].tolist(), strict=True)
            ]
            if (tops, depths) == (self.tops, self.depths):
                return play, needed
            self.tops, self.depths = tops, depths

    @abstractmethod
    def fill(self) -> None:
        """Simulate what `tops` and `depths` have added."""

    @abstractmethod
    def play(self, share: float, trials: Floats) -> Play: ...


class JointBox(Box):
    """Every combination of the groups' policies."""

    def __init__(
        self,
        sample: Sample,
        estimator: Estimator,
        depot: int,
        tops: Sequence[int],
        exhaustive: bool,
    ) -> None:
        super().__init__(sample, estimator, depot, tops)
        self._most = _MOST_PROFILES // (1 if sample.in_lanes else _SLOWER_ALONE)
        self._room = self._most if exhaustive else _THINNED_ABOVE
        self._tiers = tiers(estimator.game.scenario)
        self._axes: list[Ints] = []
        self._flows: Floats = np.empty(0)
        """[kind, group, stretch, *policies]"""

    def fill(self) -> None:
        axes = self._fitting_axes()
        if self._axes and all(new is old for new, old in zip(axes, self._axes, strict=True)):
            return
        shape = tuple(map(len, axes))
        pairs = [_common(new, old) for new, old in zip(axes, self._axes, strict=False)]
        kept, lacking = np.ix_(*(new for new, _ in pairs)), np.ones(shape, bool)
        if pairs:
            lacking[kept] = False
        places = np.nonzero(lacking)
        flows = np.empty((self.sample.prices.kinds, len(axes), STRETCHES, *shape))
        if pairs:
            flows[_at(kept)] = self._flows[_at(np.ix_(*(old for _, old in pairs)))]
        if lacking.any():
            policies = np.stack([axis[at] for axis, at in zip(axes, places, strict=True)], axis=1)
            flows[_at(places)] = self.sample.flows(self.estimator, self.depot, policies)
        self._axes, self._flows = axes, flows

    def play(self, share: float, trials: Floats) -> Play:
        prices, (kinds, groups, _, *shape) = self.sample.prices, self._flows.shape
        stocks = np.array(np.meshgrid(*(axis[:, 0] for axis in self._axes), indexing="ij"))
        flows = trials @ self._flows.reshape(kinds, groups, STRETCHES, -1)
        flows = flows.reshape(kinds, groups, len(trials), *shape)
        costs = prices.costs(share, self.depot, stocks[:, None], flows)
        total = (stocks.T * self.estimator.game.chain.counts).sum(axis=-1).T
        choices, ceilings, stable = induce(costs, total, self._tiers)
        policies = np.stack([axis[at] for axis, at in zip(self._axes, choices, strict=True)], 1)
        return Play(policies, self._flows[_at(choices)], stable, ceilings)

    def _fitting_axes(self) -> list[Ints]:
        sides = list(zip(self.tops, self.depths, strict=True))
        for triggers in (None, *_FEW_TRIGGERS):
            axes = [policies_up_to(top, depth, triggers) for top, depth in sides]
            if math.prod(map(len, axes)) <= self._room:
                break
        if math.prod(map(len, axes)) > self._most:
            raise BoxTooBigError
        self.thinned = triggers is not None and max(self.tops) >= triggers
        return axes


class LoneBox(Box):
    """For retailers that cannot affect each other: one profile tries a policy for all groups."""

    def __init__(
        self, sample: Sample, estimator: Estimator, depot: int, tops: Sequence[int]
    ) -> None:
        super().__init__(sample, estimator, depot, tops)
        self._axis = np.empty((0, 2), np.int64)
        self._flows = np.empty((sample.prices.kinds, len(self.tops), STRETCHES, 0))

    def fill(self) -> None:
        top = max(self.tops)
        if self.sample.in_lanes and not any(self.depths):
            top = next((full for full in _FULL_LANES if full >= top), top)
        self.tops = [top] * len(self.tops)
        axis = policies_up_to(top, max(self.depths), None)
        if axis is self._axis:
            return
        if len(axis) * len(self.tops) > 3 * _MOST_PROFILES:
            raise BoxTooBigError
        flows, (new, old) = np.empty((*self._flows.shape[:3], len(axis))), _common(axis, self._axis)
        flows[..., new] = self._flows[..., old]
        lacking = np.delete(np.arange(len(axis)), new)
        policies = np.repeat(axis[lacking, None], len(self.tops), axis=1)
        flows[..., lacking] = self.sample.flows(self.estimator, self.depot, policies)
        self._axis, self._flows = axis, flows

    def play(self, share: float, trials: Floats) -> Play:
        prices, (stocks, triggers) = self.estimator.game.costs, self._axis.T
        service = trials @ self._flows[0]
        own = (prices.holding - prices.subsidy)[:, None, None] * stocks + share * service
        own += np.where(np.outer(np.equal(self.depths, 0), triggers < -1), np.inf, 0.0)[:, None]
        borne = prices.subsidy[:, None, None] * stocks + (1 - share) * service
        choices = least(np.where(least(own), borne, np.inf)).argmax(axis=2)
        flows = np.take_along_axis(self._flows, choices[None, :, None], axis=3)
        return Play(self._axis[choices.T], flows, True, own[:, 0].min(axis=1))


@cache
def policies_up_to(top: int, depth: int, most_triggers: int | None) -> Ints:
    """[policy, (stock, trigger)], in order. A few triggers are the lowest ones and the highest."""
    policies = []
    for stock in range(top + 1):
        triggers = list(range(-1, max(stock, 0)))
        if most_triggers and len(triggers) > most_triggers:
            steps = np.linspace(0, 1, most_triggers) ** 2
            spread = np.maximum(np.rint(steps * stock), np.arange(most_triggers))
            triggers = [int(step) - 1 for step in spread]
        low = [NEVER, *range(-depth, -1)] if depth else []
        policies += [(stock, trigger) for trigger in low + triggers]
    return np.array(policies)


def _common(new: Ints, old: Ints) -> tuple[Ints, Ints]:
    """Where the policies that both have are, in each."""
    first, second = (each[:, 0] * 2**32 + each[:, 1] for each in (new, old))
    return np.intersect1d(first, second, assume_unique=True, return_indices=True)[1:]


def _at(places: Sequence[Ints]) -> tuple[Any, ...]:
    """An index on the last axes, which are the groups' policies."""
    return (..., *places)
