"""One contract: terms under which each retailer wants the optimum anyway, and their trial."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from stackelberg.comparisons.status_quo import StatusQuo
from stackelberg.deals.allocation import Splitter
from stackelberg.deals.linear_terms import Terms, find_terms, inequalities, term_ceilings, tightest
from stackelberg.deals.lone_moves import LoneMoves
from stackelberg.deals.result import NEAR_ENOUGH, Contract, Start, Temptation
from stackelberg.game.all_at_once import Responses
from stackelberg.game.contest import Solution
from stackelberg.game.game import Game
from stackelberg.game.plan import movers_by_tier
from stackelberg.game.prices import CONFIDENCE, half_width
from stackelberg.game.replies import NO_STOCK, Mover
from stackelberg.game.tasks import gather
from stackelberg.game.verdict import judge
from stackelberg.outcomes.measurement import describe, policy_in_units
from stackelberg.outcomes.result import Outcome
from stackelberg.scenario import Scenario
from stackelberg.system import progress
from stackelberg_solver.chain import FRESH, Floats, Policy, Profile

_TRIAL_EFFORT = 2


def design_contract(lone: LoneMoves, today: StatusQuo, before: Outcome) -> Contract:
    """The terms and their trial, as yet with no lump sums.

    `lone` has the moves away from the optimum, and `before` is today's outcome.
    """
    game, target = lone.game, lone.target
    # If the optimum is today's equilibrium, everyone wants it already, and no terms are needed.
    idle = target == today.profile and not (today.stated or game.prices.subsidy.any())
    if game.prices.subsidy.any():  # the contract's terms replace the scenario's
        game = game.twin(game.sharing, game.scenario.replace({"game.holding_subsidy": {}}))
        lone = LoneMoves(game, target)
    with progress.stage("Designing the contract") as lone.game.advance:
        terms = find_terms(lone, term_ceilings(lone) * (not idle))
        tempted = tuple(_lone_gains(lone, terms))
    signed = game.twin(game.sharing, with_terms(game, terms.values)).with_any_trigger()
    signed.has_distributor, signed.parties = game.has_distributor, game.parties
    with progress.stage("Trying the contract") as signed.advance:
        starts = tuple(_best_responses(signed, target, today.profile_in(signed)))
        leaders = tuple(_leaders_gains(signed, target))
        outcome = describe(signed, target, "given", deviations=False)

    splitter, exists = Splitter(before, outcome), terms.feasible and not tempted
    split = splitter.split(splitter.direct)
    return Contract(
        exists=exists,
        holds=exists and not leaders and all(start.passes for start in starts),
        distributor_stock=outcome.distributor.stock,
        transshipment_price=signed.scenario.game.transshipment_price,
        holding_subsidy=dict(signed.scenario.game.holding_subsidy),
        payments=split.payments,
        transfer=split.transfer,
        gain=split.gain,
        gain_error=_gain_errors(signed, target, today),
        temptations=tempted + leaders,
        starts=starts,
        outcome=replace(outcome, warnings=(), _caveats=()),
    )


def with_lump_sums(contract: Contract, before: Outcome, gains: Floats) -> Contract:
    """Those that bring a member of each party to these gains."""
    split = Splitter(before, contract.outcome).split(gains)
    return replace(contract, payments=split.payments, transfer=split.transfer, gain=split.gain)


def _gain_errors(game: Game, target: Profile, today: StatusQuo) -> dict[str, float] | None:
    if not game.model.sampled:
        return None
    (new,), old = game.measure([target], game.final_effort), today.solution.leaf
    judged = judge(game, Solution(new, (new,)), today.game, Solution(old, (old,)))
    return {
        name: half_width(j.changes) or 0.0 for name, j in zip(game.parties, judged, strict=True)
    }


def with_terms(game: Game, values: np.ndarray) -> Scenario:
    price, *subsidies = (float(f"{value / game.chain.pack:.12g}") for value in values)
    names = (group.name for group in game.scenario.retailers)
    terms: dict[str, Any] = {"game.holding_subsidy": dict(zip(names, subsidies, strict=True))}
    return game.scenario.replace(terms | {"game.transshipment_price": price})


def _lone_gains(lone: LoneMoves, terms: Terms) -> Iterator[Temptation]:
    """Each group's best gain beyond the noise. A simulation draws fresh random numbers for it."""
    moves = lone.moves
    if lone.game.model.sampled:
        moves = lone.measured(tightest(lone, terms.values), FRESH - 1)
    gains, beyond = (
        rows @ terms.values - limits
        for rows, limits in (inequalities(lone, moves, errors) for errors in (0.0, CONFIDENCE))
    )
    for c, cohort in enumerate(lone.target.cohorts):
        tempting = np.flatnonzero((moves["cohort"] == c) & (beyond > 1e-7 * lone.costs[c]))
        if len(tempting):
            best = tempting[gains[tempting].argmax()]
            policy = Policy(int(moves["stock"][best]), int(moves["trigger"][best]))
            yield _temptation(lone.game, cohort.group, policy, float(gains[best]), False)


def _best_responses(game: Game, target: Profile, status_quo: Profile) -> Iterator[Start]:
    """Each retailer chooses alone, from today's policies and from three bad starts."""
    stocks = [cohort.stock for cohort in target.cohorts]
    policies = {
        "status_quo": [cohort.policy for cohort in status_quo.cohorts],
        "no_stock": [NO_STOCK] * len(stocks),
        "no_lending": [Policy(stock, stock - 1) for stock in stocks],
        "more_stock_no_lending": [Policy(stock + 1, stock) for stock in stocks],
    }
    play = Responses(game, [[Mover(game, g, 1) for g in range(len(stocks))]], _TRIAL_EFFORT)
    starts = [
        Profile(target.depot, tuple(game.cohort(g, policy) for g, policy in enumerate(own)))
        for own in policies.values()
    ]
    rests = play.game.run(gather(play.settle(start) for start in starts))
    ends = [target, *(rest.leaf.profile for rest in rests)]
    least, *costs = (
        float(leaf.chain_samples().mean()) for leaf in game.measure(ends, game.final_effort)
    )
    for name, rest, cost in zip(policies, rests, costs, strict=True):
        yield Start(
            name, cost, not rest.regret, not rest.regret and cost <= least * (1 + NEAR_ENOUGH)
        )


def _leaders_gains(game: Game, target: Profile) -> Iterator[Temptation]:
    """One leader moves, and the later tiers reply."""
    *leading, _ = tiers = [[Mover(game, m.group, 1) for m in t] for t in movers_by_tier(game)]
    play = Responses(game, tiers, _TRIAL_EFFORT, patience=1.0)
    (leaf,) = play.game.run(play.game.reach([target]))
    for mover in (mover for tier in leading for mover in tier):
        reply = play.game.run(play.reply(leaf, target.cohorts[mover.group], foresee=True))
        if reply.gain:
            yield _temptation(game, mover.group, reply.policy, reply.gain, True)


def _temptation(game: Game, group: int, policy: Policy, gain: float, leading: bool) -> Temptation:
    name = game.scenario.retailers[group].name
    return Temptation(name, *policy_in_units(game, policy), gain, leading)
