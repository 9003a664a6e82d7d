"""The refined approximation in its general form, as docs/background/methods.md states it."""

import math
from dataclasses import astuple, dataclass

import numpy as np
from numpy.typing import NDArray

from experiments.reference.chain import PlainChain, Retailers, Service

Array = NDArray[np.float64]

TOLERANCE = 1e-11
MAX_ROUNDS = 3000
UNDAMPED_ROUNDS = 100


@dataclass(frozen=True)
class Unknowns:
    """The iterated values. The first three have an entry per class."""

    no_donor: Array  # epsilon
    requests: Array  # delta
    load: Array  # nu
    accepted: Array  # a(b)
    pool_accepted: Array  # a_P(m)


def plain_refined(chain: PlainChain) -> list[Service]:
    """Return each class's service. Raises RuntimeError if the rounds do not settle."""
    demand = np.array([r.demand for r in chain.retailers])
    offered, pool_offered = _offered(chain)
    size = max(_reach(offered * chain.supply) - chain.depot, 2)
    now = Unknowns(
        no_donor=np.ones(len(demand)),
        requests=np.zeros(len(demand)),
        load=np.maximum(demand * (chain.regular - chain.emergency), 1e-12),
        accepted=np.full(size, offered),
        pool_accepted=np.full(size, pool_offered),
    )
    for rounds in range(MAX_ROUNDS):
        services, proposed = _round(chain, now)
        pairs = list(zip(astuple(now), astuple(proposed), strict=True))
        if all(np.allclose(old, new, rtol=TOLERANCE, atol=TOLERANCE) for old, new in pairs):
            return services
        step = 1.0 if rounds < UNDAMPED_ROUNDS else 0.5
        now = Unknowns(*((1 - step) * old + step * new for old, new in pairs))
    raise RuntimeError(f"the refined approximation did not settle in {MAX_ROUNDS} rounds: {chain}")


def _round(chain: PlainChain, now: Unknowns) -> tuple[list[Service], Unknowns]:
    classes, size = chain.retailers, len(now.accepted)
    offered, pool_offered = _offered(chain)
    demand = np.array([r.demand for r in classes])
    count = np.array([r.count for r in classes])
    pooled = np.array([r.pooled for r in classes])

    # Step 1. While the distributor has stock, every retailer has x = 0.
    rates = np.concatenate([np.full(chain.depot, now.accepted[0]), now.accepted])
    orders = _normalized(_weights(rates * chain.supply))
    stocked, empty = orders[: chain.depot].sum(), orders[chain.depot :]

    # Steps 2 and 3. Each of these is indexed by class, then x.
    old = 1 - (1 - _old_share(chain)) * now.no_donor * demand / (demand + now.requests)
    tables = [_given_entries(chain, r, old[i], now.load[i], size) for i, r in enumerate(classes)]
    reg, emg, give, back, lost, on_road = np.stack(tables, axis=1)

    # Step 4.
    scale = size / (math.e * offered)  # cancels out, and keeps the weights from underflowing
    joins = demand[:, None] * (reg + now.no_donor[:, None] * emg) + now.requests[:, None] * give
    own = np.array([_weights(scale * row) for row in joins])
    pool = _weights(scale * now.pool_accepted)
    members, outsiders = count * pooled, count * ~pooled
    all_outsiders, all_members = _together(own, outsiders), _together(own, members)
    everyone = _convolve(pool, all_outsiders)
    pool_given_b = _split(pool, all_outsiders, everyone)

    # Step 5. `law` is P(x, empty), and `stranded` is P(x, empty, no other member can give).
    law, stranded = np.zeros_like(own), np.zeros_like(own)
    lost_given_b, lost_given_m = np.zeros(size), np.zeros(size)
    for i, r in enumerate(classes):
        itself = np.arange(len(classes)) == i
        class_loss = r.count * r.demand * lost[i]
        if r.pooled:
            given_m = _split(own[i], _together(own, members - itself), all_members)
            dry = _split(own[i], _together(own * (1 - give), members - itself), all_members)
            given_b, dry_given_b = pool_given_b @ given_m, pool_given_b @ dry
            lost_given_m += given_m @ class_loss
        else:
            rest = _convolve(pool, _together(own, outsiders - itself))
            given_b = dry_given_b = _split(own[i], rest, everyone)
        law[i], stranded[i] = empty @ given_b, empty @ dry_given_b
        lost_given_b += given_b @ class_loss

    def mean(table: Array) -> Array:
        return (law * table).sum(axis=1) + stocked * table[:, 0]

    alpha = np.maximum(((law - stranded) * emg).sum(axis=1), 0)
    gamma = (law * give).sum(axis=1)
    columns = (alpha, mean(reg), mean(emg), mean(back), demand * mean(lost))
    services = [Service(*row) for row in np.transpose(columns).tolist()]

    # Step 6. Row i of `peers` counts the retailers of each class other than i itself.
    peers = count - np.eye(len(classes))
    can_give = np.array([r.shareable > 0 for r in classes])
    requests = can_give * (peers @ _ratio(alpha * demand, peers @ gamma))
    shipped = demand * mean(reg) * (chain.regular - chain.emergency)
    shipped += requests * gamma * chain.regular
    return services, Unknowns(
        no_donor=np.maximum(_ratio(stranded.sum(axis=1), law.sum(axis=1), otherwise=1), 1e-6),
        requests=requests,
        load=now.load * _ratio(shipped, mean(on_road), otherwise=1),
        accepted=np.maximum(offered - lost_given_b, 0),
        pool_accepted=np.maximum(pool_offered - lost_given_m, 0),
    )


