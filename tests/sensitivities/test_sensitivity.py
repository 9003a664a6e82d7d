"""`sensitivity` against a known answer, and against `compare` and `evaluate` at each draw."""

import csv
import json
from dataclasses import replace

import numpy as np
import pytest

import stackelberg
from stackelberg.errors import InputError, LimitError
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.estimation.settings import Settings
from stackelberg.examples import example_path
from stackelberg.scenario.ranges import draw_values, ranges_of
from stackelberg.sensitivities import workload
from stackelberg.sensitivities.trials import Setup
from stackelberg.studies.runner import Runner
from tests.sensitivities.conftest import QUICK, doubting


def compared(values, scenario=None, model=None):
    scenario = (scenario or stackelberg.example()).replace(values)
    return stackelberg.compare(scenario, check=False, model=model)


def test_the_known_answer(known):
    """About 82% of draws, with a change from about -13 to +43."""
    distributor = known.parties[0]
    assert (known.draws, known.focus, known.default_ranges) == (128, "distributor", False)
    assert distributor.hurt_share == pytest.approx(0.82, abs=0.05)
    assert [distributor.change_low, distributor.change_high] == pytest.approx([-13, 43], abs=3)
    opening = f"Sharing hurts the distributor in {distributor.hurt_share:.0%} of plausible cases"
    assert repr(known).startswith(opening)


def test_default_ranges_are_said_aloud(known):
    assert "[uncertain]" not in repr(known)
    printed = " ".join(repr(replace(known, default_ranges=True)).split())
    assert "no [uncertain] table" in printed and "±20%" in printed


def test_each_draw_is_what_compare_says_there(known):
    for row in known.rows[:4]:
        direct = compared(row.values)
        assert row.hurt == direct.hurt
        assert row.change == pytest.approx({each.name: each.change for each in direct.changes})
    assert known.same_verdict == np.mean([row.hurt == ("distributor",) for row in known.rows])


def test_the_draws_fill_each_range_evenly(known):
    """Sobol points put one draw in each 128th of a range, which chance would never do."""
    for each in known.inputs:
        assert (each.low, each.high) == pytest.approx((0.8 * each.value, 1.2 * each.value))
        places = [(row.values[each.name] - each.low) / (each.high - each.low) for row in known.rows]
        assert sorted(int(128 * place) for place in places) == list(range(128))


def test_the_verdict_changes_at_each_threshold_and_not_just_before(known):
    found = [(each, side) for each in known.inputs for side in (each.below, each.above) if side]
    assert len(found) >= 3
    for each, side in found:
        assert compared({each.name: side.value}).hurt == side.hurt != known.hurt
        before = side.value + np.sign(each.value - side.value) * each.value / 1000
        assert compared({each.name: before}).hurt == known.hurt


def test_the_deal_is_held_as_signed(tmp_path, no_lone_moves):
    scenario = doubting({"retailers.retailer.demand": "40%", "costs.waiting": "40%"})
    found = stackelberg.sensitivity(scenario, draws=4, **QUICK)
    contract = stackelberg.payments(
        scenario, write_contract=tmp_path / "deal.toml", **QUICK
    ).contract
    signed = stackelberg.Scenario.from_file(tmp_path / "deal.toml")
    policies = {each.name: (each.stock, each.trigger) for each in contract.outcome.retailers}
    for row in found.rows:
        today = stackelberg.solve(scenario.replace(row.values), sharing=False, model="paper")
        dealt = stackelberg.evaluate(
            signed.replace(row.values),
            depot=contract.distributor_stock,
            policies=policies,
            model="paper",
        )
        gains = [
            today.distributor.cost - dealt.distributor.cost + contract.transfer["distributor"],
            today.retailers[0].cost - dealt.retailers[0].cost + contract.transfer["retailer"],
        ]
        assert list(row.deal_gain.values()) == pytest.approx(gains)
        assert row.payments_hold == (min(gains) >= 0)
    assert found.payments_hold == np.mean([row.payments_hold for row in found.rows])


def test_the_command_takes_default_ranges_and_writes_rows_and_a_plot(run, tmp_path):
    rows, plot = tmp_path / "draws.csv", tmp_path / "draws.svg"
    asked = ["sensitivity", example_path("airlines"), "--model=paper", "--no-check", "--draws=16"]
    found = json.loads(run(*asked, "--out", rows, "--plot", plot, "--json").stdout)
    assert found["default_ranges"]
    assert [party["name"] for party in found["parties"]] == ["major", "regional"]
    assert {each["name"] for each in found["inputs"]} == {
        "times.supply",
        *(f"retailers.{g}.{key}" for g in ("major", "regional") for key in ("demand", "waiting")),
    }
    written = list(csv.DictReader(rows.read_text(encoding="utf-8-sig").splitlines()))
    changes = [float(row["change_major"]) for row in written]
    assert len(changes) == found["draws"] == 16
    assert np.median(changes) == pytest.approx(found["parties"][0]["change_median"])
    assert "<svg" in plot.read_text(encoding="utf-8")


