"""Anderson acceleration of a fixed-point iteration (Walker and Ni, 2011)."""

from stackelberg_solver.chain import Floats
from stackelberg_solver.compiled import step

DEPTH = 5

# Rows of the iteration's table. History rows hold differences between rounds.
CURRENT, MAPPED, SCALE, LAST_MAPPED, LAST_RESIDUAL = range(5)
_MAPPED_HISTORY = 5
_RESIDUAL_HISTORY = _MAPPED_HISTORY + DEPTH
ROWS = _RESIDUAL_HISTORY + DEPTH


@step
def extrapolate(table: Floats, size: int, rounds: int, system: Floats) -> None:
    """Replace CURRENT by the mix of recent rounds that has the least scaled residual."""
    slot, depth = (rounds - 1) % DEPTH, min(rounds, DEPTH)
    for i in range(size):
        residual = table[MAPPED, i] - table[CURRENT, i]
        table[_MAPPED_HISTORY + slot, i] = table[MAPPED, i] - table[LAST_MAPPED, i]
        table[_RESIDUAL_HISTORY + slot, i] = residual - table[LAST_RESIDUAL, i]
        table[LAST_MAPPED, i], table[LAST_RESIDUAL, i] = table[MAPPED, i], residual
        table[CURRENT, i] = table[MAPPED, i]

    # The newest round comes first, so of two rounds that say the same, the older is dropped.
    for a in range(depth):
        first = _RESIDUAL_HISTORY + (slot - a) % DEPTH
        for b in range(a, depth + 1):
            second = _RESIDUAL_HISTORY + (slot - b) % DEPTH if b < depth else LAST_RESIDUAL
            total = 0.0
            for i in range(size):
                total += table[first, i] * table[second, i] * table[SCALE, i] * table[SCALE, i]
            system[a, b] = total
        system[DEPTH, a] = system[a, a]
    for a in range(depth):
        useful = system[a, a] > 1e-11 * system[DEPTH, a] + 1e-60
        system[a, a] = 1 / system[a, a] if useful else 0.0
        for b in range(a + 1, depth):
            factor = system[a, b] * system[a, a]
            for c in range(b, depth + 1):
                system[b, c] -= factor * system[a, c]
    for a in range(depth - 1, -1, -1):
        share = system[a, depth]
        for b in range(a + 1, depth):
            share -= system[a, b] * system[b, depth]
        system[a, depth] = share = share * system[a, a]
        row = _MAPPED_HISTORY + (slot - a) % DEPTH
        for i in range(size):
            table[CURRENT, i] -= share * table[row, i]
