"""What every command on a scenario shares: its options, and how it runs."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import stackelberg
from stackelberg.cli.options import assignments, value_of
from stackelberg.cli.terminal import present, print_blocks, remark, reporting_progress
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import InputError
from stackelberg.examples import EXAMPLES
from stackelberg.models import MODELS
from stackelberg.output.display import Result
from stackelberg.output.wording import listed
from stackelberg.system.files import check_output

if TYPE_CHECKING:
    from stackelberg.scenario import Scenario


@dataclass
class Job:
    """One run of a command: its scenario, and the options that all commands take."""

    file: Path
    scenario: "Scenario"
    options: dict[str, Any]
    """The keywords that every function of the API takes."""
    as_json: bool = False
    outputs: list[Path] = field(default_factory=list)
    announced: int = 0
    """How many blocks of the result are printed already."""

    def announce(self, opening: Result) -> None:
        """Print how the result opens, while the rest is being worked out."""
        if not self.as_json:
            self.announced = print_blocks(opening)

    def will_write(self, path: Path | None, suffixes: Iterable[str]) -> None:
        if path is not None:
            check_output(path, suffixes, [self.file])
            self.outputs.append(path)


def _check_is_scenario(file: Path) -> None:
    if file.stem in EXAMPLES and not file.exists():
        saving = f"stackelberg example {file.stem} > {file.stem}.toml"
        raise InputError(f"no such file; save the example first: {saving}", file)
    if file.suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls", ".ods"):
        raise InputError("this is a spreadsheet; the scenario, a TOML file, comes first", file)


def on_scenario(
    answer: Callable[..., Result], usual_demands: int = DEFAULT_DEMANDS
) -> Callable[..., None]:
    """A command from a function that takes a `Job` and its own options."""

    def command(
        file: Annotated[Path, typer.Argument(help="The scenario, a TOML file.")],
        changes: Annotated[
            list[str] | None,
            typer.Option(
                "--set",
                metavar="FIELD=VALUE",
                help="Change a field, as in costs.holding=50. Repeatable.",
            ),
        ] = None,
        model: Annotated[
            str | None,
            typer.Option(metavar="NAME", help=f"Answer by {listed(MODELS, 'or')}."),
        ] = None,
        demands: Annotated[
            int, typer.Option(metavar="N", help="The length of the final simulation run.")
        ] = usual_demands,
        seed: Annotated[int, typer.Option(metavar="N", help="The simulation's seed.")] = 0,
        jobs: Annotated[
            int | None, typer.Option(metavar="N", help="Cores to use; all by default.")
        ] = None,
        as_json: Annotated[
            bool, typer.Option("--json", help="Print JSON instead of tables.")
        ] = False,
        **own: Any,
    ) -> None:
        _check_is_scenario(file)
        scenario = stackelberg.Scenario.from_file(file)
        texts = assignments("--set", changes, "costs.holding=50")
        try:
            scenario = scenario.replace({name: value_of(text) for name, text in texts.items()})
            options = {"model": model, "demands": demands, "seed": seed, "jobs": jobs}
            job = Job(file, scenario, options, as_json)
            with reporting_progress():
                result = answer(job, **own)
        except InputError as error:
            raise error.within(f"{file}{' with --set' if texts else ''}") from None
        present(result, as_json, job.announced)
        for path in job.outputs:
            remark(f"Wrote {path}")

    # Typer reads the signature, so splice the function's own options into the shared ones.
    file, *shared, _ = inspect.signature(command).parameters.values()
    _, *own = inspect.signature(answer).parameters.values()
    command.__dict__["__signature__"] = inspect.Signature([file, *own, *shared])
    command.__annotations__ = {each.name: each.annotation for each in (file, *own, *shared)}
    command.__name__, command.__doc__ = answer.__name__, answer.__doc__
    return command
