"""Whole commands, start-up included."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import tomli_w

from experiments.benchmarks.timing import Row, command, faster, used
from experiments.chains import dealer_network
from stackelberg.examples import example_path

CHAIN, TEN = example_path("three-and-seven"), example_path("ten-different")


def compare() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as empty, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=empty):
        yield used("the first `compare`, which compiles", 40, command("compare", CHAIN, runs=1))
    command("compare", CHAIN, runs=1)
    yield used("`--help`", 0.4, command("--help", runs=7))
    yield used(
        "`compare --no-check`, 3 + 7", 1.5, command("compare", CHAIN, "--no-check", runs=7), 300
    )
    yield used("`compare`, 3 + 7", 3, command("compare", CHAIN, runs=5), 500)
    individual = command("compare", CHAIN, "--play", "individual", runs=1)
    yield used("`compare --play individual`, 3 + 7", 30, individual, 500)
    yield used("`sweep`, 3 + 7", 5, command("sweep", CHAIN), 500)


def long_searches() -> Iterator[Row]:
    for model, target in (("paper", 15), ("refined", 60)):
        two, one = (
            command("compare", TEN, "--no-check", "--model", model, "--jobs", n) for n in (2, 1)
        )
        yield used(f"`compare --no-check`, ten different, {model}", target, two)
        yield faster("... two cores beside one", 1.5, one.seconds / two.seconds)
    cheap = ["solve", TEN, "--set", "costs.holding=0.5", "--set", "times.supply=60", "--jobs"]
    two, one = (command(*cheap, n, runs=1) for n in (2, 1))
    work = f"two cores beside one, on a search of {one.seconds:.0f} s"
    yield faster(work, 1.5, one.seconds / two.seconds)
    yield used(
        "`solve --play individual`, 3 + 7", 30, command("solve", CHAIN, "--play", "individual"), 500
    )

    given = [
        "evaluate",
        CHAIN,
        "--model",
        "simulation",
        "--depot",
        3,
        "--policy",
        "big=1,0",
        "--policy",
        "small=1,-1",
    ]
    short, long = (command(*given, "--demands", n, runs=1) for n in (20_000_000, 200_000_000))
    found = f"{long.seconds / short.seconds:.1f} times, "
    found += f"{short.megabytes:.0f} then {long.megabytes:.0f} MB"
    met = long.seconds < 12 * short.seconds and long.megabytes < 1.1 * short.megabytes
    yield (
        "`evaluate` with 200 million demands, beside 20 million",
        "10 times, same memory",
        found,
        met,
    )


def payments() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        deal = Path(folder) / "deal.toml"
        yield used(
            "`payments`, 3 + 7", 12, command("payments", CHAIN, "--write-contract", deal), 500
        )
        played = command("solve", deal, "--play", "individual", runs=1)
        yield used("`solve --play individual` on its contract", 60, played, 500)
    yield used("`payments --no-check`, 3 + 7", 3, command("payments", CHAIN, "--no-check"), 500)
    changes = {"big.count": 30, "big.demand": 0.002, "small.count": 70, "small.demand": 0.0005714}
    many = [f"--set=retailers.{field}={value}" for field, value in changes.items()]
    yield used("... 30 + 70", 60, command("payments", CHAIN, "--no-check", *many, runs=1), 500)
    yield used("... ten different", 300, command("payments", TEN, "--no-check", runs=1), 500)


def report() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder) / "report.html"
        yield used("`report`, 3 + 7", 30, command("report", CHAIN, "--out", page), 500)
        yield (
            "... its size",
            "1 MB",
            f"{page.stat().st_size / 1e6:.2f} MB",
            page.stat().st_size < 1e6,
        )


def dealers() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "dealers.toml"
        file.write_text(tomli_w.dumps(dealer_network().to_dict()), encoding="utf-8")
        targets = {"compare --no-check": 60, "compare": 180, "sweep": 600, "payments": 600}
        for call, target in targets.items():
            usage = command(*call.split(), file, runs=1)
            yield used(f"`{call}`, 25 different dealers", target, usage, 1000)
