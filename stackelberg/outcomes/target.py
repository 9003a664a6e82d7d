"""The step that every command takes first: from a service target to a waiting cost."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from stackelberg import budgets
from stackelberg.errors import InputError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.estimation.settings import Settings, formula_or
from stackelberg.outcomes.measurement import describe
from stackelberg.outcomes.result import Outcome
from stackelberg.outcomes.service import TargetService, group_service, outcome_service, service_of
from stackelberg.output.display import Result
from stackelberg.scenario import Scenario, require_scenario, with_waiting_cost
from stackelberg.scenario.target import Target
from stackelberg.search.default_model import answering, can_simulate
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.ladder import LONG_STRIDE, Service, least_waiting_cost
from stackelberg.search.plan import plan_for
from stackelberg.system import progress
from stackelberg_solver.chain import Profile

Answer = TypeVar("Answer", bound=Result)

_TYPICAL_RATIO = 100  # of a waiting cost to a holding cost, for an estimate of the work
_TYPICAL_RUNGS = 200
_SHORTER = 16  # times, for the run that tells whether an equilibrium comes near the target
_NEAR = 1.5  # times the unfilled demand, or the wait, that the target allows
MISSED = (
    "At the implied waiting cost, the equilibrium without sharing that is reported misses the "
    "target, because it is close to a switch of policies; ask for a little more."
)


@dataclass(frozen=True)
class Implied:
    """A scenario that has a waiting cost, and the target that implied it, if there was one.

    Attributes:
        no_sharing: the equilibrium that meets the target.
        every_rung: whether all lower rungs of the ladder were tried.
    """

    scenario: Scenario
    target: Target | None = None
    no_sharing: Outcome | None = None
    every_rung: bool = True

    def told_in(
        self,
        result: Answer,
        sharing: Outcome | None = None,
        no_sharing: Outcome | None = None,
        remark: str = "",
        shown: Mapping[str, Outcome] | None = None,
    ) -> Answer:
        """The result with the implied cost, and the service in the equilibria that it solved.

        `shown` are the outcomes that the result is about, by their keys in
        `TargetService.outcomes`. Each is judged by the target. By default they are the equilibria.
        """
        if self.target is None or self.no_sharing is None:
            return result
        outcomes = [no_sharing or self.no_sharing, *filter(None, [sharing])]
        scenario = self.scenario
        if self.target.shortfall(*service_of(scenario, outcomes[0].retailers)) > 0:
            result = result._with(warnings=(*result.warnings, MISSED))
        if shown is None:
            shown = dict(zip(("no_sharing", "sharing"), outcomes, strict=False))
        service = TargetService(
            fill_rate=self.target.fill_rate,
            wait=self.target.wait,
            model=self.no_sharing.model,
            every_rung=self.every_rung,
            groups=tuple(group_service(scenario, g.name, *outcomes) for g in scenario.retailers),
            chain=group_service(scenario, None, *outcomes),
            sharing_at=sharing.retailer_share if sharing else None,
            _scenario=scenario,
            _remark=remark,
            outcomes={
                name: outcome_service(scenario, self.target, own) for name, own in shown.items()
            },
        )
        return result._with(implied_waiting_cost=scenario.costs.waiting, target=service)


def imply_waiting_cost(
    scenario: Scenario,
    settings: Settings,
    model: str | None,
    check: bool = False,
    fits: Callable[[Estimator], bool] = can_simulate,
) -> Implied:
    """On the model that will answer; the last three arguments are those of `answering`."""
    require_scenario(scenario)
    if (target := scenario.target) is None:
        return Implied(scenario)
    # Whether a game can be simulated depends on its waiting cost, so the formula goes first.
    found = _climb(scenario, target, replace(settings, model=formula_or(scenario, model)))
    chosen = answering(found.scenario, model, check, settings, fits).estimator.settings
    if found.no_sharing and found.no_sharing.model != chosen.model:
        return _climb(scenario, target, chosen)
    return found


def _climb(scenario: Scenario, target: Target, settings: Settings) -> Implied:
    holding = min(group.holding or scenario.costs.holding for group in scenario.retailers)
    ladder = _Rungs(scenario, target, settings)
    seconds = _TYPICAL_RUNGS * plan_for(ladder.game_at(min(_TYPICAL_RATIO * holding, 1e15))).seconds
    stride = 1 if seconds <= budgets.LADDER else LONG_STRIDE
    with progress.stage(f"Finding the waiting cost that meets the target ({settings.model})"):
        try:
            cost = least_waiting_cost(target, holding, ladder.service_at, stride)
        except InputError as error:
            if scenario.game.retailer_share == 0:
                error.add_note("At game.retailer_share = 0, waiting costs the retailers nothing.")
            raise
        estimator = ladder.game_at(cost)
        outcome = _measured(estimator, equilibrium(estimator).profile)
    return Implied(estimator.game.scenario, target, outcome, stride == 1)


class _Rungs:
    """The game without sharing at any waiting cost. All share one cache of performance."""

    def __init__(self, scenario: Scenario, target: Target, settings: Settings) -> None:
        self.scenario, self.target, self.settings = scenario, target, settings
        self.evaluator = Evaluator(scenario, settings)
        self.full = self.game_at(0.0)
        self.short = self.full.with_settings(demands=max(settings.demands // _SHORTER, 1000))
        self._services: dict[tuple[Estimator, Profile], Service] = {}

    def game_at(self, cost: float) -> Estimator:
        priced = with_waiting_cost(self.scenario, cost)
        return Estimator.of(priced, self.settings, False, self.evaluator)

    def service_at(self, cost: float) -> Service:
        """Only an equilibrium that may meet the target gets a simulation's long runs."""
        estimator = self.game_at(cost)
        if estimator.model.sampled:
            rough = equilibrium(estimator.anew(last=1))
            if not any(self._may_meet(each.profile) for each in rough.plausible):
                return self._service(self.short, rough.profile)
        return self._service(self.full, equilibrium(estimator).profile)

    def _may_meet(self, profile: Profile) -> bool:
        fill_rate, wait = self._service(self.short, profile)
        return self.target.shortfall(1 - (1 - fill_rate) / _NEAR, wait / _NEAR) <= 0

    def _service(self, estimator: Estimator, profile: Profile) -> Service:
        if (key := (estimator, profile)) not in self._services:
            self._services[key] = service_of(self.scenario, _measured(estimator, profile).retailers)
        return self._services[key]


def _measured(estimator: Estimator, profile: Profile) -> Outcome:
    return describe(estimator, profile, "given", deviations=False)
