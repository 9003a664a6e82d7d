"""`payments`: who should pay whom, and on what terms?"""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import NamedTuple

import numpy as np

from stackelberg.comparisons.judgement import Solved
from stackelberg.comparisons.run import solve_all
from stackelberg.comparisons.status_quo import status_quo
from stackelberg.comparisons.words import TOO_BIG
from stackelberg.deals import words
from stackelberg.deals.agreed import chosen_deal, contract_to_sign, is_worth_signing
from stackelberg.deals.allocation import Splitter, can_simulate_payments
from stackelberg.deals.contract import design_contract, try_signed, with_lump_sums
from stackelberg.deals.contract_file import SignedTerms, read_contract, write_contract_file
from stackelberg.deals.lone_moves import LoneMoves
from stackelberg.deals.recommendation import check_payments, recommend
from stackelberg.deals.result import Choice, Ground, Payments, Safety
from stackelberg.deals.rules import COORDINATION, SAFEST, SHARING, parse_rule
from stackelberg.deals.safest import nobody_loses, unseen_share
from stackelberg.deals.two_deals import coordination_deal, sharing_deal
from stackelberg.deals.wrong_inputs import shortfalls
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import InputError, LimitError, suggestion
from stackelberg.estimation.settings import Settings
from stackelberg.game.costs import TIE
from stackelberg.models import FORMULA
from stackelberg.outcomes.centralized import Centralized
from stackelberg.outcomes.result import Outcome
from stackelberg.outcomes.service import outcome_service, service_of
from stackelberg.outcomes.target import imply_waiting_cost
from stackelberg.output.provenance import recorded
from stackelberg.scenario import Scenario, party_names, require_scenario
from stackelberg.scenario.ranges import ranges_of
from stackelberg.scenario.target import Target
from stackelberg.search.default_model import answering
from stackelberg.system.files import check_output
from stackelberg_solver.chain import Floats


class Request(NamedTuple):
    """What the user asks of `payments`, once it is validated."""

    rule: tuple[str, str] | None = None
    """A deal and a rule; None for the recommended ones."""
    weights: Floats | None = None
    details: bool = False
    signed: SignedTerms | None = None
    """A contract to test, in place of designing one."""


def request_of(
    scenario: Scenario, rule: str | None, weights: Mapping[str, float] | None, details: bool = False
) -> Request:
    claims, asked = _weights(scenario, weights or {}), None if rule is None else parse_rule(rule)
    if asked == (COORDINATION, SAFEST):
        ranges_of(scenario)  # a bad range is refused before any work
    return Request(asked, claims, bool(details))


@recorded("payments")
def payments(
    scenario: Scenario,
    *,
    rule: str | None = None,
    weights: Mapping[str, float] | None = None,
    write_contract: str | Path | None = None,
    details: bool = False,
    check: bool = True,
    model: str | None = None,
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
) -> Payments:
    """One deal that holds: the stocks, a transshipment price, holding subsidies and lump sums.

    Args:
        scenario: the chain and its prices. Gains are measured from its `[today]` policies, or
            else from its equilibrium without sharing. If it has a `[contract]`, that is tested as
            signed, unless `rule` or `weights` ask for a new one.
        rule: how to split the surplus, such as "shapley" or "sharing.nash". By default, the
            recommended rule. "safest" draws wrong inputs as `sensitivity` does, and takes longer.
        weights: a member's weight in Nash bargaining, by party; 1 by default.
        write_contract: a TOML file to receive the scenario with the whole contract. Nothing is
            written if no deal is worth making.
        details: whether the result prints every deal and rule, and not only the term sheet.
        check: False gives the refined formula's quick answer. With a formula named, whether
            simulation checks it.
        model: "refined", "paper" or "simulation". By default simulation, unless the game is too
            big for it.
        demands: the length of a simulation's final run.
        seed: one seed gives one result.
        jobs: the cores to use; all by default. It never changes a result.

    Returns:
        `Payments`, whose `contract` is the deal to sign.

    Example:
        >>> import stackelberg
        >>> contract = stackelberg.payments(stackelberg.example(), check=False).contract
        >>> contract.holds, contract.distributor_stock
        (True, 3)
    """
    require_scenario(scenario)
    scenario, signed = read_contract(scenario)
    request = request_of(scenario, rule, weights, details)
    request = request if rule or weights else request._replace(signed=signed)
    if write_contract is not None:
        check_output(Path(write_contract), (".toml",))
    settings = Settings(FORMULA, demands, seed, jobs)
    implied = imply_waiting_cost(scenario, settings, model, check, can_simulate_payments)
    target = implied.target or (signed.table.target if signed else None)
    estimator, too_big = answering(implied.scenario, model, check, settings, can_simulate_payments)
    deals = payments_of(*solve_all(estimator, target), check, too_big, request)
    if write_contract is not None:
        notes = _write(Path(write_contract), implied.scenario, deals, target)
        deals = replace(deals, warnings=(*deals.warnings, *notes))
    shown = {"today": deals.status_quo}
    if is_worth_signing(deals):
        shown["deal"] = (contract_to_sign(deals) or chosen_deal(deals)).outcome
    return implied.told_in(deals, deals.sharing.outcome, shown=shown)


