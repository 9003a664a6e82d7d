"""The cost model: from performance to what each party pays, on arrays of profiles.

Party 0 is the distributor, and party c + 1 is one member of cohort c. For a given profile every
cost is affine in the retailers' share R, so it is kept as a line: base + R * slope.
"""

from typing import Any

import numpy as np

from stackelberg.scenario import Scenario
from stackelberg_solver.chain import (
    ALPHA,
    BACKORDERS,
    EMERGENCY,
    GIVEN,
    GROUP,
    LOST,
    OUTSIDE,
    SIZE,
    STOCK,
    Batch,
    Chain,
    Floats,
)

TIE = 1e-9
"""Costs tie if they differ by less than this share."""

BASE, SLOPE = range(2)
SERVICE_PARTS = {
    "waiting": BACKORDERS,
    "emergency": EMERGENCY,
    "transshipment": ALPHA,
    "lost_sales": LOST,
    "outside": OUTSIDE,
}
"""The parts of a service cost, each with the measure of performance that it prices."""
_PRICED = OUTSIDE + 1


class CostModel:
    """A scenario's prices. Stock is priced by the pack, as profiles count it.

    Methods take performance as `measures`: [profile, cohort, measure, sample]. A formula gives one
    sample, and a simulation one for each batch of its run.

    Attributes:
        holding, subsidy: by group, for a pack of its stock level.
        demand: by group, the packs that a member is asked for in a time unit.
        service: [group, measure]. A member's service cost is this times its performance.
    """

    def __init__(self, scenario: Scenario, chain: Chain) -> None:
        costs, groups, terms, pack = scenario.costs, scenario.retailers, scenario.game, chain.pack
        self._chain = chain
        self.depot_holding = pack * (scenario.distributor.holding or costs.holding)
        self.holding = pack * np.array([group.holding or costs.holding for group in groups])
        self.subsidy = pack * np.array([terms.holding_subsidy.get(g.name, 0.0) for g in groups])
        self.transshipment_price = pack * terms.transshipment_price
        self.has_terms = bool(self.transshipment_price or self.subsidy.any())
        self.transshipment_cost = _own(costs.transshipment, costs.regular)
        self.waiting = [_own(group.waiting, costs.waiting or 0.0) for group in groups]
        self.lost_sale = [_own(group.lost_sale, costs.lost_sale) for group in groups]
        customers = np.array(chain.demand)
        self.demand = customers * chain.packs_per_customer
        self.service = np.zeros((len(groups), _PRICED))
        self.service[:, ALPHA] = customers * self.transshipment_cost
        self.service[:, EMERGENCY] = customers * (costs.emergency - costs.regular)
        self.service[:, BACKORDERS] = np.array(self.waiting) / chain.packs_per_customer
        self.service[:, LOST] = self.lost_sale
        self.service[:, OUTSIDE] = customers * (scenario.outside.cost if scenario.outside else 0.0)
        dearest = max(self.service.max(), self.transshipment_price * self.demand.max())
        self.widest_ratio = float(dearest) / float((self.holding - self.subsidy).min())
        """Of the dearest price to the cheapest stock."""

    def depot_cost(self, depot: Any) -> Any:
        """The distributor's holding cost at one stock level, or at an array of them."""
        fixed = self._chain.fixed_depot
        packs = depot if fixed is None else 0 * depot + fixed / self._chain.pack
        return self.depot_holding * packs

    def lines(self, batch: Batch, measures: Floats) -> Floats:
        """What each party pays: [profile, party, (base, slope), sample]."""
        groups, sizes, stocks = (batch.cohorts[:, :, column] for column in (GROUP, SIZE, STOCK))
        lines, subsidies = self._service_lines(batch, measures), self.subsidy[groups] * stocks
        own = self.depot_cost(batch.depots) + (sizes * subsidies).sum(axis=1)
        lines[:, 0, BASE] += own[:, None]
        lines[:, 1:, BASE] = (self.holding[groups] * stocks - subsidies)[..., None]
        if self.transshipment_price:
            lines[:, 1:, BASE] += self.transshipment_price * self.borrowed(batch, measures)
        return lines

    def error_lines(self, batch: Batch, errors: Floats) -> Floats:
        """How far `lines` can be off, if the measures are off by `errors`."""
        lines = self._service_lines(batch, errors)
        if self.transshipment_price:
            lines[:, 1:, BASE] = self.transshipment_price * np.add(*self._loans(batch, errors))
        return lines

    def borrowed(self, batch: Batch, measures: Floats) -> Floats:
        """[profile, cohort, sample]: the rate at which a member borrows, less that of its loans.

        Loans are scaled so that all members together lend just what they borrow.
        """
        sizes, (received, given) = batch.cohorts[:, :, SIZE, None], self._loans(batch, measures)
        wanted, supply = ((sizes * each).sum(axis=1, keepdims=True) for each in (received, given))
        balanced = received - given * (wanted / np.where(supply > 0, supply, np.inf))
        return np.where(supply > 0, balanced, 0.0)

    def parts(self, batch: Batch, values: Floats, r: float) -> list[dict[str, float]]:
        """By party, what the cost of one profile is made of. `values` is [cohort, measure]."""
        groups, sizes, stocks = (batch.cohorts[0, :, column] for column in (GROUP, SIZE, STOCK))
        columns, subsidies = list(SERVICE_PARTS.values()), self.subsidy[groups] * stocks
        service = self.service[groups][:, columns] * values[:, columns]
        loans = self.transshipment_price * self.borrowed(batch, values[None, :, :, None])[0, :, 0]
        own = [self.depot_cost(batch.depots[0]), *((1 - r) * sizes @ service), sizes @ subsidies]
        theirs = np.column_stack([self.holding[groups] * stocks, r * service, loans - subsidies])
        names, rows = ("holding", *SERVICE_PARTS, "contract"), np.vstack([own, theirs]) + 0.0
        return [dict(zip(names, row, strict=True)) for row in rows.tolist()]

    def _service_lines(self, batch: Batch, measures: Floats) -> Floats:
        """Retailers bear R of their service cost, and the distributor the rest of everyone's."""
        groups, sizes = batch.cohorts[:, :, GROUP], batch.cohorts[:, :, SIZE]
        service = np.einsum("pcm,pcms->pcs", self.service[groups], measures[:, :, :_PRICED])
        total = np.einsum("pc,pcs->ps", sizes.astype(float), service)
        lines = np.zeros((len(groups), groups.shape[1] + 1, 2, service.shape[2]))
        lines[:, 0, BASE], lines[:, 0, SLOPE], lines[:, 1:, SLOPE] = total, -total, service
        return lines

    def _loans(self, batch: Batch, measures: Floats) -> tuple[Floats, Floats]:
        """The rates at which a member receives packs, and gives them."""
        demand = self.demand[batch.cohorts[:, :, GROUP], None]
        return measures[:, :, ALPHA] * demand, measures[:, :, GIVEN]


def _own(own: float | None, usual: float) -> float:
    return usual if own is None else own
