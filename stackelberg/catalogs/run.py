"""`catalog`: both games and the optimum for every part."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

from stackelberg.catalogs.backtest import backtest_of
from stackelberg.catalogs.check import with_check
from stackelberg.catalogs.one_part import scenario_of_part
from stackelberg.catalogs.options import check_contract, with_options
from stackelberg.catalogs.preview import Preview, preview_of
from stackelberg.catalogs.result import Catalog
from stackelberg.catalogs.resume import FIRST_POOLED_FORMAT, saved_run
from stackelberg.catalogs.shares import PAGE_SHARES, other_shares, with_shares
from stackelberg.catalogs.solving import Solved, Solver
from stackelberg.catalogs.target import TargetSearch, with_service
from stackelberg.catalogs.totals import summarize
from stackelberg.contracts.signed_tariff import signed_tariff, write_tariff
from stackelberg.contracts.tariff_words import agreement_of, file_heading, not_written
from stackelberg.defaults import DEFAULT_DEMANDS, DEFAULT_MAX_PIPELINE, PAGE_SUFFIXES
from stackelberg.errors import InputError, resumable
from stackelberg.estimation.settings import Settings, formula_or, model_of
from stackelberg.ingest import Export, Sources, input_files, read_export, sentence
from stackelberg.models import SIMULATION
from stackelberg.output.provenance import recorded
from stackelberg.output.spreadsheets import TABLE_SUFFIXES, write_table
from stackelberg.parts.backtest_words import backtest_warnings
from stackelberg.parts.fitting import Fitting, check_max_pipeline
from stackelberg.parts.history import check_periods
from stackelberg.parts.order_sizes import check_order_size
from stackelberg.parts.workers import Workers
from stackelberg.scenario import Scenario, has_distributor, require_scenario
from stackelberg.system import progress
from stackelberg.system.files import check_output

if TYPE_CHECKING:
    import pandas as pd

_LOG = logging.getLogger(__name__)


@overload
def catalog(scenario: Scenario, parts: Sources, *, part: str, **options: Any) -> Scenario: ...
@overload
def catalog(
    scenario: Scenario,
    parts: Sources,
    *,
    preview: Literal[False] = False,
    **options: Any,
) -> Catalog: ...
@overload
def catalog(
    scenario: Scenario,
    parts: Sources,
    *,
    preview: Literal[True],
    **options: Any,
) -> Preview: ...
@overload
def catalog(
    scenario: Scenario, parts: Sources, *, preview: bool, **options: Any
) -> Catalog | Preview: ...
@recorded("catalog")  # type: ignore[misc]  # The overloads only say what is returned.
def catalog(
    scenario: Scenario,
    parts: Sources,
    *,
    attributes: "str | Path | pd.DataFrame | None" = None,
    preview: bool = False,
    out: str | Path | None = None,
    shares: Iterable[float] | None = None,
    backtest: int | None = None,
    report: str | Path | None = None,
    max_pipeline: float = DEFAULT_MAX_PIPELINE,
    exhaustive: bool = False,
    check: bool = True,
    model: str | None = None,
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    details: bool = False,
    part: str | None = None,
    contract: bool = False,
    write_contract: str | Path | None = None,
) -> Catalog | Preview | Scenario:
    """Solve both games and the optimum for every part, and add up who gains.

    A slow part's future orders are forecast from the parts that are like it. Other parts, and all
    under `catalog.forecast = "own"`, are fitted alone. "Today" is the model's equilibrium without
    sharing. To start from a firm's real stock, use `plan`.

    Args:
        scenario: the chain. Its `[catalog]` table says how to read the parts. Each part replaces
            the supply time, the holding cost, the demand and the order size.
        parts: a CSV, TSV, XLSX, XLS, ODS or Parquet file, "FILE#SHEET", an archive, a folder, a
            list of those, or a DataFrame. It holds demand as rates, as a history or as a log.
        attributes: a second one with the prices and lead times, if `parts` lacks them.
        preview: only read the parts, and show what was read.
        out: a CSV or XLSX file for a row per part. With it, a killed run resumes.
        shares: values of R to try for the whole catalogue, each against no sharing at the
            scenario's own. They fill `by_share` and `offer`.
        backtest: fit on all but this many last periods, and replay the history under the policies
            found. With 0, the whole history is both fitted and counted.
        report: an HTML file for a page that works offline. Without `shares`, it tries R = 0.1,
            0.3, 0.5, 0.7 and 0.9.
        max_pipeline: parts with more customers in a lead time than this are skipped.
        exhaustive: take no unproven shortcut on long searches.
        check: False gives the refined formula's quick answer, which takes each unit for a
            customer. With a formula named, whether simulation checks the ten largest savings.
        model: "simulation", "refined" or "paper". By default simulation.
        demands: scales the length of every simulation.
        seed: one seed gives one result.
        jobs: how many cores to use; all by default. It never changes a result.
        scheduler: the address of a Dask scheduler to run on. It changes no result either.
        details: whether the result prints the payments and the top parts too.
        part: the id of one part, to get its scenario and solve nothing.
        contract: find one tariff for all parts under which selfish retailers come near the optimum.
        write_contract: a TOML file to receive the scenario with that tariff in it. It implies
            `contract`. A scenario that holds a tariff has it tested as signed.

    Returns:
        A `Catalog`, with each party's yearly gain and the payments that leave nobody worse off;
        or with `preview` a `Preview`. The `to_frame` of either has a row per part. With `part`,
        a `Scenario`.

    Example:
        >>> import pandas as pd, stackelberg
        >>> header = ["Part no", "Price", "Lead time (days)", "Annual demand"]
        >>> parts = pd.DataFrame([["pump", 14610, 30, 36], ["seal", 40, 10, 0]], columns=header)
        >>> result = stackelberg.catalog(stackelberg.example("catalog"), parts, check=False)
        >>> result.solved, result.skipped, result.all_parts.hurt
        (1, {'no demand': 1}, ('distributor',))
        >>> options = {"shares": [0.35, 0.9], "check": False}
        >>> stackelberg.catalog(stackelberg.example("catalog"), parts, **options).offer
        ShareOffer(retailer_share=0.35, needs_payments=False, as_good=())
    """
    require_scenario(scenario)
    model = SIMULATION if model is None and check else formula_or(scenario, model)
    settings = Settings(model, demands, seed, jobs)
    if shares is None and report is not None and has_distributor(scenario):
        shares = PAGE_SHARES
    simulated, others = model_of(scenario, settings).sampled, other_shares(scenario, shares)
    _check_limits(scenario, max_pipeline, simulated)
    if preview and report is not None:
        raise InputError("a preview solves nothing, so it has no report", field="report")
    if part is not None and (preview or (out, report, backtest) != (None, None, None) or others):
        raise InputError(
            "part gives one part's scenario and solves nothing, so it cannot go with preview, out, "
            "report, shares or backtest",
            field="part",
        )
    solves = not preview and part is None
    contract = contract or write_contract is not None or bool(signed_tariff(scenario) and solves)
    if contract:
        check_contract(scenario, solves)
    outputs = (out, TABLE_SUFFIXES), (report, PAGE_SUFFIXES), (write_contract, (".toml",))
    for path, suffixes in outputs:
        if path is not None:
            check_output(Path(path), suffixes, input_files(parts) + input_files(attributes))
    with progress.stage("Reading the parts"):
        export = read_export(parts, scenario, attributes)
    if backtest is not None:
        check_periods(backtest, export.calendar)
    fitting = Fitting(scenario, max_pipeline, simulated)
    if part is not None:
        return scenario_of_part(fitting.rows(export), scenario, part)
    if preview:
        shown = preview_of(export, fitting.rows(export), scenario)
        if out is not None:
            write_table(Path(out), shown._records())
        return shown
    for note in export.notes:
        _LOG.info("%s", sentence(note))

    plain = not (simulated or others or backtest is not None)
    workers = Workers(settings, scheduler)

    def solve(priced: Scenario) -> Solved:
        saved = None if out is None else saved_run(Path(out), priced, settings, exhaustive, plain)
        # A run that began before there was a pooled forecast ends as it began, with own fits.
        may_pool = not saved or int(saved.format) >= FIRST_POOLED_FORMAT
        own = fitting._replace(scenario=priced, may_pool=may_pool)
        solver = Solver(priced, settings, exhaustive, workers, saved)
        return Solved(solver.solve(own.rows(export), others), solver, own)

    with resumable(out is not None):
        if scenario.target is None:
            solved, service = solve(scenario), None
        else:
            aim = TargetSearch(scenario, settings, exhaustive, workers)
            solved, service = aim.meet(fitting.rows(export), solve)
        result = summarize(solved.solver.scenario, settings, solved.rows, export)
        result = replace(result, _details=bool(details))
        if shares is not None:
            result = with_shares(result, others)
        if out is not None:
            write_table(Path(out), result._records())
        if check and not simulated:
            result = with_check(result, settings, exhaustive)
        if backtest is not None:
            test = backtest_of(solved, export, int(backtest))
            doubts = backtest_warnings(test.predicted, test.replayed, test.noise)
            result = replace(result, backtest=test, warnings=(*result.warnings, *doubts))
        # A formula is asked for when time is short, so it leaves out selfish play if it may.
        plays = simulated or contract or report is not None
        result = with_options(result, solved.solver, others, scenario.target, contract, plays)
        if write_contract is not None:
            result = _with_contract_written(Path(write_contract), scenario, result)
        result = with_service(result, service)
        if report is not None:
            _write_report(Path(report), result, settings, export)
    solved.solver.finish()
    return result


def _check_limits(scenario: Scenario, max_pipeline: float, simulated: bool) -> None:
    if scenario.today is not None:
        raise InputError(
            "today: the table states one part's stocks, and a catalogue has many parts; leave it "
            "out, and each part starts from its equilibrium without sharing, or use `stackelberg "
            "plan` with a stock file",
            field="today",
        )
    if simulated:
        check_order_size(scenario)
    check_max_pipeline(max_pipeline)


def _with_contract_written(path: Path, scenario: Scenario, result: Catalog) -> Catalog:
    if result.contract is None:
        return replace(result, warnings=(*result.warnings, not_written(path)))
    agreement = agreement_of(result.contract, result._scenario, result._rows)
    heading = file_heading(result.contract, agreement, "catalog", "policy_optimum_PARTY")
    write_tariff(path, scenario, result.contract, heading)
    return result


def _write_report(path: Path, result: Catalog, settings: Settings, export: Export) -> None:
    with progress.stage("Drawing the page"):
        from stackelberg.catalogs.page import render  # matplotlib would slow every other run
        from stackelberg.page import write_page

        write_page(path, render(result, settings, export))
