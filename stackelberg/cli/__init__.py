"""The command line. It parses, calls the API and prints."""

import sys
from typing import Annotated

import typer

import stackelberg
from stackelberg.cli import games, studies
from stackelberg.errors import InputError
from stackelberg.wording import printable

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


for command in (
    games.example,
    games.evaluate,
    games.optimize,
    games.solve,
    games.compare,
    studies.sweep,
    studies.payments,
    studies.report,
    studies.catalog,
):
    app.command()(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a legacy console cannot show every character
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="stackelberg")
    except InputError as error:
        print("error:", "\n".join(map(printable, str(error).split("\n"))), file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
