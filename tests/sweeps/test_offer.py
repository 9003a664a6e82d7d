"""The R to offer, and sweeps on simulated costs."""

from itertools import pairwise

import numpy as np
import pytest

import stackelberg
from experiments.chains import paper_chain
from tests.brute_force import chain_of, paid, played

THREE_AND_SEVEN = paper_chain(0.1, 10, mixed=True)


def offer_for(scenario):
    return stackelberg.sweep(scenario, check=False).summaries[0].offer


def test_the_known_range_leads_the_output():
    found = stackelberg.sweep(THREE_AND_SEVEN, check=False)
    offer = found.summaries[0].offer
    assert np.array(offer.ranges) == pytest.approx(np.array([[0.313, 0.381]]), abs=6e-4)
    assert (offer.needs_payments, offer.free_riders) == (False, ("small",))
    assert str(found).startswith(f"Offer R = {offer.retailer_share}: nobody pays more than today")
    assert any("at the offer" in warning for warning in found.warnings)


@pytest.mark.parametrize("seed", range(3))
def test_no_r_on_a_fine_grid_beats_the_offer(seed):
    random = np.random.default_rng(seed)
    groups = [{"count": 2, "demand": 0.02}, {"count": 4, "demand": random.uniform(0.002, 0.01)}]
    scenario = chain_of(*groups, holding=random.uniform(8, 40), share=random.uniform(0.1, 0.9))
    offer, today = offer_for(scenario), np.array(paid(stackelberg.solve(scenario, sharing=False)))

    def at(share):
        outcome = stackelberg.solve(scenario.replace({"game.retailer_share": share}))
        return outcome.total_cost, today - paid(outcome)

    cost, gains = at(offer.retailer_share)
    assert list(offer.gain.values()) == pytest.approx(gains, abs=1e-6)
    assert offer.needs_payments == (gains.min() < -1e-6)
    for share in np.linspace(0.005, 0.995, 45).tolist():
        other_cost, other_gains = at(share)
        fair = other_gains.min() > -1e-6
        assert fair == any(low <= share <= high for low, high in offer.ranges)
        if fair or offer.needs_payments:
            assert other_cost > cost - 1e-6
            assert other_cost > cost + 1e-6 or other_gains.min() < gains.min() + 0.1


def test_a_simulated_sweep_decides_most_of_r_and_confines_its_doubts():
    found = stackelberg.sweep(THREE_AND_SEVEN, demands=500_000)
    assert found.model == "simulation"
    assert all(left.to == right.from_ for left, right in pairwise(found.intervals))
    assert sum(i.to - i.from_ for i in found.intervals if not i.undecided) > 0.75
    assert any(
        (played(a.sharing), played(a.no_sharing)) == (played(b.sharing), played(b.no_sharing))
        and bool(a.undecided) != bool(b.undecided)
        for a, b in pairwise(found.intervals)
    )
    assert 0.3 < found.summaries[0].offer.retailer_share < 0.4


def test_a_formulas_offer_is_simulated():
    scenario, run = stackelberg.example(), {"demands": 200_000}
    offer = stackelberg.sweep(scenario, model="refined", **run).summaries[0].offer

    def distributors_cost(outcome):
        return stackelberg.evaluate(
            scenario.replace({"game.retailer_share": outcome.retailer_share}),
            depot=outcome.distributor.stock,
            policies={row.name: (row.stock, row.trigger) for row in outcome.retailers},
            sharing=outcome is offer.outcome,
            model="simulation",
            **run,
        ).distributor.cost

    gain = distributors_cost(offer.today) - distributors_cost(offer.outcome)
    assert offer.simulated_gain["distributor"] == pytest.approx(gain)


def test_a_near_tie_in_todays_policies_gives_the_saving_a_range():
    """Without sharing, the equilibrium jumps at about this R."""
    scenario = stackelberg.example().replace({"game.retailer_share": 0.3235})
    swept = stackelberg.sweep(scenario, grid=3, demands=100_000)
    offer = swept.summaries[0].offer
    sides = [
        stackelberg.solve(
            scenario.replace({"game.retailer_share": share}), sharing=False
        ).total_cost
        for share in (0.31, 0.34)
    ]
    low, high = offer.saving_range
    assert low <= offer.saving <= high
    assert high - low > 0.8 * (sides[1] - sides[0]) > 20
    assert "near ties could make that" in " ".join(str(swept).split())


@pytest.mark.parametrize("share", [0, 1])
def test_an_offer_at_an_end_of_the_range_is_that_end(share):
    """Whoever bears no share today pays next to nothing, and would pay more at any other R."""
    scenario = stackelberg.example().replace({"game.retailer_share": share})
    found = stackelberg.sweep(scenario, check=False)
    offer = found.summaries[0].offer
    assert (offer.retailer_share, offer.ranges) == (share, ((share, share),))
    assert paid(offer.outcome) == pytest.approx(paid(stackelberg.solve(scenario)))
    assert "9999" not in str(found)


def test_where_nothing_is_lent_only_todays_r_leaves_nobody_worse_off():
    scenario = chain_of({"count": 1, "demand": 0.02}, share=0.37)
    assert any(low <= 0.37 <= high for low, high in offer_for(scenario).ranges)
    assert all(low == high or high - low > 1e-6 for low, high in offer_for(scenario).ranges)


def test_a_simulated_variant_does_not_depend_on_those_before_it():
    """They share a cache, and which of them do so depends on the number of cores."""
    scenario, run = stackelberg.example("identical"), {"demands": 20_000, "jobs": 1}
    both, alone = (
        stackelberg.sweep(scenario, vary={"costs.holding": values}, **run)
        for values in ([30, 40], [40])
    )
    assert both.intervals[-len(alone.intervals) :] == alone.intervals
    assert both.summaries[1] == alone.summaries[0]
