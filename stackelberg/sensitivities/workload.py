"""How long the draws will take, and solving them. Times are estimated, and never measured."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from stackelberg import budgets
from stackelberg.deals.signed_deal import FINAL_EFFORT, limit_at
from stackelberg.errors import LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.limits import check_searchable
from stackelberg.estimation.settings import Settings
from stackelberg.game.game import Game
from stackelberg.scenario import Scenario
from stackelberg.scenario.ranges import Values, scenario_at
from stackelberg.search.plan import plan_for
from stackelberg.sensitivities import words
from stackelberg.sensitivities.trials import Setup, Trial, Trials
from stackelberg.studies.runner import Instance, Runner, Worker

_SAMPLED_DRAWS = 3
_MANY_CLOSE_CALLS = 0.2  # as a share of the draws, for any one party
_RETRY_COST = 3
_LOG = logging.getLogger(__name__)


def cases_of(scenario: Scenario, drawn: Sequence[Values]) -> list[Instance]:
    return [Instance(values, scenario_at(scenario, values)) for values in drawn]


def seconds_each(cases: Sequence[Instance], settings: Settings) -> float:
    """The estimated time for one draw on one core."""
    seconds = []
    for values, scenario in cases[:_SAMPLED_DRAWS]:
        try:
            seconds.append(_trial_seconds(Estimator.of(scenario, settings)))
        except LimitError as error:
            raise limit_at(values, error) from None
    return sum(seconds) / len(seconds)


def _trial_seconds(estimator: Estimator) -> float:
    plans = [plan_for(each) for each in (estimator, estimator.without_sharing())]
    screening = budgets.PER_DRAW + sum(plan.seconds for plan in plans)
    if not estimator.model.sampled:
        return screening
    final = estimator.seconds(len(estimator.game.groups), FINAL_EFFORT + 1)
    return 3 * (screening + max(estimator.evaluator.lanes, 2) * final)


def check_workload(cases: Sequence[Instance], settings: Settings, most_seconds: float) -> float:
    """Refuse what is past a limit before any work. Returns the seconds for a draw."""
    for values, scenario in cases:
        try:
            check_searchable(Game.of(scenario))
        except LimitError as error:
            raise limit_at(values, error) from None
    each = seconds_each(cases, settings)
    if each * len(cases) > most_seconds:
        raise LimitError(words.too_long(len(cases), each, most_seconds, settings.model))
    return each


def announce(draws: int, each: float, settings: Settings) -> None:
    if draws * each > budgets.DRAWS_ANNOUNCED:
        _LOG.info(words.estimate(draws, each, settings.model))


def try_all(runner: Runner, setup: Setup, cases: Sequence[Instance], each: float) -> list[Trial]:
    """Solve every draw. `each` is the estimated seconds for one."""
    what = "the close calls again" if setup.longer else "each draw"
    title = f"Solving {what} ({runner.settings.model})"
    return runner.solve_all(partial(_trial_of_draw, setup), cases, each, title)


def retry_close_calls(
    runner: Runner, setup: Setup, cases: Sequence[Instance], trials: Sequence[Trial], each: float
) -> list[Trial]:
    """Close calls are solved again on longer runs, if they are so many that they blur a share."""
    undecided = [[effect.undecided for effect in trial.sharing] for trial in trials]
    close, each = [n for n, row in enumerate(undecided) if any(row)], each * _RETRY_COST
    blurred = max(map(sum, zip(*undecided, strict=True))) > _MANY_CLOSE_CALLS * len(trials)
    if not blurred or (runner.scheduler is None and each * len(close) > budgets.DRAWS):
        return list(trials)
    longer = try_all(runner, replace(setup, longer=1), [cases[n] for n in close], each)
    again = dict(zip(close, longer, strict=True))
    return [again.get(n, trial) for n, trial in enumerate(trials)]


def _trial_of_draw(setup: Setup, draw: Instance, worker: Worker) -> Trial:
    return Trials(setup, worker).at(draw.values)
