"""Planning one part: its new levels with lending and without, and what every option costs."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stackelberg.contracts.terms import NO_TERMS, Tariff
from stackelberg.decisions.options import LEND, PLAN, RESTOCK, TODAY
from stackelberg.errors import InputError
from stackelberg.estimation.limits import check_searchable
from stackelberg.estimation.noise import standard_error
from stackelberg.estimation.settings import Settings
from stackelberg.game.game import Game
from stackelberg.ingest import length_of
from stackelberg.parts.fresh_run import FreshRun
from stackelberg.parts.part_game import PartGame, profile_of
from stackelberg.parts.replay import Stocking
from stackelberg.parts.rows import PartRow
from stackelberg.parts.skips import Unsolvable, refused
from stackelberg.scenario import Scenario
from stackelberg.search.allocation import Allocation
from stackelberg_solver.chain import Floats, Ints, Profile

LENDS = {TODAY: False, LEND: True, RESTOCK: False, PLAN: True}
"""The options, simplest first, and whether dealers lend in each."""
FINAL_BATCHES = 8
_FINAL_OVER_SEARCH = 4  # The fresh run is this many times as long as the search.
_SHARES_OF_THE_SHELF = [(step / 8) ** 2 for step in range(9)]
_ONE_OF_EACH_TERM = Tariff(1.0, 0.0), Tariff(0.0, 0.5)


class Job(NamedTuple):
    """One part to plan.

    Attributes:
        today: each site's stock level, with the distributor's first. None without a stock file.
        orders: the length of the run on which candidates are compared.
        own_customers: the site that stands for the distributor's own customers, if it has any.
        proposed_at: the waiting cost at which to propose candidates, if not the scenario's.
    """

    row: PartRow
    today: Sequence[int] | None
    orders: int
    own_customers: int | None = None
    proposed_at: float | None = None


class PartPlan(NamedTuple):
    """The options for one part. The first axis is the option, and money is per time unit.

    Attributes:
        levels: the policies in units.
        costs: what each party pays.
        variances: those of the chain's cost, of its saving, and then of each party's gain.
        service: each dealer's fill rate and mean wait.
        emergency_freight: the part of the chain's cost that is due to emergency shipments.
        by_term: what each party pays under the plan, in three rows. The first is its cost with no
            terms at all, not even the scenario's own. The others are what is added by a loan price
            of one year's holding cost, and by a subsidy of all the holding cost.
    """

    levels: Ints
    costs: Floats
    variances: Floats
    service: Floats
    emergency_freight: Floats
    by_term: Floats

    def stockings(self, options: Sequence[str]) -> list[Stocking]:
        pairs = zip(options, self.levels.tolist(), strict=True)
        return [Stocking(levels, LENDS[name]) for name, levels in pairs]


def option_names(knows_today: bool) -> list[str]:
    """The options to price. Those with today's levels need a stock file."""
    return list(LENDS) if knows_today else [RESTOCK, PLAN]


def plan_parts(
    scenario: Scenario, settings: Settings, jobs: Sequence[Job]
) -> list[PartPlan | Unsolvable]:
    plans: list[PartPlan | Unsolvable] = []
    for job in jobs:
        try:
            plans.append(_plan_part(scenario, settings, job))
        except InputError as error:
            plans.append(refused(error))
    return plans


def scan_parts(
    scenario: Scenario, settings: Settings, costs: Sequence[float], jobs: Sequence[Job]
) -> list[Floats | None]:
    """The service that each part's plan would give at each of these waiting costs.

    The axes are [cost, dealer, fill rate or wait]. The runs are those that `plan_parts` will use.
    """
    scans: list[Floats | None] = []
    for job in jobs:
        try:
            part = job.row.game_in(scenario)
            allocation = _allocation(part, settings, job, sharing=True)
            own = part.game.scenario
            games = (part.game.with_prices(_waiting(own, cost)) for cost in costs)
            profiles = [_in_lots(part, allocation.cheapest(game)) for game in games]
            scans.append(_fresh_run(part, settings, job, profiles).service(profiles))
        except InputError:  # The plan itself will skip this part, and say why.
            scans.append(None)
    return scans


