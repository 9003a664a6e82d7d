"""A profile's cohorts in the terms of the formulas."""

from stackelberg_solver.chain import Floats, Ints
from stackelberg_solver.compiled import step

# Columns of the class table. REACH is r = S - K - 1: an order is regular while k < r.
COUNT, RATE, IMPATIENT, STOCK, REACH, SHAREABLE, GROUP, COHORT = range(8)
FIELDS = 8


@step
def describe(cohorts: Ints, groups: Floats, classes: Floats) -> tuple[int, int]:
    """Fill `classes`, the pool's members first. Returns how many are members, and how many in all.

    A pool with one retailer, or with nothing to share, is no pool.
    """
    retailers = 0
    shareable = False
    for c in range(len(cohorts)):
        if cohorts[c, 1] > 0 and cohorts[c, 4]:
            retailers += cohorts[c, 1]
            shareable |= cohorts[c, 2] > max(cohorts[c, 3], -1) + 1
    members = filled = 0
    for outside in range(2):
        members = filled
        for c in range(len(cohorts)):
            pooled = cohorts[c, 4] != 0 and shareable and retailers > 1
            if cohorts[c, 1] == 0 or pooled == (outside == 1):
                continue
            group, stock = cohorts[c, 0], cohorts[c, 2]
            reach = max(stock - cohorts[c, 3] - 1, 0)
            classes[filled, COUNT] = cohorts[c, 1]
            classes[filled, RATE] = groups[group, 0]
            classes[filled, IMPATIENT] = groups[group, 1]
            classes[filled, STOCK] = stock
            classes[filled, REACH] = reach
            classes[filled, SHAREABLE] = min(reach, stock) if pooled else 0
            classes[filled, GROUP] = group
            classes[filled, COHORT] = c
            filled += 1
    return members, filled
