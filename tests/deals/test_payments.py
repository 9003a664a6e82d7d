from itertools import product

import numpy as np
import pytest

import stackelberg
from experiments.chains import paper_chain, two_airlines
from stackelberg.comparisons.solving import solve_both
from stackelberg.comparisons.status_quo import status_quo
from stackelberg.deals import allocation
from stackelberg.deals.coalitions import Coalitions, baseline_of, every_coalition
from stackelberg.deals.shapley import shapley
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from tests.brute_force import chain_of, costs, paid, played, policies

THREE_AND_SEVEN = paper_chain(0.1, 10, mixed=True)
IDENTICAL = paper_chain(0.05, 50, mixed=False)
PAPER = {"model": "paper", "check": False}


@pytest.fixture(scope="module")
def designed():
    return stackelberg.payments(THREE_AND_SEVEN, model="refined", demands=1_000_000)


def coalition_values(scenario, model):
    estimator = Estimator.of(scenario, Settings(model))
    today = status_quo(*solve_both(estimator)[2:])
    coalitions = Coalitions(estimator, baseline_of(estimator, today), [])
    worths = coalitions.values(every_coalition(coalitions.sizes)).values()
    return np.reshape([each.value for each in worths], [size + 1 for size in coalitions.sizes])


def plain_value(scenario, status_quo, coalition, top, model):
    """A coalition's value by plain loops, with stock up to `top`."""
    (leads, *inside), counts = coalition, [group.count for group in scenario.retailers]
    members, best = [g for g, n in enumerate(inside) if n], np.inf
    data = scenario.to_dict()
    outside = [
        group | {"name": f"other {g}", "shares": False} for g, group in enumerate(data["retailers"])
    ]
    doubled = scenario.replace({"retailers": data["retailers"] + outside})
    for depot in range(8) if leads else [status_quo.distributor.stock]:

        def alone(g, policy, depot=depot):
            everyone = [(k, n, policy) for k, n in enumerate(counts)]
            return costs(scenario, depot, everyone, False, model)[g + 1]

        left = [(g, counts[g] - n) for g, n in enumerate(inside) if n < counts[g]]
        replies = [
            (len(counts) + g, n, min(policies(4), key=lambda p, g=g: alone(g, p))) for g, n in left
        ]
        for pooled, chosen in product((True, False), product(policies(top), repeat=len(members))):
            own = [(g, inside[g], policy) for g, policy in zip(members, chosen, strict=True)]
            found = costs(doubled, depot, own + replies, pooled, model)[: len(own) + 1]
            best = min(best, np.dot([leads, *(inside[g] for g in members)], found))
    return np.dot(coalition, paid(status_quo)) - best


def test_every_coalitions_value_equals_brute_force():
    scenario = chain_of({"count": 2, "demand": 0.015}, {"count": 2, "demand": 0.005}, holding=15)
    status_quo = stackelberg.solve(scenario, sharing=False)
    values = coalition_values(scenario, "refined")
    for coalition in np.ndindex(values.shape):
        assert values[coalition] == pytest.approx(
            plain_value(scenario, status_quo, coalition, 4, "refined"), abs=1e-7
        )


def test_the_papers_chain_with_an_empty_core():
    deal = stackelberg.payments(THREE_AND_SEVEN, **PAPER).coordination
    assert deal.surplus == pytest.approx(32.096, abs=1e-3)
    assert list(deal.rules["shapley"].gain.values()) == pytest.approx(
        [0.586, 4.936, 2.386], abs=1e-3
    )
    assert (deal.core.empty, deal.core.epsilon) == (True, pytest.approx(2.788, abs=1e-3))


def test_the_papers_chain_with_dear_stock():
    scenario = THREE_AND_SEVEN.replace({"costs.holding": 50})
    deal = stackelberg.payments(scenario, **PAPER).coordination
    values = coalition_values(scenario, "paper")
    assert deal.surplus == pytest.approx(500.528, abs=1e-3)
    assert (deal.core.empty, deal.core.epsilon) == (False, pytest.approx(-18.411, abs=1e-3))
    assert list(deal.rules["shapley"].gain.values()) == pytest.approx(shapley(values))
    # One big and seven small do best when the big one holds six for all. The prototype's Shapley
    # values come out exactly if that coalition's stock is capped at four.
    status_quo = stackelberg.solve(scenario, sharing=False, model="paper")
    assert values[0, 1, 7] == pytest.approx(
        plain_value(scenario, status_quo, (0, 1, 7), 8, "paper")
    )
    values[0, 1, 7] = plain_value(scenario, status_quo, (0, 1, 7), 4, "paper")
    assert shapley(values) == pytest.approx([110.101, 64.508, 28.129], abs=1e-3)


