"""The rule `safest` against every subset of draws, and on draws that it has not seen."""

from itertools import combinations

import numpy as np
import pytest

import stackelberg
from stackelberg.deals.safest import nobody_loses, safest_gains, unseen_share
from tests.brute_force import paid

QUICK = {"model": "paper", "check": False, "jobs": 1}


def best_by_trying_all(surplus, sizes, shortfalls):
    """The most draws that can be covered, and then the largest least gain, by bisection."""
    for count in range(len(shortfalls), -1, -1):
        floors = [np.max([0 * sizes, *some], axis=0) for some in combinations(shortfalls, count)]
        if floors := [each for each in floors if each @ sizes <= surplus]:
            low, high = 0.0, surplus
            for _ in range(50):
                level = (low + high) / 2
                fits = (np.maximum(floors, level) @ sizes).min() <= surplus
                low, high = (level, high) if fits else (low, level)
            return count, low
    raise AssertionError("covering no draw is always possible")


@pytest.mark.parametrize("seed", range(12))
def test_it_covers_the_most_draws_and_then_raises_the_least_gain(seed):
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 6, 2 + seed % 3).astype(float)
    shortfalls = rng.normal(size=(10, len(sizes))) * rng.uniform(0.1, 3, len(sizes))
    surplus = sizes.sum() * rng.uniform(0.2, 2)
    gains = safest_gains(surplus, sizes, shortfalls)
    count, least = best_by_trying_all(surplus, sizes, shortfalls)
    assert gains @ sizes == pytest.approx(surplus)
    assert nobody_loses(gains, shortfalls).sum() == count
    assert gains.min() == pytest.approx(least, abs=1e-5)


def test_the_share_on_unseen_draws_is_not_flattered_by_the_choice():
    """Ten parties and few draws: the split fits those that chose it far better than new ones."""
    rng, sizes = np.random.default_rng(0), np.ones(10)
    seen, fresh = rng.normal(size=(24, 10)), rng.normal(size=(5000, 10))
    gains = safest_gains(14.0, sizes, seen)
    truth, flattered = (nobody_loses(gains, each).mean() for each in (fresh, seen))
    assert unseen_share(14.0, sizes, seen) == pytest.approx(truth, abs=0.15)
    assert flattered > truth + 0.2


def test_sensitivity_judges_the_lump_sums_that_payments_gives(monkeypatch):
    monkeypatch.setattr("stackelberg.deals.wrong_inputs.MOST_DRAWS", 32)
    scenario = stackelberg.example().replace({"uncertain": {"costs.waiting": "60%"}})
    usual, safest = (stackelberg.payments(scenario, rule=r, **QUICK) for r in (None, "safest"))
    assert usual.safety is None and "safest" not in usual.coordination.rules
    assert safest.recommended == usual.recommended
    assert safest.safety.safest > safest.safety.recommended
    assert min(safest.contract.gain.values()) >= 0
    first, second = (
        stackelberg.sensitivity(scenario, rule=r, draws=16, **QUICK) for r in (None, "safest")
    )
    assert second.rule.rule == "safest" and second.payments_hold > first.payments_hold
    assert first.safest_hold == pytest.approx(second.payments_hold, abs=0.15)
    for name, gain in safest.contract.gain.items():
        moved = second.rows[0].deal_gain[name] - first.rows[0].deal_gain[name]
        assert moved == pytest.approx(gain - usual.contract.gain[name])


def test_a_rule_of_the_sharing_deal_is_judged_on_selfish_play():
    scenario = stackelberg.example().replace({"uncertain": {"costs.waiting": "30%"}})
    deal = stackelberg.payments(scenario, rule="sharing.nash", **QUICK).sharing.rules["nash"]
    (row,) = stackelberg.sensitivity(scenario, rule="sharing.nash", draws=1, **QUICK).rows
    drawn = scenario.replace(row.values)
    new, old = (paid(stackelberg.solve(drawn, sharing=s, model="paper")) for s in (True, False))
    gains = np.subtract(old, new) + list(deal.transfer.values())
    assert list(row.deal_gain.values()) == pytest.approx(gains)


def test_only_the_deal_on_the_term_sheet_is_warned_of():
    def warns(**asked):
        found = stackelberg.payments(stackelberg.example(), **QUICK, **asked)
        return any("Free rider" in warning for warning in found.warnings)

    assert [warns(), warns(rule="sharing.nash"), warns(details=True)] == [False, True, True]
