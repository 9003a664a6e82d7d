"""From a profile of policies to its outcome, measured afresh."""

import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from stackelberg.game.contest import Notes, Solution, Unstable
from stackelberg.game.deviation import Gain, lone_gains
from stackelberg.game.game import Game
from stackelberg.game.prices import SERVICE_PARTS, half_width
from stackelberg.outcomes.caveats import caveats
from stackelberg.outcomes.result import (
    Alternative,
    Caveat,
    CostParts,
    Deviation,
    DistributorOutcome,
    GroupPolicy,
    Outcome,
    RetailerOutcome,
    Trouble,
)
from stackelberg.outcomes.words import warning
from stackelberg_solver import chain as measure
from stackelberg_solver.chain import NEVER, Cohort, Floats, Policy, Profile

_DEVIATION_SECONDS = {"given": 3.0, "centralized": 10.0}


def describe_solution(game: Game, solution: Solution, judged: bool = False) -> Outcome:
    """`judged` says that a verdict will account for near ties, so that they need no warning."""
    kind = "least_regret" if solution.notes.unstable else "equilibrium"
    outcome = describe(game, solution.leaf.profile, kind, solution.notes)
    rivals = len(solution.plausible) - 1
    if rivals and game.model.sampled and not judged:
        return _with_caveats(outcome, [Caveat(Trouble.NEAR_TIE, amount=rivals)])
    return outcome


def describe(
    game: Game, profile: Profile, kind: str, notes: Notes | None = None, deviations: bool = True
) -> Outcome:
    depot, cohorts = profile
    effort, share, played = game.final_effort, game.share, kind not in _DEVIATION_SECONDS
    (leaf,) = game.measure([profile], effort)
    ((block, row),) = game.cache.fetch([profile], effort)
    performance, width = block.performance, len(cohorts)
    costs = leaf.priced.costs(share)[row, : width + 1].tolist()
    samples = leaf.priced.sampled_costs(share)[row, : width + 1]
    weights = np.array([1, *(cohort.size for cohort in cohorts)])
    values = performance.values[row, :width]
    parts = _cost_parts(
        game, profile, values, game.prices.borrowed(block.batch, performance.values)[row]
    )

    gains: list[Gain | None] | None = [None] * width  # each has just given its best reply
    if not deviations:
        gains = None
    elif not (played and game.independent):
        gains = lone_gains(_for_deviations(game), profile, _DEVIATION_SECONDS.get(kind, 120.0))
    retailers = []
    for c, (cohort, gain) in enumerate(zip(cohorts, gains or [None] * width, strict=True)):
        draws = None if performance.samples is None else performance.samples[row, c]
        move = gain and Deviation(*policy_in_units(game, gain.policy), costs[c + 1] - gain.amount)
        law, own = _trimmed(performance.outstanding[row, c]), group_policy(game, cohort)
        retailers.append(
            RetailerOutcome(
                **vars(own),
                cost=costs[c + 1],
                cost_error=half_width(samples[c + 1]),
                cost_parts=parts[c + 1],
                **_service(
                    values[c].tolist(),
                    draws,
                    game.prices.demand[cohort.group].item(),
                    game.chain.pack,
                ),
                net_stock=law,
                deviation=move or None,
                fill_rate=min(sum(law[: own.stock], 0.0), 1.0),
            )
        )

    others = [p for p in dict.fromkeys(notes.others if notes else ()) if p != profile]
    alternatives = tuple(
        Alternative(
            game.chain.depot_units(other.profile.depot),
            group_policies(game, other.profile.cohorts),
            other.cost(None, share),
        )
        for other in game.measure(others, min(game.rough_effort, 2))
    )
    reachable = [costs[0], *(other.distributor_cost for other in alternatives)]
    unstable = notes.unstable if notes else None
    outcome = Outcome(
        model=game.model.name,
        kind=kind,
        shares=game.sharing,
        play=game.settings.play if played else None,
        retailer_share=share,
        time_unit=game.scenario.time_unit,
        distributor=DistributorOutcome(
            game.chain.depot_units(depot), costs[0], half_width(samples[0]), parts[0]
        ),
        retailers=tuple(retailers),
        total_cost=float(weights @ costs),
        total_cost_error=half_width(weights @ samples),
        exhaustive=notes.exhaustive if notes else None,
        deviations_searched=gains is not None,
        on_step=bool(performance.flags[row] == measure.ON_STEP),
        settled=bool(performance.flags[row] != measure.UNSETTLED),
        alternatives=alternatives,
        distributor_cost_range=(min(reachable), max(reachable)),
        regret=unstable.regret if unstable else None,
        cycle=_cycle(game, unstable) if unstable else (),
        warnings=(),
        has_distributor=game.has_distributor,
    )
    return _with_caveats(outcome, caveats(game, profile, outcome, notes or Notes()))