def _write(path: Path, scenario: Scenario, deals: Payments, target: Target | None) -> list[str]:
    """Write the contract if there is one to sign, and return any warnings."""
    if not is_worth_signing(deals):
        return [words.not_written(path)]
    if deals.contract is None:
        raise LimitError(words.NO_CONTRACT, path)
    write_contract_file(path, scenario, deals.contract, target)
    return [] if contract_to_sign(deals) else [words.OTHER_DEAL_IN_FILE]


def payments_of(
    solved: Solved,
    best: Centralized,
    check: bool,
    too_big: bool = False,
    request: Request | None = None,
) -> Payments:
    """Design the deal, given both equilibria and the optimum."""
    estimator, request = solved.sharing, request or Request()
    game = estimator.game
    today = status_quo(solved.alone, solved.before)
    before, optimum = today.outcome(), best.outcome()
    notes = [TOO_BIG] * too_big
    if optimum.total_cost >= before.total_cost * (1 - TIE):
        if _misses(game.scenario, best.target, before):
            notes.append(words.target_costs_more(optimum.total_cost - before.total_cost, before))
        best = best._replace(estimator=today.estimator, profile=today.profile)
        optimum = best.outcome()
    sharing = sharing_deal(solved, before, request.weights)
    splitter = Splitter(before, optimum, request.weights)
    agreed, contract, short = best, None, None
    try:
        if request.signed:
            own = estimator if game.has_pool else solved.alone
            agreed = Centralized(own, request.signed.profile_in(own.game), False)
            contract = try_signed(agreed, request.signed, today, before)
        else:
            contract = design_contract(LoneMoves(best.estimator, best.profile), today, before)
    except LimitError:
        if request.signed:
            raise
        notes.append(words.NO_CONTRACT_WARNING)
    if contract and splitter.surplus > 0 and request.rule == (COORDINATION, SAFEST):
        short = shortfalls(estimator, contract)
    coordination, inexact = coordination_deal(
        solved, best, optimum, sharing.outcome, splitter, short
    )

    deals, asked = {SHARING: sharing, COORDINATION: coordination}, request.rule
    recommended = chosen = _choice(*recommend(sharing, coordination))
    if asked and asked[1] not in deals[asked[0]].rules:
        notes.append(words.rule_left_out(asked[1], deals[asked[0]]))
    elif asked and asked != (chosen.deal, chosen.rule):
        chosen = _choice(*asked, Ground.ASKED)
    # A contract always aims at the optimum, so its gains are the rule's on that surplus.
    if contract and not contract.as_signed:
        contract = with_lump_sums(contract, before, splitter.gains(chosen.rule, coordination.rules))
    safety, split, simulated = None, deals[chosen.deal].rules[chosen.rule], None
    if short is not None:
        usual = splitter.gains(recommended.rule, coordination.rules)
        safety = _safety(game.scenario, splitter, short, usual)
    if check or estimator.model.sampled:
        simulated, contract = check_payments(solved, best, chosen.deal, split, contract, agreed)
    found = Payments(
        model=estimator.model.name,
        status_quo=before,
        sharing=sharing,
        coordination=coordination,
        recommended=recommended,
        chosen=chosen,
        payments=split.payments,
        simulated=simulated,
        warnings=(),
        contract=contract,
        _details=request.details,
        safety=safety,
        _scenario=game.scenario,
    )
    outcome = (contract_to_sign(found) or chosen_deal(found)).outcome
    if best.target and is_worth_signing(found) and _misses(game.scenario, best.target, outcome):
        notes.append(words.misses_target(best.target, service_of(game.scenario, outcome.retailers)))
    if game.scenario.contract and game.scenario.contract.is_tariff:
        notes.append(words.TARIFF_IGNORED)
    in_packs = today.estimator.game.chain.pack != game.chain.pack
    notes += words.warnings(found, game.costs.has_terms, inexact, in_packs)
    return replace(found, warnings=tuple(dict.fromkeys(notes)))


def _misses(scenario: Scenario, target: Target | None, outcome: Outcome) -> bool:
    return target is not None and not outcome_service(scenario, target, outcome).meets_target


def _safety(scenario: Scenario, splitter: Splitter, short: Floats, usual: Floats) -> Safety:
    return Safety(
        draws=len(short),
        default_ranges=not scenario.uncertain,
        safest=unseen_share(splitter.surplus, np.array(splitter.sizes), short),
        recommended=float(nobody_loses(usual, short).mean()),
    )


def _choice(deal: str, rule: str, ground: Ground) -> Choice:
    return Choice(deal, rule, words.reason(deal, rule, ground))


def _weights(scenario: Scenario, weights: Mapping[str, float]) -> Floats:
    names = party_names(scenario)
    for name, weight in weights.items():
        if name not in names:
            raise InputError(f"weights: no party '{name}'; {suggestion(str(name), names)}")
        if isinstance(weight, bool) or not (isinstance(weight, Real) and 0 <= weight <= 1e15):
            raise InputError(f"weights: {name} must be a number, 0 or more; got {weight}")
    claims = np.array([weights.get(name, 1.0) for name in names], float)
    if not claims.any():
        raise InputError("weights: at least one must be above 0")
    return claims
