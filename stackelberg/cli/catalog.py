"""The command on a parts file."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import stackelberg
from stackelberg.cli.job import Job
from stackelberg.cli.options import NoCheck, RowsFile, Scheduler
from stackelberg.defaults import DEFAULT_MAX_PIPELINE
from stackelberg.display import Result
from stackelberg.spreadsheets import TABLE_SUFFIXES


def catalog(
    job: Job,
    parts: Annotated[Path, Argument(help="The parts or their demand: CSV, TSV, XLSX, XLS or ODS.")],
    attributes: Annotated[
        str | None,
        Option(metavar="FILE[#SHEET]", help="Take prices and lead times from this file."),
    ] = None,
    preview: Annotated[
        bool, Option("--preview", help="Show what was read, and solve nothing.")
    ] = False,
    out: RowsFile = None,
    max_pipeline: Annotated[
        float, Option(metavar="X", help="Skip parts with more demand per lead time.")
    ] = DEFAULT_MAX_PIPELINE,
    exhaustive: Annotated[bool, Option("--exhaustive", help="Take no unproven shortcut.")] = False,
    no_check: NoCheck = False,
    scheduler: Scheduler = None,
) -> Result:
    """Who does sharing hurt, over all my parts?"""
    job.will_write(out, TABLE_SUFFIXES)
    return stackelberg.catalog(
        job.scenario,
        parts,
        attributes=attributes,
        preview=preview,
        out=out,
        max_pipeline=max_pipeline,
        exhaustive=exhaustive,
        check=not no_check,
        scheduler=scheduler,
        **job.options,
    )
