"""The command on a parts file."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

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
) -> Result:
    """Who does sharing hurt, over all my parts?"""
    job.will_write(out, TABLE_SUFFIXES)
    job.will_write(report, PAGE_SUFFIXES)
    return stackelberg.catalog(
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
        **job.options,
    )


def _numbers(text: str) -> list[float]:
    try:
        return [float(each) for each in text.split(",")]
    except ValueError:
        raise InputError(
            f"--shares {text}: write numbers from 0 to 1, as in --shares 0.1,0.3,0.5",
            field="shares",
        ) from None
