"""The games of the study, by family. Each family is seeded, and a game is known by its number."""

from functools import cache

import numpy as np

import stackelberg
from experiments.chains import paper_chain
from experiments.tables import printed_rows, scenario_of
from stackelberg import Scenario

TABLE_4, TABLE_5 = "Table 4, one tier", "Table 5, two tiers"
TWO_TIERS, TWO_FIRMS, DEALERS = "random, two tiers", "random, two firms", "4 to 6 dealers"
_COUNTS = {TWO_TIERS: 48, TWO_FIRMS: 16, DEALERS: 48}


@cache
def games(family: str) -> list[Scenario]:
    if table := {TABLE_4: 4, TABLE_5: 5}.get(family):
        return [scenario_of(table, row) for row in printed_rows(table) if row["sharing"]]
    draw = {TWO_TIERS: _two_tiers, TWO_FIRMS: _two_firms, DEALERS: _dealers}[family]
    return [draw(np.random.default_rng(number)) for number in range(_COUNTS[family])]


def cases(*families: str, most: int | None = None) -> list[tuple[str, int]]:
    return [(family, n) for family in families for n in range(len(games(family)))[:most]]


def between(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _two_tiers(random: np.random.Generator) -> Scenario:
    demand = between(random, 0.02, 0.2)
    holding = demand * between(random, 30, 1500)
    return paper_chain(demand, holding, mixed=True, share=random.uniform(0.1, 0.9))


def _two_firms(random: np.random.Generator) -> Scenario:
    return stackelberg.example("airlines").replace(
        {
            "costs.holding": between(random, 20, 200),
            "retailers.major.demand": between(random, 0.02, 0.06),
            "retailers.regional.demand": between(random, 0.004, 0.02),
            "retailers.major.waiting": between(random, 10_000, 50_000),
            "retailers.regional.waiting": between(random, 5_000, 20_000),
        }
    )


def _dealers(random: np.random.Generator) -> Scenario:
    demands = [between(random, 0.002, 0.015) for _ in range(random.integers(4, 7))]
    chain = paper_chain(0.1, sum(demands) * between(random, 300, 3000), mixed=False).to_dict()
    # Single firms hoard unless lending pays, and a game in which nothing is lent is an easy one.
    price = between(random, 1000, 10_000) * (random.random() < 0.75)
    chain["game"] = {"retailer_share": random.uniform(0.1, 0.9), "transshipment_price": price}
    chain["retailers"] = [{"name": f"d{n}", "demand": each} for n, each in enumerate(demands)]
    return Scenario.from_dict(chain)
