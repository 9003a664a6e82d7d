"""An unproven shortcut for games that are too big for backward induction.

At each stock of the distributor, all retailers move at once, starting from their play at the stock
before. At the stocks that the distributor likes best, each leader's moves are then tried against
the later tiers' responses.
"""

import math
from collections.abc import Sequence
from functools import partial

from stackelberg import budgets
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.tasks import gather
from stackelberg.search.best_response import Mover
from stackelberg.search.decision import Option, decide
from stackelberg.search.dynamics import Dynamics, EndPoint
from stackelberg.search.plan import newsvendor_policy
from stackelberg.search.solution import Notes, Solution, Unstable
from stackelberg_solver.chain import Profile

_CONTENDERS = 3
_WORSE_IN_A_ROW = 4  # stocks of the distributor, each dearer than the last, that end the scan


def solve_at_once(
    estimator: Estimator, tiers: Sequence[Sequence[Mover]], depots: range
) -> Solution:
    sampled, last = estimator.model.sampled, estimator.precision.last
    first = max(min(2, last) if sampled else 0, estimator.first_effort)
    play = Dynamics(estimator, tiers, first)
    contenders = _contenders(play, _let_leaders_foresee(play, _scan(play, depots)))
    for effort in range(first + 1, min(last, estimator.model.top_effort) + 1):
        rougher, play = play, Dynamics(estimator, tiers, effort)
        play.skipped = rougher.hopeless | rougher.skipped
        estimator.evaluator.unsettled += rougher.estimator.evaluator.unsettled
        contenders = _contenders(play, [_with_foresight(play, end) for end in contenders])
    best = contenders[0]
    rivals = [*best.close, *(end.estimate.profile for end in contenders[1:])] * sampled
    profiles = list(dict.fromkeys([best.estimate.profile, *rivals]))
    ends = estimator.measure(profiles, first if sampled else last)
    unstable = Unstable(best.regret, ()) if best.regret else None
    return Solution(ends[0], tuple(ends), notes=Notes((), unstable, exhaustive=False, at_once=True))


def _scan(play: Dynamics, depots: range) -> list[EndPoint]:
    """All move at once at each stock, from two starts. The distributor's best is kept."""
    game, cost = play.estimator.game, partial(_distributor_cost, play)
    ends, least, worse = list[EndPoint](), math.inf, 0
    for depot in depots:
        if game.costs.depot_cost(depot) > least or worse >= _WORSE_IN_A_ROW:
            break
        alone = tuple(game.cohort(g, newsvendor_policy(game, g, depot)) for g in game.groups)
        starts = dict.fromkeys([ends[-1].estimate.profile.cohorts if ends else alone, alone])
        found = play.estimator.run(gather(play.settle(Profile(depot, each)) for each in starts))
        ends.append(min(found, key=lambda end: (end.regret > 0, cost(end))))
        # Once more stock buys the distributor next to nothing, it never will again.
        rise = cost(ends[-1]) - cost(ends[-2]) if len(ends) > 1 else 0.0
        worse = worse + 1 if rise > 0.7 * game.costs.depot_holding else 0
        least = min(least, cost(ends[-1]))
    return ends


def _let_leaders_foresee(play: Dynamics, ends: list[EndPoint]) -> list[EndPoint]:
    """At the distributor's best stocks, until the best of all is among those."""
    if not play.last_tier:
        return ends
    memory, cost = play.estimator.memory, partial(_distributor_cost, play)
    waiting, done, start = sorted(ends, key=cost), list[EndPoint](), memory.spent
    while waiting and (
        len(done) < _CONTENDERS
        or memory.spent - start < budgets.LEADERS
        or cost(waiting[0]) < min(map(cost, done))
    ):
        done.append(_with_foresight(play, waiting.pop(0)))
    return done


def _with_foresight(play: Dynamics, end: EndPoint) -> EndPoint:
    return play.estimator.run(play.settle(end.estimate.profile, foresee=True))


def _contenders(play: Dynamics, ends: list[EndPoint]) -> list[EndPoint]:
    """The distributor's best, then those that the noise does not rule out."""
    r = play.estimator.game.retailer_share
    options = [
        Option.of((end.estimate.profile.depot, n), None, Solution.certain(end.estimate), r)
        for n, end in enumerate(ends)
    ]
    decision = decide(play.estimator, options)
    kept = [decision.best, *sorted(decision.rivals, key=lambda each: each.cost)][:_CONTENDERS]
    return [ends[n] for _, n in (each.move for each in kept)]


def _distributor_cost(play: Dynamics, end: EndPoint) -> float:
    return end.estimate.cost(None, play.estimator.game.retailer_share)
