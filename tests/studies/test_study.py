"""`study` against `compare` on each instance, and the runner that it shares."""

import csv
import json

import numpy as np
import pandas as pd
import pytest

import stackelberg
from stackelberg import InputError, LimitError
from stackelberg.estimation.evaluator import Evaluator
from stackelberg.estimation.settings import Settings
from stackelberg.studies.runner import Failure, Instance, Runner
from stackelberg.system import progress

VARY = {"costs.holding": [50, 10], "times.supply": [15, 30]}
PAPER = {"model": "paper", "check": False}


@pytest.fixture(scope="module")
def bed():
    return stackelberg.study(stackelberg.example(), vary=VARY, **PAPER)


@pytest.mark.parametrize("options", [PAPER, {"demands": 40_000}], ids=["formula", "simulation"])
def test_each_row_is_what_compare_says(options):
    scenario = stackelberg.example("identical")
    frame = stackelberg.study(scenario, vary={"costs.holding": [10, 50]}, **options).to_frame()
    for _, row in frame.astype(object).where(frame.notna(), None).iterrows():
        own = stackelberg.compare(
            scenario.replace({"costs.holding": row["costs.holding"]}), **options
        )
        outcomes = {
            "no_sharing": own.no_sharing,
            "sharing": own.sharing,
            "optimum": own.centralized,
        }
        for name, outcome in outcomes.items():
            assert row[f"cost_{name}"] == pytest.approx(outcome.total_cost)
            assert row[f"cost_{name}_error"] == pytest.approx(outcome.total_cost_error)
        ratio = own.no_sharing.total_cost / own.centralized.total_cost
        assert row.price_of_anarchy_no_sharing == pytest.approx(ratio)
        for each in own.changes:
            assert row[f"change_{each.name}"] == pytest.approx(each.change)
            assert row[f"change_{each.name}_error"] == pytest.approx(each.change_error)
            assert row[f"verdict_{each.name}"] == each.verdict


def test_the_error_of_the_price_of_anarchy_matches_its_spread_over_seeds():
    fixed = {
        "distributor.stock": 1,
        "retailers.retailer.stock": 1,
        "retailers.retailer.trigger": -1,
    }
    scenario, vary = stackelberg.example("identical").replace(fixed), {"costs.holding": [10]}
    rows = [stackelberg.study(scenario, vary=vary, demands=8000, seed=n).rows[0] for n in range(24)]
    spread = np.std([row.price_of_anarchy_no_sharing for row in rows], ddof=1)
    error = np.mean([row.price_of_anarchy_no_sharing_error for row in rows])
    assert 2.04 * spread == pytest.approx(error, rel=0.35)


def test_the_summary_is_that_of_pandas(bed):
    frame, summary = bed.to_frame(), bed.summary_frame().set_index(["factor", "level"])
    frame["saving"] = 1 - frame.cost_sharing / frame.cost_no_sharing
    frame["hurt_distributor"] = frame.verdict_distributor == "hurt"
    ways = {"saving": "mean", "price_of_anarchy_sharing": "mean", "hurt_distributor": "sum"}
    for factor in VARY:
        expected = frame.groupby(factor).agg(ways)
        assert summary.loc[factor][list(ways)].to_numpy() == pytest.approx(expected.to_numpy())
    highest = frame.price_of_anarchy_no_sharing.max()
    assert f"({highest:.2f})" in repr(bed)
    assert f"$\\to${frame.price_of_anarchy_sharing.mean():.2f}" in bed.to_latex()


def test_a_frame_of_instances_gives_the_same_rows_in_its_own_order(bed):
    frame = pd.DataFrame({"costs.holding": [np.nan, 50], "retailers.big.count": [3, np.nan]})
    rows = stackelberg.study(
        stackelberg.example(), instances=frame, vary={"times.supply": [15]}, **PAPER
    ).rows
    assert [row.cost_sharing for row in rows] == [
        bed.rows[2].cost_sharing,
        bed.rows[0].cost_sharing,
    ]


