"""`plan`: from a firm's real dealers and real stock to a stock list and terms."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from stackelberg.contracts.signed_tariff import signed_tariff, write_tariff
from stackelberg.contracts.tariff_words import agreement_of, file_heading, not_written
from stackelberg.decisions.options import PLAN, RESTOCK, recommend
from stackelberg.defaults import DEFAULT_DEMANDS, DEFAULT_PLAN_PIPELINE, PAGE_SUFFIXES, PLAN_TABLES
from stackelberg.errors import InputError, resumable
from stackelberg.estimation.settings import Settings
from stackelberg.ingest import (
    Export,
    Sources,
    StockList,
    input_files,
    read_export,
    read_stock,
    sentence,
)
from stackelberg.models import SIMULATION
from stackelberg.output.provenance import recorded
from stackelberg.output.spreadsheets import TABLE_SUFFIXES, Table, second_table_path, write_tables
from stackelberg.parts.backtest_words import backtest_warnings
from stackelberg.parts.fitting import check_max_pipeline
from stackelberg.parts.history import check_periods
from stackelberg.parts.order_sizes import check_order_size
from stackelberg.parts.rows import PartRow
from stackelberg.parts.workers import Workers
from stackelberg.plans import words
from stackelberg.plans.backtest import backtest_of
from stackelberg.plans.demand import forecast_rows
from stackelberg.plans.network import Network, network_of, with_dead_parts
from stackelberg.plans.planner import Planned, Planner
from stackelberg.plans.preview.result import PlanPreview
from stackelberg.plans.preview.run import preview_of
from stackelberg.plans.result import StockPlan
from stackelberg.plans.stock_list import MOVE_COLUMNS, changes_of, skip_counts
from stackelberg.plans.terms import with_contract, with_lump_sums
from stackelberg.plans.totals import Totals, breakdown_of, options_of, totals_of
from stackelberg.plans.transition import dead_stock_of, transition_of
from stackelberg.scenario import Scenario, require_scenario
from stackelberg.system import progress
from stackelberg.system.files import check_output

if TYPE_CHECKING:
    import pandas as pd

_LOG = logging.getLogger(__name__)


@recorded("plan")
def plan(
    scenario: Scenario,
    demand: Sources,
    *,
    attributes: "str | Path | pd.DataFrame | None" = None,
    stock: "Sources | None" = None,
    preview: bool = False,
    out: str | Path | None = None,
    report: str | Path | None = None,
    contract: bool = True,
    write_contract: str | Path | None = None,
    backtest: int | None = None,
    details: bool = False,
    max_pipeline: float = DEFAULT_PLAN_PIPELINE,
    model: str | None = None,
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> StockPlan | PlanPreview:
    """Plan the stock of every part at every named dealer, and find terms that all can sign.

    Four options are priced against the firm's real levels: today, lending alone, new levels alone,
    and both. The new levels come from marginal allocation, and all costs from simulation.

    Args:
        scenario: the chain's times and costs. It needs no `[[retailers]]`, supply time or holding
            cost. Its `[catalog]` and `[stock]` tables say how to read the files.
        demand: a log or a history with sites, in any form that `catalog` reads.
        attributes: a second file or DataFrame with the prices and lead times.
        stock: today's stock by part and site. Without it, only the new levels are given.
        preview: only read the files, and show what matched.
        out: an XLSX or CSV file for the stock list. The shipments go on a second sheet, or into a
            second file whose name ends in "-moves.csv". If "restock" is recommended, its own list
            and shipments are added in the same way. With `out`, a killed run resumes.
        report: an HTML file for a page that works offline, with a sheet for each dealer.
        contract: False skips the tariff and all selfish play, which take most of the time.
        write_contract: a TOML file to receive the scenario with the tariff in it. A scenario that
            holds a tariff has it tested as signed.
        backtest: plan again without this many last periods, and replay them under every option.
        details: whether the result prints each dealer's figures and the agreement too.
        max_pipeline: parts with more customers in a lead time than this keep today's levels.
        model: only "simulation" can follow a plan.
        demands: scales the length of every simulation.
        seed: one seed gives one result.
        jobs: how many cores to use; all by default. It never changes a result.
        scheduler: the address of a Dask scheduler to run on. It changes no result either.

    Returns:
        A `StockPlan`, whose `to_frame` is the stock list; or with `preview` a `PlanPreview`.

    Example:
        >>> import stackelberg
        >>> from stackelberg.examples import example_path as path
        >>> files = {"attributes": path("network-parts"), "stock": path("network-stock")}
        >>> result = stackelberg.plan(
        ...     stackelberg.example("network"), path("network-log"), **files,
        ...     contract=False, demands=100_000,
        ... )
        >>> [option.name for option in result.options], result.recommended_option
        (['today', 'lend', 'restock', 'plan'], 'plan')
    """
    require_scenario(scenario, complete=False)
    settings = Settings(model or SIMULATION, demands, seed, jobs)
    _check_options(
        scenario, settings, preview, report, contract and stock is not None, write_contract
    )
    check_max_pipeline(max_pipeline)
    inputs = input_files(demand) + input_files(attributes) + input_files(stock)
    names = [] if preview else [name for pair in PLAN_TABLES.values() for name in pair][1:]
    outputs = (
        (out, TABLE_SUFFIXES),
        *((second_table_path(Path(out), name), TABLE_SUFFIXES) for name in names if out),
        (report, PAGE_SUFFIXES),
        (write_contract, (".toml",)),
    )
    for path, suffixes in outputs:
        if path is not None:
            check_output(Path(path), suffixes, inputs)
    with progress.stage("Reading the files"):
        today = None if stock is None else read_stock(stock, scenario)
        network = network_of(
            scenario, read_export(demand, scenario, attributes, by_site=True), today
        )
    signed_tariff(network.scenario)  # This refuses a tariff that does not fit, before the work.
    if backtest is not None:
        check_periods(backtest, network.export.calendar)
    parts = with_dead_parts(network, network.parts)
    rows = forecast_rows(network.export, parts, network.scenario, max_pipeline)
    notes, warnings = _remarks(network, today, rows)
    if preview:
        shown = preview_of(network, rows, notes, warnings)
        if out is not None:
            write_tables(Path(out), {"sites": ((), shown._records())})
        return shown
    for note in notes:
        _LOG.info("%s", note)

    workers = Workers(settings, scheduler)
    with resumable(out is not None):
        planner = Planner(network, settings, workers, None if out is None else Path(out))
        planned = planner.plan(rows)
        totals = totals_of(planned) if planned.plans else None
        result = replace(
            _summary(network, planned, totals, notes, warnings), _details=bool(details)
        )
        if out is not None:  # The list can be used while the slower search for terms goes on.
            _write_lists(Path(out), result, [PLAN])
        if totals and result.options and contract:
            result = with_contract(result, planned, totals, settings, workers)
        elif totals and result.options:
            result = with_lump_sums(result, totals)
        if out is not None and result.recommended_option == RESTOCK:
            _write_lists(Path(out), result, [PLAN, RESTOCK])
        if backtest is not None:
            test = backtest_of(
                network, planned, planner, int(backtest), max_pipeline, settings, workers
            )
            name = result._listed_option
            doubts = backtest_warnings({name: test.predicted[name]}, test.replayed, test.noise)
            result = replace(result, backtest=test, warnings=(*result.warnings, *doubts))
        if write_contract is not None:
            result = _with_contract_written(Path(write_contract), scenario, result)
        if scenario.target and planned.plans:
            result = result._with(implied_waiting_cost=planned.scenario.costs.waiting)
        if report is not None:
            _write_report(Path(report), result)
    planner.finish()
    return result


def _check_options(
    scenario: Scenario,
    settings: Settings,
    preview: bool,
    report: object,
    finds_contract: bool,
    write_contract: object,
) -> None:
    if settings.model != SIMULATION:
        raise InputError("model: a plan is always simulated; leave the model out", field="model")
    if scenario.today is not None:
        raise InputError(
            "today: a plan takes today's levels from the stock file; leave the table out",
            field="today",
        )
    if preview and report is not None:
        raise InputError("a preview plans nothing, so it has no report", field="report")
    if write_contract is not None and (preview or not finds_contract):
        raise InputError(
            "write_contract needs a stock file, and cannot go with preview or --no-contract",
            field="write_contract",
        )
    check_order_size(scenario)


def _remarks(
    network: Network, stock: StockList | None, rows: list[PartRow]
) -> tuple[list[str], list[str]]:
    """The notes on how the files were understood, and the warnings about that."""
    files: list[Export | StockList] = [network.export, *([stock] if stock else [])]
    notes = [sentence(note) for each in files for note in each.notes]
    notes += [*words.matching_notes(network), words.BORROWED if _borrows(rows) else words.POISSON]
    warnings = [sentence(warning) for each in files for warning in each.warnings]
    return notes, [*warnings, *words.matching_warnings(network)]


def _borrows(rows: list[PartRow]) -> bool:
    return any(row.years for row in rows)


def _summary(
    network: Network, planned: Planned, totals: Totals | None, notes: list[str], warnings: list[str]
) -> StockPlan:
    """The result before any terms."""
    options = options_of(planned, totals, network.scenario.target) if totals else {}
    count, skipped = skip_counts(network, planned.rows)
    changes = {name: changes_of(network, planned, name) for name in (PLAN, RESTOCK)}
    ways = {name: transition_of(changes[name], options[name].saving) for name in changes if options}
    return StockPlan(
        model=SIMULATION,
        time_unit=network.scenario.time_unit,
        distributor=network.sites[0],
        dealers=tuple(network.sites[1:]),
        parts=count,
        planned=len(planned.plans),
        skipped=skipped,
        order_times="borrowed years" if _borrows(planned.rows) else "poisson",
        options=tuple(options.values()),
        recommended_option=recommend(list(options.values())) if options else None,
        breakdown=breakdown_of(planned, totals, options) if totals else {},
        lump_sums={},
        contract=None,
        tariffs=None,
        saving_without_terms=None,
        saving_without_terms_error=None,
        transition=ways.get(PLAN),
        restock_transition=ways.get(RESTOCK),
        dead_stock=dead_stock_of(changes[PLAN]),
        backtest=None,
        notes=tuple(notes),
        warnings=tuple(warnings),
        _scenario=planned.scenario,
        _rows=tuple(planned.rows),
        _changes=changes,
    )


def _write_lists(path: Path, result: StockPlan, options: list[str]) -> None:
    tables: dict[str, Table] = {}
    for option in options:
        changes, (rows, moves) = result._changes[option], PLAN_TABLES[option]
        tables |= {rows: (changes.columns, changes.rows()), moves: (MOVE_COLUMNS, changes.moves())}
    write_tables(path, tables)


def _with_contract_written(path: Path, scenario: Scenario, result: StockPlan) -> StockPlan:
    if result.contract is None:
        return replace(result, warnings=(*result.warnings, not_written(path)))
    agreement = agreement_of(result.contract, result._scenario, result._rows)
    heading = file_heading(result.contract, agreement, "plan", "level and trigger")
    write_tariff(path, scenario, result.contract, heading)
    return result


def _write_report(path: Path, result: StockPlan) -> None:
    with progress.stage("Drawing the page"):
        from stackelberg.page import write_page  # matplotlib would slow every other run
        from stackelberg.plans.page import render

        write_page(path, render(result))
