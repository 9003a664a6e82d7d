"""Iterating the refined approximation until it settles."""

import math

from stackelberg_solver.chain import ALPHA, BACKORDERS, BETA, EMERGENCY, GIVEN, LOST, Floats
from stackelberg_solver.classes import RATE
from stackelberg_solver.compiled import step
from stackelberg_solver.refined.anderson import CURRENT, MAPPED, extrapolate
from stackelberg_solver.refined.retailer import OWNS, average, condition
from stackelberg_solver.refined.round import advance
from stackelberg_solver.refined.work import (
    DELTA,
    FAST,
    LEAST_LOAD,
    LOAD,
    LOG_EPSILON,
    NU,
    OLD,
    REGULAR,
    STOCKED,
    THETA,
    Work,
)

_ACCELERATED_ROUNDS = 60
_ROUNDING_FLOOR = 1e-9  # a tighter tolerance may be out of reach of double precision


@step
def _restart(work: Work, active: int) -> None:
    state, gap = work.iteration[CURRENT], work.setting[REGULAR] - work.setting[FAST]
    for c in range(active):
        state[3 * c + LOG_EPSILON] = state[3 * c + DELTA] = 0.0
        state[3 * c + LOAD] = max(work.classes[c, RATE] * gap, 1e-12)


@step
def _keep_near(table: Floats, active: int) -> None:
    """Hold an extrapolated point within the domain, and within reach of the plain round."""
    for c in range(active):
        i = 3 * c + LOG_EPSILON
        low = max(table[MAPPED, i] - 2, math.log(1e-6))
        table[CURRENT, i] = min(max(table[CURRENT, i], low), table[MAPPED, i] + 2, 0.0)
        for i in (3 * c + DELTA, 3 * c + LOAD):
            plain = table[MAPPED, i]
            table[CURRENT, i] = min(max(table[CURRENT, i], plain / 3), plain * 3)


@step
def settle(work: Work, active: int, tolerance: float) -> bool:
    """Accelerated rounds, then ever more damped ones. False if none of them settles."""
    table = work.iteration
    for attempt in range(4):
        _restart(work, active)
        pace = 1.0 if attempt < 2 else 0.5 if attempt == 2 else 0.1
        last, remembered = math.inf, 0
        for done in range(_ACCELERATED_ROUNDS if attempt == 0 else 1000 * attempt):
            change = advance(work, active)
            if change < tolerance or last <= change < _ROUNDING_FLOOR:
                return True
            if change == math.inf:
                break
            # The first round is too far off to extrapolate from. Later attempts wait longer.
            if done > 0 and (attempt == 0 or (change < 1e-3 and done < 500)):
                remembered = 0 if change > 3 * last else remembered
                extrapolate(table, 3 * active, remembered, work.system)
                _keep_near(table, active)
                remembered += 1
            else:
                remembered = 0
                for i in range(3 * active):
                    table[CURRENT, i] += pace * (table[MAPPED, i] - table[CURRENT, i])
            last = change
    return False


@step
def settle_outsider(work: Work, c: int, owns: Floats, tolerance: float) -> bool:
    """Without lost sales an outsider's x has a fixed law, and only its load nu is iterated."""
    row, given, means, setting = work.classes[c], work.given[c], work.means[c], work.setting
    n, mean = len(owns), row[RATE] * setting[FAST]
    offered = row[RATE] * (setting[REGULAR] - setting[FAST])
    for x in range(n):
        given[OWNS, x] = owns[x]
    given[OWNS, 0] += setting[STOCKED]
    nu, last_nu, last_gap = max(offered, LEAST_LOAD), 0.0, 0.0
    for done in range(500):
        condition(row, work.sums[c], mean, setting[OLD], nu, n, given, work.spare)
        beta, urgent, back, _, road = average(given, n)
        means[ALPHA] = means[LOST] = means[GIVEN] = 0.0
        means[BETA], means[EMERGENCY], means[BACKORDERS] = beta, urgent, back
        means[THETA], means[NU] = setting[OLD], nu
        plain = max(nu * offered * beta / road, LEAST_LOAD) if road > 0 else nu
        gap = plain - nu
        if abs(gap) <= tolerance * nu:
            return True
        if 0 < done < 20 and gap != last_gap:
            secant = nu - gap * (nu - last_nu) / (gap - last_gap)
            plain = min(max(secant, plain / 2), plain * 2)
        last_nu, last_gap = nu, gap
        nu = plain if done < 20 else (nu + plain) / 2
    return False
