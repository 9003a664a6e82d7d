"""A real catalogue, whose files are given on the command line."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from experiments.benchmarks.timing import Row, answer, command, faster, used
from stackelberg import Scenario
from stackelberg.ingest import read_export

SHARES = "0.1,0.3,0.5,0.7,0.9"
HELD_BACK = 24


def catalog(scenario: Path, parts: Path) -> Iterator[Row]:
    yield from simulated(scenario, parts)
    yield from formula(scenario, parts)


def simulated(scenario: Path, parts: Path) -> Iterator[Row]:
    """Three runs. Other values of R and a backtest change nothing in `all_parts`."""
    run = ["catalog", scenario, parts, "--jobs", 2]
    usage, first = answer(*run)
    yield used(f"`catalog` on {first['solved']:,} parts", 480, usage, 1000)

    longer, second = answer(*run, "--seed", 1, "--shares", SHARES, "--backtest", 0)
    ratio = longer.seconds / usage.seconds
    yield "... five values of R, and a replay", "3 times one", f"{ratio:.2f} times", ratio <= 3
    one, other = first["all_parts"], second["all_parts"]
    savings = [(each["saving_per_year"], each["saving_per_year_error"]) for each in (one, other)]
    yield _two_seeds("the total saving", *savings)
    for name in one["cost_per_year"]:
        costs = [(e["cost_per_year"][name], e["cost_per_year_error"][name]) for e in (one, other)]
        yield _two_seeds(f"{name}, yearly cost with sharing", *costs)
    for side, ratio in _replayed(second):
        work = f"... own history replayed over the prediction, {side}"
        yield work, "0.75 to 1.25", f"{ratio:.2f}", 0.75 <= ratio <= 1.25

    _, third = answer(*run, "--seed", 2, "--backtest", HELD_BACK)
    for side, ratio in _replayed(third):
        yield f"... the last {HELD_BACK} periods, unseen, {side}", "none", f"{ratio:.2f}", True


def _two_seeds(what: str, one: tuple[float, float], other: tuple[float, float]) -> Row:
    """Each is a figure and its error. The runs are independent, so their errors add in squares."""
    size = abs(one[0] + other[0]) / 2 or math.inf
    gap, error = abs(one[0] - other[0]) / size, math.hypot(one[1], other[1]) / size
    found = f"{gap:.1%} apart, with an error of {error:.1%}"
    return f"... two seeds: {what}", "5%, and the error", found, gap <= min(0.05, error)


def _replayed(result: dict) -> Iterator[tuple[str, float]]:
    test = result["backtest"]
    for side, predicted in test["predicted"].items():
        yield side.replace("_", " "), test["replayed"][side] / predicted


def formula(scenario: Path, parts: Path) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        quick, full = Path(folder) / "quick.csv", Path(folder) / "full.csv"
        run = ["catalog", scenario, parts, "--no-check"]
        two = command(*run, "--jobs", 2, "--out", quick, runs=1)
        yield used("`catalog --no-check`", 180, two, 1000)
        yield faster(
            "... two cores beside one",
            1.6,
            command(*run, "--jobs", 1, runs=1).seconds / two.seconds,
        )
        yield used("... with `--model paper`", 60, command(*run, "--model", "paper", runs=1), 1000)

        usage = command(*run, "--exhaustive", "--out", full, runs=1)
        yield "... with `--exhaustive`", "none", used("", 0, usage)[2], True
        short, long = (pd.read_csv(path).query("status == 'ok'") for path in (quick, full))
        differ = (short.filter(like="policy") != long.filter(like="policy")).any(axis=1).sum()
        taken, verdicts = (
            (short.search == "shortcut").sum(),
            (short.hurt.fillna("") != long.hurt.fillna("")).sum(),
        )
        yield (
            "... parts where the shortcut finds other policies",
            "none",
            f"{differ} of {taken:,}; other losers in {verdicts}",
            True,
        )

        small, large = (
            command("catalog", *_sample(scenario, parts, Path(folder), n), "--no-check", runs=1)
            for n in (1, 10)
        )
        ratio = large.seconds / small.seconds
        yield (
            "... ten times a fifth of the parts, beside that fifth",
            "10 times",
            f"{ratio:.1f} times",
            ratio < 12,
        )


def _sample(scenario: Path, parts: Path, folder: Path, copies: int) -> tuple[Path, Path]:
    """Every fifth part. Copies differ a little, since equal parts would be solved only once."""
    export = read_export(parts, Scenario.from_file(scenario))
    usable = [part for part in export.records() if not part.reasons]
    unit = Scenario.from_file(scenario).time_unit
    header = ["Part no", f"Holding cost per {unit}", f"Lead time ({unit})", f"Demand per {unit}"]
    rows = [
        [f"{p.row}-{c}", p.holding * (1 + c / 1000), p.lead_time, p.demand]
        for c in range(copies)
        for p in usable[::5]
    ]
    pd.DataFrame(rows, columns=header).to_csv(folder / "sample.csv", index=False)
    chain = scenario.read_text(encoding="utf-8").split("\n[catalog]")[0]
    (folder / "sample.toml").write_text(chain, encoding="utf-8")
    return folder / "sample.toml", folder / "sample.csv"
