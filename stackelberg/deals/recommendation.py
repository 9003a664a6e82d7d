"""Which rule to recommend, and whether everyone still gains under it on simulated costs."""

from stackelberg import progress
from stackelberg.comparisons.contrast import Solved, simulate_both
from stackelberg.deals.terms import Choice, Coordination, Deal, PaymentCheck, Split
from stackelberg.deals.words import RULE_NAMES
from stackelberg.errors import InputError, suggestion
from stackelberg.game.contest import TIE, Solution
from stackelberg.game.prices import half_width
from stackelberg.game.recheck import SOLVE_AGAIN_SECONDS, simulated_twin, solve_again
from stackelberg.game.verdict import HURT, UNDECIDED, judge
from stackelberg_solver.chain import Profile

_RULES = {
    "sharing": ("compensation", "nash", "proportional"),
    "coordination": ("nash", "proportional", "shapley", "nucleolus"),
}


def parse_rule(text: str) -> tuple[str, str]:
    """A deal and a rule. A bare name that both deals have means coordination's."""
    known = {rule: (deal, rule) for deal, rules in _RULES.items() for rule in rules}
    known |= {f"{deal}.{rule}": (deal, rule) for deal, rules in _RULES.items() for rule in rules}
    if text not in known:
        raise InputError(f"rule: no '{text}'; {suggestion(str(text), known)}")
    return known[text]


def recommend(sharing: Deal, coordination: Coordination) -> Choice:
    rules = coordination.rules
    if coordination.surplus <= 0:
        return Choice(
            "coordination",
            "nash",
            "No deal is worth making: the no-sharing equilibrium is the cheapest chain found.",
        )
    if sharing.surplus >= coordination.surplus * (1 - 1e-7) and not sharing.needs_enforcing:
        why = "sharing alone reaches the centralized optimum, and needs no enforcing"
        return _choice("sharing", "compensation", why)
    if coordination.core.empty is None:
        return _choice(
            "coordination", "nash", "every party gains, and it needs no coalition's value"
        )
    if not coordination.core.empty:
        return _choice(
            "coordination", "nucleolus", "it lies in the core, so no coalition gains by walking out"
        )
    fair = [rule for rule, split in rules.items() if _all_gain(split, coordination)]
    if not fair:
        return _choice("coordination", "nucleolus", "nobody loses, and the core is empty anyway")
    exits = {rule: split.walk_out.gain for rule, split in rules.items() if split.walk_out}
    rule = min(fair, key=lambda name: exits[name])
    why = (
        "of the rules under which every party gains, it gives a coalition the least reason to "
        "walk out"
    )
    return _choice("coordination", rule, why)


def check_payments(solved: Solved, deal: str, target: Profile, split: Split) -> PaymentCheck:
    """The status quo is solved again by simulation, as is the game that a sharing deal leaves."""
    if deal == "sharing":
        simulated, again = simulate_both(solved)
    else:
        alone, before, again = solved.alone, solved.before, True
        if not alone.model.sampled:
            alone = simulated_twin(solved.alone)
            before, again = solve_again(alone, solved.alone, before, SOLVE_AGAIN_SECONDS)
        (leaf,) = alone.measure([target], 0)
        simulated = Solved(alone, Solution(leaf, (leaf,)), alone, before)
    with progress.stage("Checking the payments by simulation"):
        judged = dict(
            zip(
                split.transfer,
                judge(*simulated, received=list(split.transfer.values())),
                strict=True,
            )
        )
    return PaymentCheck(
        {name: 0.0 - float(each.changes.mean()) for name, each in judged.items()},
        {name: half_width(each.changes) or 0.0 for name, each in judged.items()},
        tuple(name for name, each in judged.items() if each.verdict == HURT),
        tuple(name for name, each in judged.items() if each.verdict == UNDECIDED),
        again,
    )


def _all_gain(split: Split, deal: Deal) -> bool:
    return min(split.gain.values()) > TIE * deal.surplus


def _choice(deal: str, rule: str, why: str) -> Choice:
    return Choice(deal, rule, f"We recommend the {deal} deal, split by {RULE_NAMES[rule]}: {why}.")
