"""The fields that say who lends to whom, and the limits that simulation sets."""

import re

import pytest

import stackelberg
from stackelberg.game.game import chain_of
from stackelberg.scenario import needs_simulation
from stackelberg.scenario.uncertain import figures

EXAMPLE = stackelberg.example()
POLICIES = {"big": (2, -1), "small": (1, -1)}


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"times.transshipment": 9}, "times.transshipment"),
        ({"outside.time": 4, "outside.cost": 0}, "[outside]"),
        ({"retailers.small.borrows_from": []}, "retailers.small.borrows_from"),
        ({"retailers.small.borrows_from": "big"}, "retailers.small.borrows_from"),
        ({"retailers.big.borrows_from": ["big", "small"]}, "retailers.big.borrows_from"),
        ({"retailers.big.hold_back": 1}, "retailers.big.hold_back"),
        ({"retailers.big.hold_back": "chosen"}, "retailers.big.hold_back"),
    ],
)
def test_no_formula_follows_a_network(changes, field):
    scenario = EXAMPLE.replace(changes)
    assert stackelberg.Scenario.from_dict(scenario.to_dict()) == scenario
    found = stackelberg.evaluate(scenario, depot=1, policies=POLICIES, demands=1000)
    assert found.model == "simulation"
    with pytest.raises(stackelberg.InputError, match=re.escape(f"cannot follow {field};")):
        stackelberg.solve(scenario, model="refined")


def test_fields_that_restate_the_defaults_need_no_simulation():
    same = {
        "times.transshipment": 2,
        "retailers.big.hold_back": 0,
        "retailers.big.borrows_from": [["small", "big"]],
    }
    assert needs_simulation(EXAMPLE.replace(same)) is None


def test_the_chain_gets_numbers_for_names():
    changes = {
        "retailers.small.borrows_from": ["big", "small"],
        "retailers.small.hold_back": "chosen",
        "retailers.big.hold_back": 7,
        "orders.size": 4,
    }
    chain = chain_of(EXAMPLE.replace(changes))
    assert chain.borrows_from == (((0, 1),), ((0,), (1,)))
    assert (chain.hold_back, chain.in_packs().hold_back) == ((7, 0), (2, 0))


def test_the_new_figures_can_be_uncertain():
    known = figures(EXAMPLE.replace({"outside": {"time": 4, "cost": 9}}))
    names = ("outside.cost", "times.transshipment", "costs.transshipment")
    assert [known[name].value for name in names] == [9, 2, 50]
    assert "retailers.big.hold_back" not in figures(
        EXAMPLE.replace({"retailers.big.hold_back": "chosen"})
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"retailers.small.borrows_from": ["bgi"]}, "borrows_from: no group 'bgi'; did you mean"),
        ({"retailers.small.borrows_from": ["big", ["big"]]}, "'big' is listed twice"),
        ({"retailers.small.borrows_from": [[["big"]]]}, "a list of groups in quotes"),
        ({"retailers.small.borrows_from": "[big, small]"}, "a list of groups in quotes"),
        ({"retailers.small.borrows_from": 3}, "a list of groups in quotes"),
        ({"retailers.big.hold_back": -1}, "big.hold_back: write a whole number from 0"),
        ({"retailers.big.hold_back": True}, 'or "chosen", not True'),
        ({"times.transshipment": -1}, "times.transshipment must be at least 0"),
        ({"outside.time": 4}, "outside.cost is missing"),
        ({"outside.cost": 4}, "outside.time is missing"),
        ({"outside": {"time": 1, "cots": 1}}, "did you mean 'cost'"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(stackelberg.InputError, match=message):
        EXAMPLE.replace(changes)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"orders.size": 10_000, "times.supply": 9000}, "mean order .10,000.*supply: 899"),
        (
            {"orders.size": 9000, "simulation": {"supply": "gamma", "supply_spread": 5}},
            "supply_spread",
        ),
        ({"times.transshipment": 1e9}, "times.transshipment"),
    ],
)
def test_a_warm_up_too_long_for_memory_is_refused(changes, cause):
    with pytest.raises(stackelberg.LimitError, match=cause):
        stackelberg.evaluate(EXAMPLE.replace(changes), depot=1, policies=POLICIES)
