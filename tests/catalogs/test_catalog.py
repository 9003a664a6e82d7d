import json
import subprocess
import sys
import time

import openpyxl
import pandas as pd
import pytest

import stackelberg
from stackelberg.catalogs import solving as running
from stackelberg.examples import example_path

SCENARIO, PARTS = stackelberg.example("catalog"), example_path("parts")
HEADER = "Part no,Holding cost per day,Lead time (days),Demand per day\n"


def write_parts(path, rows):
    path.write_text(HEADER + "\n".join(rows) + "\n", encoding="utf-8")
    return path


def many_parts(path, count):
    return write_parts(path, [f"p{n},{30 + n / 1000},{30 + n % 40},0.1" for n in range(count)])


@pytest.fixture(scope="module")
def example():
    return stackelberg.catalog(SCENARIO, PARTS, check=False)


def test_a_row_is_the_comparison_of_that_part(tmp_path):
    parts = write_parts(
        tmp_path / "parts.csv", ["007,50,20,0.2", "fast,1,300,0.1", "007,1,1,1", "idle,1,9,0"]
    )
    rows = stackelberg.catalog(SCENARIO, parts, check=False).to_frame()
    split = {f"retailers.{g.name}.demand": g.demand * 0.2 / 0.099998 for g in SCENARIO.retailers}
    direct = stackelberg.compare(
        SCENARIO.replace({"costs.holding": 50, "times.supply": 20, **split}), check=False
    )
    first = rows.iloc[0]
    assert [first.cost_no_sharing, first.cost_sharing, first.saving] == pytest.approx(
        [direct.no_sharing.total_cost, direct.sharing.total_cost, direct.saving]
    )
    assert [first[f"change_{c.name}"] for c in direct.changes] == pytest.approx(
        [c.change for c in direct.changes]
    )
    assert first.hurt == "; ".join(direct.hurt)
    assert list(rows.part) == ["007", "fast", "007", "idle"]
    assert [reason.split(":")[0] for reason in rows.reason] == [
        "",
        "too fast-moving",
        "duplicate id",
        "no demand",
    ]
    assert stackelberg.catalog(SCENARIO, parts, check=False, max_pipeline=30).solved == 2


def test_the_summary_adds_up_the_rows(example):
    rows = example.to_frame().query("status == 'ok'")
    assert (example.parts, example.solved, sum(example.skipped.values())) == (30, 27, 3)
    for portfolio, part in (
        (example.all_parts, rows),
        (example.paying_parts, rows[rows.saving > 0]),
    ):
        assert portfolio.saving_per_year == pytest.approx(365.25 * part.saving.sum())
        assert portfolio.gain_per_year["big"] == pytest.approx(-365.25 * part.change_big.sum())
    assert example.lumpy_saving_per_year == pytest.approx(365.25 * rows[rows.lumpy].saving.sum())
    assert [top.part for top in example.top_parts] == list(
        rows.part[rows.saving.abs().nlargest(10).index]
    )


def test_a_data_frame_gives_the_files_result(example):
    found = stackelberg.catalog(SCENARIO, pd.read_csv(PARTS, dtype=str), check=False)
    assert found.all_parts == example.all_parts


def test_a_net_loser_is_made_whole_and_the_top_parts_are_checked(tmp_path):
    found = stackelberg.catalog(
        SCENARIO,
        write_parts(tmp_path / "parts.csv", ["a,10,30,0.1"]),
        model="refined",
        demands=1_000_000,
    )
    every, (top,) = found.all_parts, found.top_parts
    assert every.hurt == top.simulated.hurt == ("distributor",)
    assert sum(payment.amount for payment in every.payments) == pytest.approx(
        -every.gain_per_year["distributor"]
    )
    assert top.simulated.saving_per_year == pytest.approx(top.saving_per_year, rel=0.06)


