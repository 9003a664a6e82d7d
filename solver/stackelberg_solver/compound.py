"""The law of the units in a Poisson number of orders.

`size` is the mean of geometric orders, or else a table of units and their chances.
"""

from functools import lru_cache

import numpy as np

from stackelberg_solver.chain import Floats, Sizes
from stackelberg_solver.poisson import cut, fill


def compound_law(mean: float, size: float | Sizes, tail: float) -> Floats:
    """The chance of 0, 1, 2, ... units in Poisson(mean) orders, until `tail` is left."""
    if size == 1 or mean <= 0:
        law = np.zeros(cut(mean, tail))
        fill(mean, law, len(law))
        return law
    if isinstance(size, tuple):
        return _by_transform(mean, size, tail)
    return _polya_aeppli(mean, size, tail)


@lru_cache(maxsize=256)
def compound_cut(mean: float, size: float | Sizes, tail: float) -> int:
    """The length of that law."""
    if size == 1 or mean <= 0:
        return cut(mean, tail)
    if isinstance(size, tuple):
        return _chernoff_cut(mean, size, tail)
    return len(_polya_aeppli(mean, size, tail))


def compound_heads(means: Floats, size: float | Sizes, length: int) -> Floats:
    """The chances of 0 to `length` − 1 units, with a row for each mean number of orders.

    They are those of Panjer's recursion, found for all rows at once by a Fourier transform. The law
    is damped first, so that its tail cannot wrap around.
    """
    points = 1 << (4 * length).bit_length()
    units = np.arange(length)
    if isinstance(size, tuple):
        sizes, chances = np.array(size).T
        one_order = np.bincount(sizes.astype(np.int64), chances, length)[:length]
    else:
        one_order = np.append(0.0, (1 - 1 / size) ** units[:-1] / size)
    damping = np.exp(-25.0 * units / points)
    transform = np.exp(np.outer(means, np.fft.rfft(one_order * damping, points) - 1))
    return np.maximum(np.fft.irfft(transform, points)[:, :length] / damping, 0)


def among_first(size: float | Sizes, room: Floats) -> Floats:
    """The share of all units that are among the first `room` of their order."""
    if not isinstance(size, tuple):
        return 1 - (1 - 1 / size) ** room
    units, chances = np.array(sorted(size)).T
    ends = np.append(0, units)
    covered = np.append(0, np.cumsum(np.diff(ends) * np.cumsum(chances[::-1])[::-1]))
    return np.interp(room, ends, covered / covered[-1])


def _polya_aeppli(mean: float, size: float, tail: float) -> Floats:
    """The recursion for geometric orders, rescaled as it goes, since exp(-mean) may underflow."""
    again, rate = 1 - 1 / size, mean / size
    terms, total = [1.0, rate], 1 + rate
    while len(terms) <= mean * size or terms[-1] * len(terms) * size > tail * total:
        n = len(terms)
        terms.append(
            ((2 * again * (n - 1) + rate) * terms[-1] - again**2 * (n - 2) * terms[-2]) / n
        )
        total += terms[-1]
        if total > 1e200:
            terms, total = [term / total for term in terms], 1.0
    return np.array(terms) / total


def _chernoff_cut(mean: float, sizes: Sizes, tail: float) -> int:
    """A length n with P(X >= n) <= E[exp(tX)] exp(-tn) <= `tail`, at the best of many t."""
    units, chances = np.array(sizes).T
    slopes = np.geomspace(1e-3, 60, 80) / units.max()
    growth = mean * (np.expm1(np.outer(slopes, units)) @ chances)
    return int(((growth - np.log(tail)) / slopes).min()) + 1


def _by_transform(mean: float, sizes: Sizes, tail: float) -> Floats:
    """Through the generating function. Each chance is right to about 1e-16, however small."""
    length = compound_cut(mean, sizes, tail)
    points = 1 << length.bit_length()
    units, chances = np.array(sizes).T
    one_order = np.fft.rfft(np.bincount(units.astype(np.int64) % points, chances, points))
    return np.maximum(np.fft.irfft(np.exp(mean * (one_order - 1)), points)[:length], 0)
