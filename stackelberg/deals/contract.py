"""One contract: terms under which each retailer wants the optimum anyway, and their trial."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from stackelberg.comparisons.judgement import judge
from stackelberg.comparisons.status_quo import StatusQuo
from stackelberg.contracts.play import SelfishPlay
from stackelberg.contracts.terms import Terms
from stackelberg.deals.allocation import Splitter
from stackelberg.deals.contract_file import SignedTerms
from stackelberg.deals.linear_terms import (
    LinearSolution,
    find_terms,
    given_terms,
    inequalities,
    term_ceilings,
    tightest,
)
from stackelberg.deals.lone_moves import LoneMoves
from stackelberg.deals.result import NEAR_ENOUGH, Contract, Start, Temptation
from stackelberg.deals.split_error import noise_of
from stackelberg.decisions.options import verdict_on_gain
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.noise import CONFIDENCE, half_width
from stackelberg.estimation.verdict import HURT, UNDECIDED
from stackelberg.game.game import Game
from stackelberg.game.policies import NO_STOCK, PolicySpace
from stackelberg.game.profiles import Member
from stackelberg.outcomes.centralized import Centralized
from stackelberg.outcomes.measurement import describe, policy_fields
from stackelberg.outcomes.result import Outcome
from stackelberg.search.best_response import Mover
from stackelberg.search.dynamics import Dynamics
from stackelberg.search.plan import movers_by_tier
from stackelberg.search.solution import Solution
from stackelberg.system import progress
from stackelberg_solver.chain import FINAL, Floats, Policy, Profile

_TRIAL_EFFORT = 2
_MOST_ROUNDS = 40  # A likely move adds at most two packs, so a high stock takes many rounds.


def design_contract(lone: LoneMoves, today: StatusQuo, before: Outcome) -> Contract:
    """The terms and their trial, as yet with no lump sums.

    `lone` has the moves away from the optimum, and `before` is today's outcome.
    """
    estimator, target = lone.estimator, lone.target
    # If the optimum is today's equilibrium, everyone wants it already, and no terms are needed.
    idle = target == today.profile and not (today.stated or estimator.game.costs.subsidy.any())
    if estimator.game.costs.subsidy.any():  # the contract's terms replace the scenario's
        estimator = estimator.with_prices(
            estimator.game.scenario.replace({"game.holding_subsidy": {}})
        )
        lone = LoneMoves(estimator, target)
    with progress.stage("Designing the contract"):
        terms = find_terms(lone, term_ceilings(lone) * (not idle))
    return _tried(estimator, lone, terms, today, before)


def try_signed(
    best: Centralized, signed: SignedTerms, today: StatusQuo, before: Outcome
) -> Contract:
    """Put a contract that was read from a file to the same tests. `best` holds its policies."""
    scenario = best.estimator.game.scenario.replace({"game.holding_subsidy": {}})
    lone = LoneMoves(best.estimator.with_prices(scenario), best.profile)
    estimator = lone.estimator  # It allows the low triggers by which a retailer dodges the price.
    values = estimator.game.chain.pack * np.array([signed.price, *signed.subsidies])
    with progress.stage("Trying every retailer's moves"):
        terms = given_terms(lone, values)
    contract = _tried(estimator, lone, terms, today, before)
    transfers = signed.table.transfers(estimator.game.parties)
    gains = np.array([gain + transfers[name] for name, gain in contract.gain.items()])
    return replace(with_lump_sums(contract, before, gains), as_signed=True)


def _tried(
    estimator: Estimator, lone: LoneMoves, terms: LinearSolution, today: StatusQuo, before: Outcome
) -> Contract:
    """Test the terms against lone moves, leaders and bad starts. There are no lump sums yet."""
    target, game = lone.target, estimator.game
    signed = estimator.with_prices(Terms.per_pack(game, terms.values).written_into(game.scenario))
    with progress.stage("Trying the contract"):
        tempted = tuple(_lone_gains(lone, terms))
        starts = tuple(_best_responses(signed, target, today.profile_in(signed)))
        leaders = tuple(_leaders_gains(signed, target))
        outcome = describe(signed, target, "given", deviations=False)
    # Policies that meet a service target, or that were edited, are not the cheapest there are. Play
    # that ends well below their cost has then left them, just as play that ends above it has.
    least = outcome.total_cost * (1 - NEAR_ENOUGH)
    starts = tuple(replace(s, passes=s.passes and s.total_cost >= least) for s in starts)

    splitter, exists = Splitter(before, outcome), terms.feasible and not tempted
    split, noise = splitter.split(splitter.direct), noise_of(today, signed, target)
    return Contract(
        exists=exists,
        holds=exists and not leaders and all(start.passes for start in starts),
        distributor_stock=outcome.distributor.stock,
        transshipment_price=signed.game.scenario.game.transshipment_price,
        holding_subsidy=dict(signed.game.scenario.game.holding_subsidy),
        payments=split.payments,
        transfer=split.transfer,
        gain=split.gain,
        gain_error=_gain_errors(signed, target, today),
        temptations=tempted + leaders,
        starts=starts,
        outcome=replace(outcome, warnings=(), _caveats=()),
        saving=splitter.surplus,
        saving_error=half_width(np.array(splitter.sizes) @ noise.direct) if noise else None,
    )


def with_lump_sums(contract: Contract, before: Outcome, gains: Floats) -> Contract:
    """Add the lump sums that bring a member of each party to these gains, and judge the gains."""
    split, errors = Splitter(before, contract.outcome).split(gains), contract.gain_error or {}
    verdicts = {
        name: verdict_on_gain(gain, errors.get(name), before.total_cost)
        for name, gain in split.gain.items()
    }
    return replace(
        contract,
        payments=split.payments,
        transfer=split.transfer,
        gain=split.gain,
        hurt=tuple(name for name, verdict in verdicts.items() if verdict == HURT),
        undecided=tuple(name for name, verdict in verdicts.items() if verdict == UNDECIDED),
    )


def _gain_errors(
    estimator: Estimator, target: Profile, today: StatusQuo
) -> dict[str, float] | None:
    if not estimator.model.sampled:
        return None
    (new,), old = estimator.final([target]), today.solution.estimate
    judged = judge(estimator, Solution.certain(new), today.estimator, Solution.certain(old))
    return {
        name: half_width(j.changes) or 0.0
        for name, j in zip(estimator.game.parties, judged, strict=True)
    }


def _lone_gains(lone: LoneMoves, terms: LinearSolution) -> Iterator[Temptation]:
    """Each group's best gain beyond the noise. A simulation draws fresh random numbers for it."""
    moves = lone.moves
    if lone.estimator.model.sampled:
        moves = lone.measured(tightest(lone, terms.values), FINAL - 1)
    gains, beyond = (
        rows @ terms.values - limits
        for rows, limits in (inequalities(lone, moves, errors) for errors in (0.0, CONFIDENCE))
    )
    for c, cohort in enumerate(lone.target.cohorts):
        tempting = np.flatnonzero((moves["cohort"] == c) & (beyond > 1e-7 * lone.costs[c]))
        if len(tempting):
            best = tempting[gains[tempting].argmax()]
            policy = Policy(*(int(moves[field][best]) for field in Policy._fields))
            yield _temptation(lone.game, cohort.group, policy, float(gains[best]), False)


