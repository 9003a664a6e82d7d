"""Spreading the work on many parts over cores or a cluster."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from stackelberg import budgets
from stackelberg.estimation.settings import Settings
from stackelberg.system import progress
from stackelberg.system.workers import WORTH_PROCESSES, in_processes

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_FEWEST_CHUNKS = 8


class Workers:
    """The cores or the cluster that one command uses. Processes start once the work is worth it."""

    def __init__(self, settings: Settings, scheduler: str | None) -> None:
        self._most, self.scheduler, self._cores = settings.cores, scheduler, 1

    def spread(
        self,
        work: Callable[[list[Item]], list[Answer]],
        items: Sequence[Item],
        seconds: Sequence[float],
        doing: str,
    ) -> Iterator[list[tuple[Item, Answer]]]:
        """Run `work` on chunks of the items, and yield each chunk with its answers, in order.

        Args:
            seconds: the rough time of each item.
            doing: the title of the progress bar.
        """
        total = sum(seconds)
        chunks = list(_chunks(seconds, min(budgets.CATALOG_CHUNK, total / _FEWEST_CHUNKS)))
        self.expect(total, len(chunks))
        given = [list(items[chunk]) for chunk in chunks]
        with progress.stage(doing, total) as advance:
            answers = in_processes(work, given, self._cores, self.scheduler)
            for chunk, own in zip(chunks, answers, strict=True):
                yield list(zip(items[chunk], own, strict=True))
                advance(sum(seconds[chunk]))

    def answers(
        self,
        work: Callable[[list[Item]], list[Answer]],
        items: Sequence[Item],
        seconds: Sequence[float],
        doing: str,
    ) -> list[Answer]:
        """Run `work` as `spread` does, and return all the answers in the order of the items."""
        return [answer for chunk in self.spread(work, items, seconds, doing) for _, answer in chunk]

    def expect(self, seconds: float, tasks: int) -> None:
        """Use processes from now on, if this much work pays for starting them."""
        if seconds > WORTH_PROCESSES and tasks > 1:
            self._cores = self._most


def _chunks(seconds: Sequence[float], most: float) -> Iterator[slice]:
    start, taken = 0, 0.0
    for end, each in enumerate(seconds, 1):
        taken += each
        if taken >= most or end == len(seconds):
            yield slice(start, end)
            start, taken = end, 0.0
