"""The command on uncertain inputs."""

from pathlib import Path
from typing import Annotated

from typer import Option

import stackelberg
from stackelberg.cli.job import Job
from stackelberg.cli.options import NoCheck, RowsFile, Scheduler, weights_of
from stackelberg.deals.rules import RULES
from stackelberg.defaults import DEFAULT_DRAWS, PLOT_SUFFIXES
from stackelberg.output.display import Result
from stackelberg.output.spreadsheets import TABLE_SUFFIXES
from stackelberg.output.wording import listed


def sensitivity(
    job: Job,
    draws: Annotated[
        int, Option(metavar="N", help="How many sets of inputs to try.")
    ] = DEFAULT_DRAWS,
    out: RowsFile = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Write a plot as PNG, SVG or PDF.")
    ] = None,
    no_check: NoCheck = False,
    scheduler: Scheduler = None,
    rule: Annotated[
        str | None, Option(metavar="NAME", help=f"Judge the deal by {listed(RULES, 'or')}.")
    ] = None,
    weight: Annotated[
        list[str] | None, Option(metavar="PARTY=W", help="As in payments. Repeatable.")
    ] = None,
) -> Result:
    """Does the verdict survive wrong inputs?"""
    job.will_write(out, TABLE_SUFFIXES)
    job.will_write(plot, PLOT_SUFFIXES)
    result = stackelberg.sensitivity(
        job.scenario,
        draws=draws,
        out=out,
        check=not no_check,
        scheduler=scheduler,
        rule=rule,
        weights=weights_of(weight),
        **job.options,
    )
    if plot:
        stackelberg.plot(result, plot)
    return result
