"""Which rule to recommend, and whether everyone still gains under it on simulated costs."""

from stackelberg.comparisons.contrast import Solved, simulate_both
from stackelberg.deals.result import Contract, Coordination, Deal, Ground, PaymentCheck, Split
from stackelberg.deals.rules import COORDINATION, SHARING
from stackelberg.game.contest import TIE, Solution
from stackelberg.game.game import Game
from stackelberg.game.prices import half_width
from stackelberg.game.recheck import SOLVE_AGAIN_SECONDS, simulated_twin, solve_again
from stackelberg.game.verdict import HURT, UNDECIDED, differs, judge
from stackelberg.scenario import Scenario
from stackelberg.system import progress
from stackelberg_solver.chain import Profile


def recommend(sharing: Deal, coordination: Coordination) -> tuple[str, str, Ground]:
    """A deal, a rule and why."""
    rules = coordination.rules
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


def simulated_today(solved: Solved) -> tuple[Game, Solution, bool]:
    """The status quo, and whether it was solved again by simulation."""
    if solved.alone.model.sampled:
        return solved.alone, solved.before, True
    alone = simulated_twin(solved.alone)
    return alone, *solve_again(alone, solved.alone, solved.before, SOLVE_AGAIN_SECONDS)


def check_sharing(solved: Solved, split: Split) -> PaymentCheck:
    """Both games are solved again by simulation."""
    return _check(*simulate_both(solved), split)


def check_agreed(
    today: tuple[Game, Solution, bool], terms: Scenario, target: Profile, split: Split | Contract
) -> PaymentCheck:
    """All keep to the target, at the prices and subsidies of `terms`."""
    alone, before, again = today
    signed = alone.twin(False, terms)
    signed.has_distributor, signed.parties = alone.has_distributor, alone.parties
    (leaf,) = signed.measure([target], signed.final_effort)
    return _check(Solved(signed, Solution(leaf, (leaf,)), alone, before), again, split)


def _check(simulated: Solved, again: bool, split: Split | Contract) -> PaymentCheck:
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
        tuple(
            name
            for name, each in judged.items()
            if differs(split.gain[name], -each.changes.mean(), half_width(each.changes), 0.0)
            and abs(split.gain[name] + each.changes.mean()) > 0.01 * max(split.gain.values())
        ),
    )


def _all_gain(split: Split, deal: Deal) -> bool:
    return min(split.gain.values()) > TIE * deal.surplus
