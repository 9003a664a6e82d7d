"""One R for the whole catalogue."""

import pandas as pd
import pytest

import stackelberg
from stackelberg.catalogs.result import Portfolio
from stackelberg.catalogs.shares import best_offer
from stackelberg.examples import example_path

SCENARIO = stackelberg.example("catalog")
HEADER = ["Part no", "Holding cost per day", "Lead time (days)", "Demand per day"]
PART = pd.DataFrame([["a", 10, 30, 0.099998]], columns=HEADER)
SHARES = [0, 0.3, 0.8, 1]


@pytest.fixture(scope="module")
def expected():
    """Each party's yearly cost with sharing at each R, by the formula for one part."""
    at = {share: SCENARIO.replace({"game.retailer_share": share}) for share in SHARES}
    found = {share: stackelberg.compare(own, check=False).changes for share, own in at.items()}
    today = {each.name: 365.25 * each.cost_no_sharing for each in found[0.3]}
    return today, [{each.name: 365.25 * each.cost_sharing for each in found[r]} for r in SHARES]


def test_each_r_is_set_against_today(expected):
    today, costs = expected
    found = stackelberg.catalog(SCENARIO, PART, shares=[1, 0.8, 0, 0.8], check=False)
    assert [each.retailer_share for each in found.by_share] == SHARES
    assert found.by_share[1] == found.all_parts
    for each, own in zip(found.by_share, costs, strict=True):
        assert each.cost_per_year == pytest.approx(own, abs=1e-6)
        assert each.gain_per_year == pytest.approx({n: today[n] - own[n] for n in own})


def test_simulation_agrees_and_other_values_leave_the_own_r_alone(expected, monkeypatch):
    monkeypatch.setattr("stackelberg.catalogs.effort.ROUNDS", 2)
    options = {"demands": 50_000, "jobs": 1}
    found = stackelberg.catalog(SCENARIO, PART, shares=SHARES, **options)
    assert found.all_parts == stackelberg.catalog(SCENARIO, PART, **options).all_parts
    for each, own in zip(found.by_share, expected[1], strict=True):
        # At 0.8 a near tie moves costs between parties, but hardly their sum.
        total = own["distributor"] + 3 * own["big"] + 7 * own["small"]
        assert found.cost_no_sharing_per_year - each.saving_per_year == pytest.approx(
            total, rel=0.1
        )
    assert (
        found.by_share[0].cost_per_year["big"]
        == found.by_share[3].cost_per_year["distributor"]
        == 0
    )


def test_the_offer_is_the_largest_saving_at_which_nobody_may_lose():
    def at(share, saving, hurt=(), unsure=()):
        return Portfolio(1, saving, {"a": 0.0}, hurt, (), unsure, 2.0, None, {}, None, share)

    losing, unsure = at(0.1, 90, hurt=("a",)), at(0.2, 80, unsure=("a",))
    offer = best_offer([losing, unsure, at(0.3, 70), at(0.4, 71), at(0.5, 60)])
    assert (offer.retailer_share, offer.needs_payments, offer.as_good) == (0.4, False, (0.3,))
    offer = best_offer([losing, unsure])
    assert (offer.retailer_share, offer.needs_payments) == (0.1, True)
    assert best_offer([at(0.1, -5, hurt=("a",))]) is None


@pytest.mark.parametrize("text", ["0.1;0.3", "30", "nan", ""])
def test_bad_shares_are_refused(run, text):
    done = run("catalog", example_path("catalog"), example_path("parts"), "--shares", text)
    assert (done.returncode, "from 0 to 1" in done.stderr) == (2, True)


def test_two_firms_alone_have_no_r_to_choose():
    alone = SCENARIO.replace({"distributor.stock": 0, "game.retailer_share": 1})
    with pytest.raises(stackelberg.InputError, match="no distributor"):
        stackelberg.catalog(alone, PART, shares=[0.5])