def test_a_formula_that_ignores_a_factor_says_so():
    vary = {"simulation.supply": ["exponential", "fixed"]}
    bed = stackelberg.study(stackelberg.example(), vary=vary, check=False)
    assert [row.formula_weak for row in bed.rows] == [False, True]
    assert "ignores [simulation]" in bed.warnings[-1]


def test_an_instance_that_fails_keeps_its_row(run, chain_file, tmp_path):
    files = ["--out", tmp_path / "rows.csv", "--latex", tmp_path / "table.tex"]
    done = run("study", chain_file, "--vary=times.supply=-1,30,1e6", "--no-check", *files, "--json")
    invalid, solved, too_big = json.loads(done.stdout)["rows"]
    assert "times.supply" in invalid["failure"] and "above the limit" in too_big["failure"]
    assert solved["failure"] is None and solved["cost_sharing"] == pytest.approx(193.8, abs=0.05)
    assert (done.returncode, done.stderr.count("1 instance failed")) == (0, 2)
    written = list(csv.DictReader((tmp_path / "rows.csv").read_text("utf-8-sig").splitlines()))
    assert [row["verdict_distributor"] for row in written] == ["", "hurt", ""]
    assert "1 of 3" in (tmp_path / "table.tex").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({}, InputError, "give the factors to vary"),
        ({"vary": {"costs.holdng": [1, 2]}}, InputError, "did you mean 'holding'"),
        ({"vary": {"costs.holding": 2}}, InputError, "needs a list"),
        ({"vary": {"costs.holding": [2, np.nan]}}, InputError, "must be finite"),
        ({"instances": "bed.csv"}, InputError, "must be a DataFrame"),
        ({"instances": [{"costs.holding": 1}], "vary": VARY}, InputError, "in both"),
        ({"vary": {"costs.holding": range(10**12)}}, LimitError, "limit of 10,000"),
        ({"vary": dict.fromkeys(VARY, range(1, 200))}, LimitError, "limit of 10,000"),
    ],
)
def test_a_bad_test_bed_is_refused(options, error, message):
    with pytest.raises(error, match=message):
        stackelberg.study(stackelberg.example(), **options)


def test_instances_that_differ_only_in_prices_share_their_evaluator(monkeypatch):
    used, evaluate = [], Evaluator.evaluate
    monkeypatch.setattr(Evaluator, "evaluate", lambda e, *a: used.append(e) or evaluate(e, *a))
    stackelberg.study(stackelberg.example("identical"), vary=VARY, **PAPER)
    assert len(set(used)) == len(VARY["times.supply"])


def holding_or_error(instance, worker):
    worker.advance(0.25)
    return 100 / (instance.scenario.costs.holding - 2)


def test_the_runner_keeps_order_and_failures_and_fills_its_bar():
    from contextlib import nullcontext

    changes = [{"costs.holding": h, "times.supply": 10 + h % 2} for h in (1, 2, 3, 4)]
    instances, steps = [Instance(c, stackelberg.example().replace(c)) for c in changes], []
    with progress.shown_by(lambda title, total: nullcontext(steps.append)):
        results = Runner(Settings()).try_all(holding_or_error, instances, 0.1, "Solving")
    assert results == [-100, Failure("ZeroDivisionError: float division by zero"), 100, 50]
    assert sum(steps) == 4
    with pytest.raises(ZeroDivisionError):
        Runner(Settings()).solve_all(holding_or_error, instances, 0.1, "Solving")


def test_a_cluster_gives_the_same_rows(bed):
    from tests.machines.test_cluster import local_cluster

    with local_cluster(1) as cluster:
        address = cluster.scheduler_address
        assert (
            stackelberg.study(stackelberg.example(), vary=VARY, scheduler=address, **PAPER) == bed
        )
        assert cluster.scheduler.n_tasks > 0
