"""The contract, judged by brute force and by playing the file that it writes."""

import json

import numpy as np
import pytest

import stackelberg
from experiments.chains import paper_chain
from stackelberg.deals import contract as contracts
from tests.brute_force import chain_of, paid, played, policies

THREE_AND_SEVEN = paper_chain(0.1, 10, mixed=True)


@pytest.fixture(autouse=True)
def no_search_for_subsidies_alone(monkeypatch):
    """It takes most of the time, and a contract does not use it."""
    monkeypatch.setattr("stackelberg.budgets.SUBSIDY_SEARCH", 0)


def signed(scenario, contract):
    price, subsidy = contract.transshipment_price, contract.holding_subsidy
    return scenario.replace({"game.transshipment_price": price, "game.holding_subsidy": subsidy})


def best_lone_gain(scenario, contract):
    """One member becomes a group of its own, and tries every policy."""
    data, best = signed(scenario, contract).to_dict(), -np.inf
    agreed = {row.name: (row.stock, row.trigger) for row in contract.outcome.retailers}
    for g, group in enumerate(data["retailers"]):
        groups = [each | {"count": each["count"] - (each is group)} for each in data["retailers"]]
        terms = data["game"] | {"holding_subsidy": dict(contract.holding_subsidy)}
        terms["holding_subsidy"]["one"] = contract.holding_subsidy[group["name"]]
        groups.append(group | {"name": "one", "count": 1})
        apart = stackelberg.Scenario.from_dict(data | {"retailers": groups, "game": terms})
        for policy in policies(4, lowest=-3):
            given = {"depot": contract.distributor_stock, "policies": agreed | {"one": policy}}
            cost = stackelberg.evaluate(apart, **given).retailers[-1].cost
            best = max(best, contract.outcome.retailers[g].cost - cost)
    return best


def test_the_written_contract_leads_selfish_play_to_the_optimum(run, chain_file, tmp_path):
    deal = tmp_path / "deal.toml"
    printed = run("payments", chain_file, "--no-check", "--write-contract", deal).stdout
    assert printed.startswith("One deal saves")
    assert len(printed.splitlines()) < 30
    assert "shapley" not in printed
    assert "shapley" in run("payments", chain_file, "--no-check", "--details").stdout
    free, bound = (
        json.loads(run("solve", file, "--play", "individual", "--json").stdout)["total_cost"]
        for file in (chain_file, deal)
    )
    assert [free, bound] == pytest.approx([252.3, 182.3], abs=0.06)


@pytest.mark.parametrize("seed", range(4))
def test_no_lone_move_gains_and_each_party_ends_with_its_rules_gain(seed, no_lone_moves):
    random = np.random.default_rng(seed)
    groups = [{"count": 2, "demand": 0.02}, {"count": 3, "demand": random.uniform(0.002, 0.01)}]
    scenario = chain_of(*groups, holding=random.uniform(10, 40), share=random.uniform(0.1, 0.9))
    rule = ["nash", "shapley", "nucleolus", "proportional"][seed]
    found = stackelberg.payments(scenario, rule=f"coordination.{rule}", check=False)
    contract = found.contract
    assert contract.exists
    assert played(contract.outcome) == played(stackelberg.optimize(scenario))
    assert best_lone_gain(scenario, contract) < 1e-5

    received = dict.fromkeys(contract.gain, 0.0)
    for each in contract.payments:
        received[each.payer] -= each.per_payer
        received[each.payee] += each.per_payee
    agreed = {row.name: (row.stock, row.trigger) for row in contract.outcome.retailers}
    after = stackelberg.evaluate(
        signed(scenario, contract), depot=contract.distributor_stock, policies=agreed
    )
    gains = np.subtract(paid(found.status_quo), paid(after)) + list(received.values())
    assert gains == pytest.approx(list(found.coordination.rules[rule].gain.values()), abs=1e-6)
    assert np.dot(list(received.values()), [1, 2, 3]) == pytest.approx(0, abs=1e-9)


def test_with_no_terms_that_work_it_names_who_gains_and_does_not_hold(monkeypatch, no_lone_moves):
    ceilings = contracts.term_ceilings
    monkeypatch.setattr(contracts, "term_ceilings", lambda lone: 0.01 * ceilings(lone))
    found = stackelberg.payments(THREE_AND_SEVEN, check=False)
    assert (found.contract.exists, found.contract.holds) == (False, False)
    most = max(each.gain for each in found.contract.temptations if not each.leading)
    assert most == pytest.approx(best_lone_gain(THREE_AND_SEVEN, found.contract), rel=1e-5)
    assert "least tempting" in " ".join(str(found).split())


def test_terms_from_simulated_costs_hold_on_another_seed():
    scenario = chain_of({"count": 3, "demand": 0.02}, holding=20, share=0.3)
    contract = stackelberg.payments(scenario, demands=500_000).contract
    assert (contract.outcome.model, contract.holds) == ("simulation", True)
    agreed = {row.name: (row.stock, row.trigger) for row in contract.outcome.retailers}
    options = {"depot": contract.distributor_stock, "model": "simulation", "demands": 500_000}
    free, bound = (
        stackelberg.evaluate(each, policies=agreed, seed=9, **options).retailers[0].deviation
        for each in (scenario, signed(scenario, contract))
    )
    assert (free is not None, bound) == (True, None)


def test_a_formulas_contract_is_simulated_with_its_own_terms(no_lone_moves):
    scenario, run = stackelberg.example("airlines"), {"demands": 400_000}
    found = stackelberg.payments(scenario, model="refined", **run)
    contract, rows = found.contract, found.contract.outcome.retailers
    signed = stackelberg.evaluate(
        scenario.replace({"game.transshipment_price": contract.transshipment_price}),
        depot=0,
        policies={row.name: (row.stock, row.trigger) for row in rows},
        model="simulation",
        **run,
    )
    today = stackelberg.solve(scenario, sharing=False, model="simulation", **run)
    for old, new in zip(today.retailers, signed.retailers, strict=True):
        gain = old.cost - new.cost + contract.transfer[old.name]
        assert contract.simulated.gain[old.name] == pytest.approx(gain, abs=0.5)
        assert found.simulated.gain[old.name] != pytest.approx(gain, abs=2)


def test_a_file_with_another_deal_than_the_one_printed_is_flagged(tmp_path):
    given = {"check": False, "rule": "compensation", "write_contract": tmp_path / "deal.toml"}
    found = stackelberg.payments(stackelberg.example("identical"), **given)
    assert "not the sharing deal shown here" in found.warnings[-1]


def test_firms_that_hold_nothing_get_no_terms():
    dear = stackelberg.example().replace({"costs.holding": 500})
    contract = stackelberg.payments(dear, check=False).contract
    assert [row.stock for row in contract.outcome.retailers] == [0, 0]
    assert (contract.transshipment_price, *contract.holding_subsidy.values()) == (0, 0, 0)
    assert contract.holds


def test_play_from_no_stock_has_the_turns_to_reach_a_high_stock():
    busy = {"retailers.retailer.count": 2, "retailers.retailer.demand": 0.5}
    scenario = stackelberg.example("identical").replace(busy | {"distributor.stock": 0})
    contract = stackelberg.payments(scenario, check=False).contract
    assert contract.outcome.retailers[0].stock > 16
    assert all(start.passes for start in contract.starts)
