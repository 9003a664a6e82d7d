"""The random order in which donors are tried. It is the same under every policy."""

from typing import Any

import numpy as np

from stackelberg_solver.chain import Ints
from stackelberg_solver.compiled import step

# Only unsigned arithmetic is defined to wrap around.
unsigned: Any = np.uint64
_MULTIPLIER, _INCREMENT = unsigned(6364136223846793005), unsigned(1442695040888963407)
_HALF = unsigned(32)


@step
def draw(state: int, choices: int) -> tuple[int, int]:
    """The next state of Knuth's 64-bit congruential generator, and a choice from its top bits."""
    state = unsigned(state) * _MULTIPLIER + _INCREMENT
    return state, ((state >> _HALF) * unsigned(choices)) >> _HALF


@step
def shuffle(order: Ints, coin: int) -> None:
    state = unsigned(coin)
    for i in range(len(order)):
        state, place = draw(state, i + 1)
        order[i] = order[place]
        order[place] = i
