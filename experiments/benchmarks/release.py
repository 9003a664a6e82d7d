"""Speed beside a release, in processor time. Both run in turn, so that they meet the same load."""

import compileall
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

from experiments.benchmarks.timing import Row, processor_seconds
from stackelberg.examples import example_path

RELEASE = "e03085e"
ROOT = Path(__file__).parents[2]


class Case(NamedTuple):
    """A command on the 3 + 7 example, and how many times the release's speed it should have."""

    work: str
    command: str
    target: float
    runs: int
    cold: bool = False


CASES = {
    "first": Case("the first `compare`, printing text", "compare", 2.5, 1, cold=True),
    "demo": Case("`make demo`, after the install", "report", 2, 1, cold=True),
    "sweep": Case("`sweep`", "sweep", 2, 3),
    "sensitivity": Case("`sensitivity`", "sensitivity", 2, 1),
    "compare": Case("`compare`", "compare", 1.3, 5),
    "payments": Case("`payments`", "payments", 1.3, 3),
}


def beside_release(names: list[str] | None = None) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        paths = {"release": [_install(folder)], "now": [ROOT, ROOT / "solver"]}
        for package in (ROOT / "stackelberg", ROOT / "solver"):  # as pip did for the release
            compileall.compile_dir(package, quiet=1)
        cases = [CASES[name] for name in names or CASES]
        for version, path in paths.items() if not all(case.cold for case in cases) else ():
            _seconds(["compare", "--json"], path, folder / f"{version}-cache", folder)
        for case in cases:
            times: dict[str, list[float]] = {version: [] for version in paths}
            for _ in range(case.runs):
                for version, path in paths.items():
                    cache = folder / f"{case.command if case.cold else ''}{version}-cache"
                    times[version].append(_seconds([case.command], path, cache, folder))
            then, now = median(times["release"]), median(times["now"])
            found = f"{then / now:.2f} times ({then:.1f} s then, {now:.1f} s now)"
            yield case.work, f"{case.target:g} times {RELEASE}", found, then / now >= case.target


def _install(folder: Path) -> Path:
    """From this repository's history, on the libraries that are already here."""
    archive, target = folder / "release.tar", folder / "release"
    subprocess.run(["git", "archive", "-o", archive, RELEASE], cwd=ROOT, check=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--target"]
    subprocess.run([*pip, str(target), str(archive)], check=True)
    return target


def _seconds(words: list[str], path: list[Path], cache: Path, folder: Path) -> float:
    """`path` comes before any installed version, and `cache` holds the compiled kernels."""
    settings = {"PYTHONPATH": os.pathsep.join(map(str, path)), "NUMBA_CACHE_DIR": str(cache)}
    line = [sys.executable, "-m", "stackelberg", *words, str(example_path("three-and-seven"))]
    return processor_seconds(line, os.environ | settings, folder)
