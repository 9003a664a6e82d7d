from collections import Counter
from functools import cache
from itertools import product

import numpy as np
import pytest
from quantecon.game_theory import NormalFormGame, pure_nash_brute

import stackelberg
from experiments.chains import paper_chain
from experiments.tables import printed_rows, scenario_of
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.search.equilibrium import equilibrium
from tests.brute_force import chain_of, costs, paid, policies


def spread(groups, chosen):
    return sorted(
        (g, n, policy) for (g, policy), n in Counter(zip(groups, chosen, strict=True)).items()
    )


def own_costs(scenario, depot, groups, chosen, model):
    classes = spread(groups, chosen)
    found = dict(
        zip(
            ((g, p) for g, _, p in classes),
            costs(scenario, depot, classes, model=model)[1:],
            strict=True,
        )
    )
    return [found[seat] for seat in zip(groups, chosen, strict=True)]


def quantecon_equilibria(scenario, depot, model):
    groups = [g for g, group in enumerate(scenario.retailers) for _ in range(group.count)]
    choices = policies(3)

    @cache
    def by_seat(seats):
        """Members of a group are alike, so the order of their policies changes no cost."""
        found = own_costs(scenario, depot, groups, [policy for _, policy in seats], model)
        return dict(zip(seats, found, strict=True))

    every = (list(zip(groups, c, strict=True)) for c in product(choices, repeat=len(groups)))
    payoffs = [list(map(by_seat(tuple(sorted(seats))).get, seats)) for seats in every]
    game = NormalFormGame(
        -np.reshape(payoffs, [len(choices)] * len(groups) + [len(groups)]) / np.max(payoffs)
    )
    return {
        tuple(spread(groups, [choices[c] for c in found]))
        for found in pure_nash_brute(game, tol=1e-12)
    }


@pytest.mark.parametrize("model", ["refined", "paper"])
@pytest.mark.parametrize("depot", [0, 1, 3])
@pytest.mark.parametrize(
    "scenario",
    [
        chain_of({"count": 4, "demand": 0.01}, holding=25),
        chain_of({"count": 3, "demand": 0.02}, holding=40, share=0.8),
        chain_of(
            {"count": 2, "demand": 0.015, "tier": 1},
            {"count": 2, "demand": 0.005, "tier": 1},
            holding=15,
        ),
    ],
)
def test_the_same_equilibria_as_quantecon(scenario, depot, model):
    found = equilibrium(Estimator.of(scenario, Settings(model, play="individual")), depot=depot)
    profiles = [] if found.notes.unstable else [found.profile, *found.notes.others]
    ours = {
        tuple(sorted((c.group, c.size, (c.stock, c.trigger)) for c in cohorts))
        for _, cohorts in profiles
    }
    assert ours == quantecon_equilibria(scenario, depot, model)
    assert found.notes.exhaustive


def test_a_lone_retailer_gains_by_holding_nothing():
    found = stackelberg.solve(paper_chain(0.05, 50, mixed=False), model="paper")
    (retailer,) = found.retailers
    assert (retailer.stock, retailer.trigger, retailer.cost) == (
        1,
        -1,
        pytest.approx(50.7, abs=0.05),
    )
    assert vars(retailer.deviation) == {
        "stock": 0,
        "trigger": -1,
        "cost": pytest.approx(6.77, abs=0.005),
        "hold_back": 0,
    }
    assert any("Free rider" in warning for warning in found.warnings)


@pytest.mark.parametrize(("model", "expected"), [("paper", 18), ("refined", 21)])
def test_how_many_of_table_4s_equilibria_have_a_free_rider(model, expected):
    rows = [row for row in printed_rows(4) if row["sharing"]]
    outcomes = [stackelberg.solve(scenario_of(4, row), model=model) for row in rows]
    assert sum(outcome.retailers[0].deviation is not None for outcome in outcomes) == expected


def test_an_asymmetric_equilibrium_survives_every_lone_deviation():
    scenario = chain_of({"count": 5, "demand": 0.01}, share=0.7, emergency=2000)
    found = stackelberg.solve(scenario, play="individual")
    assert found.kind == "equilibrium"
    assert len(found.retailers) > 1
    chosen = [(r.stock, r.trigger) for r in found.retailers for _ in range(r.count)]
    before = own_costs(scenario, found.distributor.stock, [0] * 5, chosen, "refined")
    assert sorted(set(before)) == pytest.approx(sorted(paid(found)[1:]))
    for member, other in product(range(5), policies(4)):
        moved = [*chosen[:member], other, *chosen[member + 1 :]]
        after = own_costs(scenario, found.distributor.stock, [0] * 5, moved, "refined")
        assert after[member] >= before[member] * (1 - 1e-9)


def test_with_no_equilibrium_the_cycle_and_the_least_regret_are_shown():
    scenario = chain_of({"count": 3, "demand": 0.01}, holding=10, share=1.0)
    found = stackelberg.solve(scenario, play="individual", model="paper")
    assert not quantecon_equilibria(scenario, found.distributor.stock, "paper")
    assert found.kind == "least_regret"
    assert len(found.cycle) > 1
    assert found.regret == pytest.approx(
        max(r.cost - r.deviation.cost for r in found.retailers if r.deviation), rel=1e-5
    )
    assert "No equilibrium was found" in str(found)
