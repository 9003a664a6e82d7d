"""Orders of several units."""

import pytest

import stackelberg
from tests.brute_force import chain_of, played

LUMPY = stackelberg.example("lumpy")


def test_the_exact_compound_poisson_backlog(no_lone_moves):
    scenario = chain_of({"demand": 0.02}).replace(
        {"times": {"supply": 30, "regular": 5, "emergency": 5}, "orders.size": 4, "orders.pack": 1}
    )
    (found,) = stackelberg.evaluate(
        scenario, depot=0, policies={"a": (6, -1)}, demands=500_000
    ).retailers
    assert found.backorders == pytest.approx(0.830250, abs=2 * found.backorders_error)
    assert found.backorders_error < 0.02


@pytest.mark.parametrize(
    ("sharing", "alpha", "beta", "backorders", "service"),
    [
        (True, [0.549, 0.309], [0, 0.576], [0.0751, 0.0286], [47.1, 15.5]),
        (False, [0, 0], [0, 0.649], [0.336, 0.0870], [177.1, 44.4]),
    ],
)
def test_the_known_values(sharing, alpha, beta, backorders, service, no_lone_moves):
    given = {"depot": 12, "policies": {"big": (4, 3), "small": (4, -1)}, "demands": 1_000_000}
    rows = stackelberg.evaluate(LUMPY, sharing=sharing, **given).retailers
    assert [r.alpha for r in rows] == pytest.approx(alpha, abs=0.006)
    assert [r.beta for r in rows] == pytest.approx(beta, abs=0.006)
    assert [r.backorders for r in rows] == pytest.approx(backorders, rel=0.025)
    assert [(r.cost - 40) / 0.3 for r in rows] == pytest.approx(service, rel=0.025)


def test_a_game_is_searched_in_packs_and_reported_in_units(no_lone_moves):
    found = stackelberg.compare(LUMPY, check=False, demands=100_000).sharing
    depot, chosen = played(found)
    assert found.model == "simulation"
    assert all(n % 4 == 0 for n in [depot, *(n for s, k in chosen for n in (s, k + 1))])
    given = {"depot": depot, "policies": dict(zip(["big", "small"], chosen, strict=True))}
    in_units = stackelberg.evaluate(LUMPY.replace({"orders.pack": 1}), demands=400_000, **given)
    assert found.total_cost == pytest.approx(in_units.total_cost, abs=2.5 * found.total_cost_error)


def test_a_size_of_one_changes_nothing():
    plain = stackelberg.example()
    for options in ({}, {"model": "simulation", "demands": 20_000}):
        sized = stackelberg.solve(plain.replace({"orders.size": 1}), **options)
        assert sized == stackelberg.solve(plain, **options)


def test_formulas_and_impatient_customers_are_refused():
    with pytest.raises(stackelberg.InputError, match="orders.size"):
        stackelberg.compare(LUMPY, model="refined")
    with pytest.raises(stackelberg.InputError, match="part of an order"):
        LUMPY.replace({"retailers.big.impatient": 0.3})


def test_a_search_in_packs_says_so():
    found = stackelberg.solve(stackelberg.example("lumpy"), sharing=False, demands=20_000)
    assert any("packs of 4 units" in warning for warning in found.warnings)
