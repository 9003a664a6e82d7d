"""Programs and files from each release keep working."""

import json
import logging
import shutil
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import stackelberg
from stackelberg.catalogs import solving
from tests.release import surface

HERE = Path(__file__).parent
RELEASES = [json.loads(path.read_text(encoding="utf-8")) for path in sorted(HERE.glob("*.json"))]


@pytest.mark.parametrize("release", RELEASES)
def test_names_arguments_and_fields(release):
    now = surface.api()
    for name, released in release["api"].items():
        assert set(released) <= set(now[name]), name
        by_position = [each for each in released if "POSITIONAL" in each]
        assert now[name][: len(by_position)] == by_position


@pytest.mark.parametrize("release", RELEASES)
def test_flags(release):
    now = surface.flags()
    for command, released in release["flags"].items():
        assert set(released) <= set(now[command]), command


@pytest.mark.parametrize("line", sorted({line for each in RELEASES for line in each["runs"]}))
def test_json_keys_csv_columns_and_exact_figures(line):
    now = surface.summary(line)
    for release in RELEASES:
        if line in release["runs"]:
            assert_kept(line, release["runs"][line], now)


def assert_kept(line, released, now):
    def present(key, keys):
        # Which lists are empty can depend on the noise of a simulation.
        lists = [key[:n] for n in range(len(key)) if key[n:].startswith("[]")]
        emptied = "--demands" in line and any(each in keys for each in lists)
        emptied |= key == ".warnings[]" and ".warnings" in keys  # they are wording
        # So can which parties are in a coalition, and their names are keys.
        coalition = "--demands" in line and ".walk_out.members." in key
        key = key.rpartition(".")[0] if coalition else key
        return emptied or any(
            each == key or each.startswith((f"{key}.", f"{key}[")) for each in keys
        )

    assert [key for key in released["filled"] if not present(key, now["filled"])] == []
    assert [key for key in released["null"] if not present(key, now["filled"] + now["null"])] == []
    assert now["columns"][: len(released["columns"])] == released["columns"]
    assert {key: now["sums"][key] for key in released["sums"]} == pytest.approx(
        released["sums"], rel=1e-6, abs=1e-6
    )


def resumed(name, tmp_path, caplog, **options):
    """The rows of a run that was cut off after seven parts, and those of the whole run."""
    folder = shutil.copytree(HERE / name, tmp_path / "run")
    (saved,) = folder.glob("*.resume")
    saved.write_text("".join(saved.read_text().splitlines(keepends=True)[:8]))
    scenario, out = stackelberg.Scenario.from_file(folder / "chain.toml"), folder / "results.csv"
    with caplog.at_level(logging.INFO, "stackelberg"):
        stackelberg.catalog(scenario, folder / "parts.csv", out=out, **options)
    assert "Resuming: 7 of 11" in caplog.text
    expected = pd.read_csv(folder / "expected.csv")
    return pd.read_csv(out)[expected.columns], expected


def test_a_saved_catalogue_run_of_format_1_resumes(tmp_path, caplog):
    pd.testing.assert_frame_equal(*resumed("saved_run", tmp_path, caplog, check=False))


def test_a_run_of_format_3_keeps_its_own_fits_and_solves_its_pooled_parts_again(
    tmp_path, caplog, monkeypatch
):
    tasks, solve = [], solving.solve_tasks
    monkeypatch.setattr(solving, "solve_tasks", lambda *a: tasks.extend(a[-1]) or solve(*a))
    folder = shutil.copytree(HERE / "saved_run_3", tmp_path / "run")
    scenario, out = stackelberg.Scenario.from_file(folder / "chain.toml"), folder / "results.csv"
    options = {"demands": 20_000, "jobs": 1, "shares": [0.6], "out": out}
    with caplog.at_level(logging.INFO, "stackelberg"):
        result = stackelberg.catalog(scenario, folder / "parts.csv", **options)
    assert "Resuming: 3 of 15" in caplog.text and "12 parts with a pooled forecast" in caplog.text
    expected = pd.read_csv(folder / "expected.csv")
    rows, own = pd.read_csv(out)[expected.columns], expected.forecast == "own"
    assert not [task for task in tasks if task.cell is None and task.level == 0]
    # The time for longer runs is shared out anew, so one of the three parts gets another.
    pd.testing.assert_frame_equal(rows[own][:2], expected[own][:2], rtol=1e-3)
    assert (rows.order_size[~own] != expected.order_size[~own]).all()
    assert result.cost_no_sharing_per_year_error > 0 and len(result.by_share) == 2
    assert not list(folder.glob("*.resume"))


def test_a_tariff_that_a_release_wrote_is_tested_as_signed(tmp_path):
    chain, tariff = ((HERE / "saved_run_3" / n).read_text() for n in ("chain.toml", "tariff.toml"))
    (tmp_path / "signed.toml").write_text(chain + tariff)
    header, written = (
        ["Part no", "Price", "Lead time (days)", "Annual demand"],
        tomllib.loads(tariff),
    )
    pump = pd.DataFrame([["pump", 30_000, 30, 20]], columns=header)
    signed = stackelberg.Scenario.from_file(tmp_path / "signed.toml")
    contract = stackelberg.catalog(signed, pump, check=False).to_dict()["contract"]
    for key, value in written["contract"].items():
        if key != "payments":
            assert contract[key] == value
    amounts = [
        [each["amount"] for each in own["payments"]] for own in (contract, written["contract"])
    ]
    assert amounts[0] == pytest.approx(amounts[1])
    assert min(contract["gain_per_year"].values()) > 0


def test_a_saved_catalogue_run_of_format_2_resumes_by_its_own_method(tmp_path, caplog):
    rows, expected = resumed("saved_run_2", tmp_path, caplog, demands=20_000, jobs=1)
    assert list(rows["status"]) == list(expected["status"])
    assert rows["pipeline"].to_numpy() == pytest.approx(expected["pipeline"], nan_ok=True)
    for column in ("cost_no_sharing", "cost_sharing"):
        assert rows[column].sum() == pytest.approx(expected[column].sum(), rel=0.1)