def test_every_rule_splits_the_whole_surplus_with_transfers_that_cancel(designed):
    before = np.array(paid(designed.status_quo))
    for deal in (designed.sharing, designed.coordination):
        assert deal.surplus == pytest.approx(
            designed.status_quo.total_cost - deal.outcome.total_cost
        )
        for split in deal.rules.values():
            gain, transfer = (
                np.array(list(each.values())) for each in (split.gain, split.transfer)
            )
            assert [gain @ [1, 3, 7], transfer @ [1, 3, 7]] == pytest.approx(
                [deal.surplus, 0], abs=1e-9
            )
            assert gain == pytest.approx(before - paid(deal.outcome) + transfer)
        assert list(deal.rules["proportional"].gain.values()) == pytest.approx(
            before * deal.surplus / (before @ [1, 3, 7])
        )
    assert designed.coordination.outcome.total_cost == pytest.approx(
        stackelberg.optimize(THREE_AND_SEVEN).total_cost
    )
    assert (designed.recommended.rule, designed.simulated.hurt) == ("nucleolus", ())
    assert designed.coordination.rules["nucleolus"].walk_out.gain < 0


def test_weights_and_a_chosen_rule():
    found = stackelberg.payments(
        IDENTICAL, rule="sharing.nash", weights={"distributor": 10}, **PAPER
    )
    split = found.sharing.rules["nash"]
    assert split.gain["distributor"] == pytest.approx(found.sharing.surplus / 2)
    assert found.payments == split.payments


def test_a_negative_surplus_cannot_be_paid_for(monkeypatch):
    monkeypatch.setattr("stackelberg.budgets.SUBSIDY_SEARCH", 0)  # it would take most of the time
    found = stackelberg.payments(
        THREE_AND_SEVEN.replace({"game.retailer_share": 0.07}), check=False, details=True
    )
    assert found.sharing.surplus < 0
    assert not found.sharing.rules
    assert "no payment can make sharing acceptable" in " ".join(str(found).split())


def test_simulation_warns_when_the_formulas_payments_leave_someone_worse_off():
    scenario = paper_chain(0.1, 50, mixed=False, share=0.7)
    found = stackelberg.payments(scenario, model="paper", rule="compensation", demands=500_000)
    assert found.simulated.hurt == ("distributor",)
    assert any("would lose" in warning for warning in found.warnings)


def test_the_price_range_works_inside_and_fails_just_outside():
    price = stackelberg.payments(IDENTICAL, **PAPER).sharing.transshipment_price
    assert [price.low, price.high] == pytest.approx([8780, 51270], abs=5)
    assert price.keeps_equilibrium
    inside = [price.low * 1.0001, price.suggested, price.high * 0.9999]
    for offer in [*inside, price.low * 0.9999, price.high * 1.0001]:
        found = stackelberg.solve(
            IDENTICAL.replace({"game.transshipment_price": offer}), model="paper"
        )
        assert played(found) == (0, [(1, -1)])
        assert (found.retailers[0].deviation is None) == (offer in inside)


def test_a_price_holds_two_groups_to_the_optimum(designed):
    deal, price = designed.coordination, designed.coordination.transshipment_price
    given = {r.name: (r.stock, r.trigger) for r in deal.outcome.retailers}
    for offer, holds in (
        (0.999 * price.low, False),
        (price.suggested, True),
        (1.001 * price.high, False),
    ):
        priced = THREE_AND_SEVEN.replace({"game.transshipment_price": offer})
        found = stackelberg.evaluate(priced, depot=deal.outcome.distributor.stock, policies=given)
        assert all(retailer.deviation is None for retailer in found.retailers) == holds
        assert found.total_cost == pytest.approx(deal.outcome.total_cost)
    assert designed.sharing.transshipment_price.exists is False


