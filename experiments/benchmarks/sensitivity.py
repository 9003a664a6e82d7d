"""The `sensitivity` command, start-up included."""

from collections.abc import Iterator

from experiments.benchmarks.commands import CHAIN
from experiments.benchmarks.timing import Row, command, used


def sensitivity() -> Iterator[Row]:
    yield used("`sensitivity --no-check`, 3 + 7", 4, command("sensitivity", CHAIN, "--no-check"))
    yield used("`sensitivity`, 3 + 7", 40, command("sensitivity", CHAIN, runs=1))
