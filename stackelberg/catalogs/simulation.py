"""One part by simulation: a search on one tape in packs, then a fresh run in single units.

An error has two sources. The fresh run's batches give its noise. The search's trials give how far
near ties could move the policies, and the costs with them.
"""

import hashlib
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stackelberg.catalogs import parts
from stackelberg.catalogs.parts import AtShare, PartSolution, Task
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.limits import check_searchable
from stackelberg.estimation.noise import half_width, standard_error
from stackelberg.estimation.settings import Settings
from stackelberg.estimation.verdict import HELPED, HURT, UNCHANGED, UNDECIDED
from stackelberg.game.costs import TIE
from stackelberg.scenario import Scenario
from stackelberg.search.boxes.box import BoxTooBigError, Sample
from stackelberg.search.boxes.box_search import RESAMPLES, BoxSearch, Found, trial_weights
from stackelberg.search.boxes.tallies import TallyPrices
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.plan import plan_for
from stackelberg_solver.chain import Floats
from stackelberg_solver.simulation.passes import suits_lanes

GROWTH = 4
_DEMANDS_PER_FIRST_ORDER = 1600
_FEWEST_ORDERS = 500
MOST_ORDERS = 640_000  # a search keeps its whole tape, so this bounds memory
# Without sharing, a distributor is often torn between holding all the stock and leaving it to the
# retailers. That near tie is most of the totals' doubt, and its boxes are small.
_ALONE_PER_SHARED = 4
_FRESH_PER_SEARCHED = 4
_FULL_RUN_UP_TO = 8  # units in an order; with more, a fresh run has fewer orders
_RACED_PER_SEARCHED = 16  # a race's longest run, beside the one tape of a box
_NOISE_OF_AN_ORDER = 5.0  # a typical standard deviation, in units of the chain's cost


class _Costs(NamedTuple):
    """One equilibrium's, by party."""

    batches: Floats
    shifts: Floats
    """[party, resample]: by how much they differ where a resampled search ends."""


class _Search:
    """Boxes where they fit, and else the search that `compare` makes, on shorter runs."""

    def __init__(
        self, estimator: Estimator, orders: float, seed: tuple[int, ...], exhaustive: bool
    ) -> None:
        self._estimator = estimator
        self._sample = Sample(estimator, orders, (*seed, 0))
        self._raced = 0.0
        self._random, trials = np.random.default_rng((*seed, 1)), trial_weights((*seed, 2))
        self._boxes: BoxSearch | None = BoxSearch(estimator, self._sample, trials, exhaustive)

    @property
    def seconds(self) -> float:
        return self._sample.seconds + self._raced

    def solve(self, share: float) -> Found:
        if self._boxes:
            try:
                return self._boxes.solve(share)
            except BoxTooBigError:
                self._boxes = None
        estimator = self._estimator.at(share).anew()
        found = equilibrium(estimator, plan := plan_for(estimator))
        self._raced += max(plan.seconds, estimator.memory.spent)
        # Rivals are costed on one run, so that they differ by their policies and not by its noise.
        profiles = [found.profile, *(estimate.profile for estimate in found.plausible)]
        drawn = [profiles[n] for n in (0, *self._random.integers(len(profiles), size=RESAMPLES))]
        estimates = estimator.measure(drawn, estimator.precision.last)
        costs = [
            estimate.priced.costs(share)[estimate.row, : 1 + len(estimator.game.groups)]
            for estimate in estimates
        ]
        return Found(
            drawn[0], np.transpose(costs), not found.notes.unstable, found.notes.exhaustive
        )


def first_orders(demands: int) -> float:
    return min(max(demands / _DEMANDS_PER_FIRST_ORDER, _FEWEST_ORDERS), MOST_ORDERS)


