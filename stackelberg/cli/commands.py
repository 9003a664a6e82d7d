"""The commands on one part."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import stackelberg
from stackelberg.cli.job import Job
from stackelberg.cli.options import (
    LatexFile,
    NoCheck,
    NoSharing,
    Play,
    Policies,
    RowsFile,
    Scheduler,
    Texts,
    assignments,
    policies_of,
    value_of,
    weights_of,
)
from stackelberg.deals.rules import RULES
from stackelberg.defaults import PAGE_SUFFIXES, PLOT_SUFFIXES
from stackelberg.examples import EXAMPLES, example_path
from stackelberg.output.display import Result
from stackelberg.output.latex import LATEX_SUFFIXES
from stackelberg.output.spreadsheets import TABLE_SUFFIXES
from stackelberg.output.wording import listed


def example(name: Annotated[str | None, Argument(help="The example to print.")] = None) -> None:
    """List the bundled examples, or print one."""
    if name is None:
        for each, about in EXAMPLES.items():
            print(f"{each:17}{about}")
    else:
        sys.stdout.write(example_path(name).read_text(encoding="utf-8"))


def evaluate(
    job: Job,
    depot: Annotated[int | None, Option(metavar="N", help="The distributor's stock level.")] = None,
    policy: Policies = None,
    no_sharing: NoSharing = False,
) -> Result:
    """What do these policies cost?"""
    return stackelberg.evaluate(
        job.scenario,
        depot=depot,
        policies=policies_of(policy),
        sharing=not no_sharing,
        **job.options,
    )


def optimize(job: Job, no_sharing: NoSharing = False) -> Result:
    """What would one owner do?"""
    return stackelberg.optimize(job.scenario, sharing=not no_sharing, **job.options)


def solve(job: Job, no_sharing: NoSharing = False, play: Play = "bloc") -> Result:
    """What do selfish players do?"""
    return stackelberg.solve(job.scenario, sharing=not no_sharing, play=play, **job.options)


def compare(
    job: Job, no_check: NoCheck = False, play: Play = "bloc", latex: LatexFile = None
) -> Result:
    """Who does sharing hurt?"""
    job.will_write(latex, LATEX_SUFFIXES)
    return stackelberg.compare(
        job.scenario, check=not no_check, play=play, latex=latex, **job.options
    )


def sweep(
    job: Job,
    vary: Annotated[
        Texts, Option(metavar="FIELD=A,B,...", help="Repeat for these values. Repeatable.")
    ] = None,
    grid: Annotated[int | None, Option(metavar="N", help="Solve N values of R, not all.")] = None,
    out: RowsFile = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Write a plot as PNG, SVG or PDF.")
    ] = None,
    hurt_map: Annotated[
        Path | None,
        Option("--map", metavar="FILE", help="Draw who is hurt over R and one varied field."),
    ] = None,
    latex: LatexFile = None,
    no_check: NoCheck = False,
    play: Play = "bloc",
    scheduler: Scheduler = None,
) -> Result:
    """How does that change with R, the retailers' share?"""
    texts = assignments("--vary", vary, "costs.holding=2,10,50")
    values = {field: list(map(value_of, text.split(","))) for field, text in texts.items()}
    job.will_write(out, TABLE_SUFFIXES)
    job.will_write(plot, PLOT_SUFFIXES)
    job.will_write(hurt_map, PLOT_SUFFIXES)
    job.will_write(latex, LATEX_SUFFIXES)
    return stackelberg.sweep(
        job.scenario,
        vary=values,
        grid=grid,
        check=not no_check,
        play=play,
        scheduler=scheduler,
        out=out,
        plot=plot,
        map=hurt_map,
        latex=latex,
        **job.options,
    )


def payments(
    job: Job,
    rule: Annotated[
        str | None,
        Option(metavar="NAME", help=f"Settle by {listed(RULES, 'or')}."),
    ] = None,
    weight: Annotated[
        Texts, Option(metavar="PARTY=W", help="A member's weight in Nash bargaining. Repeatable.")
    ] = None,
    write_contract: Annotated[
        Path | None, Option(metavar="FILE", help="Write the scenario and contract, as TOML.")
    ] = None,
    details: Annotated[bool, Option("--details", help="Print every deal and rule too.")] = False,
    no_check: NoCheck = False,
) -> Result:
    """Which deal makes everyone agree?"""
    job.will_write(write_contract, (".toml",))
    weights = weights_of(weight)
    deals = stackelberg.payments(
        job.scenario,
        rule=rule,
        weights=weights,
        write_contract=write_contract,
        details=details,
        check=not no_check,
        **job.options,
    )
    from stackelberg.deals.agreed import is_worth_signing

    if not is_worth_signing(deals):
        job.outputs.clear()  # A warning says that the contract was not written.
    return deals


def report(
    job: Job,
    out: Annotated[Path, Option(metavar="FILE", help="The page to write.")] = Path("report.html"),
    no_check: NoCheck = False,
) -> Result:
    """What should we do? One recommendation, and a page of evidence."""
    from stackelberg.reports.run import report_in_steps

    job.will_write(out, PAGE_SUFFIXES)
    return report_in_steps(job.scenario, out, not no_check, announce=job.announce, **job.options)


ON_SCENARIOS = (evaluate, optimize, solve, compare, sweep, payments, report)
