"""`report`: everything on one HTML page that works offline."""

from collections.abc import Callable
from pathlib import Path

from stackelberg import budgets
from stackelberg.comparisons.result import Comparison
from stackelberg.comparisons.run import comparison_of, solve_all
from stackelberg.deals.allocation import can_simulate_payments
from stackelberg.deals.run import payments_of
from stackelberg.defaults import DEFAULT_DEMANDS, PAGE_SUFFIXES
from stackelberg.errors import InputError, LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.models import FORMULA
from stackelberg.outcomes.target import imply_waiting_cost
from stackelberg.output.provenance import recorded
from stackelberg.reports.loans import loans_of
from stackelberg.reports.result import Report
from stackelberg.reports.words import COST_IS_HELD, left_out, sensitivity_left_out
from stackelberg.scenario import Scenario
from stackelberg.scenario.ranges import ranges_of
from stackelberg.search.default_model import answering
from stackelberg.sensitivities.run import sensitivity_of
from stackelberg.sweeps.grid import can_simulate_sweep
from stackelberg.sweeps.run import sweep_of
from stackelberg.system import progress
from stackelberg.system.files import check_output

_DRAWS = 32


def report(
    scenario: Scenario,
    *,
    out: str | Path | None = None,
    check: bool = True,
    model: str | None = None,
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
) -> Report:
    """Compare, sweep R, design the deal and try wrong inputs, on one model and one HTML page.

    Args:
        scenario: the chain and its prices.
        out: an HTML file to receive the page.
        check: False gives the refined formula's quick answer. With a formula named, whether
            simulation checks it.
        model: "refined", "paper" or "simulation". By default simulation, unless the game is too
            big for it.
        demands: the length of a simulation's final run.
        seed: one seed gives one result.
        jobs: the cores to use; all by default. It never changes a result.

    Returns:
        A `Report`, whose `to_html()` is the page.

    Example:
        >>> import stackelberg
        >>> page = stackelberg.report(stackelberg.example(), check=False).to_html()
        >>> "Sharing hurts the distributor" in page
        True
    """
    return report_in_steps(scenario, out, check, model, demands, seed, jobs, lambda verdict: None)


@recorded("report")
def report_in_steps(
    scenario: Scenario,
    out: str | Path | None,
    check: bool,
    model: str | None,
    demands: int,
    seed: int,
    jobs: int | None,
    announce: Callable[[Comparison], None],
) -> Report:
    """`announce` gets the verdict before the slower sections start."""
    if out is not None:
        check_output(Path(out), PAGE_SUFFIXES)
    settings = Settings(FORMULA, demands, seed, jobs)
    implied = imply_waiting_cost(scenario, settings, model, check, _can_simulate_all)
    scenario = implied.scenario
    estimator, too_big = answering(scenario, model, check, settings, _can_simulate_all)
    if scenario.uncertain:
        ranges_of(scenario)  # a bad range is refused before any work
    solved, optimum = solve_all(estimator, implied.target)
    comparison = comparison_of(solved, optimum, check, too_big)
    announce(comparison)

    warnings, swept, paid, drawn = list(comparison.warnings), None, None, None
    try:
        paid = payments_of(solved, optimum, check)
        warnings += paid.warnings
    except LimitError as error:
        warnings.append(left_out("payments", error))
    try:
        swept = sweep_of(estimator, check)
        warnings += swept.warnings
    except LimitError as error:
        warnings.append(left_out("sweep", error))
    try:
        drawn = sensitivity_of(solved, paid, _DRAWS, budgets.DRAWS_IN_A_REPORT)
        warnings += drawn.warnings
    except InputError as error:  # past a limit, or the default ranges leave a field's domain
        warnings.append(sensitivity_left_out(error))
    caveats = tuple(dict.fromkeys(warnings))
    found = Report(estimator.model.name, comparison, swept, paid, caveats, "", drawn)
    found = implied.told_in(found, comparison.sharing, comparison.no_sharing, COST_IS_HELD)
    with progress.stage("Drawing the page"):
        from stackelberg.page import write_page  # matplotlib would delay the verdict
        from stackelberg.reports.page import render

        loans = loans_of(solved.sharing, solved.after.profile, comparison.sharing)
        html = render(estimator, found, loans)
    if out is not None:
        write_page(Path(out), html)
    return found._with(_html=html)


def _can_simulate_all(estimator: Estimator) -> bool:
    return can_simulate_payments(estimator) and can_simulate_sweep(estimator)
