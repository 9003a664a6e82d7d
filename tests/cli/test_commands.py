import json
import subprocess
import sys

import pandas as pd
import pytest

import stackelberg
from stackelberg.examples import EXAMPLES, example_path

POLICIES = ["--depot", "3", "--policy", "big=1,0", "--policy", "small=1,never"]


def printed_json(run, *arguments):
    done = run(*arguments, "--json")
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout, parse_constant=pytest.fail)


def test_examples_are_listed_and_printed(run):
    assert [line.split()[0] for line in run("example").stdout.splitlines()] == list(EXAMPLES)
    assert "retailer_share" in run("example", "lost-sales").stdout
    assert "did you mean 'identical'" in run("example", "identicl").stderr


def test_json_is_the_apis_result(run, chain_file):
    found = printed_json(
        run, "evaluate", chain_file, *POLICIES, "--set", "retailers.big.demand=0.03"
    )
    scenario = stackelberg.example().replace({"retailers.big.demand": 0.03})
    assert (
        found
        == stackelberg.evaluate(
            scenario, depot=3, policies={"big": (1, 0), "small": (1, None)}
        ).to_dict()
    )
    assert found["retailers"][1]["trigger"] is None


def test_an_outcome_has_one_shape_whatever_the_options(run, chain_file):
    def shape(outcome):
        return [list(part) for part in (outcome, outcome["distributor"], outcome["retailers"][0])]

    usual = printed_json(run, "solve", chain_file)
    assert usual["retailers"][1]["deviation"] == {
        "stock": 0,
        "trigger": -1,
        "cost": pytest.approx(7.94, abs=0.005),
        "hold_back": 0,
    }
    for command, *options in (
        ["solve", "--model", "simulation", "--demands", "50000", "--seed", "1"],
        ["solve", "--no-sharing", "--play", "individual"],
        ["optimize", "--model", "paper", "--jobs", "1"],
    ):
        assert shape(printed_json(run, command, chain_file, *options)) == shape(usual)


def test_compare_opens_with_its_verdict_and_warns_on_standard_error(run, chain_file):
    done = run("compare", chain_file, "--no-check")
    assert done.stdout.startswith("Sharing hurts the distributor")
    assert ("Free rider" in done.stderr, "Free rider" in done.stdout) == (True, False)
    found = printed_json(run, "compare", chain_file, "--no-check")
    assert (found["hurt"], found["simulated"], found["model"]) == (["distributor"], None, "refined")


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_sweep_writes_a_table_and_a_plot(run, tmp_path, suffix, start):
    table, plot = tmp_path / "sweep.csv", tmp_path / f"sweep.{suffix}"
    options = ["--no-check", "--vary", "costs.holding=20,50", "--out", table, "--plot", plot]
    found = printed_json(
        run, "sweep", example_path("identical"), *options, "--set", "retailers.retailer.name=$x^$"
    )
    rows = pd.read_csv(table).query("party == 'distributor'")
    assert list(rows["from"]) == pytest.approx(
        [interval["from"] for interval in found["intervals"]]
    )
    assert set(rows["costs.holding"]) == {20, 50}
    assert plot.read_bytes().startswith(start)


def test_payments_and_catalog_print_json(run):
    deals = printed_json(
        run, "payments", example_path("identical"), "--no-check", "--weight", "distributor=2"
    )
    gain = deals["coordination"]["rules"]["nash"]["gain"]
    assert gain["distributor"] == pytest.approx(2 * gain["retailer"])
    assert set(deals["coordination"]["core"]) == {"empty", "epsilon"}
    assert (
        printed_json(run, "catalog", example_path("catalog"), example_path("parts"), "--no-check")[
            "solved"
        ]
        == 27
    )


@pytest.mark.parametrize(
    ("arguments", "word"),
    [
        (["evaluate", "--depot", "1", "--policy", "big=1,0"], "small"),
        (["evaluate", "--depot", "1", "--policy", "big=1"], "trigger"),
        (["evaluate", "--depot", "-1", *POLICIES[2:]], "depot"),
        (["evaluate", *POLICIES, "--set", "times.supply=20000"], "limit"),
        (["solve", "--model", "refind"], "refined"),
        (["solve", "--set", "costs.holding"], "--set"),
        (["solve", "--set", "costs.holdng=2"], "holding"),
        (["solve", "--set", "R=0.2"], "game.retailer_share"),
        (["sweep", "--vary", "holding=1,2"], "costs.holding"),
        (["compare", "--demands", "0"], "demands"),
        (["compare", "--jobs", "0"], "jobs"),
        (["sweep", "--plot", "figure.gif"], ".png"),
        (["payments", "--rule", "shaply"], "shapley"),
        (["payments", "--weight", "big=-1"], "big"),
        (["report", "--out", "no/such/folder/page.html"], "folder"),
    ],
)
def test_bad_options_exit_2(run, chain_file, arguments, word):
    done = run(arguments[0], chain_file, *arguments[1:])
    assert (done.returncode, done.stdout) == (2, "")
    assert word in done.stderr


def test_names_cannot_drive_the_terminal(run, chain_file):
    done = run("solve", chain_file, "--set", r'retailers.small.name="[red]x[/] \u001b[2J"')
    assert "[red]x[/]" in done.stdout
    assert "\x1b" not in done.stdout + done.stderr


def test_help_loads_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "stackelberg", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "compare" in done.stdout
    assert not any(f" {name}\n" in done.stderr for name in ("numpy", "pydantic", "matplotlib"))
