"""What programs can rely on: names, arguments, fields, flags, JSON keys and CSV columns.

To record a release, run this file with that release installed: `python surface.py COMMIT.json`.
"""

import contextlib
import csv
import dataclasses
import inspect
import io
import json
import sys
import tempfile
from pathlib import Path

import typer.main

import stackelberg
from stackelberg.cli import app

POLICIES = "--depot 3 --policy big=1,0 --policy small=1,never"
SHORT = "--demands 100000"
RUNS = [
    f"evaluate three-and-seven {POLICIES} --model paper",
    f"evaluate three-and-seven {POLICIES} --model simulation {SHORT}",
    "optimize three-and-seven",
    "solve lost-sales --play individual --no-sharing",
    "compare three-and-seven --no-check",
    f"compare three-and-seven {SHORT}",
    "sweep identical --no-check --vary costs.holding=20,50 --out rows.csv",
    f"sweep identical {SHORT}",
    "payments three-and-seven --no-check",
    f"payments identical {SHORT}",
    f"report identical {SHORT} --out page.html",
    "catalog catalog parts --no-check --out rows.csv",
    f"catalog catalog parts {SHORT} --out rows.csv",
    "sensitivity identical --no-check --draws 16 --out rows.csv",
    "evaluate lumpy --depot 12 --policy big=4,3 --policy small=4,-1 --demands 10000",
    "compare airlines --no-check",
    "catalog catalog parts --preview --out rows.csv",
    "catalog catalog parts --no-check --shares 0.5 --backtest 6",
]


def arguments(function):
    return [f"{p.name}: {p.kind.name}" for p in inspect.signature(function).parameters.values()]


def api():
    found = {}
    for name in stackelberg.__all__:
        thing = getattr(stackelberg, name)
        if inspect.isfunction(thing):
            found[name] = arguments(thing)
        elif dataclasses.is_dataclass(thing):
            members = [field.name for field in dataclasses.fields(thing)] + dir(thing)
            found[name] = sorted({member for member in members if not member.startswith("_")})
        else:
            found[name] = [
                base.__name__ for base in thing.__mro__ if base.__name__.endswith("Error")
            ]
    scenario = stackelberg.Scenario
    for method in ("from_file", "from_dict", "to_dict", "replace"):
        found[f"Scenario.{method}"] = arguments(getattr(scenario, method))
    found["Scenario"] = sorted(leaves(stackelberg.example().model_dump(mode="json")))
    return found


def flags():
    commands = typer.main.get_command(app).commands
    return {name: [o for p in c.params for o in p.opts] for name, c in commands.items()}


def leaves(value, path=""):
    """Each path through the JSON, with the values found there. A list's items share a path."""
    if isinstance(value, dict) and value:
        children = [(f"{path}.{key}", item) for key, item in value.items()]
    elif isinstance(value, list) and value:
        children = [(f"{path}[]", item) for item in value]
    else:
        return {path: [value]}
    found = {}
    for place, item in children:
        for key, values in leaves(item, place).items():
            found.setdefault(key, []).extend(values)
    return found


def call(*words):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        app(list(words), standalone_mode=False)
    return printed.getvalue()


def output(line):
    """A command's JSON, and the columns of the table that it wrote."""
    command, *words = line.split()
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for n in range(2 if command == "catalog" else 1):
            name = words[n] + (".csv" if n else ".toml")
            Path(name).write_text(call("example", words[n]), encoding="utf-8")
            words[n] = name
        result, table = json.loads(call(command, *words, "--json")), Path("rows.csv")
        rows = table.read_text(encoding="utf-8-sig").splitlines() if table.exists() else [""]
    return result, next(csv.reader(rows))


def summary(line):
    """Where no simulation ran, the sum of the numbers at each path stands for its figures."""
    result, columns = output(line)
    found = leaves(result)
    numbers = {key: [v for v in vs if isinstance(v, int | float)] for key, vs in found.items()}

    def exact(key):  # a backtest replays the history by simulation
        return "--demands" not in line and not key.startswith(".backtest")

    return {
        "filled": [key for key, values in found.items() if any(v is not None for v in values)],
        "null": [key for key, values in found.items() if all(v is None for v in values)],
        "sums": {key: sum(values) for key, values in numbers.items() if values and exact(key)},
        "columns": columns,
    }


if __name__ == "__main__":
    record = {"api": api(), "flags": flags(), "runs": {line: summary(line) for line in RUNS}}
    Path(sys.argv[1]).write_text(json.dumps(record, indent=0) + "\n", encoding="utf-8")
