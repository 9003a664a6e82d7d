"""Truncated power series: how a backlog is split in proportion to a product of weights."""

import numpy as np

from stackelberg_solver.chain import Floats
from stackelberg_solver.compiled import step

# Rows of one class's series: w, w^(count - 1), w^count, the product of all classes up to this one,
# and what multiplies w(x) in the chance that one member owns x.
WEIGHT, PEERS, WHOLE, PRODUCT, REST = range(5)
ROWS = 5
PADDING = 4  # `convolve` writes whole blocks of four


@step
def convolve(a: Floats, b: Floats, out: Floats, n: int) -> None:
    """The first n terms of a * b, four at a time so that the sums stay in registers."""
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)  # unsigned skips wraparound checks
    for block in range(0, n, 4):
        k = np.uint64(block)
        b1, b2, b3 = b[k + one], b[k + two], b[k + three]
        s0 = s1 = s2 = s3 = 0.0
        for j in range(k + one):
            term, b0 = a[np.uint64(j)], b[k - np.uint64(j)]
            s0 += term * b0
            s1 += term * b1
            s2 += term * b2
            s3 += term * b3
            b1, b2, b3 = b0, b1, b2
        out[k] = s0
        out[k + one] = s1 + a[k + one] * b1
        out[k + two] = s2 + a[k + one] * b2 + a[k + two] * b1
        out[k + three] = s3 + a[k + one] * b3 + a[k + two] * b2 + a[k + three] * b1


@step
def copy(source: Floats, target: Floats, n: int) -> None:
    for k in range(n):
        target[k] = source[k]


@step
def _power(base: Floats, exponent: int, out: Floats, spare: Floats, n: int) -> None:
    if exponent >= 2 * n:
        # J. C. P. Miller's recurrence costs one convolution, and here has no negative term.
        out[0] = base[0] ** float(exponent)
        for k in range(1, n):
            total = 0.0
            for j in range(1, k + 1):
                total += ((exponent + 1) * j - k) * base[j] * out[k - j]
            out[k] = total / (k * base[0]) if out[0] > 0 else 0.0
        return
    bit = 1
    while 2 * bit <= exponent:
        bit *= 2
    current = base
    while bit > 1:
        bit //= 2
        convolve(current, current, spare, n)
        if exponent & bit:
            convolve(spare, base, out, n)
        else:
            copy(spare, out, n)
        current = out
    if exponent == 1:
        copy(base, out, n)


@step
def multiply(counts: Floats, series: Floats, spare: Floats, n: int, finish: bool) -> None:
    """The forward pass. Without `finish`, the product of all the classes is left out."""
    for c in range(len(series)):
        whole = series[c, WEIGHT]
        if counts[c] > 1:
            _power(series[c, WEIGHT], int(counts[c]) - 1, series[c, PEERS], spare[0], n)
        if c == len(series) - 1 and not finish:
            return
        if counts[c] > 1:
            whole = series[c, WHOLE]
            convolve(series[c, PEERS], series[c, WEIGHT], whole, n)
        if c == 0:
            copy(whole, series[c, PRODUCT], n)
        else:
            convolve(series[c - 1, PRODUCT], whole, series[c, PRODUCT], n)


@step
def distribute(counts: Floats, series: Floats, demand: Floats, spare: Floats, n: int) -> None:
    """The backward pass. `demand` is P(total) / product(total); it and REST run in reverse."""
    incoming, turn = demand, 0
    for c in range(len(series) - 1, -1, -1):
        if counts[c] > 1:
            convolve(incoming, series[c, PEERS], spare[2], n)
            incoming = spare[2]
        if c == 0:
            copy(incoming, series[c, REST], n)
            return
        convolve(incoming, series[c - 1, PRODUCT], series[c, REST], n)
        convolve(incoming, series[c, WEIGHT], spare[turn], n)
        incoming, turn = spare[turn], 1 - turn


@step
def weighted_sum(
    counts: Floats, series: Floats, amounts: Floats, total: Floats, spare: Floats, n: int
) -> None:
    """After `multiply`: the product, times the mean sum over members of `amounts[class, x]`."""
    for c in range(len(series)):
        own = spare[0]
        for x in range(n):
            own[x] = counts[c] * amounts[c, x] * series[c, WEIGHT, x]
        if counts[c] > 1:
            convolve(own, series[c, PEERS], spare[1], n)
            copy(spare[1], own, n)
        if c == 0:
            copy(own, total, n)
            continue
        convolve(own, series[c - 1, PRODUCT], spare[1], n)
        convolve(total, series[c, WHOLE if counts[c] > 1 else WEIGHT], spare[2], n)
        for x in range(n):
            total[x] = spare[1, x] + spare[2, x]
