"""The refined model's entry point: what profiles share is computed once."""

import math

import numpy as np

from stackelberg_solver.chain import (
    ALPHA,
    BETA,
    DEMAND,
    EMERGENCY,
    EMERGENCY_LEAD,
    EMERGENCY_TIME,
    GIVEN,
    IMPATIENCE,
    REGULAR_LEAD,
    REGULAR_TIME,
    SUPPLY_TIME,
    TOTAL_DEMAND,
    UNSETTLED,
    Floats,
    Ints,
)
from stackelberg_solver.classes import COUNT, FIELDS, OF_COHORT, OF_GROUP, RATE, REACH, describe
from stackelberg_solver.compiled import kernel, step
from stackelberg_solver.poisson import poisson_cut, poisson_fill, thin
from stackelberg_solver.refined import anderson, retailer, series
from stackelberg_solver.refined import work as layout
from stackelberg_solver.refined.depot import backlog_law, old_share
from stackelberg_solver.refined.fixed_point import settle, settle_outsider
from stackelberg_solver.refined.retailer import OWNS, outstanding_law, sum_over_recent
from stackelberg_solver.refined.work import Work


@step
def _set_depot(work: Work, times: Floats, depot: int, longest: int) -> None:
    setting, laws = work.setting, work.laws
    n = max(longest - depot, 2)
    setting[layout.DEPOT], setting[layout.SPAN] = depot, n
    setting[layout.OLD] = old_share(times, depot, longest + 8, work.spare[0])
    for b in range(n):
        laws[layout.ACCEPTED, b] = times[TOTAL_DEMAND]
    stocked = backlog_law(laws[layout.ACCEPTED], times[SUPPLY_TIME], depot, n, laws[layout.BACKLOG])
    setting[layout.STOCKED] = stocked


@step
def _own_part(work: Work, share: float, tail: float, law: Floats) -> int:
    """The law of a binomial share of the backlog. Returns its length, less a negligible tail."""
    n = int(work.setting[layout.SPAN])
    thin(work.laws[layout.BACKLOG], n, share, law)
    dropped = 0.0
    while n > 1 and dropped + law[n - 1] * n < tail:
        dropped += law[n - 1] * n
        n -= 1
    return n


@kernel
def evaluate_batch(
    times: Floats,
    groups: Floats,
    depots: Ints,
    cohorts: Ints,
    tolerance: float,
    tail: float,
    values: Floats,
    flags: Ints,
    outstanding: Floats,
) -> None:
    width, offered, fast = cohorts.shape[1], times[TOTAL_DEMAND], times[EMERGENCY_TIME]
    longest = max(poisson_cut(offered * times[SUPPLY_TIME], tail), 2)
    # No retailer has this many orders out, so a longer reach is the same as "never".
    endless = longest + poisson_cut(offered * times[REGULAR_TIME], tail) + 1
    span, length = longest + series.PADDING, 2 * endless + 8
    work = Work(
        np.zeros(layout.SETTINGS),
        np.zeros((width, FIELDS)),
        np.zeros(width + 1),
        np.zeros((width, retailer.ROWS, length)),
        np.zeros((width, retailer.ROWS, span)),
        np.zeros((2, width + 1, series.ROWS, span)),
        np.zeros((width, span)),
        np.zeros((layout.LAWS, span)),
        np.zeros((width, layout.MEANS)),
        np.zeros((anderson.ROWS, 3 * width)),
        np.zeros((anderson.DEPTH + 1, anderson.DEPTH + 1)),
        np.zeros((4, length)),
    )
    setting, classes, means = work.setting, work.classes, work.means
    for t in range(len(times)):
        setting[t] = times[t]
    recent, recent_size = np.zeros((len(groups), endless)), np.zeros(len(groups))
    for g in range(len(groups)):
        recent_size[g] = poisson_cut(groups[g, DEMAND] * fast, tail / 10)
        recent_size[g] = min(recent_size[g], endless)
        poisson_fill(groups[g, DEMAND] * fast, recent[g], int(recent_size[g]))
        setting[layout.LOSES] = max(setting[layout.LOSES], groups[g, IMPATIENCE])
    loses = setting[layout.LOSES] > 0
    owns, owns_size = np.zeros((len(groups), span)), np.zeros(len(groups))

    for p in range(len(depots)):
        if p == 0 or depots[p] != depots[p - 1]:
            _set_depot(work, times, depots[p], longest)
            for g in range(len(groups)):
                owns_size[g] = 0
        members, count = describe(cohorts[p], groups, classes)
        setting[layout.MEMBERS], setting[layout.CLASSES] = members, count
        n, active, pool, settled = int(setting[layout.SPAN]), count if loses else members, 0.0, True
        work.counts[members] = 1
        for c in range(count):
            g = int(classes[c, OF_GROUP])
            work.counts[c + (c >= members)] = classes[c, COUNT]
            pool += classes[c, COUNT] * classes[c, RATE] if c < members else 0.0
            classes[c, REACH] = min(classes[c, REACH], endless)
            demands = recent[g, : int(recent_size[g])]
            sum_over_recent(classes[c], demands, classes[c, RATE] * fast, n, work.sums[c])
            if c >= active:
                if owns_size[g] == 0:
                    owns_size[g] = _own_part(work, classes[c, RATE] / offered, tail, owns[g])
                settled &= settle_outsider(work, c, owns[g, : int(owns_size[g])], tolerance)
        if members == count:
            series.copy(work.laws[layout.BACKLOG], work.laws[layout.POOL], n)
        elif members:
            thin(work.laws[layout.BACKLOG], n, pool / offered, work.laws[layout.POOL])
        if active:
            settled &= settle(work, active, tolerance)
        flags[p] = 0 if settled else UNSETTLED

        for c in range(count):
            g, cohort = int(classes[c, OF_GROUP]), int(classes[c, OF_COHORT])
            if classes[c, REACH] == endless:
                means[c, BETA] += means[c, EMERGENCY]
                means[c, EMERGENCY] = means[c, ALPHA] = 0.0
            for measure in range(GIVEN + 1):
                values[p, cohort, measure] = means[c, measure]
            values[p, cohort, REGULAR_LEAD] = values[p, cohort, EMERGENCY_LEAD] = math.nan
            if outstanding.shape[2]:
                own = work.given[c, OWNS, : n if c < active else int(owns_size[g])]
                theta, nu = means[c, layout.THETA], means[c, layout.NU]
                demands, law = recent[g, : int(recent_size[g])], outstanding[p, cohort]
                outstanding_law(classes[c], demands, theta, nu, own, law, work.spare)
