"""The paper's approximation in pure Python, with the symbols of docs/background/methods.md."""

import math
from typing import NamedTuple

from experiments.reference.chain import PlainChain, Retailers, Service

TOLERANCE = 1e-11
NEGLIGIBLE = 1e-18
PLAIN_ROUNDS = 200
AVERAGED_ROUNDS = 4000  # the running mean's error falls only as 1 / rounds


class Estimate(NamedTuple):
    """One class's values after a round."""

    alpha: float
    beta: float
    emergency: float
    backorders: float
    lost_sales: float
    gamma: float


def plain_paper(chain: PlainChain) -> tuple[list[Service], bool]:
    """Return each class's service, and whether plain rounds settled.

    If they cycle, the policy sits on a step, and the result is a running mean that is good to
    three or four decimals.
    """
    state = [Estimate(0.0, 1.0, 0.0, 0.0, 0.0, float(r.shareable > 0)) for r in chain.retailers]
    for _ in range(PLAIN_ROUNDS):
        last, state = state, _round(chain, state)
        if all(
            abs(a - b) < TOLERANCE
            for old, new in zip(last, state, strict=True)
            for a, b in zip(old, new, strict=True)
        ):
            return _services(state), True
    # Each round starts from the mean so far, which draws the ceiling's argument to the integer.
    # Averaging the plain cycle would only weigh the two sides by how often it visits them.
    for rounds in range(2, AVERAGED_ROUNDS):
        state = [
            Estimate(*(a + (b - a) / rounds for a, b in zip(mean, new, strict=True)))
            for mean, new in zip(state, _round(chain, state), strict=True)
        ]
    return _services(state), False


def _services(state: list[Estimate]) -> list[Service]:
    return [Service(s.alpha, s.beta, s.emergency, s.backorders, s.lost_sales) for s in state]


def _round(chain: PlainChain, state: list[Estimate]) -> list[Estimate]:
    classes = list(zip(chain.retailers, state, strict=True))
    members = [(r, s) for r, s in classes if r.pooled]
    accepted = sum(r.count * (r.demand - s.lost_sales) for r, s in classes)
    pool_rate = sum(r.count * (r.demand - s.lost_sales) for r, s in members)
    if accepted == 0:  # no stock anywhere and no customer waits, so nothing is ever ordered
        return state
    pool_share = pool_rate / accepted

    backlog = _poisson(accepted * chain.supply)[chain.depot :]
    delay = sum(b * p for b, p in enumerate(backlog)) / accepted
    waiting = _thin(backlog, pool_share)  # q_n
    shareable = sum(r.count * r.shareable for r, _ in members)
    in_transit = sum(r.count * _in_transit(chain, r, s) for r, s in members)
    cover = max(0, math.ceil(shareable - in_transit))  # c
    transshipped = sum(r.count * r.demand * s.alpha for r, s in members)
    donors = sum(r.count * s.gamma for r, s in members)

    result = []
    for r, last in classes:
        can_borrow = r.pooled and shareable > r.shareable
        rush_delay = delay
        if can_borrow:
            rush_delay = sum(n * q for n, q in enumerate(waiting[cover:], cover)) / pool_rate
        requests = (transshipped - r.demand * last.alpha) / (1 + donors - last.gamma)
        new = _birth_death(r, requests, chain.regular + delay, chain.emergency + rush_delay)
        if can_borrow and new.emergency > 0:
            least = math.ceil(r.regular_room - _in_transit(chain, r, last))  # m_i
            chance = _transshipment_chance(chain, waiting[:cover], least, pool_rate, pool_share)
            new = new._replace(alpha=new.emergency * chance)
        result.append(new)
    return result


def _in_transit(chain: PlainChain, r: Retailers, s: Estimate) -> float:
    return r.demand * ((s.beta + s.alpha) * chain.regular + s.emergency * chain.emergency)


def _birth_death(r: Retailers, requests: float, slow: float, fast: float) -> Estimate:
    """Step 7, over k outstanding orders, given the two mean lead times. Leaves alpha at 0."""
    room, shareable = r.regular_room, r.shareable
    total = regular = emergency = backorders = lost = gamma = 0.0
    weight, k = 1.0, 0
    while weight > NEGLIGIBLE * total:
        stays = 1 - r.impatient if k >= r.stock else 1.0
        falls = r.demand * stays
        total += weight
        lost += weight * (1 - stays)
        backorders += weight * max(k - r.stock, 0)
        if k < room:
            regular += weight * stays
        else:
            emergency += weight * stays
        if k < shareable:
            gamma += weight
            falls += requests
        k += 1
        weight *= falls * (slow if k <= room else fast) / k
    sums = (regular, emergency, backorders, r.demand * lost, gamma)
    return Estimate(0.0, *(value / total for value in sums))


def _transshipment_chance(
    chain: PlainChain, covered: list[float], least: int, pool_rate: float, pool_share: float
) -> float:
    """Step 8: the share of emergencies met by a peer, given `least` member orders are out."""
    possible = sum(_poisson(pool_rate * chain.supply)[max(least, 0) :])
    if possible == 0:
        return 0.0
    shipped = _binomial(chain.depot, pool_share)
    return sum(q * sum(shipped[max(least - n, 0) :]) for n, q in enumerate(covered)) / possible


def _poisson(mean: float) -> list[float]:
    """Probabilities from 0 up, until the right tail is negligible."""
    if mean == 0:
        return [1.0]
    log_mean, log_p = math.log(mean), -mean  # in logs, as exp(-mean) underflows for a busy chain
    law = [math.exp(log_p)]
    while len(law) <= mean or law[-1] > NEGLIGIBLE:
        log_p += log_mean - math.log(len(law))
        law.append(math.exp(log_p))
    return law


def _binomial(trials: int, chance: float) -> list[float]:
    if chance == 1:
        return [0.0] * trials + [1.0]
    return [
        math.comb(trials, n) * chance**n * (1 - chance) ** (trials - n) for n in range(trials + 1)
    ]


def _thin(law: list[float], share: float) -> list[float]:
    """The law of how many units remain when each is kept with chance `share`."""
    if share == 1:
        return law
    if share == 0:
        return [sum(law)]
    thinned = [0.0] * len(law)
    for size, p in enumerate(law):
        for kept, chance in enumerate(_binomial(size, share)):
            thinned[kept] += p * chance
    return thinned
