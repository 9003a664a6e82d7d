"""The options that commands share, and the text that they take."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from stackelberg.errors import InputError

File = Annotated[Path, typer.Argument(help="The scenario, a TOML file.", show_default=False)]
Json = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="FIELD=VALUE", help="Change a field, as in costs.holding=50. Repeatable."
    ),
]
NoSharing = Annotated[
    bool, typer.Option("--no-sharing", help="Retailers do not lend to each other.")
]
NoCheck = Annotated[bool, typer.Option("--no-check", help="Skip the check by simulation.")]
Play = Annotated[str, typer.Option(metavar="bloc|individual", help="Whether a group moves as one.")]
Model = Annotated[str, typer.Option(metavar="NAME", help="refined, paper or simulation.")]
Demands = Annotated[int, typer.Option(metavar="N", help="The length of the final simulation run.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The simulation's seed.")]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Cores to use.", show_default="all")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def assignments(option: str, texts: list[str] | None, example: str) -> dict[str, str]:
    found = {}
    for text in texts or []:
        field, equals, value = text.partition("=") if option == "--set" else text.rpartition("=")
        if not (equals and field.strip() and value.strip()):
            raise InputError(f"{option} {text}: write a name and a value, as in {option} {example}")
        if field.strip() in found and option != "--set":
            raise InputError(f"{option}: {field.strip()} is given twice")
        found[field.strip()] = value.strip()
    return found


def value_of(text: str) -> Any:
    """As the scenario file would read it, but bare words are text and .5 is a number."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        try:
            return float(text)
        except ValueError:
            return {"true": True, "false": False}.get(text.strip().lower(), text.strip())


def policies_of(texts: list[str] | None) -> dict[str, tuple[int, int | None]]:
    policies = {}
    for name, text in assignments("--policy", texts, "big=1,-1").items():
        try:
            stock, trigger = (part.strip() for part in text.split(","))
            policies[name] = int(stock), None if trigger.lower() == "never" else int(trigger)
        except ValueError:
            raise InputError(
                f"--policy {name}={text}: write a stock level and a trigger, "
                f"as in {name}=1,-1 or {name}=1,never"
            ) from None
    return policies


def run(model: str, demands: int, seed: int, jobs: int | None) -> dict[str, Any]:
    """The keywords that every function of the API takes."""
    return {"model": model, "demands": demands, "seed": seed, "jobs": jobs}
