"""One retailer, given its x entries in the distributor's backlog: steps 2 and 3."""

from stackelberg_solver.chain import Floats
from stackelberg_solver.classes import IMPATIENT, LEVEL, REACH, SHAREABLE
from stackelberg_solver.compiled import step

# Rows of a class's tables. The first five are expectations over k = x + y + D. ROAD is the mean
# of y, and OWNS is P(x).
REG, EMG, GIVE, BACK, GONE, ROAD, OWNS = range(7)
ROWS = 7


@step
def sum_over_recent(row: Floats, recent: Floats, mean: float, n: int, sums: Floats) -> None:
    """Sum over D, the demands of the last F, for each value of x + y. No round changes this."""
    stock, reach, shareable = int(row[LEVEL]), int(row[REACH]), int(row[SHAREABLE])
    leave, top = row[IMPATIENT], max(stock, reach)
    for base in range((n if leave else min(top, n)) + reach):
        reg = emg = give = back = gone = 0.0
        if base >= top and not leave:
            emg, back = 1.0, base + mean - stock
        else:
            survive = 1.0
            for k in range(base, base + len(recent)):
                p = recent[k - base] * survive
                if k >= stock:
                    back += p * (k - stock)
                    gone += p * leave
                    survive *= 1 - leave
                    p *= 1 - leave
                reg += p if k < reach else 0.0
                emg += 0.0 if k < reach else p
                give += p if k < shareable else 0.0
        sums[REG, base], sums[EMG, base], sums[GIVE, base] = reg, emg, give
        sums[BACK, base], sums[GONE, base] = back, gone


@step
def _start(reach: int, nu: float, spare: Floats) -> None:
    """Erlang's B(c, nu) and its complement, which give Poisson(nu) cut at c without overflow."""
    full, free, room = spare[0], spare[1], spare[2]
    full[0], free[0], free[reach + 1] = 1.0, 0.0, 0.0
    for c in range(1, reach + 1):
        inverse = 1 / (c + nu * full[c - 1])
        full[c], free[c], room[c - 1] = nu * full[c - 1] * inverse, c * inverse, 0.0
    room[reach] = 1.0


@step
def _age(room: Floats, reach: int, theta: float) -> None:
    """One more entry: with chance theta it is old, and takes the room of a regular order."""
    moved = 0.0
    for c in range(reach, 0, -1):
        leaving = room[c] * theta
        room[c] += moved - leaving
        moved = leaving
    room[0] += moved


@step
def condition(
    row: Floats,
    sums: Floats,
    mean: float,
    theta: float,
    nu: float,
    n: int,
    given: Floats,
    spare: Floats,
) -> None:
    """Fill `given[row, x]` for x below n."""
    stock, reach, stay = int(row[LEVEL]), int(row[REACH]), 1 - row[IMPATIENT]
    full, free, room = spare[0], spare[1], spare[2]
    _start(reach, nu, spare)
    detailed = n if stay < 1 else min(max(stock, reach), n)
    for x in range(detailed):
        reg = emg = give = back = gone = carried = road = 0.0
        for y in range(reach, -1, -1):
            road += room[y] * free[y]
            carried = room[y] + carried * free[y + 1]
            p, base = full[y] * carried, x + y
            fade = stay if base >= stock else 1.0
            reg = reg * fade + p * sums[REG, base]
            emg = emg * fade + p * sums[EMG, base]
            give = give * fade + p * sums[GIVE, base]
            back = back * fade + p * sums[BACK, base]
            gone = gone * fade + p * sums[GONE, base]
        if reg + emg + gone < 1e-300:  # underflow: the shelf is always empty, and everyone leaves
            reg, emg, give, back, gone = 0.0, 0.0, 0.0, max(x - stock, 0), 1.0
        scale = 1 / (reg + emg + gone)
        given[REG, x], given[EMG, x], given[GIVE, x] = reg * scale, emg * scale, give * scale
        given[BACK, x], given[GONE, x], given[ROAD, x] = back * scale, gone * scale, nu * road
        _age(room, reach, theta)
    for x in range(detailed, n):  # out of stock, and every order is an emergency
        road = moved = 0.0
        for c in range(reach, 0, -1):
            road += room[c] * free[c]
            leaving = room[c] * theta
            room[c] += moved - leaving
            moved = leaving
        given[REG, x] = given[GIVE, x] = given[GONE, x] = 0.0
        given[EMG, x], given[ROAD, x] = 1.0, nu * road
        given[BACK, x] = x + nu * road + mean - stock


@step
def average(given: Floats, n: int) -> tuple[float, float, float, float, float]:
    """Over the law of x: beta, e, backorders, the share lost and the mean of y."""
    beta = urgent = back = gone = road = 0.0
    for x in range(n):
        p = given[OWNS, x]
        beta += p * given[REG, x]
        urgent += p * given[EMG, x]
        back += p * given[BACK, x]
        gone += p * given[GONE, x]
        road += p * given[ROAD, x]
    return beta, urgent, back, gone, road


@step
def outstanding_law(
    row: Floats, recent: Floats, theta: float, nu: float, owns: Floats, law: Floats, spare: Floats
) -> None:
    """Add the whole law of k to `law`."""
    stock, reach, stay = int(row[LEVEL]), int(row[REACH]), 1 - row[IMPATIENT]
    full, free, room, extra = spare[0], spare[1], spare[2], spare[3]
    _start(reach, nu, spare)
    length = reach + len(recent)
    for x in range(min(len(owns), len(law))):
        for j in range(length):
            extra[j] = 0.0
        carried = total = 0.0
        for y in range(reach, -1, -1):
            carried = room[y] + carried * free[y + 1]
            for d in range(len(recent)):
                extra[y + d] += full[y] * carried * recent[d]
        survive = 1.0
        for j in range(length):
            extra[j] *= survive
            total += extra[j]
            survive *= stay if x + j >= stock else 1.0
        if total < 1e-300:
            law[min(max(x, stock), len(law) - 1)] += owns[x]
        else:
            for j in range(min(length, len(law) - x)):
                law[x + j] += owns[x] * extra[j] / total
        _age(room, reach, theta)
