"""A tariff, the grid of those that are tried, and what one means for a given part."""

from itertools import product
from typing import NamedTuple

from stackelberg.ingest import length_of
from stackelberg.scenario import Scenario, has_distributor

# At a holding rate of 25% a year, the prices are round shares of a part's price: 1% to 240%.
PRICES = (0.0, 0.04, 0.06, 0.1, 0.14, 0.2, 0.28, 0.4, 0.6, 0.8, 1.2, 1.6, 2.4, 3.2, 4.8, 6.4, 9.6)
# What a retailer still pays falls by about the same factor at each step.
SUBSIDIES = (0.0, 0.2, 0.35, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.88, 0.9, 0.92, 0.94, 0.96)
_COARSE_PRICES, _COARSE_SUBSIDIES = (0.0, 0.1, 0.28, 0.8, 2.4), (0.0, 0.5, 0.7, 0.8, 0.9)
# Both terms raise stocks, so good tariffs lie along a line on which one falls as the other rises.
_STEPS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, -1), (-1, 1))


class Tariff(NamedTuple):
    """Terms that scale with each part's holding cost.

    Attributes:
        price: what a borrower pays the lender for a unit, in years of that unit's holding cost.
        subsidy: the share of each retailer's holding cost that the distributor pays.
    """

    price: float
    subsidy: float


NO_TERMS = Tariff(0.0, 0.0)


def coarse_grid(scenario: Scenario) -> list[Tariff]:
    """A few prices and subsidies from the whole range."""
    every = map(Tariff._make, product(_COARSE_PRICES, _COARSE_SUBSIDIES))
    return [tariff for tariff in every if _can_be_paid(scenario, tariff)]


def neighbours(scenario: Scenario, tariff: Tariff) -> list[Tariff]:
    """On the full grid."""
    price, subsidy = PRICES.index(tariff.price), SUBSIDIES.index(tariff.subsidy)
    near = (
        Tariff(PRICES[price + dearer], SUBSIDIES[subsidy + more])
        for dearer, more in _STEPS
        if 0 <= price + dearer < len(PRICES) and 0 <= subsidy + more < len(SUBSIDIES)
    )
    return [each for each in near if _can_be_paid(scenario, each)]


def with_tariff(scenario: Scenario, tariff: Tariff, holding: float) -> Scenario:
    """The catalogue's scenario with the terms for a part whose holding cost is `holding`.

    A part's scenario scales the subsidies by itself, as it does each party's holding cost.
    """
    usual = scenario.costs.holding
    subsidies = {g.name: tariff.subsidy * (g.holding or usual) for g in scenario.retailers}
    price = tariff.price * length_of("year", scenario) * holding
    return scenario.replace({"game.transshipment_price": price, "game.holding_subsidy": subsidies})


def _can_be_paid(scenario: Scenario, tariff: Tariff) -> bool:
    return has_distributor(scenario) or not tariff.subsidy
