"""From a profile of policies to its outcome, measured afresh."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from stackelberg import budgets
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.noise import half_width
from stackelberg.game.game import Game
from stackelberg.game.profiles import Moves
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
from stackelberg.search.deviation import Gain, lone_gains
from stackelberg.search.solution import Notes, Solution, Unstable
from stackelberg_solver import chain as measure
from stackelberg_solver.chain import NEVER, Batch, Cohort, Floats, Policy, Profile

_PLAYED = ("equilibrium", "least_regret")


def describe_solution(estimator: Estimator, solution: Solution, judged: bool = False) -> Outcome:
    """`judged` says that a verdict will account for near ties, so that they need no warning."""
    kind = "least_regret" if solution.notes.unstable else "equilibrium"
    outcome = describe(estimator, solution.profile, kind, solution.notes)
    rivals = len(solution.plausible) - 1
    if rivals and estimator.model.sampled and not judged:
        return _with_caveats(outcome, [Caveat(Trouble.NEAR_TIE, amount=rivals)])
    return outcome


def describe(
    estimator: Estimator,
    profile: Profile,
    kind: str,
    notes: Notes | None = None,
    deviations: bool = True,
) -> Outcome:
    """`kind` says how the profile came about. `deviations` asks for each group's best lone move."""
    game, r = estimator.game, estimator.game.retailer_share
    (estimate,) = estimator.final([profile])
    ((block, row),) = estimator.evaluator.fetch([profile], estimator.precision.final)
    found, cohorts = block.performance, profile.cohorts
    costs, samples = estimate.costs(r).tolist(), estimate.sampled_costs(r)
    weights = np.array([1, *(cohort.size for cohort in cohorts)])
    values = found.values[row, : len(cohorts)]
    parts = [CostParts(**each) for each in game.costs.parts(Batch.of([profile]), values, r)]
    gains = _lone_gains(estimator, profile, kind) if deviations else None
    counting = estimator.precision.counting or estimator.precision.final
    retailers, laws = [], estimator.evaluator.net_stock_law(profile, counting)
    for c, (cohort, gain) in enumerate(zip(cohorts, gains or [None] * len(cohorts), strict=True)):
        draws = None if found.samples is None else found.samples[row, c]
        law, own = _trimmed(laws[c]), group_policy(game, cohort)
        move = None
        if gain:
            move = Deviation(**policy_fields(game, gain.policy), cost=costs[c + 1] - gain.amount)
        retailers.append(
            RetailerOutcome(
                **vars(own),
                cost=costs[c + 1],
                cost_error=half_width(samples[c + 1]),
                cost_parts=parts[c + 1],
                **_service(game, cohort.group, values[c].tolist(), draws),
                net_stock=law,
                deviation=move,
                fill_rate=min(sum(law[: own.stock], 0.0), 1.0),
            )
        )

    alternatives = _alternatives(estimator, profile, notes.others if notes else ())
    reachable = [costs[0], *(other.distributor_cost for other in alternatives)]
    unstable, stock = notes.unstable if notes else None, game.chain.depot_units(profile.depot)
    outcome = Outcome(
        model=estimator.model.name,
        kind=kind,
        shares=game.sharing,
        play=game.play if kind in _PLAYED else None,
        retailer_share=r,
        time_unit=game.scenario.time_unit,
        distributor=DistributorOutcome(stock, costs[0], half_width(samples[0]), parts[0]),
        retailers=tuple(retailers),
        total_cost=float(weights @ costs),
        total_cost_error=half_width(weights @ samples),
        exhaustive=notes.exhaustive if notes else None,
        deviations_searched=gains is not None,
        on_step=bool(found.flags[row] == measure.ON_STEP),
        settled=bool(found.flags[row] != measure.UNSETTLED),
        alternatives=alternatives,
        distributor_cost_range=(min(reachable), max(reachable)),
        regret=unstable.regret if unstable else None,
        cycle=_cycle(game, unstable) if unstable else (),
        warnings=(),
        has_distributor=game.has_distributor,
    )
    return _with_caveats(outcome, caveats(estimator, profile, outcome, notes or Notes()))


