"""How long the draws will take, and where they run. Estimates are never measurements."""

import logging
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

from stackelberg import budgets
from stackelberg.deals.signed_deal import FINAL_EFFORT, limit_at
from stackelberg.errors import LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.evaluator import performance_key
from stackelberg.estimation.limits import check_searchable
from stackelberg.estimation.settings import Settings
from stackelberg.game.game import Game
from stackelberg.scenario import Scenario
from stackelberg.scenario.ranges import Values, scenario_at
from stackelberg.search.plan import plan_for
from stackelberg.sensitivities import words
from stackelberg.sensitivities.trials import Setup, Trial, Trials
from stackelberg.system import progress
from stackelberg.system.workers import WORTH_PROCESSES, in_processes

Item = TypeVar("Item")
Result = TypeVar("Result")

_SAMPLED_DRAWS = 3
_MANY_CLOSE_CALLS = 0.2  # as a share of the draws, for any one party
_RETRY_COST = 3
_LOG = logging.getLogger(__name__)


class Case(NamedTuple):
    """One draw: its values by field, and the scenario that they make."""

    values: Values
    scenario: Scenario


def cases_of(scenario: Scenario, drawn: Sequence[Values]) -> list[Case]:
    return [Case(values, scenario_at(scenario, values)) for values in drawn]


def seconds_each(cases: Sequence[Case], settings: Settings) -> float:
    """For a draw on one core."""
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


def check_workload(cases: Sequence[Case], settings: Settings, most_seconds: float) -> float:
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


def try_all(setup: Setup, cases: Sequence[Case], each: float, scheduler: str | None) -> list[Trial]:
    families = defaultdict(list)
    for number, case in enumerate(cases):
        families[performance_key(case.scenario)].append(number)
    # Draws that differ only in prices share a simulation, so they are split only to fill the cores.
    seconds, order = each * len(cases), [n for family in families.values() for n in family]
    size = max(int(budgets.DRAW_CHUNK / each), 1)
    if len(families) < len(cases):
        size = max(size, min(max(map(len, families.values())), _share_each(setup, len(cases))))
    tasks = [order[start : start + size] for start in range(0, len(order), size)]
    found: list[Trial] = []
    what = "the close calls again" if setup.longer else "each draw"
    with progress.stage(f"Solving {what} ({setup.settings.model})", len(cases)) as advance:
        if _stays_here(setup, seconds, scheduler):
            trials = Trials(setup)
            for number in order:
                found.append(trials.at(cases[number].values))
                advance(1)
        else:
            batches = [[cases[number].values for number in task] for task in tasks]
            for done in spread(_try_some, setup, batches, seconds, scheduler):
                found += done
                advance(len(done))
    by_number = dict(zip(order, found, strict=True))
    return [by_number[number] for number in range(len(cases))]


def retry_close_calls(
    setup: Setup, cases: Sequence[Case], trials: Sequence[Trial], each: float, scheduler: str | None
) -> list[Trial]:
    """Close calls are solved again on longer runs, if they are so many that they blur a share."""
    undecided = [[effect.undecided for effect in trial.sharing] for trial in trials]
    close, each = [n for n, row in enumerate(undecided) if any(row)], each * _RETRY_COST
    blurred = max(map(sum, zip(*undecided, strict=True))) > _MANY_CLOSE_CALLS * len(trials)
    if not blurred or (scheduler is None and each * len(close) > budgets.DRAWS):
        return list(trials)
    found = try_all(replace(setup, longer=1), [cases[n] for n in close], each, scheduler)
    again = dict(zip(close, found, strict=True))
    return [again.get(n, trial) for n, trial in enumerate(trials)]


def spread(
    work: Callable[[Setup, Item], Result],
    setup: Setup,
    items: Sequence[Item],
    seconds: float,
    scheduler: str | None,
) -> Iterator[Result]:
    if _stays_here(setup, seconds, scheduler):
        return map(partial(work, setup), items)
    cores = setup.settings.cores
    if scheduler is None:
        Estimator.of(setup.scenario, setup.settings).evaluator.warm_up()
    alone = replace(setup, settings=replace(setup.settings, jobs=1))
    return in_processes(partial(work, alone), items, cores, scheduler)


def _stays_here(setup: Setup, seconds: float, scheduler: str | None) -> bool:
    alone = seconds < WORTH_PROCESSES or setup.settings.cores == 1 or not setup.in_processes
    return scheduler is None and alone


def _share_each(setup: Setup, draws: int) -> int:
    return math.ceil(draws / setup.settings.cores)


def _try_some(setup: Setup, drawn: Sequence[Values]) -> list[Trial]:
    return list(map(Trials(setup).at, drawn))
