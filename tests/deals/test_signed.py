"""A written contract is read back and tested as signed, and each rule's gains have an error."""

import numpy as np
import pytest
from scipy import stats

import stackelberg
from stackelberg import InputError, Scenario
from stackelberg.deals.rules import Stakes
from stackelberg.deals.split_error import Noise, gain_errors
from tests.brute_force import chain_of

CHAIN = chain_of({"count": 2, "demand": 0.02}, {"count": 2, "demand": 0.006})
RELEASED_TARIFF = """
[contract]
transshipment_price_years = 0.8
transshipment_price_share = 0.2
payments = [
    { payer = "big", payee = "distributor", amount = 30.0, per_payer = 10.0, per_payee = 30.0 },
]

[contract.holding_subsidy_share]
big = 0.9
small = 0.9
"""


def written(scenario, folder, **options):
    designed = stackelberg.payments(scenario, write_contract=folder / "deal.toml", **options)
    return designed.contract, Scenario.from_file(folder / "deal.toml")


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"today": {"distributor": 4, "a": [3, "never"], "b": [1, -1]}},
        {"game.transshipment_price": 100.0, "game.holding_subsidy": {"a": 1.0}},
        {"distributor.stock": 1},
    ],
)
def test_a_written_contract_gives_the_same_gains_when_read_back(changes, tmp_path):
    designed, scenario = written(CHAIN.replace(changes), tmp_path, check=False)
    signed = stackelberg.payments(scenario, check=False).contract
    assert (signed.as_signed, signed.holds) == (True, designed.holds)
    assert signed.gain == pytest.approx(designed.gain)
    assert signed.transfer == pytest.approx(designed.transfer)


def test_an_edited_contract_is_tested_and_not_repaired(tmp_path):
    designed, scenario = written(CHAIN, tmp_path, check=False)
    free = scenario.replace({"game.transshipment_price": 0.0, "game.holding_subsidy": {}})
    assert designed.holds and not stackelberg.payments(free, check=False).contract.exists

    # At this price a retailer lets its customers wait and does not borrow, by a trigger below -1.
    dear = stackelberg.payments(scenario.replace({"game.transshipment_price": 9000.0}), check=False)
    assert not any(start.passes for start in dear.contract.starts)

    extra = {"payer": "b", "payee": "distributor", "amount": 100.0}
    sums = [*scenario.to_dict()["contract"]["payments"], extra]
    unfair = stackelberg.payments(scenario.replace({"contract.payments": sums}), check=False)
    assert unfair.contract.gain["b"] == pytest.approx(designed.gain["b"] - 50)
    assert "leaves b worse off" in " ".join(str(unfair).split())

    with pytest.raises(InputError, match="contract.payments: no party 'c'"):
        stackelberg.payments(scenario.replace({"contract.payments": [extra | {"payer": "c"}]}))


def test_nothing_is_written_if_no_deal_is_worth_making(run, tmp_path):
    (tmp_path / "chain.toml").write_text(
        "times = { supply = 30, regular = 7, emergency = 2 }\n"
        "costs = { holding = 10, waiting = 2000, regular = 50, emergency = 500 }\n"
        "game = { retailer_share = 1 }\ndistributor = { stock = 0 }\n"
        'retailers = [{ name = "a", demand = 0.02 }]\n'
    )
    out = tmp_path / "deal.toml"
    done = run("payments", tmp_path / "chain.toml", "--no-check", "--write-contract", out)
    assert "No deal is worth making" in done.stdout and "was not written" in done.stderr
    assert not out.exists() and "Wrote" not in done.stderr


def test_a_released_tariff_opens_with_its_scenario(chain_file, tmp_path):
    path = tmp_path / "tariff.toml"
    path.write_text(chain_file.read_text() + RELEASED_TARIFF)
    table = Scenario.from_file(path).contract
    assert table.is_tariff
    counts = {"distributor": 1, "big": 3, "small": 7}
    assert table.transfers(counts) == {"distributor": 30, "big": -10, "small": 0}
    path.write_text(RELEASED_TARIFF)
    with pytest.raises(InputError, match="add its lines to the end of the scenario"):
        Scenario.from_file(path)


def test_a_rules_error_covers_the_noise_in_its_coalitions():
    """Two firms' Shapley value and nucleolus are both (v12 + v1 - v2) / 2, which is linear."""
    batches = np.random.default_rng(0).normal(size=(4, 32))
    first, second, *direct = batches - batches.mean(axis=1, keepdims=True)
    values, ones = np.array([[0.0, 2.0], [1.0, 20.0]]), np.ones(2)
    stakes = Stakes(20.0, ones, 50 * ones, 10 * ones, ones, values)
    noise = Noise(np.zeros((2, 32)), np.array(direct), np.array([[0 * first, second], [first] * 2]))
    expected = stats.t.ppf(0.975, 31) * stats.sem((sum(direct) + first - second) / 2)
    for rule in ("shapley", "nucleolus"):
        assert gain_errors(rule, stakes, noise, "ab")["a"] == pytest.approx(expected, rel=1e-4)


def test_a_price_alone_is_judged_with_the_distributors_stock_fixed():
    price = stackelberg.payments(
        stackelberg.example(), check=False
    ).coordination.transshipment_price
    assert (price.keeps_with_stock_fixed, price.keeps_equilibrium) == (True, False)
