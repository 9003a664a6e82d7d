"""The rounds of the paper's approximation, and policies that sit on a step.

Two ceilings make the map discontinuous, so it may have no fixed point. The answer is then the
blend of the two sides at which the ceiling's argument is exactly the integer between them.
"""

import math
from typing import NamedTuple

import numpy as np

from stackelberg_solver.chain import (
    BETA,
    IMPATIENCE,
    MEASURES,
    ON_STEP,
    REGULAR_TIME,
    SUPPLY_TIME,
    TOTAL_DEMAND,
    UNSETTLED,
    Floats,
    Ints,
)
from stackelberg_solver.classes import FIELDS, OF_COHORT, SHAREABLE, describe
from stackelberg_solver.compiled import kernel, step
from stackelberg_solver.paper.depot import ROWS, tabulate
from stackelberg_solver.paper.round import (
    CLASSES,
    CUT,
    DEPOT,
    FRESH,
    GAMMA,
    LOSES,
    MEMBERS,
    SETTINGS,
    STATE,
    TOLERANCE,
    advance,
    ceiling_arguments,
)
from stackelberg_solver.poisson import poisson_cut


class Work(NamedTuple):
    """The arrays that a batch works in. They are made once, since steps cannot allocate."""

    setting: Floats
    classes: Floats
    table: Floats
    ceilings: Floats
    arguments: Floats  # of the ceilings
    state: Floats
    new: Floats
    laws: Floats  # of net stock


_PLAIN_ROUNDS = 200
_JUMPS_IN_A_CYCLE = 16
_ROOT_TOLERANCE = 1e-10


@step
def _rounds(work: Work, follow_ceilings: bool) -> bool:
    """Iterate until settled, either with the ceilings following the state or held as they are."""
    setting, classes, table, ceilings, arguments, state, new, laws = work
    members, count = int(setting[MEMBERS]), int(setting[CLASSES])
    tolerance = setting[TOLERANCE] if follow_ceilings else 1e-13
    jumps, change = 0, 1.0
    for done in range(_PLAIN_ROUNDS if follow_ceilings else 20_000):
        ceiling_arguments(setting, classes, state, arguments)
        jumped = False
        for c in range(members + 1 if follow_ceilings else 0):
            ceiling = math.ceil(arguments[c])
            jumped |= ceiling != ceilings[c]
            ceilings[c] = ceiling
        jumps += jumped
        if change < tolerance and not jumped:
            return True
        if jumps > _JUMPS_IN_A_CYCLE:
            break
        change = advance(setting, classes, table, ceilings, state, new, laws)
        if change == math.inf:
            break
        if members == 0 and not setting[LOSES]:
            change = 0.0  # with no pool and no lost sales, the first round is the answer
        pace = 1.0 if follow_ceilings or done < 30 else 0.5 if done < 500 else 0.05
        for c in range(count):
            for measure in range(STATE):
                state[c, measure] = new[c, measure] * pace + state[c, measure] * (1 - pace)
    return False


@step
def _argument_at(work: Work, c: int, ceiling: float) -> float:
    work.ceilings[c] = ceiling
    return work.arguments[c] if _rounds(work, False) else math.nan


@step
def _place_ceiling(work: Work, c: int) -> None:
    """Move one ceiling to where it agrees with its argument, holding the others."""
    here = float(math.floor(work.ceilings[c]))
    argument = _argument_at(work, c, here)
    for _ in range(10_000):
        if not (argument > here or argument <= here - 1):
            return
        there = here + (1 if argument > here else -1)
        other = _argument_at(work, c, there)
        edge = min(here, there)
        if (other > edge) != (argument > edge):
            break
        here, argument = there, other
    gap_here, gap_there = argument - edge, other - edge
    for _ in range(100):  # the Illinois variant of false position
        middle = there - gap_there * (there - here) / (gap_there - gap_here)
        gap = _argument_at(work, c, middle) - edge
        if not abs(gap) > _ROOT_TOLERANCE / 100:
            return
        if (gap > 0) == (gap_there > 0):
            gap_here /= 2
        else:
            here, gap_here = there, gap_there
        there, gap_there = middle, gap


@step
def _settle_on_steps(work: Work) -> int:
    ceilings, arguments = work.ceilings, work.arguments
    if not _rounds(work, False):
        return UNSETTLED
    for _ in range(200):
        moved = blended = False
        for c in range(int(work.setting[MEMBERS]), -1, -1):
            edge = math.floor(ceilings[c])
            between = ceilings[c] > edge
            blended |= between
            low = edge if between else edge - 1
            if not low - _ROOT_TOLERANCE <= arguments[c] <= edge + _ROOT_TOLERANCE:
                _place_ceiling(work, c)
                moved = True
        if not moved:
            return UNSETTLED if not _rounds(work, False) else ON_STEP if blended else 0
    return UNSETTLED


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
    width = cohorts.shape[1]
    setting = np.zeros(SETTINGS)
    for t in range(len(times)):
        setting[t] = times[t]
    setting[TOLERANCE], setting[CUT] = tolerance, tail
    for g in range(len(groups)):
        setting[LOSES] = max(setting[LOSES], groups[g, IMPATIENCE])
    # Step 7 divides one tail by another, so the table must run on where both are tiny.
    size = poisson_cut(times[TOTAL_DEMAND] * (times[SUPPLY_TIME] + times[REGULAR_TIME]), 1e-18) + 12
    table = np.zeros((ROWS, size))
    tabulate(times[TOTAL_DEMAND] * times[SUPPLY_TIME], table)
    classes, state = np.zeros((width, FIELDS)), np.zeros((width, STATE))
    ceilings, laws = np.zeros(width + 1), np.zeros((2, width, outstanding.shape[2]))
    new = np.zeros((width, STATE))
    work = Work(setting, classes, table, ceilings, np.zeros(width + 1), state, new, laws)

    for p in range(len(depots)):
        members, count = describe(cohorts[p], groups, classes)
        setting[DEPOT], setting[MEMBERS], setting[CLASSES] = depots[p], members, count
        setting[FRESH] = 1.0
        for c in range(width + 1):
            ceilings[c] = -1.0
        for c in range(count):
            for measure in range(STATE):
                state[c, measure] = 0.0
            state[c, BETA] = 1.0
            state[c, GAMMA] = classes[c, SHAREABLE] > 0
        flags[p] = 0 if _rounds(work, True) else _settle_on_steps(work)
        upper = ceilings[members] - math.floor(ceilings[members])
        for c in range(count):
            cohort = int(classes[c, OF_COHORT])
            for measure in range(MEASURES):
                values[p, cohort, measure] = state[c, measure]
            for k in range(laws.shape[2]):
                outstanding[p, cohort, k] = laws[0, c, k] * (1 - upper) + laws[1, c, k] * upper
