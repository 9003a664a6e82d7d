"""Games on lending networks, against searches that try every policy through `evaluate`."""

import pytest

import stackelberg
from stackelberg import Scenario

SIMULATED = {"model": "simulation", "demands": 200_000, "jobs": 1}


def test_an_outside_source_is_priced_as_in_the_markov_chain():
    """Two sites with one unit each send a fifth of their customers outside, and borrow a fifth."""
    scenario = Scenario.from_dict(
        {
            "times": {"supply": 1, "regular": 0, "emergency": 0},
            "costs": {"holding": 1, "waiting": 10, "regular": 0, "emergency": 0},
            "outside": {"time": 2, "cost": 100},
            "game": {"retailer_share": 0.25},
            "retailers": [{"name": "site", "count": 2, "demand": 0.5}],
        }
    )
    found = stackelberg.evaluate(scenario, depot=0, policies={"site": (1, -1)}, **SIMULATED)
    (site,) = found.retailers
    assert (site.outside_share, site.fill_rate) == pytest.approx((0.2, 0.6), abs=0.005)
    assert site.cost_parts.outside == pytest.approx(0.25 * 0.5 * 0.2 * 100, rel=0.03)
    assert found.total_cost == pytest.approx(2 + 0.2 * (100 + 2 * 10), rel=0.03)
    assert sum(vars(site.cost_parts).values()) == pytest.approx(site.cost)


def test_a_firm_lets_customers_wait_rather_than_pay_a_dear_outside_source():
    scenario = stackelberg.example("identical").replace(
        {"retailers.retailer.count": 1, "outside.time": 1, "outside.cost": 1e6}
    )
    scenario = scenario.replace({"distributor.stock": 0})
    (firm,) = stackelberg.optimize(scenario, demands=20_000, jobs=1).retailers
    assert firm.outside_share < 1e-3
    assert firm.trigger is None or firm.trigger < -1
