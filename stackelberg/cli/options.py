"""Options that several commands have, and the text that options take."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from stackelberg.errors import InputError

NoSharing = Annotated[bool, Option("--no-sharing", help="Retailers do not lend to each other.")]
NoCheck = Annotated[bool, Option("--no-check", help="Give the formula's quick answer, unchecked.")]
Play = Annotated[str, Option(metavar="bloc|individual", help="Whether a group moves as one.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
RowsFile = Annotated[Path | None, Option(metavar="FILE", help="Write the rows as CSV or XLSX.")]
LatexFile = Annotated[Path | None, Option(metavar="FILE", help="Write a compact table as LaTeX.")]
Texts = list[str] | None
Policies = Annotated[
    Texts,
    Option(
        metavar="GROUP=STOCK,TRIGGER[,HOLD_BACK]", help="One per group. A trigger may be 'never'."
    ),
]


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


def weights_of(texts: list[str] | None) -> dict[str, Any]:
    given = assignments("--weight", texts, "distributor=5")
    return {party: value_of(text) for party, text in given.items()}


def policies_of(texts: list[str] | None) -> dict[str, tuple[int | None, ...]]:
    policies = {}
    for name, text in assignments("--policy", texts, "big=1,-1").items():
        try:
            stock, trigger, *rest = (part.strip() for part in text.strip("()").split(","))
            level = None if trigger.lower() == "never" else int(trigger)
            policies[name] = int(stock), level, *map(int, rest)
        except ValueError:
            raise InputError(
                f"--policy {name}={text}: write a stock level, a trigger and any hold-back level, "
                f"as in {name}=1,-1 or {name}=1,never or {name}=2,-1,1"
            ) from None
    return policies
