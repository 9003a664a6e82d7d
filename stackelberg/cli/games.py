"""The commands that answer from one scenario at one R."""

import sys
from typing import Annotated

import typer

import stackelberg
from stackelberg.cli import options as opt
from stackelberg.cli.terminal import present, working_on
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.examples import EXAMPLES, example_path


def example(
    name: Annotated[str | None, typer.Argument(help="The example to print.")] = None,
) -> None:
    """List the bundled examples, or print one."""
    if name is None:
        for each, about in EXAMPLES.items():
            print(f"{each:17}{about}")
    else:
        sys.stdout.write(example_path(name).read_text(encoding="utf-8"))


def evaluate(
    file: opt.File,
    depot: Annotated[int, typer.Option(metavar="N", help="The distributor's stock level.")],
    policy: Annotated[
        list[str] | None,
        typer.Option(
            metavar="GROUP=STOCK,TRIGGER", help="One per group. A trigger may be 'never'."
        ),
    ] = None,
    no_sharing: opt.NoSharing = False,
    changes: opt.Changes = None,
    model: opt.Model = "refined",
    demands: opt.Demands = DEFAULT_DEMANDS,
    seed: opt.Seed = 0,
    jobs: opt.Jobs = None,
    as_json: opt.Json = False,
) -> None:
    """What do these policies cost?"""
    policies = opt.policies_of(policy)
    with working_on(file, changes) as scenario:
        result = stackelberg.evaluate(
            scenario,
            depot=depot,
            policies=policies,
            sharing=not no_sharing,
            **opt.run(model, demands, seed, jobs),
        )
    present(result, as_json)


def optimize(
    file: opt.File,
    no_sharing: opt.NoSharing = False,
    changes: opt.Changes = None,
    model: opt.Model = "refined",
    demands: opt.Demands = DEFAULT_DEMANDS,
    seed: opt.Seed = 0,
    jobs: opt.Jobs = None,
    as_json: opt.Json = False,
) -> None:
    """What would one owner do?"""
    with working_on(file, changes) as scenario:
        result = stackelberg.optimize(
            scenario, sharing=not no_sharing, **opt.run(model, demands, seed, jobs)
        )
    present(result, as_json)


def solve(
    file: opt.File,
    no_sharing: opt.NoSharing = False,
    play: opt.Play = "bloc",
    changes: opt.Changes = None,
    model: opt.Model = "refined",
    demands: opt.Demands = DEFAULT_DEMANDS,
    seed: opt.Seed = 0,
    jobs: opt.Jobs = None,
    as_json: opt.Json = False,
) -> None:
    """What do selfish players do?"""
    with working_on(file, changes) as scenario:
        result = stackelberg.solve(
            scenario, sharing=not no_sharing, play=play, **opt.run(model, demands, seed, jobs)
        )
    present(result, as_json)


def compare(
    file: opt.File,
    no_check: opt.NoCheck = False,
    play: opt.Play = "bloc",
    changes: opt.Changes = None,
    model: opt.Model = "refined",
    demands: opt.Demands = DEFAULT_DEMANDS,
    seed: opt.Seed = 0,
    jobs: opt.Jobs = None,
    as_json: opt.Json = False,
) -> None:
    """Who does sharing hurt?"""
    with working_on(file, changes) as scenario:
        result = stackelberg.compare(
            scenario, check=not no_check, play=play, **opt.run(model, demands, seed, jobs)
        )
    present(result, as_json)