def test_the_shortcut_is_marked_and_can_be_forbidden(tmp_path):
    parts = write_parts(tmp_path / "parts.csv", ["cheap,0.1,60,0.1", "dear,50,30,0.1"])
    quick, full = (
        stackelberg.catalog(SCENARIO, parts, check=False, exhaustive=e).to_frame()
        for e in (False, True)
    )
    assert (list(quick.search), set(full.search)) == (["shortcut", "exhaustive"], {"exhaustive"})
    assert list(quick.saving) == pytest.approx(list(full.saving))


def test_text_that_looks_like_a_formula_stays_text(tmp_path):
    parts = write_parts(tmp_path / "parts.csv", ["=1+1,10,30,0.1", "0042,10,30,0.1"])
    for name in ("out.csv", "out.xlsx"):
        stackelberg.catalog(SCENARIO, parts, out=tmp_path / name, check=False)
    assert list(pd.read_csv(tmp_path / "out.csv", dtype=str).part) == ["'=1+1", "0042"]
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("0042", "s")]


def test_the_input_is_never_overwritten(tmp_path):
    parts = write_parts(tmp_path / "parts.csv", ["a,10,30,0.1"])
    (tmp_path / "link.csv").symlink_to(parts)
    with pytest.raises(stackelberg.InputError, match="input"):
        stackelberg.catalog(SCENARIO, parts, out=tmp_path / "link.csv")
    assert parts.read_text().startswith(HEADER)


def test_a_killed_run_resumes_and_other_inputs_start_afresh(tmp_path, monkeypatch):
    parts, out = many_parts(tmp_path / "parts.csv", 40), tmp_path / "out.csv"
    command = [
        "-m",
        "stackelberg",
        "catalog",
        example_path("catalog"),
        parts,
        "--out",
        out,
        "--no-check",
        "--jobs",
        "1",
    ]
    stackelberg.solve(SCENARIO)
    with subprocess.Popen([sys.executable, *command], stderr=subprocess.DEVNULL) as process:
        while (
            process.poll() is None
            and sum(p.read_text().count("\n") for p in tmp_path.glob("*.resume")) < 5
        ):
            time.sleep(0.02)
        process.kill()
    assert not out.exists()
    (saved,) = tmp_path.glob("*.resume")
    saved.write_text(saved.read_text()[:-20])  # as if killed in the middle of a line
    kept, solved, solve = saved.read_text().count("\n") - 1, [], running.solve_tasks
    monkeypatch.setattr(
        running, "solve_tasks", lambda *given: solved.extend(given[-1]) or solve(*given)
    )
    options = {"check": False, "jobs": 1}

    stackelberg.catalog(SCENARIO, parts, out=out, model="paper", **options)
    assert len(solved) == 40
    solved.clear()
    resumed = stackelberg.catalog(SCENARIO, parts, out=out, **options)
    assert len(solved) == 40 - kept
    monkeypatch.undo()
    assert resumed.to_frame().equals(stackelberg.catalog(SCENARIO, parts, check=False).to_frame())
    assert not list(tmp_path.glob("*.resume"))


def test_a_saved_run_of_format_1_is_read(tmp_path):
    """The lines are as format 1 wrote them. Their made-up costs show that they were used."""
    parts = write_parts(tmp_path / "parts.csv", ["a,10,30,0.1"])
    digest = "371f154130c458a1ddf08f5c33fe0caac3078f207ebe4143672f493d6da8aec3"
    policies = ["3", "(2, 0)", "(1, -1)"]
    solution = [
        "",
        policies,
        policies,
        [1, 2, 3],
        [1, -1, 0],
        ["hurt", "helped", "unchanged"],
        "exhaustive",
        False,
    ]
    lines = [{"format": 1, "inputs": digest}, [[10.0, 30.0, 0.1, None, None], solution]]
    (tmp_path / f"out.csv.{digest[:12]}.resume").write_text(
        "".join(json.dumps(line) + "\n" for line in lines)
    )
    row = (
        stackelberg.catalog(SCENARIO, parts, out=tmp_path / "out.csv", check=False)
        .to_frame()
        .iloc[0]
    )
    assert (row.cost_no_sharing, row.saving) == (28, 2)
