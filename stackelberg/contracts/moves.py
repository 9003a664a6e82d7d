"""The lone moves that a retailer tries in selfish play. It may use any trigger, even "never"."""

from functools import lru_cache

from stackelberg.game.policies import PolicySpace
from stackelberg.game.profiles import Member
from stackelberg_solver.chain import NEVER, Policy

ONE_PASS = 128
"""The number of profiles that a simulation evaluates in one pass."""
NEAR_MOVES = 12
"""The most moves that `near_moves` gives, unless the mover chooses a hold-back level."""
# Away from the mover's own stock, each stock that is tried is this many times the one below.
_STOCK_STEP = 1.4
_LOW_TRIGGERS = (NEVER, -2, -3, -5, -9)


@lru_cache(maxsize=4096)
def wide_moves(space: PolicySpace, mover: Member, highest: int) -> tuple[Policy, ...]:
    """Every policy up to twice the `highest` stock that a retailer holds, or a spread of them.

    The spread is finest around the mover's own policy, which later turns can then improve on.
    """
    policy, top = mover.policy, 2 * highest + 3
    if (top + 1) * (top / 2 + 1 + len(_LOW_TRIGGERS)) <= ONE_PASS:
        return _open(space, mover, {s: {*_LOW_TRIGGERS, *range(-1, s)} for s in range(top + 1)})
    ladder = {0, top, *(int(top / _STOCK_STEP**n) for n in range(1, 12))}
    tried = {stock: {NEVER, -2, -1, policy.trigger, stock // 2 - 1, stock - 1} for stock in ladder}
    for stock in range(max(policy.stock - 1, 0), policy.stock + 2):
        near = [policy.trigger + step for step in (-1, 0, 1)]
        spread = [0, 1, stock // 4, stock // 2 - 1, 3 * stock // 4 - 1, stock - 2, stock - 1]
        tried[stock] = {*_LOW_TRIGGERS, -1, *near, *spread}
    return _open(space, mover, tried)


def near_moves(space: PolicySpace, mover: Member, highest: int) -> tuple[Policy, ...]:
    """A few moves, so that those of many retailers fit in one pass.

    They are the steps to the next stocks and triggers, holding nothing, lending all or nothing, and
    never borrowing.
    """
    stock, trigger, _ = mover.policy
    step, usual = max(stock // 6, 1), max(trigger, -1)
    tried = {stock + step: {-1, usual, stock + step - 1}, 0: {-1}}
    tried[max(stock - step, 0)] = {-1, usual, stock - step - 1 if stock > step else -1}
    tried[stock] = {NEVER, -1, max(usual - 1, -1), usual + 1, stock - 1}
    return _open(space, mover, tried)


def _open(space: PolicySpace, mover: Member, triggers: dict[int, set[int]]) -> tuple[Policy, ...]:
    """List the mover's own policy, and the allowed policies that have these triggers.

    `triggers` maps each stock to the triggers to try with it.
    """
    (group, policy), moves = mover, {mover.policy}
    for stock, own in triggers.items():
        allowed = {NEVER if each < NEVER // 2 else min(each, stock - 1) for each in own}
        levels = {0, stock // 2, stock, *(policy.hold_back + step for step in (-1, 0, 1))}
        moves.update(p for p in space.with_triggers(group, stock, allowed) if p.hold_back in levels)
    return tuple(sorted(moves))
