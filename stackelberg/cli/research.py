"""The commands for researchers: the payoff table of one game, and a study of many."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

import stackelberg
from stackelberg.cli.job import Job
from stackelberg.cli.options import (
    LatexFile,
    NoCheck,
    NoSharing,
    Play,
    RowsFile,
    Scheduler,
    Texts,
    assignments,
    value_of,
)
from stackelberg.errors import InputError
from stackelberg.output.display import Result
from stackelberg.output.latex import LATEX_SUFFIXES
from stackelberg.output.spreadsheets import TABLE_SUFFIXES


def payoffs(
    job: Job,
    stocks: Annotated[
        Texts, Option(metavar="PARTY=LEVELS", help="As in big=0..4 or big=1,3. Repeatable.")
    ] = None,
    triggers: Annotated[
        Texts, Option(metavar="GROUP=LEVELS", help="As in big=-1..1 or big=-1,never. Repeatable.")
    ] = None,
    no_sharing: NoSharing = False,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="Write the table as CSV, XLSX or Gambit's NFG.")
    ] = None,
) -> Result:
    """What does every profile of policies cost each party?"""
    job.will_write(out, (*TABLE_SUFFIXES, ".nfg"))
    return stackelberg.payoffs(
        job.scenario,
        stocks=_levels("--stocks", stocks),
        triggers=_levels("--triggers", triggers),
        sharing=not no_sharing,
        out=out,
        **job.options,
    )


def study(
    job: Job,
    vary: Annotated[
        Texts, Option(metavar="FIELD=A,B,...", help="A factor and its levels. Repeatable.")
    ] = None,
    out: RowsFile = None,
    latex: LatexFile = None,
    no_check: NoCheck = False,
    play: Play = "bloc",
    scheduler: Scheduler = None,
) -> Result:
    """What does sharing do over a test bed of instances?"""
    texts = assignments("--vary", vary, "costs.holding=2,10,50")
    job.will_write(out, TABLE_SUFFIXES)
    job.will_write(latex, LATEX_SUFFIXES)
    return stackelberg.study(
        job.scenario,
        vary={field: list(map(value_of, text.split(","))) for field, text in texts.items()},
        check=not no_check,
        play=play,
        scheduler=scheduler,
        out=out,
        latex=latex,
        **job.options,
    )


def _levels(option: str, texts: Texts) -> dict[str, Any]:
    """Each party's levels, from a list with commas or from a range that includes both ends."""
    levels: dict[str, Any] = {}
    for name, text in assignments(option, texts, "big=0..4").items():
        low, dots, high = text.partition("..")
        try:
            levels[name] = (
                range(int(low), int(high) + 1) if dots else list(map(value_of, text.split(",")))
            )
        except ValueError:
            raise InputError(
                f"{option} {name}={text}: write a range or a list, as in {name}=0..4 or {name}=1,3"
            ) from None
    return levels
