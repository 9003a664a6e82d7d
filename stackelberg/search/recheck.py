"""A formula's equilibrium, tried again on simulated costs."""

from collections.abc import Iterator

from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.tasks import Task, gather
from stackelberg.game.policies import STRAIGHT_STEPS
from stackelberg.game.profiles import Member, Player, joined, without
from stackelberg.search.decision import Decision, Option, decide
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.plan import Method, plan_for
from stackelberg.search.solution import Solution
from stackelberg.system import progress
from stackelberg_solver.chain import Profile


def solve_again(
    simulated: Estimator, formula: Estimator, found: Solution, seconds: float
) -> tuple[Solution, bool]:
    """The simulated equilibrium and True; or, for too big a game, the formula's and False."""
    try:
        plan = plan_for(simulated)
    except LimitError:
        return _with_neighbours(simulated, formula, found), False
    seconds *= max(simulated.settings.demands / DEFAULT_DEMANDS, 1)
    if plan.method is Method.AT_ONCE or plan.seconds > seconds:
        return _with_neighbours(simulated, formula, found), False
    return equilibrium(simulated, plan), True


def _with_neighbours(simulated: Estimator, formula: Estimator, found: Solution) -> Solution:
    """The same profile. A neighbour that its mover might prefer counts as a plausible outcome."""
    r = simulated.game.retailer_share

    def choose(moves: list[tuple[Player, Profile]]) -> Task[Decision]:
        ends = yield from simulated.look_up([profile for _, profile in moves])
        options = [Option.of(n, moves[n][0], Solution.certain(e), r) for n, e in enumerate(ends)]
        return decide(simulated, options)

    with progress.stage("Simulating the equilibrium's neighbours"):
        choices = list(_neighbours(formula, found.profile))
        decisions = simulated.race(
            lambda: gather(map(choose, choices)),
            lambda done: [estimate for each in done for estimate in each.solution.doubts],
        )
    own = simulated.memory.estimates[found.profile]
    plausible = dict.fromkeys([own, *(end for d in decisions for end in d.solution.plausible)])
    return Solution(own, tuple(plausible), notes=found.notes._replace(exhaustive=False))


def _neighbours(formula: Estimator, profile: Profile) -> Iterator[list[tuple[Player, Profile]]]:
    """Each player's nearby moves. The formula says how retailers would answer the distributor."""
    (depot, cohorts), game, plan = profile, formula.game, plan_for(formula)
    stocks = [stock for stock in (depot - 1, depot + 1) if stock in game.policies.depots]
    yield [(None, profile), *((None, equilibrium(formula, plan, d).profile) for d in stocks)]
    for c, cohort in enumerate(cohorts):
        group, size = cohort.group, 1 if game.play == "individual" else cohort.size
        others = without(cohorts, c, size)
        yield [
            (Member(group, p), Profile(depot, joined(others, game.cohort(group, p, size))))
            for p in game.policies.neighbours(group, cohort.policy, STRAIGHT_STEPS)
        ]
