"""`payments`: who should pay whom?"""

from collections.abc import Mapping
from numbers import Real

import numpy as np

from stackelberg import progress
from stackelberg.comparisons.contrast import Solved, contrast, solve_both
from stackelberg.deals import words
from stackelberg.deals.allocation import Splitter, cooperate
from stackelberg.deals.coalitions import Coalitions
from stackelberg.deals.recommendation import check_payments, recommend
from stackelberg.deals.result import (
    Choice,
    Coordination,
    Deal,
    Ground,
    Payments,
)
from stackelberg.deals.rules import COORDINATION, RULES, SHARING, parse_rule
from stackelberg.deals.single_terms import price_terms, subsidy_terms
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import InputError, suggestion
from stackelberg.game.contest import Notes
from stackelberg.game.game import Game
from stackelberg.game.prices import half_width
from stackelberg.game.settings import Settings
from stackelberg.outcomes.measurement import describe
from stackelberg.outcomes.result import Outcome
from stackelberg.scenario import Scenario, party_names
from stackelberg_solver.chain import Floats, Profile


def payments(
    scenario: Scenario,
    *,
    rule: str | None = None,
    weights: Mapping[str, float] | None = None,
    check: bool = True,
    model: str = "refined",
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
) -> Payments:
    """Side payments for a sharing deal and a coordination deal, and contracts that hold them.

    `rule` picks the rule to settle by, such as "shapley" or "sharing.nash", instead of the
    recommended one. `weights` gives a member's weight in Nash bargaining, by party; the default
    is 1. With `check`, simulation tests that everyone still gains under the payments.
    """
    game = Game(scenario, Settings(model, demands, seed, jobs), sharing=True)
    claims = _weights(scenario, weights or {})
    asked = None if rule is None else parse_rule(rule)
    solved = solve_both(game)
    both = contrast(solved, checked=check)
    status_quo, equilibrium = both.no_sharing, solved.after.leaf.profile

    splitter = Splitter(status_quo, both.sharing, claims)
    sharing = Deal(
        splitter.surplus,
        both.saving_error,
        both.sharing,
        splitter.splits(SHARING) if splitter.surplus >= 0 else {},
        {} if splitter.surplus >= 0 else {"rules": words.NEGATIVE_SURPLUS},
        _tempts(both.sharing) or both.sharing.kind == "least_regret",
        price_terms(game, equilibrium),
    )
    coordination, target, inexact = _coordination(solved, status_quo, both.sharing, claims)
    recommended = chosen = _choice(*recommend(sharing, coordination))
    deals = {"sharing": sharing, "coordination": coordination}
    notes = []
    if asked and asked[1] not in deals[asked[0]].rules:
        notes.append(words.rule_left_out(str(rule), deals[asked[0]]))
    elif asked and asked != (chosen.deal, chosen.rule):
        chosen = _choice(*asked, Ground.ASKED)
    split = deals[chosen.deal].rules[chosen.rule]
    simulated = check_payments(solved, chosen.deal, target, split) if check else None
    notes += words.warnings(simulated, game.model.sampled, game.prices.has_terms, inexact)
    notes += [w for o in (both.sharing, status_quo, coordination.outcome) for w in o.warnings]
    return Payments(
        model,
        status_quo,
        sharing,
        coordination,
        recommended,
        chosen,
        split.payments,
        simulated,
        tuple(dict.fromkeys(notes)),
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
    solved: Solved, status_quo: Outcome, sharing: Outcome, claims: Floats
) -> tuple[Coordination, Profile, int]:
    game, equilibria = solved.sharing, (solved.before.leaf.profile, solved.after.leaf.profile)
    coalitions = Coalitions(game, equilibria[0], equilibria[1:])
    with progress.stage("Finding the centralized optimum"):
        _, target, exhaustive = coalitions.worth(coalitions.sizes, seconds=10.0, descents=6)
        regime = game if any(cohort.pooled for cohort in target.cohorts) else solved.alone
        optimum = describe(regime, target, "centralized", Notes(exhaustive=exhaustive))
    coalitions.hints.append(target)
    splitter = Splitter(status_quo, optimum, claims)
    found = cooperate(coalitions, splitter.surplus)
    splits = splitter.splits(COORDINATION, found)
    missing = [n for n, rule in RULES.items() if COORDINATION in rule.deals and n not in splits]
    missing += ["core", "walk_out"] * (found.values is None)
    before, after = game.measure([equilibria[0], target], game.cache.final_effort)
    draws = [
        leaf.priced.sampled_costs(game.share)[leaf.row, : len(claims)] for leaf in (before, after)
    ]
    deal = Coordination(
        splitter.surplus,
        half_width(np.array(coalitions.sizes) @ (draws[0] - draws[1])),
        optimum,
        splits,
        dict.fromkeys(missing, words.too_many(coalitions.count)),
        _tempts(optimum) or target not in equilibria,
        price_terms(regime, target),
        found.core,
        subsidy_terms(game, sharing, optimum.total_cost),
    )
    return deal, target, found.inexact
