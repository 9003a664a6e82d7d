"""The report's drawing of who lends to whom."""

import numpy as np
import pytest

import stackelberg
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.reports.loans import MOST_GROUPS, in_proportion, loans_of
from stackelberg_solver.chain import Policy, Profile


def loans(scenario, stocks, model="simulation"):
    policies = {g.name: (stock, -1) for g, stock in zip(scenario.retailers, stocks, strict=True)}
    outcome = stackelberg.evaluate(
        scenario, depot=1, policies=policies, model=model, demands=99_000
    )
    estimator = Estimator.of(scenario, Settings(model, 400_000), True)
    cohorts = tuple(estimator.game.cohort(g, Policy(stock, -1)) for g, stock in enumerate(stocks))
    return loans_of(estimator, Profile(1, cohorts), outcome)


def test_only_listed_groups_lend():
    found = loans(stackelberg.example("main-and-local"), [2, 1])
    assert [bar.name for bar in found.lenders] == ["2 × main"]
    assert [bar.name for bar in found.borrowers] == ["2 × main", "8 × local"]


def test_flows_inferred_from_a_formula_are_near_the_simulated_ones():
    counted, inferred = (loans(stackelberg.example(), [2, 1], m) for m in ("simulation", "refined"))
    assert (counted.simulated, inferred.simulated) == (True, False)
    assert np.array(inferred.shares) == pytest.approx(np.array(counted.shares), abs=0.03)
    assert inferred.of_demand == pytest.approx(0.6 * 0.101 + 0.4 * 0.168, rel=0.05)


def test_no_firm_is_inferred_to_lend_to_itself():
    flows = in_proportion(np.array([1.0, 3.0]), np.array([3.0, 1.0]), np.array([1, 1]))
    assert flows == pytest.approx(np.array([[0, 1], [3, 0]]))


def test_nothing_is_drawn_without_loans():
    assert loans(stackelberg.example(), [0, 0]) is None


def test_many_groups_are_merged_and_bands_fill_their_bars():
    groups = [{"name": f"site {n}", "demand": 0.001 * (1 + n % 7)} for n in range(40)]
    found = loans(stackelberg.example().replace({"retailers": groups}), [1] * 40)
    assert (len(found.lenders), found.lenders[-1].name) == (MOST_GROUPS, "11 other groups")
    assert sum(band.share for band in found.bands) == pytest.approx(1)
    for bar, below in zip(found.borrowers, found.borrowers[1:], strict=False):
        own = [band for band in found.bands if band.borrower == bar]
        assert own[0].end == pytest.approx(bar.top)
        assert own[-1].end + own[-1].width == pytest.approx(bar.top + bar.height)
        assert bar.top + bar.height < below.top
