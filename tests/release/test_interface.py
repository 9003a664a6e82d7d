"""Programs and files from each release keep working."""

import json
import logging
import shutil
from pathlib import Path

import pandas as pd
import pytest

import stackelberg
from tests.release import surface

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "369036a.json").read_text(encoding="utf-8"))


def test_names_arguments_and_fields():
    now = surface.api()
    for name, released in RELEASED["api"].items():
        assert set(released) <= set(now[name]), name
        by_position = [each for each in released if "POSITIONAL" in each]
        assert now[name][: len(by_position)] == by_position


def test_flags():
    now = surface.flags()
    for command, released in RELEASED["flags"].items():
        assert set(released) <= set(now[command]), command


@pytest.mark.parametrize("line", RELEASED["runs"])
def test_json_keys_csv_columns_and_exact_figures(line):
    released, now = RELEASED["runs"][line], surface.summary(line)

    def present(key, keys):
        # Which lists are empty can depend on the noise of a simulation.
        lists = [key[:n] for n in range(len(key)) if key[n:].startswith("[]")]
        emptied = "--demands" in line and any(each in keys for each in lists)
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


def test_a_catalogue_run_saved_by_the_release_resumes(tmp_path, caplog):
    folder = shutil.copytree(HERE / "saved_run", tmp_path / "run")
    (saved,) = folder.glob("*.resume")
    saved.write_text("".join(saved.read_text().splitlines(keepends=True)[:8]))
    scenario, out = stackelberg.Scenario.from_file(folder / "chain.toml"), folder / "results.csv"
    with caplog.at_level(logging.INFO, "stackelberg"):
        stackelberg.catalog(scenario, folder / "parts.csv", out=out, check=False)
    assert "Resuming: 7 of 11" in caplog.text
    expected = pd.read_csv(folder / "expected.csv")
    pd.testing.assert_frame_equal(pd.read_csv(out)[expected.columns], expected)
