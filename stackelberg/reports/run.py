"""`report`: everything on one HTML page that works offline."""

from collections.abc import Callable
from pathlib import Path

from stackelberg import budgets
from stackelberg.comparisons.run import comparison_of, solve_all
from stackelberg.deals.allocation import can_simulate_payments
from stackelberg.deals.contract_file import read_contract
from stackelberg.deals.run import Request, payments_of
from stackelberg.decisions.options import recommend
from stackelberg.defaults import DEFAULT_DEMANDS, PAGE_SUFFIXES
from stackelberg.errors import InputError, LimitError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.models import FORMULA
from stackelberg.outcomes.target import imply_waiting_cost
from stackelberg.outcomes.words import free_rider_warning
from stackelberg.output.provenance import recorded
from stackelberg.reports.loans import loans_of
from stackelberg.reports.options import OnePart
from stackelberg.reports.result import Opening, Report
from stackelberg.reports.words import COST_IS_HELD, left_out, opening, sensitivity_left_out
from stackelberg.scenario import Scenario, require_scenario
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
    """Recommend one option, and give the evidence on one HTML page.

    It compares, sweeps R, designs the deal and tries wrong inputs, all on one model.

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
        A `Report`, with its `options` and its `recommended_option`. `to_html()` gives the page.

    Example:
        >>> import stackelberg
        >>> stackelberg.report(stackelberg.example(), check=False).recommended_option
        'contract'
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
    announce: Callable[[Opening], None],
) -> Report:
    """`announce` gets the verdict before the slower sections start."""
    if out is not None:
        check_output(Path(out), PAGE_SUFFIXES)
    require_scenario(scenario)
    scenario, signed = read_contract(scenario)
    settings = Settings(FORMULA, demands, seed, jobs)
    implied = imply_waiting_cost(scenario, settings, model, check, _can_simulate_all)
    scenario, target = implied.scenario, implied.target or (signed.table.target if signed else None)
    estimator, too_big = answering(scenario, model, check, settings, _can_simulate_all)
    if scenario.uncertain:
        ranges_of(scenario)  # a bad range is refused before any work
    solved, optimum = solve_all(estimator, target)
    comparison = comparison_of(solved, optimum, check, too_big)
    announce(Opening(opening(comparison)))

    warnings, swept, paid, drawn = list(comparison.warnings), None, None, None
    try:
        paid = payments_of(solved, optimum, check, request=Request(signed=signed))
        warnings += paid.warnings
    except LimitError as error:
        warnings.append(left_out("payments", error))
    try:
        swept = sweep_of(estimator, check, target)
        warnings += swept.warnings
    except LimitError as error:
        warnings.append(left_out("sweep", error))
    try:
        drawn = sensitivity_of(solved, paid, _DRAWS, budgets.DRAWS_IN_A_REPORT)
        warnings += drawn.warnings
    except InputError as error:  # past a limit, or the default ranges leave a field's domain
        warnings.append(sensitivity_left_out(error))
    offer = swept.summaries[0].offer if swept else None
    options = tuple(OnePart(solved, comparison, target).options(offer, paid))
    # A warning of free riders is not needed where the table shows what acting alone saves.
    in_the_table = []
    if options[1].saving_acting_alone is not None:
        in_the_table.append(free_rider_warning(comparison.sharing))
        if offer:
            in_the_table.append(free_rider_warning(offer.outcome, "at the offer"))
    caveats = tuple(each for each in dict.fromkeys(warnings) if each not in in_the_table)
    model = estimator.model.name
    found = Report(model, comparison, swept, paid, caveats, "", drawn, options, recommend(options))
    # The options say which of them meet the target, so it needs no table of its own.
    found = implied.told_in(found, comparison.sharing, comparison.no_sharing, COST_IS_HELD, {})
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
