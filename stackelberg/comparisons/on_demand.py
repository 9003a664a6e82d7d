"""The parts of a comparison that its text does not show, worked out when they are first read.

They hold the scenario and no estimator, so that a result stays small and can be pickled.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from stackelberg.comparisons.judgement import hurt_parties
from stackelberg.comparisons.result import Contrast, FrontierPoint
from stackelberg.comparisons.solving import solve_both
from stackelberg.errors import InputError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.outcomes.measurement import group_policies
from stackelberg.scenario import Scenario
from stackelberg.search.frontier import frontier
from stackelberg.search.plan import plan_for
from stackelberg_solver.chain import Profile


def frontier_fields(
    estimator: Estimator, ceiling: float, near: Sequence[Profile]
) -> dict[str, Any]:
    later = _Frontier(estimator.game.scenario, estimator.settings, ceiling, near)
    return {"frontier": later.points, "frontier_complete_to": later.complete_to}


def hurt_by(model: str, estimator: Estimator, asked: Contrast, seconds: float) -> Any:
    """Who is hurt on this model, if that takes under `seconds`. A formula must first compile."""
    if model == asked.model:
        return asked.hurt
    settings = replace(estimator.settings, model=model)
    return partial(_hurt, estimator.game.scenario, settings, seconds)


def _hurt(scenario: Scenario, settings: Settings, seconds: float) -> tuple[str, ...] | None:
    try:
        formula = Estimator.of(scenario, settings)
        return hurt_parties(solve_both(formula)) if plan_for(formula).seconds < seconds else None
    except InputError:  # past a limit, or a chain that it cannot follow
        return None


class _Frontier:
    """One search for the Pareto frontier, which fills two fields."""

    def __init__(
        self, scenario: Scenario, settings: Settings, ceiling: float, near: Sequence[Profile]
    ) -> None:
        self._game, self._range = (scenario, settings), (ceiling, near)

    def points(self) -> tuple[FrontierPoint, ...]:
        return self._found[0]

    def complete_to(self) -> float | None:
        return self._found[1]

    @cached_property
    def _found(self) -> tuple[tuple[FrontierPoint, ...], float | None]:
        estimator = Estimator.of(*self._game)
        game, (found, complete_to) = estimator.game, frontier(estimator, *self._range)
        points = tuple(
            FrontierPoint(
                game.chain.depot_units(depot),
                group_policies(game, cohorts),
                dict(zip(game.parties, costs, strict=True)),
                sum(n * cost for n, cost in zip(game.parties.values(), costs, strict=True)),
            )
            for (depot, cohorts), costs in found
        )
        return points, complete_to
