"""The sharing deal and the coordination deal: each one's surplus, its splits and single terms."""

from stackelberg.comparisons.contrast import contrast
from stackelberg.comparisons.judgement import Solved
from stackelberg.comparisons.status_quo import against_today, status_quo
from stackelberg.deals import words
from stackelberg.deals.allocation import Splitter, cooperate
from stackelberg.deals.coalitions import Coalitions, baseline_of
from stackelberg.deals.result import Coordination, Deal
from stackelberg.deals.rules import COORDINATION, RULES, SAFEST, SHARING
from stackelberg.deals.single_terms import (
    price_terms,
    subsidy_terms,
    subsidy_with_stock_fixed,
    when_read,
)
from stackelberg.deals.split_error import noise_of
from stackelberg.deals.subsidy_grid import can_search
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.noise import half_width
from stackelberg.outcomes.centralized import Centralized, centralized
from stackelberg.outcomes.result import Outcome
from stackelberg_solver.chain import Floats, Profile


def sharing_deal(solved: Solved, before: Outcome, weights: Floats | None) -> Deal:
    """`before` is today's outcome."""
    both, without = contrast(against_today(solved)), None
    splitter = Splitter(before, both.sharing, weights)
    if solved.alone.game.scenario.today is not None:
        without = before.total_cost - _chain_costs(solved.alone, solved.before.profile).mean()
    noise = noise_of(status_quo(solved.alone, solved.before), solved.sharing, solved.after.profile)
    return Deal(
        surplus=splitter.surplus,
        surplus_error=both.saving_error,
        outcome=both.sharing,
        rules=splitter.splits(SHARING, noise=noise) if splitter.surplus >= 0 else {},
        left_out={} if splitter.surplus >= 0 else {"rules": words.NEGATIVE_SURPLUS},
        needs_enforcing=_tempts(both.sharing) or both.sharing.kind == "least_regret",
        transshipment_price=when_read(price_terms, solved.sharing, solved.after.profile),
        surplus_range=both.saving_range,
        saving_without_sharing=None if without is None else float(without),
    )


def coordination_deal(
    solved: Solved,
    best: Centralized,
    optimum: Outcome,
    sharing: Outcome,
    splitter: Splitter,
    shortfalls: Floats | None,
) -> tuple[Coordination, int]:
    """Also returns how many coalitions' values rest on local search.

    `optimum` describes `best`, and `sharing` is the equilibrium.
    """
    estimator, today = solved.sharing, status_quo(solved.alone, solved.before)
    equilibria = solved.before.profile, solved.after.profile
    same_packs = best.estimator.game.chain.pack == estimator.game.chain.pack
    target = best.profile if same_packs else today.profile_in(estimator)
    baseline = baseline_of(estimator, today, best.target)
    coalitions = Coalitions(estimator, baseline, [equilibria[1], target])
    found = cooperate(coalitions, splitter.surplus)
    noise = noise_of(today, best.estimator, best.profile)
    splits = splitter.splits(COORDINATION, found, shortfalls, noise)
    due = [name for name, rule in RULES.items() if COORDINATION in rule.deals and name != SAFEST]
    missing = [name for name in due if name not in splits]
    missing += ["core", "walk_out"] * (found.values is None)
    left_out = dict.fromkeys(missing, words.too_many(coalitions.count))
    if not can_search(estimator):
        left_out["holding_subsidy"] = words.no_subsidy_search(estimator.game.has_distributor)
    before, without = _chain_costs(today.estimator, today.profile), None
    if today.stated:
        hints = [equilibria[0], today.profile_in(estimator)]
        unshared = centralized([solved.alone], hints, best.target)
        without = float((before - _chain_costs(solved.alone, unshared.profile)).mean())
    deal = Coordination(
        surplus=splitter.surplus,
        surplus_error=half_width(before - _chain_costs(best.estimator, best.profile)),
        outcome=optimum,
        rules=splits,
        left_out=left_out,
        needs_enforcing=_tempts(optimum) or best.profile not in equilibria,
        transshipment_price=when_read(price_terms, best.estimator, best.profile),
        core=found.core,
        holding_subsidy=when_read(subsidy_terms, estimator, sharing, optimum.total_cost, target),
        saving_without_sharing=without,
        subsidy_with_stock_fixed=when_read(
            subsidy_with_stock_fixed, estimator, optimum.total_cost, target
        ),
    )
    return deal, found.inexact


def _chain_costs(estimator: Estimator, profile: Profile) -> Floats:
    """In each batch of the final run."""
    return estimator.final([profile])[0].chain_samples()


def _tempts(outcome: Outcome) -> bool:
    return not outcome.deviations_searched or any(
        retailer.deviation for retailer in outcome.retailers
    )
