"""A plan's backtest: plan again without the last periods, and replay those under every option."""

from stackelberg.estimation.settings import Settings
from stackelberg.parts.backtest import Case, Prediction, Replayer, can_replay
from stackelberg.parts.backtest_result import Backtest
from stackelberg.parts.history import earlier, histories
from stackelberg.parts.workers import Workers
from stackelberg.plans.demand import forecast_rows
from stackelberg.plans.network import Network, with_dead_parts
from stackelberg.plans.planner import Planned, Planner
from stackelberg.plans.totals import totals_of


def backtest_of(
    network: Network,
    whole: Planned,
    planner: Planner,
    periods: int,
    max_pipeline: float,
    settings: Settings,
    workers: Workers,
) -> Backtest:
    """Plan the network without its last periods, and replay those periods under every option.

    `whole` is the plan from all periods. It is reused if no period is held back.
    """
    planned, export = whole, network.export
    if periods:
        early, parts = earlier(export, network.scenario, periods)
        parts = with_dead_parts(network, parts)
        planned = planner.plan(forecast_rows(early, parts, network.scenario, max_pipeline))
    past = list(histories(export, network.scenario, periods))
    numbers = [n for n in planned.plans if can_replay(planned.rows[n], past[n])]
    cases = [
        Case(
            planned.rows[n],
            past[n],
            plan.stockings(planned.options),
            plan.costs.sum(axis=1).tolist(),
        )
        for n, plan in ((number, planned.plans[number]) for number in numbers)
    ]
    predicted = dict.fromkeys(planned.options, Prediction(0.0, 0.0))
    if numbers:
        totals = totals_of(planned, numbers)
        figures = totals.costs.sum(axis=1).tolist(), totals.errors[:, 0].tolist()
        predicted = dict(zip(planned.options, map(Prediction, *figures), strict=True))
    replayer = Replayer(planned.scenario, settings, workers)
    parts_in_all = len({*whole.plans, *numbers})
    return replayer.backtest(cases, predicted, periods, export.calendar.unit, parts_in_all)