def solve_part(
    scenario: Scenario, settings: Settings, exhaustive: bool, task: Task
) -> PartSolution:
    """The scenario's own R is solved first, so that other values change nothing in its result."""
    orders, seed = first_orders(settings.demands) * GROWTH**task.level, seed_of(settings, task)
    raced = replace(settings, demands=int(_RACED_PER_SEARCHED * orders), seed=hash(seed) % 2**63)
    estimator = Estimator.of(parts.part_scenario(scenario, task.figures), raced)
    game = estimator.game
    check_searchable(game)
    longer = _ALONE_PER_SHARED if estimator.without_sharing().game.independent else 1
    (before,), alone_seconds = _solve(
        estimator.without_sharing(), longer * orders, (*seed, 0), exhaustive, ()
    )
    found, seconds = _solve(estimator, orders, (*seed, 1), exhaustive, task.shares)
    shares, found, after = (
        [game.retailer_share, game.retailer_share, *task.shares],
        [before, *found],
        found[0],
    )

    prices, first = (TallyPrices(estimator, in_packs=False), 0 if game.has_distributor else 1)
    fewer = min(_FULL_RUN_UP_TO / task.figures.order_size, 1)
    run = prices.fresh_run(orders * max(_FRESH_PER_SEARCHED * fewer, 0.25), (*seed, 2))
    profiles = list(dict.fromkeys(each.profile for each in found))
    flows = dict(zip(profiles, np.moveaxis(prices.fresh(profiles, run), 3, 0), strict=True))
    today, shared, *others = (
        _Costs(
            prices.profile_costs(share, each.profile, flows[each.profile])[first:],
            each.costs[first:, 1:] - each.costs[first:, :1],
        )
        for share, each in zip(shares, found, strict=True)
    )
    counts = np.array(list(game.parties.values()))
    by_share = [
        _against(today, costs, counts, each.stable and before.stable)
        for costs, each in zip([shared, *others], found[1:], strict=True)
    ]
    search = parts.EXHAUSTIVE if after.exhaustive and before.exhaustive else parts.SHORTCUT
    return PartSolution(
        "",
        parts.policy_texts(game, before.profile),
        parts.policy_texts(game, after.profile),
        today.batches.mean(axis=1).tolist(),
        by_share[0].changes,
        _verdicts(today, shared),
        search if by_share[0].stable else parts.UNSTABLE,
        False,
        [parts.levels_of(game, each.profile) for each in (before, after)],
        by_share,
        [run.batch_time * float((counts @ each.batches).var(ddof=1)) for each in (today, shared)],
        _doubt(before.costs[first:], after.costs[first:], counts, orders),
        alone_seconds + seconds + 1.3e-7 * run.replayed,
    )


def _solve(
    estimator: Estimator,
    orders: float,
    seed: tuple[int, ...],
    exhaustive: bool,
    others: Sequence[float],
) -> tuple[list[Found], float]:
    """At the game's own R and then the others; and the rough time for the first."""
    search = _Search(estimator, orders, seed, exhaustive)
    own, seconds = search.solve(estimator.game.retailer_share), search.seconds
    return [own, *map(search.solve, others)], seconds


def seed_of(settings: Settings, task: Task) -> tuple[int, ...]:
    """From the part's figures, and not from its place in the file or on a worker."""
    digest = hashlib.sha256(repr(tuple(task.figures)).encode()).digest()
    return int(settings.seed), int.from_bytes(digest[:8]), task.level


def rough_seconds(estimator: Estimator) -> float:
    """For a first run, before any has been made."""
    lanes = suits_lanes(estimator.game.chain, TallyPrices(estimator, in_packs=True).rules)
    groups = max(len(estimator.game.groups) - 1, 1) ** 2
    return (0.01 + 2e-5 * first_orders(estimator.settings.demands) * (1 if lanes else 10)) * groups


def _against(today: _Costs, new: _Costs, counts: Floats, stable: bool) -> AtShare:
    def figures(old: Floats, costs: Floats) -> Floats:
        return np.vstack([costs - old, counts @ (costs - old), costs])

    batches, shifts = figures(today.batches, new.batches), figures(today.shifts, new.shifts)
    changes = batches[: len(counts)].mean(axis=1)
    changes[np.abs(changes) <= TIE * np.abs(today.batches.mean(axis=1))] = 0.0
    variances = standard_error(batches) ** 2 + shifts.var(axis=1, ddof=1)
    return AtShare(changes.tolist(), variances.tolist(), shifts.mean(axis=1).tolist(), stable)


def _verdicts(today: _Costs, new: _Costs) -> list[str]:
    """A verdict must survive the noise, and the near ties of all resamples but one."""
    batches, shifts = new.batches - today.batches, np.sort(new.shifts - today.shifts)
    changes, noise = batches.mean(axis=1), np.array([half_width(each) for each in batches])
    lows = changes - noise + np.minimum(shifts[:, 1], 0)
    highs = changes + noise + np.maximum(shifts[:, -2], 0)
    slacks = TIE * np.abs(today.batches.mean(axis=1))
    return [
        HURT
        if low > slack
        else UNDECIDED
        if high > slack
        else HELPED
        if own < -slack
        else UNCHANGED
        for own, low, high, slack in zip(changes, lows, highs, slacks, strict=True)
    ]


def _doubt(before: Floats, after: Floats, counts: Floats, orders: float) -> float:
    """From the search alone: to redo the parts with an unlucky fresh run would bias the totals."""
    changes = counts[:, None] * (after - before)
    ties = changes.var(axis=1).sum() + changes.sum(axis=0).var()
    cost = counts @ np.maximum(before[:, 0], after[:, 0])
    return float(ties + (_NOISE_OF_AN_ORDER * cost) ** 2 / orders)
