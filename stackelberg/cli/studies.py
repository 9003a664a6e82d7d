"""The commands that build on many games."""

from pathlib import Path
from typing import Annotated

import typer

import stackelberg
from stackelberg.cli import options as opt
from stackelberg.cli.terminal import present, remark, working_on
from stackelberg.defaults import DEFAULT_DEMANDS, DEFAULT_MAX_PIPELINE, PAGE_SUFFIXES, PLOT_SUFFIXES
from stackelberg.files import check_output
from stackelberg.spreadsheets import TABLE_SUFFIXES, write_table


def sweep(
    file: opt.File,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="FIELD=A,B,...", help="Repeat for these values. Repeatable."),
    ] = None,
    grid: Annotated[
        int | None, typer.Option(metavar="N", help="Solve N values of R, not all.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the intervals as CSV or XLSX.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a plot as PNG, SVG or PDF.")
    ] = None,
    no_check: opt.NoCheck = False,
    play: opt.Play = "bloc",
    scheduler: opt.Scheduler = None,
    changes: opt.Changes = None,
    model: opt.Model = "refined",
    demands: opt.Demands = DEFAULT_DEMANDS,
    seed: opt.Seed = 0,
    jobs: opt.Jobs = None,
    as_json: opt.Json = False,
) -> None:
    """How does that change with R, the retailers' share?"""

    texts = opt.assignments("--vary", vary, "costs.holding=2,10,50")
    values = {
        field: [opt.value_of(part) for part in text.split(",")] for field, text in texts.items()
    }
    for path, suffixes in ((out, TABLE_SUFFIXES), (plot, PLOT_SUFFIXES)):
        if path:
            check_output(path, suffixes, [file])
    with working_on(file, changes) as scenario:
        result = stackelberg.sweep(
            scenario,
            vary=values,
            grid=grid,
            check=not no_check,
            play=play,
            scheduler=scheduler,
            **opt.run(model, demands, seed, jobs),
        )
    if out:
        write_table(out, result._records())
    if plot:
        stackelberg.plot(result, plot)
    present(result, as_json)
    for path in filter(None, (out, plot)):
        remark(f"Wrote {path}")


def payments(
    file: opt.File,
    rule: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The rule to settle by: compensation, nash, proportional, shapley or nucleolus.",
        ),
    ] = None,
    weight: Annotated[
        list[str] | None,
        typer.Option(metavar="PARTY=W", help="A member's weight in Nash bargaining. Repeatable."),
    ] = None,
    no_check: opt.NoCheck = False,
    changes: opt.Changes = None,
    model: opt.Model = "refined",
    demands: opt.Demands = DEFAULT_DEMANDS,
    seed: opt.Seed = 0,
    jobs: opt.Jobs = None,
    as_json: opt.Json = False,
) -> None:
    """Who should pay whom?"""
    texts = opt.assignments("--weight", weight, "distributor=5")
    weights = {party: opt.value_of(text) for party, text in texts.items()}
    with working_on(file, changes) as scenario:
        result = stackelberg.payments(
            scenario,
            rule=rule,
            weights=weights,
            check=not no_check,
            **opt.run(model, demands, seed, jobs),
        )
    present(result, as_json)


def report(
    file: opt.File,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The HTML file to write.")] = Path(
        "report.html"
    ),
    no_check: opt.NoCheck = False,
    changes: opt.Changes = None,
    model: opt.Model = "refined",
    demands: opt.Demands = DEFAULT_DEMANDS,
    seed: opt.Seed = 0,
    jobs: opt.Jobs = None,
    as_json: opt.Json = False,
) -> None:
    """All of it, on one page."""

    check_output(out, PAGE_SUFFIXES, [file])
    with working_on(file, changes) as scenario:
        result = stackelberg.report(
            scenario, out=out, check=not no_check, **opt.run(model, demands, seed, jobs)
        )
    present(result, as_json)
    remark(f"Wrote {out}")


def catalog(
    file: opt.File,
    parts: Annotated[
        Path, typer.Argument(help="The parts: CSV, TSV, XLSX, XLS or ODS.", show_default=False)
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a row per part, as CSV or XLSX.")
    ] = None,
    max_pipeline: Annotated[
        float,
        typer.Option(metavar="X", help="Skip parts whose demand times lead time is above this."),
    ] = DEFAULT_MAX_PIPELINE,
    exhaustive: Annotated[
        bool, typer.Option("--exhaustive", help="Take no unproven shortcut.")
    ] = False,
    no_check: opt.NoCheck = False,
    scheduler: opt.Scheduler = None,
    changes: opt.Changes = None,
    model: opt.Model = "refined",
    demands: opt.Demands = DEFAULT_DEMANDS,
    seed: opt.Seed = 0,
    jobs: opt.Jobs = None,
    as_json: opt.Json = False,
) -> None:
    """Who does sharing hurt, over all my parts?"""

    if out:
        check_output(out, TABLE_SUFFIXES, [file, parts])
    with working_on(file, changes) as scenario:
        result = stackelberg.catalog(
            scenario,
            parts,
            out=out,
            max_pipeline=max_pipeline,
            exhaustive=exhaustive,
            check=not no_check,
            scheduler=scheduler,
            **opt.run(model, demands, seed, jobs),
        )
    present(result, as_json)
    if out:
        remark(f"Wrote {out}")
