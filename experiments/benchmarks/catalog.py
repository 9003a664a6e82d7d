"""A real catalogue, whose files are given on the command line."""

import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

import stackelberg
from experiments.benchmarks.timing import Row, command, faster, used
from stackelberg import Scenario
from stackelberg.catalogs.backtest import solved_cases
from stackelberg.catalogs.backtest_words import SIDES
from stackelberg.catalogs.result import Catalog
from stackelberg.catalogs.solving import Solver
from stackelberg.defaults import DEFAULT_MAX_PIPELINE
from stackelberg.estimation.settings import Settings
from stackelberg.ingest import length_of, read_export
from stackelberg.parts import cells
from stackelberg.parts.backtest import Replayer
from stackelberg.parts.fitting import Fitting
from stackelberg.parts.history import earlier, histories
from stackelberg.parts.workers import Workers

SHARES = "0.1,0.3,0.5,0.7,0.9"
MOST_OF_THE_OWN_FIT = {"no_sharing": 0.45, "sharing": 0.8}


def real_catalog(scenario: Path, parts: Path, held_back: int) -> Iterator[Row]:
    yield from speed(scenario, parts)
    yield from repeats(Scenario.from_file(scenario), parts)
    yield from both_fits(Scenario.from_file(scenario), parts, held_back)
    yield from formula(scenario, parts)


def speed(scenario: Path, parts: Path) -> Iterator[Row]:
    one = command("catalog", scenario, parts, "--jobs", 2, runs=1)
    yield used("`catalog`", 90, one, 1000)
    ratio = command("catalog", scenario, parts, "--jobs", 2, "--shares", SHARES, runs=1).seconds
    ratio /= one.seconds
    yield "... five values of R", "3 times one", f"{ratio:.2f} times", ratio <= 3
    with tempfile.TemporaryDirectory() as folder:
        many = command("catalog", *ten_times(scenario, parts, Path(folder)), "--jobs", 2, runs=1)
    ratio = many.seconds / one.seconds
    yield "... ten times the parts", "4 times", f"{ratio:.1f} times", ratio <= 4


def repeats(scenario: Scenario, parts: Path, jobs: int | None = None) -> Iterator[Row]:
    """The totals with another seed, and with cells half as wide."""
    first, other = (stackelberg.catalog(scenario, parts, seed=seed, jobs=jobs) for seed in (0, 1))
    with patch.object(cells, "STEP", math.sqrt(cells.STEP)):
        narrow = stackelberg.catalog(scenario, parts, jobs=jobs)
    for change, second in (("another seed", other), ("cells half as wide", narrow)):
        for name, (one, error) in _totals(first).items():
            two, today = _totals(second)[name][0], first.cost_no_sharing_per_year
            gap, error = abs(one - two) / today, (error or 0.0) / today
            found = f"{one:,.0f} and {two:,.0f}: {gap:.1%} of today's cost, with ± {error:.1%}"
            yield f"... {change}: {name}", "3%, and its ±", found, gap <= min(0.03, error)


def _totals(found: Catalog) -> dict[str, tuple[float, float | None]]:
    every, optimum = found.all_parts, found.optimum_saving_per_year or 0.0
    return {
        "today's cost": (found.cost_no_sharing_per_year, found.cost_no_sharing_per_year_error),
        "what sharing saves": (every.saving_per_year, every.saving_per_year_error),
        "what one owner saves": (optimum, found.optimum_saving_per_year_error),
    }


def both_fits(
    scenario: Scenario, parts: Path, held_back: int, settings: Settings | None = None
) -> Iterator[Row]:
    """The backtest of the pooled parts under each fit. Both price waits by the forecast's size."""
    export, settings = read_export(parts, scenario), settings or Settings("simulation")
    early, past = earlier(export, scenario, held_back), list(histories(export, scenario, held_back))
    solver = Solver(scenario, settings, False, Workers(settings, None))
    pooled, own = (
        Fitting(scenario, DEFAULT_MAX_PIPELINE, True, may).rows(*early) for may in (True, False)
    )
    kept = [n for n, row in enumerate(pooled) if row.forecast]
    solved = [
        {
            case.row.part.id: case
            for case in solved_cases([(rows[n], past[n]) for n in kept], solver)
        }
        for rows in (pooled, own)
    ]
    names = [name for name in solved[0] if name in solved[1]]
    new = [solved[0][name] for name in names]
    old = [solved[0][name]._replace(stockings=solved[1][name].stockings) for name in names]
    year, replayer = length_of("year", scenario), Replayer(scenario, settings, solver.workers)
    replayed, before = (
        year * np.hstack([part.costs for part in replayer.replay_all(each)]).sum(axis=1)
        for each in (new, old)
    )
    rows = [solved[0][name].row for name in names]
    predicted = year * np.sum([(r.cost_no_sharing, r.cost_no_sharing - r.saving) for r in rows], 0)
    for n, side in enumerate(SIDES):
        work = f"... {len(names):,} pooled parts, last {held_back}, {side.replace('_', ' ')}"
        ratio = replayed[n] / predicted[n]
        found = f"{ratio:.2f} ({replayed[n]:,.0f} over {predicted[n]:,.0f})"
        yield f"{work}: replayed over predicted", "0.8 to 1.25", found, 0.8 <= ratio <= 1.25
        ratio, most = replayed[n] / before[n], MOST_OF_THE_OWN_FIT[side]
        found = f"{ratio:.2f} (over {before[n]:,.0f})"
        yield f"{work}: over the replay of each part's own fit", f"{most}", found, ratio <= most


def ten_times(scenario: Path, parts: Path, folder: Path) -> tuple[Path, Path]:
    """Each copy of a part has another price, and its history starts in another period."""
    chain = Scenario.from_file(scenario)
    export, random = read_export(parts, chain), np.random.default_rng(0)
    history = np.zeros((len(export.parts), export.calendar.periods))
    np.add.at(history, (export.demand["part"], export.demand["period"]), export.demand["quantity"])
    first, unit = pd.Period("2000-01-03", export.calendar.unit[0].upper()), chain.time_unit
    periods = [str((first + n).start_time.date()) for n in range(history.shape[1])]
    copies = []
    for copy in range(10):
        figures = {
            "Part no": export.parts["id"].astype(str) + f"-{copy}",
            f"Holding cost per {unit}": export.parts["holding"]
            * random.uniform(0.8, 1.25, len(history)),
            f"Lead time ({unit})": export.parts["lead_time"],
        }
        turned = pd.DataFrame(np.roll(history, 7 * copy, axis=1), columns=periods)
        copies.append(pd.concat([pd.DataFrame(figures), turned], axis=1))
    pd.concat(copies).to_csv(folder / "many.csv", index=False, float_format="%.6g")
    return _chain_alone(scenario, folder), folder / "many.csv"


def _chain_alone(scenario: Path, folder: Path) -> Path:
    chain = scenario.read_text(encoding="utf-8").split("\n[catalog]")[0]
    (folder / "chain.toml").write_text(chain, encoding="utf-8")
    return folder / "chain.toml"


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
        taken = (short.search == "shortcut").sum()
        verdicts = (short.hurt.fillna("") != long.hurt.fillna("")).sum()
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
    return _chain_alone(scenario, folder), folder / "sample.csv"