def _best_responses(estimator: Estimator, target: Profile, status_quo: Profile) -> Iterator[Start]:
    """Each retailer chooses alone, from today's policies and from three bad starts."""
    stocks = [cohort.stock for cohort in target.cohorts]
    refusing = estimator.game.policies.refusing
    policies = {
        "status_quo": [cohort.policy for cohort in status_quo.cohorts],
        "no_stock": [estimator.game.policies.nearest(g, NO_STOCK) for g in range(len(stocks))],
        "no_lending": [refusing(g, stock) for g, stock in enumerate(stocks)],
        "more_stock_no_lending": [refusing(g, stock + 1) for g, stock in enumerate(stocks)],
    }
    game = estimator.game
    without_terms = Terms(0.0, (0.0,) * len(stocks)).applied_to(game)
    play = SelfishPlay(without_terms, estimator.evaluator, moves=_likely_moves, caution=1.0)
    cohorts = (tuple(map(game.cohort, game.groups, own)) for own in policies.values())
    ends = [
        play.end(Profile(target.depot, own), game, _TRIAL_EFFORT, _MOST_ROUNDS) for own in cohorts
    ]
    estimates = estimator.final([target, *(end.states[-1] for end in ends)])
    least, *costs = (float(estimate.chain_samples().mean()) for estimate in estimates)
    for name, (_, settled), cost in zip(policies, ends, costs, strict=True):
        yield Start(name, cost, settled, passes=settled and cost <= least * (1 + NEAR_ENOUGH))


def _likely_moves(space: PolicySpace, mover: Member, highest: int) -> list[Policy]:
    return [mover.policy, *space.likely_moves(*mover)]


def _leaders_gains(estimator: Estimator, target: Profile) -> Iterator[Temptation]:
    """One leader moves, and the later tiers reply."""
    *leading, _ = tiers = [
        [Mover(estimator, m.group, 1) for m in t] for t in movers_by_tier(estimator)
    ]
    play = Dynamics(estimator, tiers, _TRIAL_EFFORT, patience=1.0)
    (estimate,) = play.estimator.run(play.estimator.look_up([target]))
    for mover in (mover for tier in leading for mover in tier):
        reply = play.estimator.run(
            play.respond(estimate, target.cohorts[mover.group], foresee=True)
        )
        if reply.gain:
            yield _temptation(estimator.game, mover.group, reply.policy, reply.gain, True)


def _temptation(game: Game, group: int, policy: Policy, gain: float, leading: bool) -> Temptation:
    name = game.scenario.retailers[group].name
    return Temptation(name, **policy_fields(game, policy), gain=gain, leading=leading)
