"""The rule `safest`, and a catalogue's tariff. Times are processor time in this process."""

import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import stackelberg
from experiments.benchmarks.timing import Row, timed
from experiments.plain_play import PlainPlay
from stackelberg.catalogs.options import with_options
from stackelberg.catalogs.result import Catalog
from stackelberg.catalogs.solving import Solver
from stackelberg.estimation.settings import Settings, model_of
from stackelberg.parts.workers import Workers
from stackelberg_solver.chain import NEVER

IN_USE = {"distributor": 3, "big": [2, -1], "small": [1, -1]}
SETTINGS = Settings("simulation", jobs=1)


def safest() -> Iterator[Row]:
    for name, today, target in (("", None, 0.65), (" with `[today]`", IN_USE, 0.95)):
        scenario = stackelberg.example().replace({"today": today})
        held = stackelberg.sensitivity(scenario, rule="safest").payments_hold or 0.0
        yield (
            f"`safest` on unseen draws, 3 + 7{name}",
            f"{target:.0%}",
            f"{held:.0%}",
            held >= target,
        )


def tariff() -> Iterator[Row]:
    """On made-up parts that are ordered one at a time."""
    scenario, times = stackelberg.example("catalog"), []
    for count in (40, 400):
        parts = _single_units(count)
        found, seconds = _with_tariff(stackelberg.catalog(scenario, parts, jobs=1))
        times.append(seconds)
        yield _share(f"`--contract` on {count} parts with single orders", found, 0.8)
    ratio = times[1] / times[0]
    took = f"{ratio:.2f} times {times[0]:.0f} s"
    yield "... its time for ten times the parts", "1.5 times", took, ratio <= 1.5
    yield _beside_the_plain_loop(found, parts)


def real_tariff(scenario: Path, parts: Path) -> Iterator[Row]:
    found, seconds = _with_tariff(
        stackelberg.catalog(stackelberg.Scenario.from_file(scenario), parts)
    )
    yield _share(f"`--contract` on {found.solved:,} parts", found, 0.7)
    yield timed("... the processor time that it adds", 180, seconds)


def _with_tariff(solved: Catalog) -> tuple[Catalog, float]:
    solver = Solver(solved._scenario, SETTINGS, False, Workers(SETTINGS, None))
    start = time.process_time()
    return with_options(solved, solver, (), None, True, False), time.process_time() - start


def _share(work: str, found: Catalog, target: float) -> Row:
    goal = f"{target:.0%} of one owner's saving"
    if (deal := found.contract) is None:
        return work, goal, "no tariff", False
    share = f"{deal.share_of_optimum:.0%} ± {deal.share_of_optimum_error:.0%}"
    return work, goal, share, deal.share_of_optimum >= target


def _single_units(count: int) -> pd.DataFrame:
    rng = np.random.default_rng(count)
    return pd.DataFrame(
        {
            "Part no": [f"part {n}" for n in range(count)],
            "Price": rng.lognormal(np.log(10_000), 1.2, count).round(),
            "Lead time (days)": rng.integers(15, 120, count),
            "Annual demand": rng.lognormal(np.log(10), 0.7, count).clip(max=40).round(1),
        }
    )


def _beside_the_plain_loop(found: Catalog, parts: pd.DataFrame) -> Row:
    """Where play ended on every twelfth part of the sample, the loop plays on."""
    assert found.contract
    deal, moved, rises = found.contract, 0, []
    for played in deal.sample[::12]:
        part = stackelberg.catalog(found._scenario, parts, part=played.part)
        price = deal.transshipment_price_years * 365.25 * part.costs.holding
        model = model_of(part, Settings("simulation", 400_000, 1, 1))
        subsidy = max(deal.holding_subsidy_share.values())
        play = PlainPlay(part, model, played.distributor_stock, price, subsidy)
        rows = (row for row in played.retailers for _ in range(row.count))
        ours = [(row.stock, NEVER if row.trigger is None else row.trigger) for row in rows]
        theirs, _ = play.end(ours, 2 + max(stock for stock, _ in ours), tie=0.02)
        before, after = play.costs([ours, theirs], play.depot).sum(axis=1)
        moved += theirs != ours
        rises.append(after / before - 1)
    rise = float(np.mean(rises))
    result = f"{rise:+.1%}; somebody moves on {moved} of {len(rises)} parts"
    return "... the chain's cost once a plain loop plays on", "within 1%", result, abs(rise) <= 0.01
