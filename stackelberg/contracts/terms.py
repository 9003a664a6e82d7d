"""The terms of a contract: for one part in money, and for many parts as a tariff."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from stackelberg.game.game import Game
from stackelberg.scenario import Scenario


class Terms(NamedTuple):
    """What passes between the parties for one part, besides lump sums.

    Attributes:
        price: what a borrower pays the lender for a unit.
        subsidies: for each group, what the distributor pays for a unit of a member's stock level.
    """

    price: float
    subsidies: tuple[float, ...]

    @classmethod
    def per_pack(cls, game: Game, values: Iterable[float]) -> "Terms":
        """Convert a price and subsidies that are given per pack of this game to terms per unit."""
        price, *subsidies = (float(f"{value / game.costs.chain.pack:.12g}") for value in values)
        return cls(price, tuple(subsidies))

    def written_into(self, scenario: Scenario) -> Scenario:
        """The scenario with these terms in place of its own."""
        names = (group.name for group in scenario.retailers)
        subsidies = dict(zip(names, self.subsidies, strict=True))
        terms = {"transshipment_price": self.price, "holding_subsidy": subsidies}
        return scenario.model_copy(update={"game": scenario.game.model_copy(update=terms)})

    def applied_to(self, game: Game) -> Game:
        return game.with_prices(self.written_into(game.scenario))


class Tariff(NamedTuple):
    """Terms that scale with each part's holding cost, so that one contract can cover all parts.

    Attributes:
        price: what a borrower pays the lender for a unit, in years of that unit's holding cost.
        subsidy: the share of a retailer's holding cost that the distributor pays. A signed tariff
            may have one for each group.
    """

    price: float
    subsidy: float | tuple[float, ...]

    def terms_in(self, game: Game, year: float) -> Terms:
        """Convert the tariff to money for one part. `year` is a year in the unit of time."""
        subsidies = np.multiply(self.subsidy, game.costs.holding) / game.costs.chain.pack
        return Terms(self.price * year * game.scenario.costs.holding, tuple(subsidies.tolist()))


NO_TERMS = Tariff(0.0, 0.0)
