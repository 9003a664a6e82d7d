"""`payments`: who should pay whom, and on what terms?"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from numbers import Real
from pathlib import Path

import numpy as np

from stackelberg.comparisons.contrast import Solved, contrast
from stackelberg.comparisons.run import solve_all
from stackelberg.comparisons.words import TOO_BIG
from stackelberg.deals import words
from stackelberg.deals.allocation import Splitter, can_simulate_payments, cooperate
from stackelberg.deals.coalitions import Coalitions
from stackelberg.deals.contract import contract_of
from stackelberg.deals.contract_file import prices_of, write_contract_file
from stackelberg.deals.lone_moves import LoneMoves
from stackelberg.deals.recommendation import check_agreed, check_sharing, recommend, simulated_today
from stackelberg.deals.result import Choice, Coordination, Deal, Ground, Payments
from stackelberg.deals.rules import COORDINATION, RULES, SHARING, parse_rule
from stackelberg.deals.single_terms import price_terms, subsidy_terms
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import InputError, LimitError, suggestion
from stackelberg.game.contest import TIE
from stackelberg.game.default_model import answering
from stackelberg.game.prices import half_width
from stackelberg.game.settings import Settings
from stackelberg.models import FORMULA
from stackelberg.outcomes.centralized import Centralized
from stackelberg.outcomes.result import Outcome
from stackelberg.output.provenance import recorded
from stackelberg.scenario import Scenario, party_names, require_scenario
from stackelberg.system.files import check_output
from stackelberg_solver.chain import Floats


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
        scenario: the chain and its prices. Today is its equilibrium without sharing.
        rule: how to split the surplus, such as "shapley" or "sharing.nash". By default, the
            recommended rule.
        weights: a member's weight in Nash bargaining, by party; 1 by default.
        write_contract: a TOML file to receive the scenario with the contract's terms.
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
    claims, asked = _weights(scenario, weights or {}), None if rule is None else parse_rule(rule)
    if write_contract is not None:
        check_output(Path(write_contract), (".toml",))
    settings = Settings(FORMULA, demands, seed, jobs)
    game, too_big = answering(scenario, model, check, settings, can_simulate_payments)
    found = payments_of(*solve_all(game), check, too_big, claims, asked, details)
    if write_contract is not None:
        if found.contract is None:
            raise LimitError(words.NO_CONTRACT, write_contract)
        write_contract_file(Path(write_contract), scenario, found.contract)
        if found.chosen.deal == SHARING:
            return replace(found, warnings=(*found.warnings, words.OTHER_DEAL_IN_FILE))
    return found


def payments_of(
    solved: Solved,
    best: Centralized,
    check: bool,
    too_big: bool = False,
    claims: Floats | None = None,
    asked: tuple[str, str] | None = None,
    details: bool = False,
    search_subsidies: bool = True,
) -> Payments:
    game, both, today = solved.sharing, contrast(solved), solved.before.leaf.profile
    claims = np.ones(len(game.parties)) if claims is None else claims
    status_quo, optimum = both.no_sharing, best.outcome()
    if optimum.total_cost >= status_quo.total_cost * (1 - TIE):
        best = Centralized(solved.alone, today, best.exhaustive)
        optimum = best.outcome()
    lone_moves = cache(LoneMoves)

    splitter = Splitter(status_quo, both.sharing, claims)
    sharing = Deal(
        splitter.surplus,
        both.saving_error,
        both.sharing,
        splitter.splits(SHARING) if splitter.surplus >= 0 else {},
        {} if splitter.surplus >= 0 else {"rules": words.NEGATIVE_SURPLUS},
        _tempts(both.sharing) or both.sharing.kind == "least_regret",
        price_terms(game, lone_moves(game, solved.after.leaf.profile)),
        surplus_range=both.saving_range,
    )
    splitter, lone = Splitter(status_quo, optimum, claims), lone_moves(best.game, best.profile)
    coordination, inexact = _coordination(
        solved, best, optimum, both.sharing, splitter, lone, search_subsidies
    )

    deals, notes = {SHARING: sharing, COORDINATION: coordination}, [TOO_BIG] * too_big
    recommended = chosen = _choice(*recommend(sharing, coordination))
    if asked and asked[1] not in deals[asked[0]].rules:
        notes.append(words.rule_left_out(asked[1], deals[asked[0]]))
    elif asked and asked != (chosen.deal, chosen.rule):
        chosen = _choice(*asked, Ground.ASKED)
    split, simulated = deals[chosen.deal].rules[chosen.rule], None
    before = cache(lambda: simulated_today(solved))
    if (check or game.model.sampled) and chosen.deal == SHARING:
        simulated = check_sharing(solved, split)
    elif check or game.model.sampled:
        simulated = check_agreed(before(), game.scenario, best.profile, split)
    try:
        # The contract always aims at the optimum, so its gains are the rule's on that surplus.
        gains = splitter.gains(chosen.rule, coordination.rules)
        contract = contract_of(lone, today, status_quo, gains)
    except LimitError:
        contract = None
        notes.append(words.NO_CONTRACT_WARNING)
    on_sheet = simulated
    if contract and check and not game.model.sampled:
        terms = game.scenario.replace(prices_of(contract))
        tried = check_agreed(before(), terms, best.profile, contract)
        contract = replace(contract, simulated=tried)
        on_sheet = simulated if chosen.deal == SHARING else tried
    notes += words.warnings(on_sheet, game.model.sampled, game.prices.has_terms, inexact)
    notes += [warning for each in (both.sharing, status_quo, optimum) for warning in each.warnings]
    return Payments(
        game.model.name,
        status_quo,
        sharing,
        coordination,
        recommended,
        chosen,
        split.payments,
        simulated,
        tuple(dict.fromkeys(notes)),
        contract,
        bool(details),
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


def _tempts(outcome: Outcome) -> bool:
    return not outcome.deviations_searched or any(
        retailer.deviation for retailer in outcome.retailers
    )


def _coordination(
    solved: Solved,
    best: Centralized,
    optimum: Outcome,
    sharing: Outcome,
    splitter: Splitter,
    lone: LoneMoves,
    search_subsidies: bool,
) -> tuple[Coordination, int]:
    """Also returns how many coalitions' values rest on local search."""
    game, today, played = solved.sharing, solved.before.leaf.profile, solved.after.leaf.profile
    coalitions = Coalitions(game, today, [played, best.profile])
    found = cooperate(coalitions, splitter.surplus)
    splits = splitter.splits(COORDINATION, found)
    missing = [n for n, rule in RULES.items() if COORDINATION in rule.deals and n not in splits]
    missing += ["core", "walk_out"] * (found.values is None)
    left_out = dict.fromkeys(missing, words.too_many(coalitions.count))
    subsidy = subsidy_terms(game, sharing, optimum.total_cost, best.profile, search_subsidies)
    if not subsidy.offers_tried:
        left_out["holding_subsidy"] = words.no_subsidy_search(game.has_distributor)
    before, after = game.measure([today, best.profile], game.final_effort)
    deal = Coordination(
        splitter.surplus,
        half_width(before.chain_samples() - after.chain_samples()),
        optimum,
        splits,
        left_out,
        _tempts(optimum) or best.profile not in (today, played),
        price_terms(best.game, lone),
        found.core,
        subsidy,
    )
    return deal, found.inexact
