import pickle
from dataclasses import FrozenInstanceError

import numpy as np
import pytest

import stackelberg
from experiments.chains import paper_chain, two_airlines
from stackelberg import budgets
from stackelberg.comparisons.judgement import judge
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.models import MODELS
from stackelberg.search.solution import Solution
from stackelberg_solver.chain import Policy, Profile
from tests.brute_force import chain_of, cost_table, paid, played, policies

THREE_AND_SEVEN = paper_chain(0.1, 10, mixed=True)
REVERSED = paper_chain(0.1, 50, mixed=False, share=0.7)
ONE_WAITING_COST = two_airlines()
QUICK = {"demands": 500_000}


@pytest.fixture(scope="module")
def unchecked():
    return stackelberg.compare(THREE_AND_SEVEN, check=False)


def test_the_refined_game(unchecked):
    assert played(unchecked.sharing) == (3, [(1, 0), (1, -1)])
    assert played(unchecked.no_sharing) == (3, [(2, 0), (1, -1)])
    assert paid(unchecked.sharing) == pytest.approx([74.6412, 13.3606, 11.2929], abs=1e-4)
    assert paid(unchecked.no_sharing) == pytest.approx([73.7919, 22.4267, 11.6411], abs=1e-4)
    assert (unchecked.hurt, unchecked.simulated, unchecked.pareto_improvement) == (
        ("distributor",),
        None,
        False,
    )
    assert unchecked.verdict.startswith("Sharing hurts the distributor")
    assert "not checked" in unchecked.verdict


def test_the_parts_of_each_change_add_up(unchecked):
    for change in unchecked.changes:
        assert sum(vars(change.change_parts).values()) == pytest.approx(change.change)
        assert change.change == pytest.approx(change.cost_sharing - change.cost_no_sharing)
    assert unchecked.changes[1].change_parts.holding == -10
    assert unchecked.saving == pytest.approx(unchecked.gap["no_sharing"] - unchecked.gap["sharing"])


def test_the_frontier_equals_brute_force(unchecked):
    every = np.array(list(cost_table(THREE_AND_SEVEN, 19, [policies(8), policies(3)]).values()))
    cheap = every[every @ [1, 3, 7] <= unchecked.frontier_complete_to]
    best = [
        c for c in cheap if not ((cheap <= c).all(axis=1) & (cheap < c - 1e-9).any(axis=1)).any()
    ]
    ours = sorted(list(point.costs.values()) for point in unchecked.frontier)
    assert np.array(ours) == pytest.approx(np.array(sorted(map(list, best))))


def test_results_are_frozen_and_show_themselves(unchecked):
    with pytest.raises(FrozenInstanceError):
        unchecked.hurt = ()
    assert list(unchecked.to_frame()["verdict"]) == ["hurt", "helped", "helped"]
    assert list(unchecked.sharing.to_frame()["stock"]) == [3, 1, 1]
    assert "74.64" in str(unchecked)
    assert "<table>" in unchecked._repr_html_()


def test_simulation_reverses_the_papers_verdict():
    found = stackelberg.compare(REVERSED, model="paper", **QUICK)
    assert (found.hurt, found.simulated.hurt) == ((), ("distributor",))
    assert [found.no_sharing.distributor.cost, found.sharing.distributor.cost] == pytest.approx(
        [35.1, 27.9], abs=0.1
    )
    simulated = found.simulated.changes[0]
    assert [simulated.cost_no_sharing, simulated.cost_sharing] == pytest.approx([32, 52], abs=1.5)
    assert found.verdict.startswith("By simulation, sharing hurts the distributor")
    assert "disagrees" in found.verdict


def test_the_default_says_when_the_paper_names_other_losers(unchecked):
    found = stackelberg.compare(REVERSED, check=False)
    assert (found.model, found.hurt, found.paper_hurt) == ("refined", ("distributor",), ())
    assert "The paper's approximation would say" in str(found)
    assert "The paper's approximation would say" not in str(unchecked)


def test_a_change_within_the_noise_is_undecided():
    found = stackelberg.compare(THREE_AND_SEVEN, demands=20_000)
    assert "distributor" in found.simulated.undecided
    assert "distributor" not in found.simulated.hurt
    assert found.pareto_improvement is None


def test_a_near_tie_that_could_reverse_the_verdict_is_undecided():
    found = stackelberg.compare(paper_chain(0.1, 50, mixed=True, transshipment=500), demands=20_000)
    change = found.simulated.changes[0]
    assert abs(change.change) > 2 * change.change_error
    assert (change.verdict, change.near_tie) == ("undecided", True)


def test_where_nobody_holds_stock_nothing_changes():
    found = stackelberg.compare(paper_chain(0.02, 200, mixed=False), **QUICK)
    assert {change.verdict for change in found.simulated.changes} == {"unchanged"}


