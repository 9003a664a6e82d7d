"""One round of the refined approximation: who owns the backlog, the averages, the update."""

import math

from stackelberg_solver.chain import ALPHA, BACKORDERS, BETA, EMERGENCY, GIVEN, LOST
from stackelberg_solver.classes import COUNT, RATE, SHAREABLE
from stackelberg_solver.compiled import step
from stackelberg_solver.refined.anderson import CURRENT, MAPPED, SCALE
from stackelberg_solver.refined.depot import backlog_law
from stackelberg_solver.refined.retailer import EMG, GIVE, GONE, OWNS, REG, average, condition
from stackelberg_solver.refined.series import (
    PRODUCT,
    REST,
    WEIGHT,
    distribute,
    multiply,
    weighted_sum,
)
from stackelberg_solver.refined.work import (
    ACCEPTED,
    ALONE,
    BACKLOG,
    CLASSES,
    DELTA,
    DEPOT,
    FAST,
    GAMMA,
    LEAST_LOAD,
    LOAD,
    LOG_EPSILON,
    LOSES,
    MEMBERS,
    NU,
    OFFERED,
    OLD,
    ON_ROAD,
    POOL,
    REGULAR,
    REVERSED,
    SPAN,
    STOCKED,
    SUPPLY,
    THETA,
    Work,
)


@step
def _weigh(work: Work, c: int, slot: int, n: int, stretch: float) -> None:
    """Steps 2 to 4 for one class: its tables given x, and its weights."""
    rate, state, given = work.classes[c, RATE], work.iteration[CURRENT], work.given[c]
    epsilon, delta = math.exp(state[3 * c + LOG_EPSILON]), state[3 * c + DELTA]
    theta = 1 - (1 - work.setting[OLD]) * epsilon * (rate / (rate + delta) if delta > 0 else 1.0)
    nu = state[3 * c + LOAD]
    work.means[c, THETA], work.means[c, NU] = theta, nu
    mean = rate * work.setting[FAST]
    condition(work.classes[c], work.sums[c], mean, theta, nu, n, given, work.spare)
    weights, barren = work.series[0, slot, WEIGHT], work.series[1, slot, WEIGHT]
    weight = 1.0
    for x in range(n):
        weights[x], barren[x] = weight, weight * (1 - given[GIVE, x])
        joining = rate * (given[REG, x] + epsilon * given[EMG, x]) + delta * given[GIVE, x]
        weight *= joining * stretch / (x + 1)
        weight = weight if weight > 1e-290 else 0.0


@step
def _prepare_split(work: Work, law: int, last_slot: int, n: int, negligible: float) -> None:
    for b in range(n):
        total = work.series[0, last_slot, PRODUCT, b]
        work.laws[REVERSED, n - 1 - b] = work.laws[law, b] / total if total > negligible else 0.0


@step
def _split_with_lost_sales(work: Work, n: int, stretch: float, negligible: float) -> None:
    """The laws of the backlog and of the pool's part, which now depend on the policies."""
    members, count = int(work.setting[MEMBERS]), int(work.setting[CLASSES])
    series, accepted, offered = work.series[0], work.laws[ACCEPTED], 0.0
    for c in range(members):
        offered += work.counts[c] * work.classes[c, RATE]
        for x in range(n):
            work.losses[c, x] = work.classes[c, RATE] * work.given[c, GONE, x]
    weighted_sum(work.counts, series[:members], work.losses, accepted, work.spare, n)
    weight = 1.0
    for m in range(n):
        series[members, WEIGHT, m] = weight
        total = series[members - 1, PRODUCT, m] if members else 0.0
        rate = max(offered - accepted[m] / total, 0.0) if total > negligible else 0.0
        weight *= rate * stretch / (m + 1)
    outer, counts = series[members : count + 1], work.counts[members:]
    multiply(counts, outer, work.spare, n, True)
    for b in range(n - 1):  # each weight grows at its owner's accepted rate, so their product does
        total = series[count, PRODUCT, b]
        growth = (b + 1) * series[count, PRODUCT, b + 1] / stretch
        accepted[b] = growth / total if total > negligible else 0.0
    supply, depot = work.setting[SUPPLY], int(work.setting[DEPOT])
    work.setting[STOCKED] = backlog_law(accepted, supply, depot, n, work.laws[BACKLOG])
    _prepare_split(work, BACKLOG, count, n, negligible)
    distribute(counts, outer, work.laws[REVERSED], work.spare, n)
    for m in range(n):
        work.laws[POOL, m] = series[members, WEIGHT, m] * series[members, REST, n - 1 - m]


