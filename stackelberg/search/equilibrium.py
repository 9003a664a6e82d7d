"""The one way to a Stackelberg equilibrium."""

from dataclasses import replace
from functools import partial

from stackelberg import budgets
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.scenario import Scenario
from stackelberg.search.at_once import solve_at_once
from stackelberg.search.backward_induction import BackwardInduction, affordable_depots
from stackelberg.search.decision import Option, decide
from stackelberg.search.plan import Method, Plan, plan_for
from stackelberg.search.solution import Notes, Solution
from stackelberg.system import progress
from stackelberg.system.workers import in_processes, in_threads
from stackelberg_solver.chain import Profile


def equilibrium(
    estimator: Estimator, plan: Plan | None = None, depot: int | None = None
) -> Solution:
    """Solve the estimator's game by the method that suits its size.

    Args:
        plan: from `plan_for`, if the caller has already asked how long this would take.
        depot: a stock that the distributor has already chosen, so that only retailers move.
    """
    plan, game = plan or plan_for(estimator), estimator.game
    if depot is not None:
        return _solve(estimator, plan, depot)
    title = f"Solving {'with' if game.sharing else 'without'} sharing ({estimator.model.name})"
    foreseen = not (estimator.model.sampled or plan.method is Method.AT_ONCE)
    with progress.stage(title, seconds=plan.seconds if foreseen else None):
        if plan.method is Method.IN_WORKERS:
            return _solve_in_workers(estimator, plan)
        return _solve(estimator, plan, None)


def _solve(estimator: Estimator, plan: Plan, depot: int | None) -> Solution:
    if plan.method is Method.AT_ONCE:
        depots = estimator.game.policies.depots if depot is None else range(depot, depot + 1)
        return solve_at_once(estimator, plan.tiers, depots)
    return BackwardInduction(estimator, plan).solve(depot)


def _solve_in_workers(estimator: Estimator, plan: Plan) -> Solution:
    """Each of the distributor's moves is solved in a worker, which keeps only its outcome."""
    game, settings, options = estimator.game, estimator.settings, list[Option]()
    estimator.evaluator.warm_up()
    scenario = game.scenario.replace({"game.retailer_share": game.retailer_share})
    work = partial(_solve_one_stock, scenario, replace(settings, jobs=1), game.sharing)
    workers = in_processes if plan.seconds > budgets.SEARCH_IN_PROCESSES else in_threads
    # Best responses come in batches so small that threads would only fight over the GIL.
    cores = 1 if workers is in_threads and not plan.enumerates else settings.cores
    for profile, notes, spent, unsettled in workers(work, affordable_depots(game, options), cores):
        progress.worked(spent)
        # A stock may have been started before the results for lower ones ruled it out.
        if next(affordable_depots(game, options), None) == profile.depot:
            (found,) = estimator.measure([profile], estimator.precision.last)
            estimator.evaluator.unsettled += unsettled
            solution = Solution(found, (found,), notes=notes)
            options.append(Option.of(profile.depot, None, solution, game.retailer_share))
    return decide(estimator, options).solution


def _solve_one_stock(
    scenario: Scenario, settings: Settings, sharing: bool, depot: int
) -> tuple[Profile, Notes, float, int]:
    """The outcome, the estimated seconds that it took, and how many results did not converge."""
    estimator = Estimator.of(scenario, settings, sharing)
    found = equilibrium(estimator, depot=depot)
    return found.profile, found.notes, estimator.memory.spent, estimator.evaluator.unsettled
