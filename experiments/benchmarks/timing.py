"""Timing a call in this process, or a whole command with its workers."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

import psutil

Row = tuple[str, str, str, bool]


class Usage(NamedTuple):
    seconds: float
    megabytes: float


def seconds(work: Callable[[], object], runs: int = 7) -> float:
    """The median, after one run to warm up."""
    times = []
    for _ in range(runs + 1):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times[1:])


def command(*arguments: object, runs: int = 3) -> Usage:
    """The median time of the whole process, and the peak memory of it and its workers together."""
    usages = [
        _run([sys.executable, "-m", "stackelberg", *map(str, arguments)]) for _ in range(runs)
    ]
    return Usage(statistics.median(u.seconds for u in usages), max(u.megabytes for u in usages))


def answer(*arguments: object) -> tuple[Usage, dict]:
    """One run, and its JSON."""
    line = [sys.executable, "-m", "stackelberg", *map(str, arguments), "--json"]
    with tempfile.TemporaryFile() as printed:
        usage = _run(line, printed)
        printed.seek(0)
        return usage, json.load(printed)


def _run(arguments: list[str], output: IO[bytes] | int = subprocess.DEVNULL) -> Usage:
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(arguments, stdout=output, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, _memory(process))
        time.sleep(min(0.005 + (time.perf_counter() - start) / 100, 0.5))
    if process.returncode:
        raise RuntimeError(f"{' '.join(arguments)} exited with {process.returncode}")
    return Usage(time.perf_counter() - start, peak / 1e6)


def processor_seconds(arguments: list[str], environment: Mapping[str, str], folder: Path) -> float:
    """Of a process and all its workers, also those that it does not wait for."""
    quiet = subprocess.DEVNULL
    before, seen = os.times(), dict[int, float]()
    process = psutil.Popen(arguments, env=environment, cwd=folder, stdout=quiet, stderr=quiet)
    while process.poll() is None:
        with suppress(psutil.Error):
            for each in (process, *process.children(recursive=True)):
                seen[each.pid] = sum(each.cpu_times()[:2])
        time.sleep(0.1)
    if process.returncode:
        raise RuntimeError(f"{' '.join(arguments)} exited with {process.returncode}")
    return max(sum(os.times()[2:4]) - sum(before[2:4]), sum(seen.values()))


def _memory(process: psutil.Process) -> int:
    """With workers, pages that they share are counted once, where the system can tell."""
    if not (workers := process.children(recursive=True)):
        return process.memory_info().rss
    infos = [each.memory_full_info() for each in (process, *workers)]
    return sum(getattr(info, "pss", info.rss) for info in infos)


def duration(value: float) -> str:
    unit, scale = ("s", 1.0) if value >= 0.1 else ("ms", 1e3) if value >= 1e-3 else ("µs", 1e6)
    return f"{value * scale:.3g} {unit}"


def timed(work: str, target: float, measured: float) -> Row:
    return work, duration(target), duration(measured), measured <= target


def used(work: str, target: float, usage: Usage, megabytes: float | None = None) -> Row:
    goal = duration(target) + (f", {megabytes:,} MB" if megabytes else "")
    met = usage.seconds <= target and usage.megabytes <= (megabytes or usage.megabytes)
    return work, goal, f"{duration(usage.seconds)}, {usage.megabytes:.0f} MB", met


def faster(work: str, target: float, ratio: float) -> Row:
    return work, f"{target:g} times", f"{ratio:,.{0 if ratio > 20 else 2}f} times", ratio >= target
