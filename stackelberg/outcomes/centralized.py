"""What one owner would do, who need not share."""

from collections.abc import Sequence
from typing import NamedTuple

from stackelberg import budgets
from stackelberg.estimation.batches import run_in_step
from stackelberg.estimation.estimator import Estimator
from stackelberg.game.costs import TIE
from stackelberg.outcomes.measurement import describe
from stackelberg.outcomes.result import Outcome
from stackelberg.scenario.target import Target
from stackelberg.search.on_target import cheapest_on_target, service_at
from stackelberg.search.optimum import JointSearch, Optimum, whole_chain
from stackelberg.search.solution import Notes
from stackelberg.system import progress
from stackelberg_solver.chain import Profile


class Centralized(NamedTuple):
    """The optimum, the estimator of the game that it is in, and whether it is proven.

    With a `target`, it is the cheapest that meets it, if anything was found that does.
    """

    estimator: Estimator
    profile: Profile
    exhaustive: bool
    target: Target | None = None

    def with_final(self, effort: int) -> "Centralized":
        """To be reported from a final run at this effort."""
        return self._replace(estimator=self.estimator.with_precision(final=effort))

    def outcome(self) -> Outcome:
        notes = Notes(exhaustive=self.exhaustive)
        return describe(self.estimator, self.profile, "centralized", notes)


def centralized(
    estimators: Sequence[Estimator], hints: Sequence[Profile] = (), target: Target | None = None
) -> Centralized:
    """The best of the optima of some games on one chain. Ties go to the first."""
    model, effort = estimators[0].model, estimators[0].precision.side
    seconds = budgets.SIMULATED_OPTIMUM if model.sampled else budgets.OPTIMUM
    with progress.stage(f"Finding the centralized optimum ({model.name})"):
        # A near tie moves the least cost hardly at all, so the longest runs are not worth making.
        searches = [whole_chain(each.with_precision(last=effort), seconds) for each in estimators]
        optima = dict(enumerate(run_in_step(estimators[0], [s.solve(hints) for s in searches])))
        if target:
            held = {n: _held_to(target, searches[n], own, hints) for n, own in optima.items()}
            optima = {n: own for n, own in held.items() if own} or optima
        pricing = [searches[n].cost(own.profile, min(effort, 2)) for n, own in optima.items()]
        costs = dict(zip(optima, run_in_step(estimators[0], pricing), strict=True))
    best = next(n for n, cost in costs.items() if cost <= min(costs.values()) * (1 + TIE))
    exhaustive = all(each.exhaustive for each in optima.values())
    return Centralized(estimators[best], optima[best].profile, exhaustive, target)


def _held_to(
    target: Target, search: JointSearch, plain: Optimum, hints: Sequence[Profile]
) -> Optimum | None:
    """Keep the plain optimum if it meets the target, and else find the cheapest choice that does.

    This is decided on the final run, so that the reported service is the one that met the target.
    """
    final = search.estimator.precision.final
    if target.shortfall(*service_at(search, plain.profile, final)) <= 0:
        return plain
    return cheapest_on_target(search, target, [plain.profile, *hints], final)
