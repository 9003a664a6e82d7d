"""What one owner would do, who need not share."""

from collections.abc import Sequence
from typing import NamedTuple

from stackelberg import budgets
from stackelberg.estimation.batches import run_in_step
from stackelberg.estimation.estimator import Estimator
from stackelberg.game.costs import TIE
from stackelberg.outcomes.measurement import describe
from stackelberg.outcomes.result import Outcome
from stackelberg.search.optimum import whole_chain
from stackelberg.search.solution import Notes
from stackelberg.system import progress
from stackelberg_solver.chain import Profile


class Centralized(NamedTuple):
    """The optimum, the estimator of the game that it is in, and whether it is proven."""

    estimator: Estimator
    profile: Profile
    exhaustive: bool

    def with_final(self, effort: int) -> "Centralized":
        """To be reported from a final run at this effort."""
        return self._replace(estimator=self.estimator.with_precision(final=effort))

    def outcome(self) -> Outcome:
        notes = Notes(exhaustive=self.exhaustive)
        return describe(self.estimator, self.profile, "centralized", notes)


def centralized(estimators: Sequence[Estimator], hints: Sequence[Profile] = ()) -> Centralized:
    """The best of the optima of some games on one chain. Ties go to the first."""
    model, effort = estimators[0].model, estimators[0].precision.side
    seconds = budgets.SIMULATED_OPTIMUM if model.sampled else budgets.OPTIMUM
    with progress.stage(f"Finding the centralized optimum ({model.name})"):
        # A near tie moves the least cost hardly at all, so the longest runs are not worth making.
        searches = [whole_chain(each.with_precision(last=effort), seconds) for each in estimators]
        optima = run_in_step(estimators[0], [search.solve(hints) for search in searches])
        pairs = zip(searches, optima, strict=True)
        costs = run_in_step(estimators[0], [s.cost(o.profile, min(effort, 2)) for s, o in pairs])
    best = next(n for n, cost in enumerate(costs) if cost <= min(costs) * (1 + TIE))
    return Centralized(estimators[best], optima[best].profile, all(o.exhaustive for o in optima))