def test_the_check_is_the_simulated_game_whatever_the_cores():
    checked = stackelberg.compare(REVERSED, model="refined", jobs=1, **QUICK).simulated
    direct = stackelberg.compare(REVERSED, jobs=2, **QUICK)
    assert direct.model == direct.centralized.model == "simulation"
    assert paid(checked.sharing) == paid(direct.sharing)
    assert checked.hurt == direct.hurt == direct.simulated.hurt


def test_too_big_a_game_is_checked_at_its_neighbours():
    scenario = stackelberg.example("ten-different").replace({"costs.holding": 12})
    found = stackelberg.compare(scenario, model="paper", demands=50_000)
    assert not found.simulated.solved_again
    assert played(found.simulated.sharing) == played(found.sharing)
    assert any("neighbours" in warning for warning in found.warnings)


def test_a_group_is_hurt_if_any_member_is():
    estimator = Estimator.of(paper_chain(0.05, 50, mixed=False), Settings())
    game = estimator.game
    riders_and_holders = Profile(
        0, (game.cohort(0, Policy(0, -1), 6), game.cohort(0, Policy(1, -1), 4))
    )
    all_hold = Profile(0, (game.cohort(0, Policy(1, -1)),))
    after, before = (
        Solution.certain(estimate)
        for estimate in estimator.measure([riders_and_holders, all_hold], 1)
    )
    _, retailers = judge(estimator, after, estimator, before)
    assert retailers.changes.mean() < 0
    assert retailers.verdict == "hurt"


def test_rules_that_a_formula_cannot_follow_are_reported_and_simulated():
    smarter = THREE_AND_SEVEN.replace({"simulation.wait_for_inbound": True})
    given = {"depot": 3, "policies": {"big": (1, 0), "small": (1, -1)}}
    assert any("ignored" in warning for warning in stackelberg.evaluate(smarter, **given).warnings)
    plain, waiting = (
        stackelberg.evaluate(s, model="simulation", **given, **QUICK)
        for s in (THREE_AND_SEVEN, smarter)
    )
    assert waiting.retailers[1].emergency_share < 0.95 * plain.retailers[1].emergency_share
    assert not waiting.warnings


@pytest.mark.parametrize(
    ("demand", "count", "policies", "reason"),
    [
        (0.02, 1, {"a": (2, 0), "b": (0, -1)}, "small pool"),
        (0.3, 5, {"a": (4, 0), "b": (4, 0)}, "fast movers"),
        (0.02, 5, {"a": (1, -2), "b": (1, -2)}, "below -1"),
    ],
)
def test_an_unchecked_result_says_where_the_formula_is_weak(demand, count, policies, reason):
    scenario = chain_of(*[{"count": count, "demand": demand}] * 2)
    (warning,) = stackelberg.evaluate(scenario, depot=1, policies=policies).warnings
    assert reason in warning
    assert "--model simulation" in warning


def test_the_default_prints_one_table_and_asks_the_formulas_only_when_they_are_read(monkeypatch):
    built = []
    for name in ("refined", "paper"):
        entry = MODELS[name]
        noted = entry._replace(build=lambda options, e=entry: built.append(e) or e.build(options))
        monkeypatch.setitem(MODELS, name, noted)
    found = stackelberg.compare(ONE_WAITING_COST, model="simulation", **QUICK)
    assert " ".join(str(found).split()).count("whole chain") == 1
    copied = pickle.loads(pickle.dumps(found))
    assert built == []
    assert (found.hurt, found.undecided, found.refined_hurt) == ((), (), ("major",))
    assert copied.to_dict()["refined_hurt"] == ["major"]


def test_a_game_too_big_to_simulate_gets_the_formula_and_says_so(monkeypatch):
    monkeypatch.setattr(budgets, "SIMULATED_SEARCH", 0.0)
    found = stackelberg.compare(REVERSED, demands=100_000)
    assert (found.model, found.simulated.model) == ("refined", "simulation")
    assert any("too big" in warning for warning in found.warnings)


def test_an_idle_pool_is_said_first():
    found = stackelberg.compare(paper_chain(0.02, 200, mixed=False), check=False)
    assert not any(retailer.alpha for retailer in found.sharing.retailers)
    assert found.verdict.startswith("Nothing is lent")


def test_near_ties_give_a_range_that_holds_the_figure():
    found = stackelberg.compare(THREE_AND_SEVEN, demands=100_000)
    low, high = found.saving_range
    assert low <= found.saving <= high
    assert high - low > found.saving_error
    assert "how the near ties fall" in " ".join(str(found).split())


@pytest.mark.parametrize(
    "change",
    [{"costs.holding": 1e-300}, {"game.transshipment_price": 1e15}, {"costs.waiting": 1e15}],
)
@pytest.mark.parametrize("command", ["solve", "optimize", "compare", "sweep", "payments"])
def test_absurd_prices_are_refused(command, change):
    with pytest.raises(stackelberg.InputError, match="limit"):
        getattr(stackelberg, command)(THREE_AND_SEVEN.replace(change))
