"""A profile's cohorts in the terms of the formulas."""

from stackelberg_solver.chain import (
    DEMAND,
    GROUP,
    IMPATIENCE,
    POOLED,
    SIZE,
    STOCK,
    TRIGGER,
    Floats,
    Ints,
)
from stackelberg_solver.compiled import step

# Columns of the class table. REACH is r = S - K - 1: an order is regular while k < r.
COUNT, RATE, IMPATIENT, LEVEL, REACH, SHAREABLE, OF_GROUP, OF_COHORT = range(8)
FIELDS = 8


@step
def describe(cohorts: Ints, groups: Floats, classes: Floats) -> tuple[int, int]:
    """Fill `classes`, the pool's members first. Returns how many are members, and how many in all.

    A pool with one retailer, or with nothing to share, is no pool.
    """
    retailers = 0
    shareable = False
    for c in range(len(cohorts)):
        if cohorts[c, SIZE] > 0 and cohorts[c, POOLED]:
            retailers += cohorts[c, SIZE]
            shareable |= cohorts[c, STOCK] > max(cohorts[c, TRIGGER], -1) + 1
    members = filled = 0
    for outside in range(2):
        members = filled
        for c in range(len(cohorts)):
            pooled = cohorts[c, POOLED] != 0 and shareable and retailers > 1
            if cohorts[c, SIZE] == 0 or pooled == (outside == 1):
                continue
            group, stock = cohorts[c, GROUP], cohorts[c, STOCK]
            reach = max(stock - cohorts[c, TRIGGER] - 1, 0)
            classes[filled, COUNT] = cohorts[c, SIZE]
            classes[filled, RATE] = groups[group, DEMAND]
            classes[filled, IMPATIENT] = groups[group, IMPATIENCE]
            classes[filled, LEVEL] = stock
            classes[filled, REACH] = reach
            classes[filled, SHAREABLE] = min(reach, stock) if pooled else 0
            classes[filled, OF_GROUP] = group
            classes[filled, OF_COHORT] = c
            filled += 1
    return members, filled
