"""A service target in place of the waiting cost."""

import json
import tomllib
from functools import cache

import pytest
import tomli_w

import stackelberg
from stackelberg.scenario.target import Target
from stackelberg.search.ladder import Service, least_waiting_cost
from tests import brute_force
from tests.brute_force import chain_of, policies

CHAIN = chain_of({"count": 3, "demand": 0.02}, emergency=50, share=0.5)
SHARED = ("implied_waiting_cost", "target", "run")
# What follows from the optimum, which must meet a target and need not meet a written cost's.
HELD_TO_THE_TARGET = {
    "compare": "centralized gap warnings",
    "payments": "coordination contract recommended chosen payments warnings",
    "sensitivity": "rows parties payments_hold payments_hold_range safest_hold rule warnings",
    "sweep": "warnings",
    "report": "sweep comparison payments sensitivity options recommended_option warnings",
}


def aiming(scenario=CHAIN, **target):
    return scenario.replace({"costs.waiting": None, "target": target})


@pytest.fixture(autouse=True)
def short_ladder(monkeypatch):
    """Most of the time would go to rungs far from any answer here."""
    monkeypatch.setattr("stackelberg.search.ladder._LOWEST", 1)
    monkeypatch.setattr("stackelberg.search.ladder._HIGHEST", 2000)


@cache
def service(depot, policy):
    given = stackelberg.evaluate(CHAIN, depot=depot, policies={"a": policy}, sharing=False)
    return given.retailers[0].fill_rate, given.retailers[0].wait


@cache
def ladder():
    """The service at each rung, by brute force. Below these rungs nobody holds any stock."""
    found = {}
    for cost in (float(f"{1.05**power:.4g}") for power in range(50, 160)):
        priced = CHAIN.replace({"costs.waiting": cost})
        depot, (policy,), _ = brute_force.equilibrium(priced, [1], policies(4), 6, sharing=False)
        found[cost] = service(depot, policy)
    return found


@pytest.mark.parametrize("target", [{"fill_rate": 0.7}, {"fill_rate": 0.9}, {"wait": 1.0}])
def test_the_implied_cost_is_the_least_that_brute_force_finds(target):
    least = min(
        cost
        for cost, (fill_rate, wait) in ladder().items()
        if fill_rate >= target.get("fill_rate", 0) and wait <= target.get("wait", 99)
    )
    found = stackelberg.solve(aiming(**target))
    assert found.implied_waiting_cost == least > min(ladder())
    chain = found.target.chain
    assert (chain.fill_rate_no_sharing, chain.wait_no_sharing) == pytest.approx(ladder()[least])
    assert chain.fill_rate_sharing == pytest.approx(found.retailers[0].fill_rate)


def test_a_target_that_is_met_for_a_short_while_is_found_there():
    def service_at(cost):
        return Service(0.95 if 100 < cost < 105 or cost > 1000 else 0.5, 0)

    target = Target(fill_rate=0.9)
    assert 100 < least_waiting_cost(target, 1, service_at) < 105
    assert 1000 < least_waiting_cost(target, 200, service_at, stride=8) < 1050


def test_the_chain_is_weighed_by_demand_and_own_waiting_costs_stay():
    groups = {"count": 2, "demand": 0.03, "waiting": 9000}, {"count": 3, "demand": 0.01}
    found = stackelberg.compare(aiming(chain_of(*groups, emergency=50), wait=0.5), check=False)
    first, second = (row.wait for row in found.no_sharing.retailers)
    assert found.target.chain.wait_no_sharing == pytest.approx((2 * first + second) / 3)
    assert found.target.chain.wait_no_sharing <= 0.5
    row = found.no_sharing.retailers[0]
    assert row.cost_parts.waiting == pytest.approx(0.3 * 9000 * row.backorders)


