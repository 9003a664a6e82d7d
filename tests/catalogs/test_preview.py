"""What was read is shown: in the preview, and in every row of the results."""

import doctest
import json

import pandas as pd
import pytest

import stackelberg
from stackelberg.catalogs import run as running
from stackelberg.examples import example_path

SCENARIO = stackelberg.example("catalog")
HEADER = ["Part no", "Price", "Lead time (days)", "Demand per day"]
PARTS = pd.DataFrame(
    [["a", 14610, 30, 0.1], ["fast", 1461, 300, 0.1], ["b", "it's; odd", 20, 0.2]], columns=HEADER
)


def test_every_row_carries_what_was_read():
    result = stackelberg.catalog(SCENARIO, PARTS, check=False)
    rows = result.to_frame().fillna({"price": -1, "holding": -1})
    assert rows[["price", "holding", "lead_time", "demand"]].to_numpy().tolist() == [
        [14610, 10, 30, 0.1],
        [1461, 1, 300, 0.1],
        [-1, -1, 20, 0.2],
    ]
    assert list(3 * rows.demand_big + 7 * rows.demand_small) == pytest.approx(list(rows.demand))
    assert result.skipped == {"too fast-moving": 1, "unreadable price": 1}
    assert "1 part costs" in repr(result)


def test_a_preview_solves_nothing(run, tmp_path, monkeypatch):
    monkeypatch.setattr(running, "Solver", None)
    chain, log, prices = map(example_path, ("log-chain", "log", "log-prices"))
    command = ["catalog", chain, log, "--attributes", prices, "--preview"]
    done = run(*command, "--out", tmp_path / "read.csv", "--json")
    lines = pd.read_csv(log).query("`Movement type` != 101")
    expected = -lines.groupby("Material").Quantity.sum() / 731
    rows = pd.read_csv(tmp_path / "read.csv", index_col="part")
    assert dict(rows.demand[expected.index]) == pytest.approx(dict(expected))
    summary = json.loads(done.stdout)
    assert (summary["parts"], summary["usable"], summary["skipped"]) == (8, 7, {"no demand": 1})
    assert summary["demand_per_year"] == pytest.approx(365.25 * expected.sum())
    assert all(each in run(*command).stdout for each in ("'Posting date'", "M-1010", "731 days"))


def test_a_warning_from_reading_reaches_the_result():
    parts = pd.DataFrame([["a", 14610, 30, 3, None, 0]], columns=[*HEADER[:3], "Jan", "Feb", "Mar"])
    assert "catalog.blank" in stackelberg.catalog(SCENARIO, parts, check=False).warnings[0]


def test_the_attributes_file_is_never_overwritten(tmp_path):
    PARTS.to_excel(path := tmp_path / "prices.xlsx", index=False)
    with pytest.raises(stackelberg.InputError, match="input"):
        stackelberg.catalog(SCENARIO, PARTS, attributes=f"{path}#Sheet1", out=path, preview=True)


def test_the_example_in_the_docstring():
    outcome = doctest.testmod(running)
    assert outcome.attempted and not outcome.failed


def test_several_files_are_previewed_with_the_units_under_each_value(run, tmp_path):
    chain, log, prices = map(example_path, ("log-chain", "log", "log-prices"))
    lines, files = pd.read_csv(log), [tmp_path / "early.csv", tmp_path / "late.csv.gz"]
    for path, (_, year) in zip(files, lines.groupby(lines["Posting date"].str[:4]), strict=True):
        year.to_csv(path, index=False)
    done = run("catalog", chain, *files, "--attributes", prices, "--preview", "--json")
    shown = {x["value"]: x for x in json.loads(done.stdout)["values"]}
    for kind, units in lines.groupby("Movement type").Quantity.sum().items():
        counted = 0 if kind == 101 else -units
        assert (shown[str(kind)]["units"], shown[str(kind)]["counted"]) == (abs(units), counted)
