"""What each coalition can save. A coalition is a count of each party."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from stackelberg import budgets
from stackelberg.comparisons.status_quo import StatusQuo
from stackelberg.estimation.batches import Pricing, run_in_step
from stackelberg.estimation.estimates import Estimate
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.game.costs import TIE
from stackelberg.game.profiles import Member, Moves
from stackelberg.scenario import Scenario
from stackelberg.scenario.target import Target
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.on_target import cheapest_on_target, service_at
from stackelberg.search.optimum import JointSearch, Optimum, Team
from stackelberg.search.plan import newsvendor, plan_for
from stackelberg.system import progress
from stackelberg.system.workers import WORTH_PROCESSES, in_processes
from stackelberg_solver.chain import FINAL, Floats, Profile

Coalition = tuple[int, ...]

_FINAL_EFFORT = FINAL - 1
_IN_STEP = 256  # simulated coalitions that share their passes


class Worth(NamedTuple):
    """A coalition's value, and whether its search proved that it missed nothing.

    `noise` is how far each batch of a simulation lies from the value. A formula has one batch.
    """

    value: float
    exhaustive: bool
    noise: Floats


class Baseline(NamedTuple):
    """What coalitions need to know of the status quo, small enough to send to a worker."""

    profile: Profile
    costs: Floats
    """What one member of each party pays. The axes are [party, batch]."""
    stated: bool
    """If so, retailers outside a coalition keep their policies, whatever the distributor does."""
    target: Target | None = None
    """The service that a coalition must give its own customers, unless they get less today."""


def baseline_of(estimator: Estimator, today: StatusQuo, target: Target | None = None) -> Baseline:
    (estimate,) = today.estimator.measure([today.profile], _FINAL_EFFORT)
    game = estimator.game
    costs = estimate.sampled_costs(game.retailer_share)[0 if game.has_distributor else 1 :]
    return Baseline(today.profile_in(estimator), costs, today.stated, target)


class Coalitions:
    """Finds what coalitions can save. `hints` are good profiles from which to start searching."""

    def __init__(self, estimator: Estimator, today: Baseline, hints: Sequence[Profile]) -> None:
        self.today, self.status_quo, self.hints = today, today.profile, [today.profile, *hints]
        # There are many values to find, so a simulation's runs are shorter than usual.
        self.estimator = estimator.anew(first=0, last=2, final=_FINAL_EFFORT)
        self.game, self.sizes = estimator.game, tuple(estimator.game.parties.values())
        self.count = math.prod(size + 1 for size in self.sizes)
        alone = self.estimator.without_sharing()
        self._reply = cache(partial(equilibrium, alone, plan_for(alone)))
        self._coupled = estimator.game.chain.skips_orders

    def values(self, coalitions: Sequence[Coalition]) -> dict[Coalition, Worth]:
        """What each of these coalitions can save."""
        estimator, each = self.estimator, seconds_each(self.estimator)
        sampled = estimator.model.sampled
        shared = budgets.SIMULATED_COALITION_LISTS if sampled else budgets.COALITION_LISTS
        seconds = min(shared / len(coalitions), budgets.ONE_COALITION_LIST)
        apart = each * len(coalitions) > WORTH_PROCESSES and not sampled
        size = _IN_STEP if sampled else math.ceil(budgets.COALITION_CHUNK / each)
        chunks = (coalitions[start : start + size] for start in range(0, len(coalitions), size))
        results: Iterator[list[Worth]] = map(partial(self._value_all, seconds), chunks)
        if apart and estimator.settings.cores > 1:
            settings = replace(estimator.settings, jobs=1)
            known = (estimator.game.scenario, settings, self.today, self.hints[1:], seconds)
            results = in_processes(partial(_value_apart, *known), chunks, estimator.settings.cores)
        found: list[Worth] = []
        with progress.stage("Valuing coalitions", len(coalitions)) as advance:
            for done in results:
                found += done
                advance(len(done))
        return dict(zip(coalitions, found, strict=True))

    def _value_all(self, seconds: float, chunk: Sequence[Coalition]) -> list[Worth]:
        """The members' status-quo cost, less the least that they can reach together."""
        ways = [self._searches(coalition, seconds) for coalition in chunk]
        reached = iter(run_in_step(self.estimator, [self._least(s) for own in ways for s in own]))
        worths = []
        for coalition, own in zip(chunk, ways, strict=True):
            ends, before = [next(reached) for _ in own], np.array(coalition) @ self.today.costs
            saved = before - min((cost for cost, _ in ends), key=np.mean, default=before)
            if saved.mean() <= TIE * before.mean():
                saved = np.zeros_like(before)
            exhaustive = all(sure for _, sure in ends)
            worths.append(Worth(float(saved.mean()), exhaustive, saved - saved.mean()))
        return worths

    def _searches(self, coalition: Coalition, seconds: float) -> list[JointSearch]:
        """With a pool among its retailers, and without."""
        game, sizes = self.game, list(coalition[self.game.has_distributor :])
        leads = game.has_distributor and coalition[0] > 0
        poolable = sum(n for n, pooled in zip(sizes, game.pooled, strict=True) if pooled)
        # In an equilibrium, a lone player is at its best already, and so are unpooled retailers.
        apart = any(coalition) if self.today.stated else any(sizes) and (leads or self._coupled)
        ways = [True] * (poolable > 1) + [False] * bool(apart)
        searches = []
        for pooled in ways:
            outsiders = partial(self._outsiders, sizes)
            team = Team(tuple(sizes), pooled, None if leads else self.status_quo.depot, outsiders)
            if leads and not self._coupled:
                team = replace(team, burden=partial(self._burden, sizes))
            searches.append(JointSearch(self.estimator, team, seconds))
        return searches

    def _least(self, search: JointSearch) -> Pricing[tuple[Floats, bool]]:
        """The team's least cost in each batch, and whether the search was exhaustive."""
        best: Optimum | None = yield from search.solve(self.hints, descents=2)
        if best and self.today.target and search.groups:
            best = self._held_to(self.today.target, search, best)
        if best is None:
            return np.full(self.today.costs.shape[1], np.inf), True
        choice = np.array(search.choices([best.profile]))
        costs, _ = yield from search.party_costs(choice, self.estimator.precision.final)
        return np.concatenate([[search.has_distributor], search.sizes]) @ costs[0], best.exhaustive

    def _held_to(self, target: Target, search: JointSearch, plain: Optimum) -> Optimum | None:
        """Find the coalition's cheapest choice that keeps to the service target.

        The target is for the whole chain, so customers who get less today need only keep that.
        """
        effort = self.estimator.precision.last
        as_today = replace(search.team, pooled=False, depot=self.status_quo.depot)
        today = service_at(JointSearch(self.estimator, as_today, 0.0), self.status_quo, effort)
        if target.shortfall(*today) > 0:
            measure = "wait" if target.wait else "fill_rate"
            target = target.model_copy(update={measure: getattr(today, measure)})
        if target.shortfall(*service_at(search, plain.profile, effort)) <= 0:
            return plain
        return cheapest_on_target(search, target, [plain.profile, *self.hints], effort)

    def _outsiders(self, sizes: list[int], depot: int) -> Moves:
        """They do not share, and keep stated policies or else reply to the distributor's stock."""
        if tuple(sizes) == self.game.chain.counts:
            return ()
        known = self.today.stated or depot == self.status_quo.depot
        _, cohorts = self.status_quo if known else self._reply(depot).profile
        pairs = zip(cohorts, sizes, strict=True)
        return tuple(c._replace(size=c.size - inside) for c, inside in pairs if c.size > inside)

    def _burden(self, sizes: list[int], depot: int) -> float:
        """The distributor's part of the outsiders' service cost, which the team cannot change."""
        total = 0.0
        for cohort in self._outsiders(sizes, depot):
            estimate = self._outside_at(depot)
            if (reply := estimate.profile.cohorts[cohort.group]).policy == cohort.policy:
                _, service, _, error = estimate.line(Member.of(reply))
                total += cohort.size * max(service - 2 * error, 0.0)
        return (1 - self.game.retailer_share) * total * (1 - 1e-6)

    def _outside_at(self, depot: int) -> Estimate:
        """The chain if everyone stayed outside, at this stock of the distributor's."""
        if not self.today.stated:
            return self._reply(depot).estimate
        (estimate,) = self.estimator.measure([self.status_quo._replace(depot=depot)], 1)
        return estimate


def seconds_each(estimator: Estimator) -> float:
    """A rough time for one coalition on one core."""
    game = estimator.game
    model, holding, depots = estimator.model, game.costs.holding, game.policies.depots
    guesses = [newsvendor(game, group, depots[len(depots) // 5]) for group in game.groups]
    cost = sum(holding[g] * s + game.retailer_share * v for g, (s, v) in enumerate(guesses))
    # A search tries stocks until their holding cost alone passes a typical retailer's cost.
    groups = len(game.groups)
    profiles = 4 * groups**2 * (3 + min(cost / groups / holding.min(), 30))
    races = 2 * estimator.seconds(1, model.top_effort) if model.sampled else 0.004
    return float(profiles * estimator.evaluator.model_seconds(groups + 1, True, 0) + races)


def every_coalition(sizes: Sequence[int]) -> list[Coalition]:
    return list(np.ndindex(*(size + 1 for size in sizes)))


def _value_apart(
    scenario: Scenario,
    settings: Settings,
    today: Baseline,
    hints: list[Profile],
    seconds: float,
    chunk: Sequence[Coalition],
) -> list[Worth]:
    return Coalitions(Estimator.of(scenario, settings), today, hints)._value_all(seconds, chunk)
