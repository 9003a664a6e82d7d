"""Which rule to recommend, and whether everyone still gains under it on simulated costs."""

from dataclasses import replace
from functools import cache

from stackelberg import budgets
from stackelberg.comparisons.judgement import Solved, judge
from stackelberg.comparisons.solving import simulate_both
from stackelberg.comparisons.status_quo import (
    StatusQuo,
    against_today,
    stated_status_quo,
    status_quo,
)
from stackelberg.deals.contract_file import prices_of
from stackelberg.deals.result import Contract, Coordination, Deal, Ground, PaymentCheck, Split
from stackelberg.deals.rules import COORDINATION, SAFEST, SHARING
from stackelberg.estimation.noise import half_width
from stackelberg.estimation.verdict import HURT, UNDECIDED, differs
from stackelberg.game.costs import TIE
from stackelberg.models import SIMULATION
from stackelberg.outcomes.centralized import Centralized
from stackelberg.search.recheck import solve_again
from stackelberg.search.solution import Solution
from stackelberg.system import progress


def recommend(sharing: Deal, coordination: Coordination) -> tuple[str, str, Ground]:
    """A deal, a rule and why."""
    # The safest rule is worked out only on request, and asking must not change the advice.
    rules = {name: split for name, split in coordination.rules.items() if name != SAFEST}
    if coordination.surplus <= 0:
        return COORDINATION, "nash", Ground.NO_SURPLUS
    if sharing.surplus >= coordination.surplus * (1 - 1e-7) and not sharing.needs_enforcing:
        return SHARING, "compensation", Ground.SHARING_SUFFICES
    if coordination.core.empty is None:
        return COORDINATION, "nash", Ground.NO_COALITIONS
    if not coordination.core.empty:
        return COORDINATION, "nucleolus", Ground.IN_CORE
    fair = [rule for rule, split in rules.items() if _all_gain(split, coordination)]
    if not fair:
        return COORDINATION, "nucleolus", Ground.NOBODY_LOSES
    exits = {rule: split.walk_out.gain for rule, split in rules.items() if split.walk_out}
    return COORDINATION, min(fair, key=lambda name: exits[name]), Ground.LEAST_TEMPTING


def check_payments(
    solved: Solved,
    best: Centralized,
    deal: str,
    split: Split,
    contract: Contract | None,
    agreed: Centralized,
) -> tuple[PaymentCheck, Contract | None]:
    """Judge the deal's lump sums on simulated costs, and give the contract simulation's verdicts.

    `agreed` holds the contract's policies, which are those of `best` unless it was signed earlier.
    """
    today = cache(lambda: _simulated_today(solved))
    if deal == SHARING:
        simulated, again = simulate_both(solved)
        found = _check(against_today(simulated), again, split)
    else:
        found = _check_agreed(*today(), best, {}, split)
    if contract:
        tried = _check_agreed(*today(), agreed, prices_of(contract), contract)
        contract = replace(contract, hurt=tried.hurt, undecided=tried.undecided)
        if not solved.sharing.model.sampled:
            contract = replace(contract, simulated=tried)
    return found, contract


def _simulated_today(solved: Solved) -> tuple[StatusQuo, bool]:
    """False if the formula's equilibrium stands in, as the game is too big to solve again."""
    if solved.alone.model.sampled:
        return status_quo(solved.alone, solved.before), True
    alone = solved.alone.with_settings(model=SIMULATION)
    if stated := stated_status_quo(alone):
        return stated, True
    before, again = solve_again(alone, solved.alone, solved.before, budgets.SIMULATED_SEARCH)
    return status_quo(alone, before), again


def _check_agreed(
    today: StatusQuo, again: bool, best: Centralized, terms: dict, split: Split | Contract
) -> PaymentCheck:
    """All keep to the optimum, with these changes to the scenario's prices and subsidies."""
    simulated = best.estimator if best.estimator.model.sampled else today.estimator
    signed = simulated.with_prices(simulated.game.scenario.replace(terms))
    (estimate,) = signed.final([best.profile])
    return _check(Solved(signed, Solution.certain(estimate), *today), again, split)


def _check(simulated: Solved, again: bool, split: Split | Contract) -> PaymentCheck:
    with progress.stage("Checking the payments by simulation"):
        judgements = judge(*simulated, received=list(split.transfer.values()))
    judged = dict(zip(split.transfer, judgements, strict=True))
    gains = {name: 0.0 - float(each.changes.mean()) for name, each in judged.items()}
    errors = {name: half_width(each.changes) or 0.0 for name, each in judged.items()}
    trifle = 0.01 * max(split.gain.values())
    return PaymentCheck(
        gain=gains,
        gain_error=errors,
        hurt=tuple(name for name, each in judged.items() if each.verdict == HURT),
        undecided=tuple(name for name, each in judged.items() if each.verdict == UNDECIDED),
        solved_again=again,
        other_amounts=tuple(
            name
            for name, designed in split.gain.items()
            if differs(designed, gains[name], errors[name], 0.0)
            and abs(designed - gains[name]) > trifle
        ),
    )


def _all_gain(split: Split, deal: Deal) -> bool:
    return min(split.gain.values()) > TIE * deal.surplus