@pytest.mark.parametrize(
    "line",
    [
        "evaluate --depot 1 --policy a=1,0",
        "compare --demands 20000",
        "sweep --no-check --grid 2 --vary costs.holding=10,40",
        "payments --no-check --write-contract deal.toml",
        "sensitivity --no-check --draws 4",
        "report --no-check",
    ],
)
def test_each_command_answers_as_if_the_implied_cost_were_written(
    line, run, tmp_path, monkeypatch, no_drawings
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("stackelberg.reports.run._DRAWS", 2)
    command, *options = line.split()
    (tmp_path / "aim.toml").write_text(tomli_w.dumps(aiming(fill_rate=0.7).to_dict()))
    (tmp_path / "cost.toml").write_text(tomli_w.dumps(CHAIN.to_dict()))
    found = json.loads(run(command, "aim.toml", *options, "--json").stdout)
    cost = found["implied_waiting_cost"]
    assert found["run"]["scenario"]["target"] == {"fill_rate": 0.7}
    assert found["target"]["model"] == found["model"]
    assert found["target"]["chain"]["fill_rate_no_sharing"] >= 0.7
    if command == "report":
        assert f"implies a waiting cost of {cost:g}" in (tmp_path / "report.html").read_text()
    if command == "payments":
        assert tomllib.loads((tmp_path / "deal.toml").read_text())["costs"]["waiting"] == cost
    for summary in found.get("summaries", []):
        assert summary["implied_waiting_cost"] == cost
        summary["implied_waiting_cost"] = None
    written = run(command, "cost.toml", *options, "--set", f"costs.waiting={cost}", "--json")
    plain = json.loads(written.stdout)
    for held, free in zip(found.get("summaries", []), plain.get("summaries", []), strict=True):
        assert held.pop("centralized_cost") >= free.pop("centralized_cost")
    differ = dict.fromkeys([*SHARED, *HELD_TO_THE_TARGET.get(command, "").split()])
    assert found | differ == plain | differ


def test_a_varied_target_implies_its_own_cost():
    vary = {"target.fill_rate": [0.7, 0.9]}
    found = stackelberg.sweep(aiming(fill_rate=0.7), vary=vary, grid=1, check=False)
    least = [min(c for c, (fill, _) in ladder().items() if fill >= aim) for aim in (0.7, 0.9)]
    assert list(found.offers_frame()["implied_waiting_cost"]) == least
    assert "Each varied target implies" in " ".join(str(found).split())


def test_a_target_that_no_cost_meets_gets_the_best_that_can_be_reached():
    """At R = 0 retailers hold nothing, so every customer waits at least for an emergency."""
    scenario = aiming(wait=1.0).replace({"game.retailer_share": 0})
    with pytest.raises(stackelberg.InputError, match="best mean wait that can be reached is 2\\b"):
        stackelberg.solve(scenario)


@pytest.mark.parametrize("target", [{"fill_rate": 0.7}, {"fill_rate": 0.9}, {"wait": 1.0}])
def test_the_optimum_is_the_cheapest_that_meets_the_target(target, no_lone_moves):
    optimum = stackelberg.optimize(aiming(**target))
    priced = CHAIN.replace({"costs.waiting": optimum.implied_waiting_cost})
    tried = [
        stackelberg.evaluate(priced, depot=depot, policies={"a": policy})
        for depot in range(6)
        for policy in policies(3)
    ]
    meeting = [
        each.total_cost
        for each in tried
        if each.retailers[0].fill_rate >= target.get("fill_rate", 0)
        and each.retailers[0].wait <= target.get("wait", 99)
    ]
    assert optimum.total_cost == pytest.approx(min(meeting))
    own = optimum.target.outcomes["centralized"]
    assert own.meets_target and own.fill_rate == pytest.approx(optimum.retailers[0].fill_rate)


def test_the_deal_meets_the_target_and_an_equilibrium_that_misses_it_says_so():
    scenario = aiming(fill_rate=0.7)
    deals = stackelberg.payments(scenario, demands=50_000)
    assert deals.contract.outcome.retailers[0].fill_rate >= 0.7
    # No coalition may owe its value to a service that the whole chain is not allowed to give.
    assert deals.coordination.core.empty is False

    shared = stackelberg.solve(aiming(fill_rate=0.9))
    assert shared.retailers[0].fill_rate < 0.9
    row = f"with sharing missed {shared.retailers[0].fill_rate:.1%}"
    assert row in " ".join(str(shared).split())


def test_every_command_holds_the_optimum_to_the_target():
    scenario = aiming(fill_rate=0.7)
    least = pytest.approx(stackelberg.optimize(scenario).total_cost)
    assert stackelberg.sweep(scenario, check=False, grid=2).summaries[0].centralized_cost == least
    bed = stackelberg.study(scenario, vary={"game.retailer_share": [0.5]}, model="refined")
    assert bed.to_frame().cost_optimum[0] == least
