"""From performance to each party's cost.

Party 0 is the distributor, and party c + 1 is one member of cohort c. For a given profile every
cost is affine in the retailers' share R, so it is kept as a line: base + R * slope.
"""

from dataclasses import dataclass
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
    Performance,
)

CONFIDENCE = 3.0
"""Standard errors by which one simulated move must beat another to rule it out."""

SERVICE_PARTS = {
    "waiting": BACKORDERS,
    "emergency": EMERGENCY,
    "transshipment": ALPHA,
    "lost_sales": LOST,
}
BASE, SLOPE, ERROR, ERROR_SLOPE = range(4)
_PRICED = OUTSIDE + 1
_STUDENT_95 = 2.0395  # for the 31 degrees of freedom of 32 batches


@dataclass(frozen=True, eq=False)
class Priced:
    """The costs of a batch of profiles."""

    lines: Floats
    """[profile, party, (base, slope, error of base, error of slope)]"""
    samples: Floats | None
    """[profile, party, (base, slope), batch], from a simulation"""
    resolution: Floats
    """[profile, party, (base, slope)]: the cost of one simulated event"""

    def costs(self, share: float) -> Floats:
        return self.lines[..., BASE] + share * self.lines[..., SLOPE]

    def errors(self, share: float) -> Floats:
        return self.lines[..., ERROR] + share * self.lines[..., ERROR_SLOPE]

    def least_errors(self, share: float) -> Floats:
        return self.resolution[..., BASE] + share * self.resolution[..., SLOPE]

    def sampled_costs(self, share: float) -> Floats:
        """[profile, party, batch]; a formula is one batch."""
        if self.samples is None:
            return self.costs(share)[..., None]
        return self.samples[:, :, BASE] + share * self.samples[:, :, SLOPE]


class Prices:
    """Stock is priced by the pack, as profiles count it."""

    def __init__(self, scenario: Scenario, chain: Chain) -> None:
        costs, groups, terms, pack = scenario.costs, scenario.retailers, scenario.game, chain.pack
        self._chain = chain
        self.depot_holding = pack * (scenario.distributor.holding or costs.holding)
        self.holding = pack * np.array([group.holding or costs.holding for group in groups])
        self.subsidy = pack * np.array([terms.holding_subsidy.get(g.name, 0.0) for g in groups])
        self.transshipment_price = pack * terms.transshipment_price
        self.has_terms = bool(self.transshipment_price or self.subsidy.any())
        self.transshipment_cost = _own(costs.transshipment, costs.regular)
        self.waiting = [_own(group.waiting, costs.waiting) for group in groups]
        self.lost_sale = [_own(group.lost_sale, costs.lost_sale) for group in groups]
        customers = np.array(chain.demand)
        self.demand = customers * chain.packs_per_customer
        self.service = np.zeros((len(groups), _PRICED))
        """[group, measure]: a member's service cost is this times its performance."""
        self.service[:, ALPHA] = customers * self.transshipment_cost
        self.service[:, EMERGENCY] = customers * (costs.emergency - costs.regular)
        self.service[:, BACKORDERS] = np.array(self.waiting) / chain.packs_per_customer
        self.service[:, LOST] = self.lost_sale

    @property
    def widest_ratio(self) -> float:
        """Of the dearest price to the cheapest stock."""
        dearest = max(self.service.max(), self.transshipment_price * self.demand.max())
        return float(dearest) / float((self.holding - self.subsidy).min())

    def depot_cost(self, depot: Any) -> Any:
        """For one stock level, or an array of them."""
        fixed = self._chain.fixed_depot
        return self.depot_holding * (
            depot if fixed is None else 0 * depot + fixed / self._chain.pack
        )

    def price(self, batch: Batch, performance: Performance, exact: bool) -> Priced:
        """With `exact`, a formula's result is taken at its word."""
        groups, sizes, stocks = (batch.cohorts[:, :, column] for column in (GROUP, SIZE, STOCK))
        weights = self.service[groups]
        values = performance.values[:, :, :_PRICED]
        lines = np.zeros((len(groups), groups.shape[1] + 1, 4))
        self._spread(lines[..., :ERROR], (weights * values).sum(axis=2), sizes)
        subsidies = self.subsidy[groups] * stocks
        fixed = np.empty(lines.shape[:2])
        fixed[:, 0] = self.depot_cost(batch.depots) + (sizes * subsidies).sum(axis=1)
        fixed[:, 1:] = self.holding[groups] * stocks - subsidies
        lines[..., BASE] += fixed

        resolution = np.zeros((*lines.shape[:2], 2))
        if not exact or performance.samples is not None:
            least = performance.resolution[..., :_PRICED] + performance.relative_error * values
            self._spread(resolution, (weights * least).sum(axis=2), sizes)
            if self.transshipment_price:
                flows = least[..., ALPHA] * self.demand[groups] + least[..., GIVEN]
                resolution[:, 1:, BASE] = self.transshipment_price * flows
            lines[..., ERROR:] = resolution
        if self.transshipment_price:
            lines[:, 1:, BASE] += self.transshipment_price * self.borrowed(batch, values)
        if performance.samples is None:
            return Priced(lines, None, resolution)

        draws = performance.samples
        service = np.matmul(weights[:, :, None], draws)[:, :, 0]
        total = np.matmul(sizes[:, None].astype(float), service)[:, 0]
        samples = np.zeros((*resolution.shape, draws.shape[3]))
        samples[:, 0, BASE], samples[:, 0, SLOPE], samples[:, 1:, SLOPE] = total, -total, service
        samples[:, :, BASE] += fixed[..., None]
        if self.transshipment_price:
            borrowed = np.moveaxis(self.borrowed(batch, np.moveaxis(draws, 3, 0)), 0, 2)
            samples[:, 1:, BASE] += self.transshipment_price * borrowed
        spread = standard_error(samples)
        spread[:, 0, SLOPE] *= -1  # the distributor's error shrinks with R, like its cost
        lines[..., ERROR:] = CONFIDENCE * (resolution + spread)
        return Priced(lines, samples, resolution)

    def borrowed(self, batch: Batch, values: Floats) -> Floats:
        """The rate at which a member receives transshipments, less the rate at which it gives."""
        groups, sizes = batch.cohorts[:, :, GROUP], batch.cohorts[:, :, SIZE]
        received, given = values[..., ALPHA] * self.demand[groups], values[..., GIVEN]
        supply = (sizes * given).sum(axis=-1, keepdims=True)
        wanted = (sizes * received).sum(axis=-1, keepdims=True)
        balanced = received - given * (wanted / np.where(supply > 0, supply, np.inf))
        return np.where(supply > 0, balanced, 0.0)

    @staticmethod
    def _spread(lines: Floats, service: Floats, sizes: np.ndarray) -> None:
        """Retailers bear R of their service cost, and the distributor the rest of everyone's."""
        total = (sizes * service).sum(axis=-1)
        lines[..., 0, BASE], lines[..., 0, SLOPE], lines[..., 1:, SLOPE] = total, -total, service


def _own(own: float | None, usual: float) -> float:
    return usual if own is None else own


def standard_error(samples: Floats) -> Floats:
    """Of the mean over the last axis; 0 for a formula's single value."""
    count = samples.shape[-1]
    return samples.std(axis=-1, ddof=min(count - 1, 1)) / np.sqrt(count)


def half_width(samples: Floats) -> float | None:
    """Of the 95% confidence interval from a run's batches; None for a formula's single value."""
    return _STUDENT_95 * float(standard_error(samples)) if len(samples) > 1 else None