def _with_caveats(outcome: Outcome, more: Iterable[Caveat]) -> Outcome:
    found = (*outcome._caveats, *more)
    return replace(outcome, _caveats=found, warnings=tuple(warning(c, outcome) for c in found))


def group_policy(game: Game, cohort: Cohort) -> GroupPolicy:
    group, fields = game.scenario.retailers[cohort.group], policy_fields(game, cohort.policy)
    fields["hold_back"] += group.fixed_hold_back * cohort.pooled
    return GroupPolicy(group.name, cohort.size, **fields)


def group_policies(game: Game, cohorts: Moves) -> tuple[GroupPolicy, ...]:
    return tuple(group_policy(game, cohort) for cohort in cohorts)


def policy_fields(game: Game, policy: Policy) -> dict[str, Any]:
    """A policy as results hold it: in units, and with None for a trigger of "never"."""
    fields = game.chain.policy_units(policy)._asdict()
    return fields | {"trigger": None} if policy.trigger == NEVER else fields


def policy_of(row: GroupPolicy) -> Policy:
    """The reverse of `policy_fields`, for a chain in single units."""
    fields = {name: getattr(row, name) for name in Policy._fields}
    return Policy(**fields | {"trigger": NEVER if row.trigger is None else row.trigger})


def profile_of(game: Game, outcome: Outcome) -> Profile:
    """The profile behind an outcome in which each group has one policy, to the nearest pack."""
    pack, cohorts = game.chain.pack, []
    for group, row in enumerate(outcome.retailers):
        trigger = NEVER if row.trigger is None else round((row.trigger + 1) / pack) - 1
        chosen = round(row.hold_back / pack) if game.policies.may_hold_back[group] else 0
        cohorts.append(game.cohort(group, Policy(round(row.stock / pack), trigger, chosen)))
    return Profile(round(outcome.distributor.stock / pack), tuple(cohorts))


def _lone_gains(estimator: Estimator, profile: Profile, kind: str) -> list[Gain | None] | None:
    if kind in _PLAYED and estimator.game.independent:  # each has just given its best response
        return [None] * len(profile.cohorts)
    if estimator.model.sampled:
        estimator = estimator.anew(first=0, last=estimator.precision.side)
    return lone_gains(estimator, profile, budgets.DEVIATIONS[kind])


def _trimmed(law: Floats) -> tuple[float, ...]:
    kept = np.flatnonzero(law > 1e-12)
    return tuple(law[: kept[-1] + 1].tolist()) if len(kept) else (1.0,)


def _service(game: Game, group: int, values: list[float], draws: Floats | None) -> dict:
    """A member's performance in units, from its `values` and their `draws`, which count packs."""
    demand, pack = game.costs.demand[group].item(), game.chain.pack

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
        "outside_share": values[measure.OUTSIDE],
        "lent": values[measure.GIVEN] * pack,
        "regular_lead_time": None if math.isnan(regular) else regular,
        "emergency_lead_time": None if math.isnan(emergency) else emergency,
    }


def _alternatives(
    estimator: Estimator, profile: Profile, tied: Iterable[Profile]
) -> tuple[Alternative, ...]:
    game, others = estimator.game, [other for other in dict.fromkeys(tied) if other != profile]
    return tuple(
        Alternative(
            game.chain.depot_units(other.profile.depot),
            group_policies(game, other.profile.cohorts),
            other.cost(None, game.retailer_share),
        )
        for other in estimator.measure(others, min(estimator.precision.side, 2))
    )


def _cycle(game: Game, unstable: Unstable) -> tuple[tuple[GroupPolicy, ...], ...]:
    import networkx as nx

    try:
        steps = nx.find_cycle(nx.DiGraph(list(unstable.responses)))
    except nx.NetworkXNoCycle:  # the search gave up before its path closed
        return ()
    return tuple(group_policies(game, moves) for moves, _ in steps)
