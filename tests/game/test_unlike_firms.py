"""Groups' own costs, a fixed distributor or none, the fill rate, and many different dealers."""

import numpy as np
import pytest
from scipy.stats import binom, poisson

import stackelberg
from experiments.chains import dealer_network, paper_chain
from stackelberg import budgets
from stackelberg.comparisons.contrast import contrast
from stackelberg.comparisons.solving import solve_both
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.search import backward_induction, plan
from stackelberg.sweeps.grid import solved_at
from tests import brute_force
from tests.brute_force import bloc_costs, chain_of, paid, played, policies

THREE_AND_SEVEN = paper_chain(0.1, 10, mixed=True)


@pytest.mark.parametrize("sharing", [True, False])
@pytest.mark.parametrize(
    "own",
    [
        [{"waiting": 6000}, {"waiting": 500}],
        [{"waiting": 3000}, {"waiting": 15}],  # so low that only this group lets customers wait
        [{"impatient": 0.5, "lost_sale": 20_000}, {"impatient": 0.5}],
    ],
)
def test_unlike_costs_equal_brute_force(own, sharing):
    groups = [{"count": 2, "demand": 0.012} | own[0], {"count": 3, "demand": 0.006} | own[1]]
    scenario = chain_of(*groups, holding=15, lost_sale=2000)
    choices = policies(3, lowest=-5 if own[1].get("waiting") == 15 else -1)
    _, _, costs = brute_force.equilibrium(scenario, [1, 1], choices, 6, sharing=sharing)
    assert paid(stackelberg.solve(scenario, sharing=sharing)) == pytest.approx(costs, rel=1e-4)


def test_a_field_equal_to_the_chain_wide_value_changes_nothing():
    scenario = stackelberg.example("lost-sales")
    same = {
        "retailers.big.waiting": scenario.costs.waiting,
        "retailers.small.lost_sale": scenario.costs.lost_sale,
    }
    assert stackelberg.solve(scenario.replace(same)) == stackelberg.solve(scenario)


@pytest.mark.parametrize("sharing", [True, False])
def test_a_stock_fixed_at_its_equilibrium_value_changes_nothing(sharing):
    free = stackelberg.solve(THREE_AND_SEVEN, sharing=sharing)
    fixed = THREE_AND_SEVEN.replace({"distributor.stock": free.distributor.stock})
    found = stackelberg.solve(fixed, sharing=sharing)
    assert (played(found), paid(found)) == (played(free), pytest.approx(paid(free)))


def test_a_fixed_stock_holds_in_games_optima_and_deals():
    scenario = THREE_AND_SEVEN.replace({"distributor.stock": 1})
    deals, swept = (f(scenario, check=False) for f in (stackelberg.payments, stackelberg.sweep))
    outcomes = [deals.status_quo, deals.coordination.outcome, deals.contract.outcome]
    assert {o.distributor.stock for o in outcomes + [i.sharing for i in swept.intervals]} == {1}
    every = [(big, small) for big in policies(4) for small in policies(3)]
    least = min(np.dot([1, 3, 7], bloc_costs(scenario, 1, chosen)) for chosen in every)
    assert deals.coordination.outcome.total_cost == pytest.approx(least)


def test_with_no_distributor_it_is_in_no_verdict_split_or_drawing(monkeypatch):
    monkeypatch.setattr("stackelberg.reports.run._DRAWS", 16)
    found = stackelberg.report(stackelberg.example("airlines"), check=False)
    nash = found.payments.coordination.rules["nash"].gain
    assert nash == pytest.approx(
        dict.fromkeys(["major", "regional"], found.payments.coordination.surplus / 2)
    )
    assert [change.name for change in found.comparison.changes] == ["major", "regional"]
    assert "distributor" not in (str(found) + str(found.payments) + found.to_html()).lower()


@pytest.mark.parametrize(("model", "error"), [("refined", 1e-6), ("simulation", 4e-3)])
def test_the_fill_rate_in_the_exact_case(model, error, no_lone_moves):
    scenario = chain_of({"count": 10, "demand": 0.1}).replace(
        {"times": {"supply": 4, "regular": 1, "emergency": 1}}
    )
    given = {"depot": 4, "policies": {"a": (2, 0)}, "sharing": False, "demands": 500_000}
    orders = np.arange(60)
    backlog, chances = np.maximum(orders - 4, 0), poisson.pmf(orders, 4)
    exact = sum(
        chances @ binom.pmf(own, backlog, 0.1) * poisson.cdf(1 - own, 0.1) for own in (0, 1)
    )
    (found,) = stackelberg.evaluate(scenario, model=model, **given).retailers
    assert found.fill_rate == pytest.approx(exact, abs=error)


@pytest.mark.parametrize("holding", [15, 40])
def test_the_shortcut_ends_where_no_dealer_gains_and_says_that_it_is_unproven(holding, monkeypatch):
    monkeypatch.setattr(budgets, "NESTED_BEST_RESPONSES", 0)
    monkeypatch.setattr(budgets, "ENUMERATION", 0)
    tiers = {f"retailers.d0{n}.tier": 1 for n in range(1, 7)}
    scenario = dealer_network(6).replace(tiers | {"costs.holding": holding})
    found = stackelberg.compare(scenario, check=False)
    (depot, chosen), costs = played(found.sharing), paid(found.sharing)
    for g in range(6):
        for policy in policies(5):
            moved = bloc_costs(scenario, depot, [*chosen[:g], policy, *chosen[g + 1 :]])
            assert moved[g + 1] > costs[g + 1] * (1 - 1e-5)
    assert found.sharing.exhaustive is False
    assert any("too big" in warning for warning in found.warnings)
    assert "d01" not in found.verdict or "retailers" not in found.verdict
    assert "promise to act alike" in " ".join(str(found).split())


def test_dealers_that_try_policies_in_unison_find_what_each_finds_alone(monkeypatch):
    given = {"sharing": False, "model": "simulation", "demands": 400_000}
    together = stackelberg.solve(dealer_network(5), **given)
    monkeypatch.setattr(backward_induction, "_FEW_GROUPS", 5)
    alone = stackelberg.solve(dealer_network(5), **given)
    assert (played(together), paid(together)) == (played(alone), pytest.approx(paid(alone)))


def test_a_large_grid_keeps_only_its_outcomes_and_they_are_those_of_the_search(monkeypatch):
    monkeypatch.setattr(plan, "_SIMULATED_TIER_PROFILES", 0)
    estimator = Estimator.of(dealer_network(3), Settings("simulation", 50_000, 0, 1))
    kept = solved_at(estimator, 0.3, 0.3).solved
    assert (kept.sharing.memory.estimates, kept.alone.memory.estimates) == ({}, {})
    direct = solve_both(estimator)
    assert direct.after.notes.at_once
    assert contrast(kept).changes == contrast(direct).changes
