"""The command on a parts file."""

import json
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import stackelberg
from stackelberg.cli.job import Job
from stackelberg.cli.options import NoCheck, RowsFile, Scheduler
from stackelberg.defaults import DEFAULT_MAX_PIPELINE, PAGE_SUFFIXES
from stackelberg.errors import InputError
from stackelberg.output.display import Result
from stackelberg.output.spreadsheets import TABLE_SUFFIXES


def catalog(
    job: Job,
    parts: Annotated[
        list[Path],
        Argument(help="The parts or their demand: CSV, workbooks, Parquet, archives or a folder."),
    ],
    attributes: Annotated[
        str | None,
        Option(metavar="FILE[#SHEET]", help="Take prices and lead times from this file."),
    ] = None,
    preview: Annotated[
        bool, Option("--preview", help="Show what was read, and solve nothing.")
    ] = False,
    out: RowsFile = None,
    shares: Annotated[
        str | None, Option(metavar="R,R,...", help="Try these values of R, and name one to offer.")
    ] = None,
    backtest: Annotated[
        int | None,
        Option(metavar="N", help="Fit on all but the last N periods, and replay those."),
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="FILE", help="Write a page for the meeting, as HTML.")
    ] = None,
    max_pipeline: Annotated[
        float, Option(metavar="X", help="Skip parts with more customers per lead time.")
    ] = DEFAULT_MAX_PIPELINE,
    exhaustive: Annotated[bool, Option("--exhaustive", help="Take no unproven shortcut.")] = False,
    no_check: NoCheck = False,
    scheduler: Scheduler = None,
    details: Annotated[
        bool, Option("--details", help="Print the payments and the top parts too.")
    ] = False,
    part: Annotated[
        str | None, Option(metavar="ID", help="Print this part's scenario, and solve nothing.")
    ] = None,
    contract: Annotated[bool, Option("--contract", help="Find one tariff for all parts.")] = False,
    write_contract: Annotated[
        Path | None, Option(metavar="FILE", help="Write that tariff's terms, as TOML.")
    ] = None,
) -> Result:
    """Who does sharing hurt, over all my parts?"""
    job.will_write(out, TABLE_SUFFIXES)
    job.will_write(report, PAGE_SUFFIXES)
    job.will_write(write_contract, (".toml",))
    found = stackelberg.catalog(
        job.scenario,
        parts,
        attributes=attributes,
        preview=preview,
        out=out,
        shares=None if shares is None else _numbers(shares),
        backtest=backtest,
        report=report,
        max_pipeline=max_pipeline,
        exhaustive=exhaustive,
        check=not no_check,
        scheduler=scheduler,
        details=details,
        part=part,
        contract=contract,
        write_contract=write_contract,
        **job.options,
    )
    if write_contract and not getattr(found, "contract", None):
        job.outputs.remove(write_contract)
    if isinstance(found, Result):
        return found
    from stackelberg.catalogs.one_part import as_toml  # its imports would slow `--help`

    print(json.dumps(found.to_dict(), indent=2) if job.as_json else as_toml(found))
    raise Exit


def _numbers(text: str) -> list[float]:
    try:
        return [float(each) for each in text.split(",")]
    except ValueError:
        raise InputError(
            f"--shares {text}: write numbers from 0 to 1, as in --shares 0.1,0.3,0.5",
            field="shares",
        ) from None
