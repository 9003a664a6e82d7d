"""Poisson and binomial laws that stay finite up to a mean of several thousand."""

import math
from functools import lru_cache

from stackelberg_solver.chain import Floats
from stackelberg_solver.compiled import step


def cut(mean: float, tail: float) -> int:
    """A length n for which E[X; X >= n] is below `tail`."""
    if mean <= 0:
        return 1
    n = int(mean) + 1
    p = math.exp(n * math.log(mean) - mean - math.lgamma(n + 1))
    while p * (n + 1) * (n + 1) > tail * (n + 1 - mean):
        n += 1
        p *= mean / n
    return n


def fill(mean: float, law: Floats, n: int) -> None:
    """The first n probabilities, built outward from the mode."""
    mode = min(int(mean), n - 1)
    law[mode] = math.exp((mode * math.log(mean) if mode else 0.0) - mean - math.lgamma(mode + 1))
    for k in range(mode + 1, n):
        law[k] = law[k - 1] * (mean / k)
    for k in range(mode, 0, -1):
        law[k - 1] = law[k] * (k / mean)


poisson_cut = step(cut)
poisson_fill = step(fill)


@step
def thin(law: Floats, n: int, share: float, thinned: Floats) -> None:
    """The law of Binomial(b, share) when b has `law`, by Horner's rule."""
    for x in range(n):
        thinned[x] = 0.0
    for b in range(n - 1, -1, -1):
        for x in range(n - 1 - b, 0, -1):
            thinned[x] = thinned[x] * (1 - share) + thinned[x - 1] * share
        thinned[0] = thinned[0] * (1 - share) + law[b]


@lru_cache(maxsize=4096)
def beyond(mean: float, level: int) -> tuple[float, float]:
    """P(X >= level) and E[(X - level)+]."""
    if level <= 0:
        return 1.0, mean - level
    if mean <= 0:
        return 0.0, 0.0
    terms = [
        (k - level, math.exp(k * math.log(mean) - mean - math.lgamma(k + 1)))
        for k in range(level, cut(mean, 1e-18))
    ]
    return sum(p for _, p in terms), sum(excess * p for excess, p in terms)
