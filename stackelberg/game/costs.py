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

    Methods take performance as `measures`, an array with the axes [profile, cohort, measure,
    sample]. A formula gives one sample, and a simulation gives one for each batch of its run.

    Args:
        chain: the chain whose demand is priced.
        measured_on: a similar chain, if performance is measured on that one instead. A unit is
            then taken to wait as long as it does there.

    Attributes:
        holding, subsidy: for each group, the cost and the subsidy of one pack of its stock level.
        demand: for each group, the packs that a member is asked for in a time unit.
        service: for each group, the weight of each measure. A member's service cost is the sum of
            its measures times these weights.
        widest_ratio: the dearest price over the cost of the cheapest stock.
    """

    def __init__(self, scenario: Scenario, chain: Chain, measured_on: Chain | None = None) -> None:
        costs, groups, terms, pack = scenario.costs, scenario.retailers, scenario.game, chain.pack
        self.chain = chain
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
        if measured_on is not None and measured_on is not chain:
            measured = np.array(measured_on.demand) * measured_on.packs_per_customer
            self.service[:, BACKORDERS] *= self.demand / np.where(measured, measured, np.inf)
        dearest = max(self.service.max(), self.transshipment_price * self.demand.max())
        self.widest_ratio = float(dearest) / float((self.holding - self.subsidy).min())

    def depot_cost(self, depot: Any) -> Any:
        """The distributor's holding cost at one stock level, or at an array of them."""
        fixed = self.chain.fixed_depot
        packs = depot if fixed is None else 0 * depot + fixed / self.chain.pack
        return self.depot_holding * packs

    def lines(self, batch: Batch, measures: Floats) -> Floats:
        """What each party pays, as lines with the axes [profile, party, base or slope, sample]."""
        groups, sizes, stocks = (batch.cohorts[:, :, column] for column in (GROUP, SIZE, STOCK))
        lines, subsidies = self._service_lines(batch, measures), self.subsidy[groups] * stocks
        own = self.depot_cost(batch.depots) + (sizes * subsidies).sum(axis=1)
        lines[:, 0, BASE] += own[:, None]
        lines[:, 1:, BASE] = (self.holding[groups] * stocks - subsidies)[..., None]
        if self.transshipment_price:
            lines[:, 1:, BASE] += self.transshipment_price * self.borrowed(batch, measures)
        return lines

    def paid(self, batch: Batch, measures: Floats, r: float | Floats) -> Floats:
        """What each party pays, as [profile, party, sample]. `r` may differ between profiles."""
        lines = self.lines(batch, measures)
        return lines[:, :, BASE] + np.reshape(r, (-1, 1, 1)) * lines[:, :, SLOPE]

    def paid_by_group(self, batch: Batch, measures: Floats, r: float | Floats) -> Floats:
        """The same for the distributor and for the mean member of each group, not each cohort."""
        paid, counts = self.paid(batch, measures, r), np.array(self.chain.counts)
        groups, sizes = batch.cohorts[:, :, GROUP], batch.cohorts[:, :, SIZE]
        means = np.zeros((len(paid), 1 + len(counts), paid.shape[2]))
        means[:, 0] = paid[:, 0]
        places = np.arange(len(paid))[:, None], 1 + groups
        np.add.at(means, places, paid[:, 1:] * (sizes / counts[groups])[..., None])
        return means

    def of_the_chain(self, batch: Batch, measures: Floats) -> Floats:
        """What all parties pay together, as [profile, sample]. Neither R nor terms change it."""
        bases, sizes = self.lines(batch, measures)[:, :, BASE], batch.cohorts[:, :, SIZE, None]
        return bases[:, 0] + (sizes * bases[:, 1:]).sum(axis=1)

    def emergency_freight(self, batch: Batch, measures: Floats) -> Floats:
        """What emergency shipments cost the chain beyond regular ones, as [profile, sample]."""
        groups, sizes = batch.cohorts[:, :, GROUP], batch.cohorts[:, :, SIZE]
        prices = sizes * self.service[groups, EMERGENCY]
        return (prices[..., None] * measures[:, :, EMERGENCY]).sum(axis=1)

    def error_lines(self, batch: Batch, errors: Floats) -> Floats:
        """How far `lines` can be off, if the measures are off by `errors`."""
        lines = self._service_lines(batch, errors)
        if self.transshipment_price:
            lines[:, 1:, BASE] = self.transshipment_price * np.add(*self._loans(batch, errors))
        return lines

    def borrowed(self, batch: Batch, measures: Floats) -> Floats:
        """The rate at which a member borrows, less that at which it lends.

        The axes are [profile, cohort, sample]. Loans are scaled so that all members together lend
        just what they borrow.
        """
        sizes, (received, given) = batch.cohorts[:, :, SIZE, None], self._loans(batch, measures)
        wanted, supply = ((sizes * each).sum(axis=1, keepdims=True) for each in (received, given))
        balanced = received - given * (wanted / np.where(supply > 0, supply, np.inf))
        return np.where(supply > 0, balanced, 0.0)

    def parts(self, batch: Batch, values: Floats, r: float) -> list[dict[str, float]]:
        """What each party's cost is made of, in one profile whose measures are `values`."""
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
