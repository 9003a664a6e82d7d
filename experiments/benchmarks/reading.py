"""Previewing a made-up log of stock movements, at the limit of its size and at a tenth of it."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from experiments.benchmarks.timing import Row, Usage, command, duration, used
from stackelberg.examples import example_path

LINES, PARTS = 5_000_000, 100_000
_AT_ONCE = 250_000


def reading() -> Iterator[Row]:
    (large, processor), (small, _) = (_preview(LINES // n, PARTS // n) for n in (1, 10))
    work, target, found, met = used(
        f"`catalog --preview` on a log of {LINES:,} lines and {PARTS:,} parts", 60, large, 1500
    )
    yield work, target, f"{found}; {duration(processor)} of CPU", met
    ratio = large.seconds / small.seconds
    yield "... beside a tenth of it", "10 times", f"{ratio:.1f} times", ratio < 12


def _preview(lines: int, parts: int) -> tuple[Usage, float]:
    """The command's usage, and its processor time."""
    with tempfile.TemporaryDirectory() as folder:
        log, prices = write_log(Path(folder), lines, parts)
        before = os.times()
        options = ["--attributes", prices, "--preview"]
        usage = command("catalog", example_path("log-chain"), log, *options, runs=1)
        after = os.times()
    user = after.children_user - before.children_user
    return usage, user + after.children_system - before.children_system


def write_log(folder: Path, lines: int, parts: int) -> tuple[Path, Path]:
    """Issues, returns and receipts over two years at three sites; and the parts' prices."""
    log, prices, random = folder / "log.csv", folder / "prices.csv", np.random.default_rng(0)
    ids = np.array([f"M-{number:07}" for number in range(parts)])
    days = pd.date_range("2023-01-01", "2024-12-31").strftime("%d.%m.%Y").to_numpy()
    for start in range(0, lines, _AT_ONCE):
        size = min(_AT_ONCE, lines - start)
        kinds = random.choice([261, 262, 101], size, p=[0.87, 0.03, 0.1])
        movements = {
            "Document": 4_900_000_000 + start + np.arange(size),
            "Posting date": random.choice(days, size),
            "Movement type": kinds,
            "Plant": random.choice(["North", "South", "East"], size),
            "Material": random.choice(ids, size),
            "Quantity": random.geometric(0.5, size) * np.where(kinds == 261, -1, 1),
        }
        pd.DataFrame(movements).to_csv(log, mode="a", header=not start, index=False)
    figures = {
        "Material": ids,
        "Price": random.lognormal(6, 1.5, parts).round(2),
        "Lead time (days)": random.integers(10, 120, parts),
    }
    pd.DataFrame(figures).to_csv(prices, index=False)
    return log, prices
