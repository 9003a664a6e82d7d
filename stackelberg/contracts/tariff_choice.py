"""Which tariff to offer: the best of a coarse grid on a few parts, improved on more of them."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from stackelberg.contracts.terms import Tariff
from stackelberg.estimation.noise import standard_error
from stackelberg.scenario import Scenario, has_distributor
from stackelberg_solver.chain import Floats

PRICES = (0.0, 0.04, 0.06, 0.1, 0.14, 0.2, 0.28, 0.4, 0.6, 0.8, 1.2, 1.6, 2.4, 3.2, 4.8, 6.4, 9.6)
"""The loan prices to try, in years of a unit's holding cost.

At a holding rate of 25% a year, these are round shares of a part's price, up to 240%.
"""
SUBSIDIES = (0.0, 0.2, 0.35, 0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.88, 0.9, 0.92, 0.94, 0.96)
"""The shares of a retailer's holding cost that the distributor may pay.

They are spaced so that what the retailer still pays falls by a similar factor at each step.
"""
_COARSE_PRICES, _COARSE_SUBSIDIES = (0.0, 0.1, 0.28, 0.8, 2.4), (0.0, 0.5, 0.7, 0.8, 0.9)
# Both terms raise stocks, so good tariffs lie along a line on which one falls as the other rises.
_STEPS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, -1), (-1, 1))
_STARTS = 3  # The coarse grid's short runs rank its best only roughly, so several are tried again.
_MOST_STEPS = 3

Losses = dict[Tariff, Floats]
"""For each tariff, what selfish play under it costs the chain, as each part of a sample has it."""
Measure = Callable[[Sequence[Tariff]], Losses]


class TariffChoice(NamedTuple):
    """The chosen tariff, and the rough and the careful measures of those that were tried."""

    tariff: Tariff
    rough: Losses
    careful: Losses


def coarse_grid(scenario: Scenario) -> list[Tariff]:
    """A few prices and subsidies from the whole range."""
    return _payable(scenario, list(map(Tariff._make, product(_COARSE_PRICES, _COARSE_SUBSIDIES))))


def around_even_shares(scenario: Scenario) -> list[Tariff]:
    """A few prices with subsidies near 1 − R.

    With that subsidy a retailer bears the same share of its holding cost as of its service cost.
    """
    even = int(np.abs(np.subtract(SUBSIDIES, 1 - scenario.game.retailer_share)).argmin())
    subsidies = {SUBSIDIES[np.clip(even + step, 0, len(SUBSIDIES) - 1)] for step in (-2, 0, 2)}
    return _payable(scenario, list(map(Tariff._make, product(_COARSE_PRICES, sorted(subsidies)))))


def choose(
    scenario: Scenario, first: Sequence[Tariff], roughly: Measure, carefully: Measure
) -> TariffChoice:
    """Measure the `first` tariffs roughly, and climb carefully from the best of them."""
    rough = roughly(first)
    losses = carefully(_ranked(rough)[:_STARTS])
    for _ in range(_MOST_STEPS):
        untried = [each for each in _neighbours(scenario, _ranked(losses)[0]) if each not in losses]
        if not untried:
            break
        losses |= carefully(untried)
    return TariffChoice(_with_good_neighbours(scenario, losses), rough, losses)


def _neighbours(scenario: Scenario, tariff: Tariff) -> list[Tariff]:
    """The tariffs that are one step away on the full grid."""
    price, subsidy = PRICES.index(tariff.price), SUBSIDIES.index(tariff.subsidy)
    near = [
        Tariff(PRICES[price + dearer], SUBSIDIES[subsidy + more])
        for dearer, more in _STEPS
        if 0 <= price + dearer < len(PRICES) and 0 <= subsidy + more < len(SUBSIDIES)
    ]
    return _payable(scenario, near)


def _payable(scenario: Scenario, tariffs: list[Tariff]) -> list[Tariff]:
    """A subsidy needs a distributor to pay it."""
    return [each for each in tariffs if has_distributor(scenario) or not each.subsidy]


def _ranked(losses: Losses) -> list[Tariff]:
    """The tariffs from the best to the worst. Ties go to the lowest terms."""
    return sorted(losses, key=lambda tariff: (losses[tariff].mean(), tariff))


def _with_good_neighbours(scenario: Scenario, losses: Losses) -> Tariff:
    """Of the tariffs that tie with the best, pick the one whose neighbours do best.

    The very best is often only the luckiest.
    """
    ranked = _ranked(losses)
    gaps = {tariff: losses[tariff] - losses[ranked[0]] for tariff in ranked}

    def around(tariff: Tariff) -> float:
        """A neighbour that was not tried counts as the worst that was."""
        near = (tariff, *_neighbours(scenario, tariff))
        return float(np.mean([gaps.get(each, gaps[ranked[-1]]) for each in near]))

    return min((t for t in ranked if gaps[t].mean() <= standard_error(gaps[t])), key=around)
