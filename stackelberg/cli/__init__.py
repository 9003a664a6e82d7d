"""The command line. It parses, calls the API and prints."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

import stackelberg
from stackelberg.cli import commands, research
from stackelberg.cli.catalog import catalog
from stackelberg.cli.endings import exit_code
from stackelberg.cli.job import on_scenario
from stackelberg.cli.plan import plan
from stackelberg.cli.sensitivity import sensitivity
from stackelberg.defaults import DEFAULT_PAYOFF_DEMANDS
from stackelberg.output.charset import encodable_output

app = typer.Typer(
    help="Who is hurt when retailers share spare parts, and which payments make everyone agree.",
    epilog="Start with: stackelberg example three-and-seven > chain.toml",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(stackelberg.__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    pass


app.command()(commands.example)
for answer in (*commands.ON_SCENARIOS, sensitivity, catalog, plan):
    app.command()(on_scenario(answer))
app.command()(on_scenario(research.payoffs, DEFAULT_PAYOFF_DEMANDS))
app.command()(on_scenario(research.study))


def main() -> None:
    # The libraries' many objects live to the end, and tracing them slows a short run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    # Our matrices are small, and idle threads of the linear algebra library spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with encodable_output():
        code = exit_code(lambda: app(prog_name="stackelberg"))
    sys.exit(code)
