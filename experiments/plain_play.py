"""Selfish play under a tariff, by a plain loop with its own costs. It checks `catalog --contract`.

Only the performance model is the product's. Every retailer is a group of its own, and tries every
stock and trigger up to a fixed top.
"""

from dataclasses import replace

import numpy as np

from stackelberg import Scenario
from stackelberg_solver import chain as c

Policies = list[tuple[int, int]]


class PlainPlay:
    """One part at a price for each unit lent and a subsidy as a share."""

    def __init__(
        self, part: Scenario, model: c.Model, depot: int, price: float, subsidy: float
    ) -> None:
        self.part, self.model, self.depot = part, model, depot
        self.price, self.subsidy = price, subsidy
        self.rates = np.array([g.demand for g in part.retailers for _ in range(g.count)])
        times, firms = part.times, len(self.rates)
        groups = (1,) * firms, tuple(self.rates.tolist()), (0.0,) * firms
        self.chain = c.Chain(
            times.supply, times.regular, times.emergency, *groups, part.orders.mean
        )
        self.chain = replace(self.chain, sizes=part.orders.law)

    def costs(self, profiles: list[Policies], depot: int, shares: bool = True) -> np.ndarray:
        """[profile, party]: the distributor, and then each retailer. Terms go with sharing."""
        rows = [tuple(c.Cohort(i, 1, *p, shares) for i, p in enumerate(own)) for own in profiles]
        batch = c.Batch.of([c.Profile(depot, row) for row in rows])
        found = self.model.evaluate(self.chain, batch, self.model.top_effort).values
        k, r = self.part.costs, self.part.game.retailer_share
        size = self.chain.order_size  # waiting and shipping are priced by the customer
        borrowed, lent = found[..., c.ALPHA] * self.rates * size, found[..., c.GIVEN]
        lent = lent * (borrowed.sum(axis=1) / np.maximum(lent.sum(axis=1), 1e-300))[:, None]
        service = (borrowed * k.regular + (k.waiting or 0) * found[..., c.BACKORDERS]) / size
        service += found[..., c.EMERGENCY] * self.rates * (k.emergency - k.regular)
        holding = k.holding * np.array(profiles)[..., 0]
        subsidy, loans = shares * self.subsidy * holding, shares * self.price * (borrowed - lent)
        first = k.holding * depot + ((1 - r) * service + subsidy).sum(axis=1)
        return np.column_stack([first, holding - subsidy + r * service + loans])

    def end(self, start: Policies, top: int, tie: float = 1e-9) -> tuple[Policies, bool]:
        """Where turns end, and whether they settle. A move must save `tie` of the mover's cost."""
        moves = [(s, k) for s in range(top + 1) for k in (c.NEVER, *range(-3, max(s, 0)))]
        now = list(start)
        for _ in range(8):
            before = list(now)
            for i in range(len(now)):
                tried = [[*now[:i], move, *now[i + 1 :]] for move in (now[i], *moves)]
                own = self.costs(tried, self.depot)[:, 1 + i]
                if own.min() < own[0] - tie * abs(own[0]):
                    now = tried[int(own.argmin())]
            if now == before:
                return now, True
        return now, False