def test_the_plot_has_a_dot_for_each_draw_and_a_bar_for_each_input(known):
    spreads, bars = stackelberg.plot(known).axes
    hurt, spared = (line.get_xdata() for line in spreads.lines[:2])
    assert (len(hurt) / 128, len(hurt) + len(spared)) == (known.parties[0].hurt_share, 128)
    assert [bar.get_width() for bar in bars.patches] == [each.influence for each in known.inputs]


def test_draws_of_prices_alone_share_one_simulation(monkeypatch):
    runs, evaluate = [], Evaluator.evaluate
    monkeypatch.setattr(
        Evaluator, "evaluate", lambda cache, *a: runs.append(cache) or evaluate(cache, *a)
    )
    monkeypatch.setattr("stackelberg.sensitivities.run._with_thresholds", lambda *given: given[3])
    scenario = doubting({"costs.waiting": "30%", "costs.holding": "30%"})
    stackelberg.sensitivity(scenario, draws=1, demands=50_000, jobs=1)
    for_one = len(set(runs))
    runs.clear()
    found = stackelberg.sensitivity(scenario, draws=16, demands=50_000, jobs=1)
    assert found.model == "simulation"
    assert len({row.change["retailer"] for row in found.rows}) == 16
    assert len(set(runs)) <= for_one + 1  # close calls may get a longer one


def test_noise_is_not_passed_off_as_sensitivity():
    """A range so narrow that the draws differ by the simulator's noise alone."""
    scenario = doubting({"times.supply": "0.1%"})
    found = stackelberg.sensitivity(scenario, draws=16, demands=50_000, jobs=1)
    assert found.parties[0].change_low < found.parties[0].change_high
    assert set(found.inputs[0].influence_by_party.values()) == {0}
    assert "No input stands out" in " ".join(repr(found).split())


def test_many_close_calls_get_longer_runs():
    scenario = stackelberg.example("three-and-seven")
    runner, setup = Runner(Settings("simulation", 50_000, 0, 1)), Setup(scenario, None, ())
    cases = workload.cases_of(scenario, draw_values(ranges_of(scenario), 3, seed=0))
    hasty = workload.try_all(runner, setup, cases, 0.1)
    patient = workload.retry_close_calls(runner, setup, cases, hasty, 0.1)
    before, after = ([any(e.undecided for e in t.sharing) for t in ts] for ts in (hasty, patient))
    assert sum(after) < sum(before)
    assert all(close or old == new for close, old, new in zip(before, hasty, patient, strict=True))


def test_processes_and_a_cluster_give_the_same_result(monkeypatch):
    from tests.machines.test_cluster import local_cluster

    scenario = doubting({"times.supply": "30%"})
    here = stackelberg.sensitivity(scenario, draws=6, **QUICK).to_dict()
    with local_cluster(1) as cluster:
        address = cluster.scheduler_address
        assert (
            stackelberg.sensitivity(scenario, draws=6, scheduler=address, **QUICK).to_dict() == here
        )
        assert cluster.scheduler.n_tasks > 0
    monkeypatch.setattr("stackelberg.studies.runner.WORTH_PROCESSES", 0)
    assert stackelberg.sensitivity(scenario, draws=6, **QUICK | {"jobs": 2}).to_dict() == here


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ({"costs.waiting": [4000, 1000]}, "reversed"),
        ({"costs.wating": "10%"}, "did you mean 'costs.waiting'"),
        ({"name": "10%"}, "no numeric field"),
        ({"costs.waiting": [-1, 10]}, "each end of costs.waiting"),
        ({"game.retailer_share": [0.5, 1.5]}, "each end of game.retailer_share"),
        ({"retailers.retailer.count": [1.5, 3]}, "each end of retailers.retailer.count"),
        ({"costs.waiting": "150%"}, "negative"),
        ({"costs.waiting": 0.2}, "two finite numbers"),
        ({"costs.waiting": [0, float("inf")]}, "two finite numbers"),
        ({"costs.holding": "100%"}, "costs.holding reaches 0"),
        ({"times.emergency": [1, 100]}, "times.emergency reaches 100"),
        ({"distributor.stock": "10%"}, "has no value"),
    ],
)
def test_bad_ranges(ranges, message):
    with pytest.raises(InputError, match=message):
        stackelberg.sensitivity(doubting(ranges), **QUICK)


def test_bad_numbers_of_draws():
    with pytest.raises(InputError, match="1 or more"):
        stackelberg.sensitivity(stackelberg.example(), draws=0)
    with pytest.raises(LimitError, match=r"--draws \d+ or fewer.*--scheduler"):
        stackelberg.sensitivity(stackelberg.example("ten-different"), draws=512, check=False)


def test_ranges_are_read_with_or_without_quotes_and_leave_no_trace_when_absent(tmp_path):
    """A saved catalogue run is found by a digest of `to_dict`."""
    text = example_path("identical").read_text(encoding="utf-8")
    path = tmp_path / "chain.toml"
    path.write_text(
        f'{text}\n[uncertain]\n"costs.waiting" = [1, 4]\ntimes.supply = "5%"\n', "utf-8"
    )
    scenario = stackelberg.Scenario.from_file(path)
    assert scenario.uncertain == {"costs.waiting": (1, 4), "times.supply": "5%"}
    assert stackelberg.Scenario.from_dict(scenario.to_dict()) == scenario
    assert "uncertain" not in stackelberg.example().to_dict()