def _given_entries(chain: PlainChain, r: Retailers, old: float, load: float, size: int) -> Array:
    """Rows reg, emg, give, back, lost and mean y, with a column for each x below `size`."""
    room = int(min(r.regular_room, size + _reach(load)))  # beyond that, the cut never binds
    recent = _poisson(r.demand * chain.emergency)
    road = np.zeros((size, room + 1))  # the law of y, by the number of old entries
    for entries in range(size):
        length = room - min(entries, room) + 1
        road[entries, :length] = _normalized(_weights(np.full(length, load)))
    table, old_entries = np.zeros((6, size)), np.ones(1)
    for x in range(size):
        y = old_entries @ road[: x + 1]
        law = np.convolve(y, recent)
        k = x + np.arange(len(law))
        short = np.maximum(k - r.stock, 0)
        law = _normalized(law * (1 - r.impatient) ** (short - short[0]))
        stays, regular = 1 - r.impatient * (k >= r.stock), k < r.regular_room
        values = np.array([stays * regular, stays * ~regular, k < r.shareable, short, 1 - stays])
        table[:, x] = *(values @ law), y @ np.arange(room + 1)
        old_entries = np.convolve(old_entries, [1 - old, old])  # Binomial(x + 1, old)
    return table


def _old_share(chain: PlainChain) -> float:
    """theta_0: the share of the backlog that has waited longer than T - F."""

    def backlog(mean: float) -> float:
        tail = _poisson(mean)[chain.depot :]
        return float(tail @ np.arange(len(tail)))

    mean = _offered(chain)[0] * chain.supply
    if backlog(mean) == 0:
        return 0.0
    decay = math.exp(-(chain.regular - chain.emergency) / (2 * chain.supply))
    return backlog(mean * decay) / backlog(mean)


def _offered(chain: PlainChain) -> tuple[float, float]:
    """Demand at all retailers, and at the pool's members."""
    rates = [(r.count * r.demand, r.pooled) for r in chain.retailers]
    return sum(rate for rate, _ in rates), sum(rate * pooled for rate, pooled in rates)


def _split(part: Array, rest: Array, whole: Array) -> Array:
    """Entry [n, x] is the chance that `part` owns x of n. Rows of zero weight are left at 0."""
    left = np.subtract.outer(np.arange(len(whole)), np.arange(len(whole)))
    return _ratio(part * np.where(left >= 0, rest[left], 0), whole[:, None])


def _together(weights: Array, counts: NDArray[np.int_]) -> Array:
    """The weights of a set with counts[i] retailers of class i."""
    total = np.zeros(weights.shape[1])
    total[0] = 1
    for row in np.repeat(weights, counts, axis=0):
        total = _convolve(total, row)
    return total


def _convolve(first: Array, second: Array) -> Array:
    return np.convolve(first, second)[: len(first)]


def _weights(rates: Array) -> Array:
    """w(0) = 1 and w(x + 1) = w(x) * rates[x] / (x + 1), as long as `rates`."""
    return np.concatenate([[1.0], np.cumprod(rates[:-1] / np.arange(1, len(rates)))])


def _poisson(mean: float) -> Array:
    return _normalized(_weights(np.full(_reach(mean), mean)))


def _reach(mean: float) -> int:
    """A Poisson variable is below this but for a chance under 1e-16."""
    return math.ceil(mean + 9 * math.sqrt(mean) + 12)


def _normalized(weights: Array) -> Array:
    return weights / weights.sum()


def _ratio(top: Array, bottom: Array, otherwise: float = 0) -> Array:
    return np.divide(top, bottom, out=np.full(top.shape, float(otherwise)), where=bottom > 0)
