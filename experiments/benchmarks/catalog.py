"""A real catalogue, whose files are given on the command line."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from experiments.benchmarks.timing import Row, command, faster, used
from stackelberg import Scenario
from stackelberg.exports import read_export


def catalog(scenario: Path, parts: Path) -> Iterator[Row]:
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
