"""One round of the paper's iteration, for given values of its two ceilings."""

import math

from stackelberg_solver.chain import (
    ALPHA,
    BACKORDERS,
    BETA,
    EMERGENCY,
    EMERGENCY_LEAD,
    GIVEN,
    LOST,
    MEASURES,
    REGULAR_LEAD,
    Floats,
)
from stackelberg_solver.classes import COUNT, IMPATIENT, LEVEL, RATE, REACH, SHAREABLE
from stackelberg_solver.compiled import step
from stackelberg_solver.paper.depot import LOSS, tabulate, tabulate_pool, transshipped, uncovered

GAMMA = MEASURES  # the state is the reported measures, and gamma
STATE = MEASURES + 1

# Entries of the `setting` vector.
SUPPLY, REGULAR, FAST, OFFERED, DEPOT, MEMBERS, CLASSES, LOSES, TOLERANCE, CUT, FRESH = range(11)
SETTINGS = 11


@step
def ceiling_arguments(setting: Floats, classes: Floats, state: Floats, arguments: Floats) -> None:
    """What is rounded up: r_i - M_i for each member, and last the pool's sum of s_i - M_i."""
    members = int(setting[MEMBERS])
    spare = 0.0
    for c in range(members):
        slow = state[c, BETA] + state[c, ALPHA]
        moving = classes[c, RATE] * (slow * setting[REGULAR] + state[c, EMERGENCY] * setting[FAST])
        spare += classes[c, COUNT] * (classes[c, SHAREABLE] - moving)
        arguments[c] = max(classes[c, REACH] - moving, -0.5)
    arguments[members] = max(spare, -0.5)


@step
def _birth_death(
    row: Floats, lending: float, slow: float, fast: float, tail: float, law: Floats
) -> tuple[float, float, float, float, float]:
    """Step 6. Returns beta, e, gamma, backorders and the share lost."""
    rate, stay = row[RATE], 1 - row[IMPATIENT]
    stock, reach, shareable = int(row[LEVEL]), int(row[REACH]), int(row[SHAREABLE])
    beta = urgent = gamma = back = lost = total = 0.0
    weight, k = 1.0, 0
    while True:
        accepted = weight * stay if k >= stock else weight
        total += weight
        lost += weight - accepted
        back += weight * max(k - stock, 0)
        gamma += weight if k < shareable else 0.0
        beta += accepted if k < reach else 0.0
        urgent += 0.0 if k < reach else accepted
        if k < len(law):
            law[k] = weight
        fall = (rate * stay if k >= stock else rate) + (lending if k < shareable else 0.0)
        ratio = fall * (slow if k < reach else fast) / (k + 1)
        weight *= ratio
        k += 1
        if not weight * k > tail * total * (1 - ratio):
            break
        if weight > 1e200:
            beta, urgent, gamma = beta / weight, urgent / weight, gamma / weight
            back, lost, total = back / weight, lost / weight, total / weight
            for j in range(min(k, len(law))):
                law[j] /= weight
            weight = 1.0
    for j in range(len(law)):
        law[j] = law[j] / total if j < k else 0.0
    scale = 1 / total
    return beta * scale, urgent * scale, gamma * scale, back * scale, lost * scale


@step
def advance(
    setting: Floats,
    classes: Floats,
    table: Floats,
    ceilings: Floats,
    state: Floats,
    new: Floats,
    laws: Floats,
) -> float:
    """Fill `new` from `state`, and return the largest change.

    A ceiling between two integers blends the results of both. `laws[side, class]` receives the
    net-stock law on each side of the pool's ceiling.
    """
    depot, members, count = int(setting[DEPOT]), int(setting[MEMBERS]), int(setting[CLASSES])
    accepted = pool = requests = givers = shareable = 0.0
    for c in range(count):
        flow = classes[c, COUNT] * classes[c, RATE]
        kept = max(state[c, BETA] + state[c, EMERGENCY], 1e-12) if setting[LOSES] else 1.0
        accepted += flow * kept
        if c < members:
            pool += flow * kept
            requests += flow * state[c, ALPHA]
            givers += classes[c, COUNT] * state[c, GAMMA]
            shareable += classes[c, COUNT] * classes[c, SHAREABLE]
    partial = 0 < members < count
    pool = max(pool, 1e-12 * accepted)
    if setting[LOSES]:
        tabulate(accepted * setting[SUPPLY], table)
    if partial and (setting[LOSES] or setting[FRESH]):
        tabulate_pool(accepted * setting[SUPPLY], pool / accepted, depot, table)
    setting[FRESH] = 0.0
    delay = table[LOSS, min(depot, table.shape[1] - 1)] / accepted
    slow = setting[REGULAR] + delay

    for c in range(count):
        for measure in range(STATE):
            new[c, measure] = 0.0
    lower = math.floor(ceilings[members])
    for side in range(2 if ceilings[members] > lower else 1):
        cover = lower + side
        part = 1 - abs(ceilings[members] - cover)
        pooled_delay = uncovered(table, depot, cover, partial) / pool if members else delay
        for c in range(count):
            helped = c < members and shareable > classes[c, SHAREABLE]
            fast = setting[FAST] + (pooled_delay if helped else delay)
            asked = max(requests - classes[c, RATE] * state[c, ALPHA], 0.0)
            lending = asked / (1 + givers - state[c, GAMMA]) if c < members else 0.0
            beta, urgent, gamma, back, lost = _birth_death(
                classes[c], lending, slow, fast, setting[CUT], laws[side, c]
            )
            if helped:
                needed = math.floor(ceilings[c])
                share = transshipped(table, depot, cover, needed, partial)
                if ceilings[c] > needed:
                    above = transshipped(table, depot, cover, needed + 1, partial)
                    share += (ceilings[c] - needed) * (above - share)
                new[c, ALPHA] += part * urgent * share
            new[c, BETA] += part * beta
            new[c, EMERGENCY] += part * urgent
            new[c, GAMMA] += part * gamma
            new[c, BACKORDERS] += part * back
            new[c, LOST] += part * lost * classes[c, RATE]
            new[c, GIVEN] += part * lending * gamma
            new[c, REGULAR_LEAD] = slow
            new[c, EMERGENCY_LEAD] += part * fast

    change = 0.0
    for c in range(count):
        for measure in (ALPHA, BETA, EMERGENCY, GAMMA):
            moved = abs(new[c, measure] - state[c, measure])
            change = max(change, moved) if moved < math.inf else math.inf
    return change
