"""Both equilibria on one model, side by side, and their check by simulation."""

import numpy as np

from stackelberg.comparisons.judgement import MOST_RERUN, Solved, judge
from stackelberg.comparisons.result import Change, Check, Contrast
from stackelberg.comparisons.solving import simulate_both, until_decided
from stackelberg.estimation.noise import half_width
from stackelberg.estimation.verdict import HURT, UNCHANGED, UNDECIDED, disagree
from stackelberg.game.costs import TIE
from stackelberg.outcomes.measurement import describe_solution
from stackelberg.outcomes.result import CostParts, mean_parts
from stackelberg.system import progress
from stackelberg_solver.chain import Floats


def contrast(solved: Solved, rivals: int = MOST_RERUN) -> Contrast:
    estimator = solved.sharing
    with progress.stage(f"Measuring both equilibria ({estimator.model.name})"):
        judgements = judge(*solved, rivals)
        after = describe_solution(estimator, solved.after, judged=True)
        before = describe_solution(solved.alone, solved.before, judged=True)
    changes, counts = [], np.array(list(estimator.game.parties.values()))
    for (name, count), found in zip(estimator.game.parties.items(), judgements, strict=True):
        old, new = mean_parts(before, name), mean_parts(after, name)
        amount = 0.0 if found.verdict == UNCHANGED else float(found.changes.mean())
        error = half_width(found.changes)
        change = Change(
            name=name,
            count=count,
            cost_no_sharing=sum(old.values()),
            cost_sharing=sum(new.values()),
            change=amount,
            change_error=error,
            change_parts=CostParts(**{part: new[part] - old[part] for part in old}),
            verdict=found.verdict,
            near_tie=found.near_tie,
            change_range=spread_of(amount, found.plausible, error),
        )
        changes.append(change)
    error = half_width(counts @ np.array([each.changes for each in judgements]))
    savings = -np.tensordot(counts, np.array([each.plausible for each in judgements]), 1)
    saving = 0.0 - sum(change.count * change.change for change in changes)
    return Contrast(
        estimator.model.name,
        after,
        before,
        tuple(change.name for change in changes if change.verdict == HURT),
        tuple(change.name for change in changes if change.verdict == UNDECIDED),
        tuple(changes),
        saving,
        error,
        saving_range=spread_of(saving, savings, error),
    )


def spread_of(amount: float, plausible: Floats, error: float | None) -> tuple[float, float] | None:
    """The amount's range, if near ties would move it by more than its error."""
    low, high = min(amount, float(plausible.min())), max(amount, float(plausible.max()))
    return (low, high) if error is not None and high - low > error + TIE * abs(high) else None


def check_by_simulation(solved: Solved, asked: Contrast) -> Check:
    simulated, solved_again = simulate_both(solved)
    found = asked
    if simulated is not solved:
        found = contrast(until_decided(simulated) if solved_again else simulated)
    return Check(
        **vars(found),
        solved_again=solved_again,
        disagrees=disagree(asked.hurt, found.hurt, found.undecided),
    )
