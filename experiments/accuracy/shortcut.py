"""The shortcut for big games against backward induction, on chains where both finish."""

from dataclasses import replace

import numpy as np

from experiments.accuracy.games import DEALERS, cases, games
from experiments.accuracy.running import Record, Study
from experiments.markdown import print_table
from stackelberg.comparisons.judgement import hurt_parties
from stackelberg.comparisons.solving import solve_both
from stackelberg.errors import LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.plan import Method, plan_for


def both_ways(family: str, number: int) -> Record | None:
    estimator = Estimator.of(games(family)[number], Settings(jobs=1))
    try:
        plan = plan_for(estimator)
    except LimitError:
        return None
    if plan.method is Method.AT_ONCE:
        return None
    full = solve_both(estimator)
    quick = full._replace(after=equilibrium(estimator, replace(plan, method=Method.AT_ONCE)))
    costs = [float(each.after.estimate.chain_samples().mean()) for each in (full, quick)]
    return {
        "lending": any(c.stock > max(c.trigger + 1, 0) for c in full.after.profile.cohorts),
        "policies": full.after.profile == quick.after.profile,
        "losers": hurt_parties(full) == hurt_parties(quick),
        "gap": abs(costs[1] / costs[0] - 1),
    }


def report_shortcut(study: Study) -> None:
    found = [each for each in study.run(both_ways, cases(DEALERS)) if each]
    same = [sum(each[key] for each in found) for key in ("lending", "policies", "losers")]
    gaps = (f"{gap:.1%}" for gap in np.quantile([each["gap"] for each in found], [0.5, 1]))
    headers = ["chains", "with a lender", "same policies", "same losers"]
    headers += ["chain cost: median gap", "largest"]
    print_table(headers, [[len(found), *same, *gaps]])
