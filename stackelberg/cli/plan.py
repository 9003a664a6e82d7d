"""The command on a firm's own network."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import stackelberg
from stackelberg.cli.job import Job
from stackelberg.cli.options import Scheduler
from stackelberg.defaults import DEFAULT_PLAN_PIPELINE, PAGE_SUFFIXES, PLAN_TABLES
from stackelberg.output.display import Result
from stackelberg.output.spreadsheets import TABLE_SUFFIXES, second_table_path


def plan(
    job: Job,
    demand: Annotated[
        list[Path], Argument(help="Demand by site: CSV, workbooks, Parquet, archives or a folder.")
    ],
    attributes: Annotated[
        str | None,
        Option(metavar="FILE[#SHEET]", help="Take prices and lead times from this file."),
    ] = None,
    stock: Annotated[
        list[str] | None,
        Option(metavar="FILE[#SHEET]", help="Today's stock: a file or a folder. Repeatable."),
    ] = None,
    preview: Annotated[
        bool, Option("--preview", help="Show what was read and what matched, and plan nothing.")
    ] = False,
    out: Annotated[
        Path | None,
        Option(metavar="FILE", help="Write the stock list and the moves, as XLSX or CSV."),
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="FILE", help="Write a page, with a sheet for each dealer.")
    ] = None,
    no_contract: Annotated[
        bool, Option("--no-contract", help="Skip the tariff, which takes most of the time.")
    ] = False,
    write_contract: Annotated[
        Path | None, Option(metavar="FILE", help="Write the scenario with its tariff, as TOML.")
    ] = None,
    backtest: Annotated[
        int | None, Option(metavar="N", help="Plan without the last N periods, and replay those.")
    ] = None,
    details: Annotated[
        bool, Option("--details", help="Print each dealer's figures and the agreement too.")
    ] = False,
    max_pipeline: Annotated[
        float, Option(metavar="X", help="Leave out parts with more customers per lead time.")
    ] = DEFAULT_PLAN_PIPELINE,
    scheduler: Scheduler = None,
) -> Result:
    """What should each of my dealers stock, and on which terms?"""
    job.will_write(out, TABLE_SUFFIXES)
    job.will_write(report, PAGE_SUFFIXES)
    job.will_write(write_contract, (".toml",))
    result = stackelberg.plan(
        job.scenario,
        demand,
        attributes=attributes,
        stock=stock or None,
        preview=preview,
        out=out,
        report=report,
        contract=not no_contract,
        write_contract=write_contract,
        backtest=backtest,
        details=details,
        max_pipeline=max_pipeline,
        scheduler=scheduler,
        **job.options,
    )
    if out and not preview:
        is_restock = getattr(result, "recommended_option", None) == "restock"
        further = PLAN_TABLES["plan"][1:] + PLAN_TABLES["restock"] * is_restock
        job.outputs[1:1] = filter(None, (second_table_path(out, name) for name in further))
    if write_contract and not getattr(result, "contract", None):
        job.outputs.remove(write_contract)
    return result