def _with_caveats(outcome: Outcome, more: Iterable[Caveat]) -> Outcome:
    found = (*outcome._caveats, *more)
    return replace(outcome, _caveats=found, warnings=tuple(warning(c, outcome) for c in found))


def group_policy(game: Game, cohort: Cohort) -> GroupPolicy:
    name = game.scenario.retailers[cohort.group].name
    return GroupPolicy(name, cohort.size, *policy_in_units(game, cohort.policy))


def group_policies(game: Game, cohorts: tuple[Cohort, ...]) -> tuple[GroupPolicy, ...]:
    return tuple(group_policy(game, cohort) for cohort in cohorts)


def policy_in_units(game: Game, policy: Policy) -> tuple[int, int | None]:
    stock, trigger = game.chain.policy_units(policy)
    return stock, None if trigger == NEVER else trigger


def _for_deviations(game: Game) -> Game:
    """A side question does not get a simulation's longest runs."""
    return game.at_effort(0, game.rough_effort) if game.model.sampled else game


def _trimmed(law: Floats) -> tuple[float, ...]:
    kept = np.flatnonzero(law > 1e-12)
    return tuple(law[: kept[-1] + 1].tolist()) if len(kept) else (1.0,)


def _service(values: list[float], draws: Floats | None, demand: float, pack: int) -> dict:
    """`values` and `demand` count packs."""

    def error(column: int) -> float | None:
        return None if draws is None else half_width(draws[column])

    backorders, per_customer = values[measure.BACKORDERS], 1 / demand if demand else 0.0
    spread = error(measure.BACKORDERS)
    regular, emergency = values[measure.REGULAR_LEAD], values[measure.EMERGENCY_LEAD]
    return {
        "alpha": values[measure.ALPHA],
        "alpha_error": error(measure.ALPHA),
        "beta": values[measure.BETA],
        "beta_error": error(measure.BETA),
        "emergency_share": values[measure.EMERGENCY],
        "backorders": backorders * pack,
        "backorders_error": spread and spread * pack,
        "wait": backorders * per_customer,
        "wait_error": None if spread is None else spread * per_customer,
        "lost_sales": values[measure.LOST],
        "lent": values[measure.GIVEN] * pack,
        "regular_lead_time": None if math.isnan(regular) else regular,
        "emergency_lead_time": None if math.isnan(emergency) else emergency,
    }


def _cost_parts(game: Game, profile: Profile, values: Floats, borrowed: Floats) -> list[CostParts]:
    (depot, cohorts), prices, share = profile, game.prices, game.share
    groups, sizes, stocks = np.array(cohorts)[:, [measure.GROUP, measure.SIZE, measure.STOCK]].T
    columns = list(SERVICE_PARTS.values())
    service = prices.service[groups][:, columns] * values[:, columns]
    subsidies = prices.subsidy[groups] * stocks
    contract = prices.transshipment_price * borrowed[: len(cohorts)] - subsidies + 0.0
    own = [prices.depot_cost(depot), *((1 - share) * sizes @ service), sizes @ subsidies]
    theirs = np.column_stack([prices.holding[groups] * stocks, share * service, contract])
    return [CostParts(*row) for row in np.vstack([own, theirs]).tolist()]


def _cycle(game: Game, unstable: Unstable) -> tuple[tuple[GroupPolicy, ...], ...]:
    import networkx as nx

    try:
        steps = nx.find_cycle(nx.DiGraph(list(unstable.responses)))
    except nx.NetworkXNoCycle:  # the search gave up before its path closed
        return ()
    return tuple(group_policies(game, moves) for moves, _ in steps)