def test_a_price_can_be_dodged_by_letting_customers_wait(designed):
    """Checked by making one big retailer a group of its own, apart from any search."""
    price, data = designed.coordination.transshipment_price, THREE_AND_SEVEN.to_dict()
    big, small = data["retailers"]
    split = THREE_AND_SEVEN.replace(
        {"retailers": [big | {"count": 2}, big | {"name": "one", "count": 1}, small]}
    )
    assert (
        price.low <= price.any_trigger.low < price.suggested < price.any_trigger.high < price.high
    )
    for offer, dodges in (
        (0.999 * price.any_trigger.high, False),
        (1.001 * price.any_trigger.high, True),
    ):
        priced = split.replace({"game.transshipment_price": offer})
        stays, *waits = (
            stackelberg.evaluate(
                priced, depot=3, policies={"big": (2, -1), "one": (2, k), "small": (1, -1)}
            )
            for k in (-1, -2, -3, None)
        )
        assert (min(each.retailers[1].cost for each in waits) < stays.retailers[1].cost) == dodges
        assert any("dodging" in warning for warning in stays.warnings) == dodges


def test_a_party_that_adds_nothing_does_not_push_the_recommendation_out_of_the_core():
    scenario = chain_of({"count": 3, "demand": 0.02}, {"count": 2, "demand": 0.0})
    found = stackelberg.payments(scenario, check=False)
    assert found.coordination.rules[found.recommended.rule].walk_out.gain <= 0


def test_one_owner_declines_to_share_when_transshipment_is_too_dear():
    scenario = chain_of({"count": 3, "demand": 0.02}, transshipment=20_000)
    alone = stackelberg.optimize(scenario, sharing=False).total_cost
    assert alone < stackelberg.optimize(scenario).total_cost
    assert stackelberg.compare(scenario, check=False).centralized.total_cost == pytest.approx(alone)
    assert stackelberg.payments(
        scenario, check=False
    ).coordination.outcome.total_cost == pytest.approx(alone)


def test_the_subsidy_works_when_written_into_the_scenario(designed):
    subsidy = designed.coordination.holding_subsidy
    found = stackelberg.solve(THREE_AND_SEVEN.replace({"game.holding_subsidy": subsidy.per_unit}))
    assert found.total_cost - designed.coordination.outcome.total_cost == pytest.approx(subsidy.gap)
    assert subsidy.gap < subsidy.gap_before
    outlay = sum(r.count * r.stock * subsidy.per_unit[r.name] for r in found.retailers)
    assert found.distributor.cost_parts.contract == pytest.approx(outlay)


def test_too_many_coalitions_are_sampled_and_what_is_left_out_is_named(designed, monkeypatch):
    monkeypatch.setattr(allocation, "MAX_COALITIONS", 10)
    deal = stackelberg.payments(THREE_AND_SEVEN, check=False).coordination
    sampled, exact = deal.rules["shapley"], designed.coordination.rules["shapley"]
    assert all(
        abs(sampled.gain[name] - exact.gain[name]) < 1.5 * error
        for name, error in sampled.gain_error.items()
    )
    assert "too many" in deal.left_out["nucleolus"]
    assert (deal.core.empty, "nucleolus" in deal.rules) == (None, False)


def test_coalitions_have_the_same_values_in_processes(monkeypatch):
    monkeypatch.setattr("stackelberg.deals.coalitions.WORTH_PROCESSES", 0)
    here, apart = (stackelberg.payments(IDENTICAL, jobs=jobs, **PAPER) for jobs in (1, 2))
    assert apart.coordination.rules == here.coordination.rules


def test_on_simulated_costs():
    found, formula = (
        stackelberg.payments(IDENTICAL, model=m, demands=200_000) for m in ("simulation", "refined")
    )
    assert found.coordination.surplus == pytest.approx(formula.coordination.surplus, rel=0.05)
    assert found.coordination.surplus_error > 0
    assert not found.simulated.hurt


def test_a_firm_that_gains_by_simulation_is_owed_nothing():
    options = {"rule": "compensation", "demands": 500_000}
    found = stackelberg.payments(two_airlines(), **options)
    assert (found.payments, found.sharing.surplus) == ((), pytest.approx(75, abs=5))
    formula = stackelberg.payments(two_airlines(), model="refined", **options)
    assert [(each.payer, each.payee) for each in formula.payments] == [("regional", "major")]
    assert "confirms" not in str(formula)
    assert "differ materially" in " ".join(str(formula).split())
