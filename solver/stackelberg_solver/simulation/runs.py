"""A run's tapes. A search comes back to the same runs many times, so the latest are kept."""

import math
from functools import cached_property
from threading import Lock

import numpy as np

from stackelberg_solver.chain import BATCHES, MOST_WARM_UP, Chain
from stackelberg_solver.simulation.strata import Strata
from stackelberg_solver.simulation.tape import Rules, Tape, draw_tape, orders_in, warm_up

_TAPE = 65_536  # units; a tape of this length stays in the processor's cache
_KEPT = 5_600_000  # units, at 24 bytes each


class Run:
    """Independent batches, each of one or more stretches with their own warm-up.

    Attributes:
        size: the number of batches, which is a power of two.
        stretches: in each batch.
        length: the units that are counted in a stretch.
        per_tape, tapes: the stretches on one tape, and the number of tapes.
        replayed: all units, with the warm-ups.
        kept: the tapes that were drawn, by number, unless the run is too long to keep.
    """

    def __init__(
        self, chain: Chain, rules: Rules, units: float, seed: tuple[int, ...], size: int = BATCHES
    ) -> None:
        self.chain, self.rules, self.seed, self.size = chain, rules, seed, size
        discarded = warm_up(chain, rules)
        per_batch = max(math.ceil(units / self.size), discarded)
        self.stretches = math.ceil(per_batch / max(_TAPE, min(4 * discarded, int(MOST_WARM_UP))))
        self.length = math.ceil(per_batch / self.stretches)
        padding = max(chain.sizes)[0] // 4 if chain.sizes else 0
        fit = _TAPE // (self.length + discarded + padding) if self.stretches == 1 else 1
        self.per_tape = min(2 ** max(fit.bit_length() - 1, 0), self.size)
        self.tapes = self.size * self.stretches // self.per_tape
        self.replayed = self.size * self.stretches * (self.length + discarded)
        self.kept: dict[int, Tape] = {}

    @cached_property
    def batch_time(self) -> float:
        """The time in which a batch's counted units are wanted, on average."""
        if self.chain.sizes:
            return orders_in(self.chain, self.length) * self.stretches / self.chain.total_demand
        return self.length * self.stretches / (self.chain.total_demand * self.chain.order_size)

    def batches(self, number: int) -> slice:
        """The batches that the stretches of this tape belong to."""
        first = number * self.per_tape // self.stretches
        return slice(first, first + self.per_tape)

    def tape(self, number: int) -> Tape:
        if (tape := self.kept.get(number)) is None:
            seed = (*self.seed, number)
            tape = draw_tape(
                self.chain, self.rules, self.per_tape, self.length, seed, self._strata(number)
            )
            if self.replayed <= _KEPT:
                self.kept[number] = tape
        return tape

    def _strata(self, number: int) -> Strata:
        """Each batch is dealt an order before any is dealt a second."""
        batches, within = np.divmod(
            number * self.per_tape + np.arange(self.per_tape, dtype=np.int64), self.stretches
        )
        return Strata(within * self.size + batches, self.size * self.stretches, self.seed)


_recent: dict[tuple, Run] = {}
_lock = Lock()


def recall(run: Run) -> Run:
    """The same run, with any tapes that were kept from an earlier use.

    To make room for it, a long run is forgotten, or else the one that was used longest ago.
    """
    if run.replayed > _KEPT:
        return run
    with _lock:
        key = run.chain, run.rules, run.seed, run.length, run.stretches, run.size
        run = _recent.pop(key, run)
        while run.replayed + sum(each.replayed for each in _recent.values()) > _KEPT:
            long = [other for other, each in _recent.items() if each.replayed > _KEPT / 2]
            del _recent[next(iter(long or _recent))]
        _recent[key] = run
    return run