def _plan_part(scenario: Scenario, settings: Settings, job: Job) -> PartPlan:
    part, levels, profiles = job.row.game_in(scenario), [], []
    for name in option_names(job.today is not None):
        if job.today is not None and name in (TODAY, LEND):
            levels.append(_todays_levels(part, settings, job, LENDS[name]))
            profiles.append(profile_of(part.in_lots, levels[-1], LENDS[name]))
        else:
            game = replace(part.game, sharing=LENDS[name])
            cheapest = _allocation(part, settings, job, LENDS[name]).cheapest(game)
            levels.append(part.levels(cheapest))
            profiles.append(_in_lots(part, cheapest))
    fresh, year = _fresh_run(part, settings, job, profiles), length_of("year", scenario)
    costs = fresh.costs(part.in_lots, profiles)
    totals, gains = costs.sum(axis=1, keepdims=True), costs[0] - costs
    figures = np.concatenate([totals, gains.sum(axis=1, keepdims=True), gains], axis=1)

    def under(tariff: Tariff) -> Floats:
        game = tariff.terms_in(part.in_lots, year).applied_to(part.in_lots)
        return fresh.costs(game, profiles[-1:])[0].mean(axis=1)

    free = under(NO_TERMS)
    per_term = [(under(tariff) - free) / max(tariff) for tariff in _ONE_OF_EACH_TERM]
    return PartPlan(
        np.array(levels, np.int64),
        costs.mean(axis=2),
        standard_error(figures) ** 2,
        fresh.service(profiles),
        part.in_lots.costs.emergency_freight(*fresh.of(profiles)).mean(axis=1),
        np.array([free, *per_term]),
    )


def _todays_levels(part: PartGame, settings: Settings, job: Job, sharing: bool) -> list[int]:
    """Today's policies. The distributor's own customers get the best share of its stock.

    They are really served from its shelf. With no stock they would all wait for an emergency
    shipment, and the plan would claim to save that cost.
    """
    assert job.today is not None
    shares = _SHARES_OF_THE_SHELF if job.own_customers else [0.0]
    splits = []
    for units in sorted({round(share * job.today[0]) for share in shares}):
        stocks = list(job.today)
        stocks[0] -= units
        stocks[job.own_customers or 0] += units
        splits.append([stocks[0], *(field for stock in stocks[1:] for field in (stock, -1, 0))])
    if len(splits) == 1:
        return splits[0]
    profiles = [profile_of(part.in_lots, levels, sharing) for levels in splits]
    run = FreshRun(part.estimator(_run(part, settings, job), part.in_lots).evaluator, profiles)
    return splits[int(run.costs(part.in_lots, profiles).sum(axis=(1, 2)).argmin())]


def _allocation(part: PartGame, settings: Settings, job: Job, sharing: bool) -> Allocation:
    game: Game = replace(part.game, sharing=sharing)
    if job.proposed_at is not None:
        game = game.with_prices(_waiting(game.scenario, job.proposed_at))
    check_searchable(game)
    evaluator = part.estimator(_run(part, settings, job)).evaluator
    return Allocation(game, evaluator, evaluator.model.top_effort)


def _fresh_run(part: PartGame, settings: Settings, job: Job, profiles: list[Profile]) -> FreshRun:
    run = _run(part, settings, job, _FINAL_OVER_SEARCH, FINAL_BATCHES)
    return FreshRun(part.estimator(run, part.in_lots).evaluator, profiles)


def _run(
    part: PartGame, settings: Settings, job: Job, times: int = 1, batches: int = 1
) -> Settings:
    """The settings for one of the part's runs, which is `times` as long as its search."""
    seed = part.seed(int(settings.seed), waiting=job.proposed_at)
    return replace(settings, demands=times * job.orders, seed=seed, batches=batches)


def _in_lots(part: PartGame, profile: Profile) -> Profile:
    return part.to_lots(profile, part.levels(profile)[0])


def _waiting(scenario: Scenario, cost: float) -> Scenario:
    """The scenario with another waiting cost. It skips validation, since a scan makes thousands."""
    return scenario.model_copy(
        update={"costs": scenario.costs.model_copy(update={"waiting": cost})}
    )