@step
def _average(work: Work, c: int, slot: int, n: int) -> None:
    """Step 5 for one class."""
    given, means, member = work.given[c], work.means[c], c < work.setting[MEMBERS]
    weights, rest = work.series[0, slot, WEIGHT], work.series[0, slot, REST]
    barren = work.series[1 if member else 0, slot, REST]
    alpha = gamma = alone = empty = 0.0
    for x in range(n):
        owns, unaided = weights[x] * rest[n - 1 - x], weights[x] * barren[n - 1 - x]
        given[OWNS, x] = owns
        empty += owns
        alone += unaided
        alpha += (owns - unaided) * given[EMG, x]
        gamma += owns * given[GIVE, x]
    given[OWNS, 0] += work.setting[STOCKED]
    means[BETA], means[EMERGENCY], means[BACKORDERS], gone, means[ON_ROAD] = average(given, n)
    means[ALPHA], means[GAMMA], means[LOST] = max(alpha, 0.0), gamma, gone * work.classes[c, RATE]
    means[ALONE] = min(max(alone / empty, 1e-6), 1.0) if empty > 0 else 1.0


@step
def _update(work: Work, active: int) -> float:
    """Step 6. Fills MAPPED and SCALE, and returns the largest scaled change."""
    classes, means, table = work.classes, work.means, work.iteration
    members = int(work.setting[MEMBERS])
    regular, fast = work.setting[REGULAR], work.setting[FAST]
    givers = requests = empty = 0.0
    for m in range(int(work.setting[SPAN])):
        empty += work.laws[POOL, m]
    for c in range(members):
        givers += classes[c, COUNT] * means[c, GAMMA]
    for c in range(members):
        others = givers - means[c, GAMMA]
        asks = classes[c, RATE] * min(means[c, ALPHA] / others, 1.0) if others > 0 else 0.0
        table[MAPPED, 3 * c + DELTA] = asks
        requests += classes[c, COUNT] * asks
    change = 0.0
    for c in range(active):
        rate, gamma, road = classes[c, RATE], means[c, GAMMA], means[c, ON_ROAD]
        lends = classes[c, SHAREABLE] > 0
        delta = max(requests - table[MAPPED, 3 * c + DELTA], 0.0) if lends else 0.0
        means[c, GIVEN] = delta * gamma
        target = rate * means[c, BETA] * (regular - fast) + delta * gamma * regular
        nu = means[c, NU]
        load = min(max(nu * target / road, LEAST_LOAD), 1e12) if road > 0 else nu
        table[MAPPED, 3 * c + LOG_EPSILON] = math.log(means[c, ALONE])
        table[MAPPED, 3 * c + DELTA] = delta
        table[MAPPED, 3 * c + LOAD] = load
        # A value that acts only in rare states need not settle as closely, so its change is scaled.
        often = min(100 * gamma / empty, 1.0) if empty > 0 else 0.0
        table[SCALE, 3 * c + LOG_EPSILON] = 1.0
        table[SCALE, 3 * c + DELTA] = often / (rate + delta + 1e-9 * work.setting[OFFERED])
        table[SCALE, 3 * c + LOAD] = min(100 * road / nu, 1.0) / (max(load, nu) + 1e-6)
        for i in range(3 * c, 3 * c + 3):
            moved = abs(table[MAPPED, i] - table[CURRENT, i]) * table[SCALE, i]
            change = max(change, moved) if moved < math.inf else math.inf
    return change


@step
def advance(work: Work, active: int) -> float:
    """One round for the first `active` classes. Returns the largest scaled change."""
    members, n = int(work.setting[MEMBERS]), int(work.setting[SPAN])
    # Stretching all weights by one power changes no split, and keeps them within range.
    stretch = n / (math.e * work.setting[OFFERED])
    negligible = math.exp(n / math.e - 680)
    for c in range(active):
        _weigh(work, c, c + (c >= members), n, stretch)
    for barren in range(2):
        multiply(work.counts, work.series[barren, :members], work.spare, n, barren == 0)
    if work.setting[LOSES]:
        _split_with_lost_sales(work, n, stretch, negligible)
    if members:
        _prepare_split(work, POOL, members - 1, n, negligible)
    for barren in range(2):
        distribute(work.counts, work.series[barren, :members], work.laws[REVERSED], work.spare, n)
    for c in range(active):
        _average(work, c, c + (c >= members), n)
    return _update(work, active)
