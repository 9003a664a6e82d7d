"""What a signed contract brings each party if the inputs are wrong: the draws of the rule `safest`.

They need no sharing equilibrium, so each is far quicker than one of `sensitivity`.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from stackelberg import budgets
from stackelberg.comparisons.status_quo import stated_status_quo, status_quo
from stackelberg.deals.result import Contract
from stackelberg.deals.safest import MOST_DRAWS
from stackelberg.deals.signed_deal import (
    FINAL_EFFORT,
    SEARCH_EFFORT,
    drawn_estimator,
    limit_at,
    shortfalls_in,
    signed_in,
)
from stackelberg.errors import LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.scenario import Scenario
from stackelberg.scenario.ranges import Values, draw_values, ranges_of, scenario_at
from stackelberg.search.equilibrium import equilibrium
from stackelberg.search.plan import plan_for
from stackelberg.system import progress
from stackelberg.system.workers import WORTH_PROCESSES, in_processes
from stackelberg_solver.chain import Floats


def shortfalls(estimator: Estimator, contract: Contract) -> Floats:
    """[draw, party]: how much less than written a member gains.

    These are other draws than those of `sensitivity`, which can therefore judge the choice.
    """
    scenario, settings = estimator.game.scenario, estimator.settings
    drawn = draw_values(ranges_of(scenario), MOST_DRAWS, [settings.seed, 1])
    seconds = len(drawn) * _seconds_each(estimator)
    if seconds > budgets.DRAWS:
        raise LimitError(
            f"rule: safest would solve today's game {len(drawn)} times, in about "
            f"{seconds / 60:,.0f} minutes on one core, above the limit of "
            f"{budgets.DRAWS / 60:.0f}; state the policies in use under [today], which needs no "
            "search",
            field="rule",
        )
    cores, found = settings.cores if seconds > WORTH_PROCESSES else 1, []
    work = partial(_in_one_draw, scenario, replace(settings, jobs=1), contract)
    with progress.stage("Trying the contract on wrong inputs", len(drawn)) as advance:
        for each in in_processes(work, enumerate(drawn), cores):
            found.append(each)
            advance(1)
    return np.array(found)


def _seconds_each(estimator: Estimator) -> float:
    game = estimator.game
    search = 0.0 if game.scenario.today else 3 * plan_for(estimator.without_sharing()).seconds
    one_pass = estimator.evaluator.lanes * estimator.seconds(len(game.groups), FINAL_EFFORT)
    return search + 2 * one_pass


def _in_one_draw(
    written: Scenario, settings: Settings, contract: Contract, draw: tuple[int, Values]
) -> list[float]:
    number, values = draw
    # With random numbers of its own for each draw, the noise of short runs favours no party.
    settings = replace(settings, seed=settings.seed + 1 + number)
    try:
        alone = drawn_estimator(written, scenario_at(written, values), settings, False)
        if alone.model.sampled:
            alone = alone.with_precision(last=SEARCH_EFFORT, final=FINAL_EFFORT)
        today = stated_status_quo(alone) or status_quo(alone, equilibrium(alone))
        return shortfalls_in(alone.game, today, signed_in(alone, contract), contract)
    except LimitError as error:
        raise limit_at(values, error) from None
