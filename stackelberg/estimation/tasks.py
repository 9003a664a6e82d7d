"""Searches written one move at a time, yet evaluated in batches.

A task is a generator that yields the profiles it needs before it can go on. `gather` runs many in
step, so one call of a kernel serves every branch of a game tree.
"""

from collections.abc import Generator, Iterable
from typing import Any, TypeVar

from stackelberg_solver.chain import Profile

Result = TypeVar("Result")
Task = Generator[list[Profile], None, Result]


def gather(tasks: Iterable[Task[Result]]) -> Task[list[Result]]:
    running = list(enumerate(tasks))
    results: list[Any] = [None] * len(running)
    while running:
        needed: list[Profile] = []
        waiting = []
        for entry in running:
            try:
                needed += next(entry[1])
                waiting.append(entry)
            except StopIteration as finished:
                results[entry[0]] = finished.value
        running = waiting
        if running:
            yield needed
    return results
