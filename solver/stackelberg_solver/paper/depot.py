"""The distributor's outstanding orders, and what they mean for the pool."""

from stackelberg_solver.chain import Floats
from stackelberg_solver.compiled import step
from stackelberg_solver.poisson import poisson_fill, thin

# Rows of the depot table. For l outstanding orders: P(l), P(l >= n) and E[(l - n)+]. For a partial
# pool: q_n, the same tail for the pool's own orders, and P(Binomial(S_0, rho) >= n).
LAW, TAIL, LOSS, WAITING, POOL_TAIL, SERVED = range(6)
ROWS = 6


@step
def _sum_tails(terms: Floats, tails: Floats) -> None:
    total = 0.0
    for n in range(len(terms) - 1, -1, -1):
        total += terms[n]
        tails[n] = total


@step
def tabulate(pipeline: float, table: Floats) -> None:
    """Fill the rows that depend on the pipeline alone. The last column stays 0."""
    size = table.shape[1] - 1
    poisson_fill(pipeline, table[LAW], size)
    _sum_tails(table[LAW], table[TAIL])
    _sum_tails(table[TAIL, 1:], table[LOSS])


@step
def tabulate_pool(pipeline: float, share: float, depot: int, table: Floats) -> None:
    """Fill the rows for a pool that has `share` of the accepted demand."""
    size = table.shape[1] - 1
    for n in range(size):
        table[WAITING, n] = table[SERVED, n] = 0.0
    if depot >= size:
        return
    thin(table[LAW, depot:], size - depot, share, table[WAITING])
    poisson_fill(pipeline * share, table[POOL_TAIL], size)
    _sum_tails(table[POOL_TAIL], table[POOL_TAIL])
    table[SERVED, 0] = 1.0
    for served in range(1, depot + 1):
        for n in range(served, 0, -1):
            table[SERVED, n] += share * (table[SERVED, n - 1] - table[SERVED, n])


@step
def uncovered(table: Floats, depot: int, cover: int, partial: bool) -> float:
    """Step 4: the mean backlog, counted only where transshipment no longer covers it."""
    last = table.shape[1] - 1
    if not partial:
        end = min(depot + cover, last)
        return table[LOSS, end] + cover * table[TAIL, end]
    total = 0.0
    for n in range(cover, last):
        total += n * table[WAITING, n]
    return total


@step
def transshipped(table: Floats, depot: int, cover: int, needed: int, partial: bool) -> float:
    """Step 7: the share of emergencies met by transshipment, where `needed` is m_i."""
    last = table.shape[1] - 1
    needed = max(needed, 0)
    if needed >= last or depot >= last:
        return 0.0
    if partial:
        given, both = table[POOL_TAIL, needed], 0.0
        for n in range(min(cover, last)):
            both += table[WAITING, n] * table[SERVED, max(needed - n, 0)]
    else:
        given = table[TAIL, needed]
        both = table[TAIL, max(depot, needed)] - table[TAIL, min(depot + cover, last)]
    return min(max(both / given, 0.0), 1.0) if given > 0 else 0.0
