"""Systematic samples of parts, with probabilities proportional to size.

The parts are laid end to end, each as long as its weight, and evenly spaced points pick from them.
If like parts lie next to each other, the sample has its fair share of every kind.
"""

from collections.abc import Sequence

import numpy as np

from stackelberg.parts.rows import PartRow
from stackelberg_solver.chain import Floats, Ints


def cheapest_first(rows: Sequence[PartRow]) -> list[int]:
    """The numbers of the rows, ordered by their figures alone, so that like parts are together."""

    def rank(number: int) -> tuple:
        figures = rows[number].figures
        split = [each / figures.demand for each in figures.group_demand or ()]
        dearness = np.log(figures.dearness / lowest).round(9)
        return dearness, figures.lead_time, figures.waiting or 0, figures.holding, split

    lowest = min((row.figures.dearness for row in rows), default=1.0)
    return sorted(range(len(rows)), key=rank)


def with_repeats(weights: Floats, size: int, seed: Sequence[int]) -> Ints:
    """The places that a sample of this size picks. A heavy one is picked several times."""
    edges = np.cumsum(weights)
    points = (np.arange(size) + np.random.default_rng(seed).random()) / size * edges[-1]
    return np.searchsorted(edges, points)


def without_repeats(weights: Floats, size: int, seed: Sequence[int]) -> dict[int, float]:
    """The places that a sample of this size picks, each with the chance that it had.

    A part so heavy that it might be picked twice is taken for certain, and the rest are drawn.
    """
    chances, certain = np.ones(len(weights)), np.zeros(len(weights), bool)
    while len(weights) > size > certain.sum() and weights[~certain].any():
        chances[~certain] = (size - certain.sum()) * weights[~certain] / weights[~certain].sum()
        if not (chances[~certain] >= 1).any():
            rest = np.flatnonzero(~certain)
            drawn = rest[with_repeats(chances[rest], size - int(certain.sum()), seed)]
            picked = sorted([*drawn.tolist(), *np.flatnonzero(certain).tolist()])
            return {place: min(float(chances[place]), 1.0) for place in picked}
        certain |= chances >= 1
    return dict.fromkeys(np.flatnonzero(certain | (len(weights) <= size)).tolist(), 1.0)
