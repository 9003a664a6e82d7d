"""`run` is enough to make a result again."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import stackelberg
from stackelberg.examples import example_path

SHORT = "--demands 20000 --seed 7"


def again(run):
    scenario = stackelberg.Scenario.from_dict(run["scenario"])
    command = getattr(stackelberg, run["command"])
    return command(scenario, seed=run["seed"], demands=run["demands"], **run["options"])


@pytest.mark.parametrize(
    "line",
    [
        f"evaluate --depot 1 --policy retailer=1,never --no-sharing --model simulation {SHORT}",
        "optimize --model paper",
        "solve --play individual",
        f"compare {SHORT}",
        "sweep --no-check --vary times.supply=10,20 --grid 2 --out rows.csv",
        "payments --no-check --rule nash --weight distributor=3",
        "sensitivity --no-check --draws 4 --seed 3",
    ],
)
def test_a_saved_result_is_made_again_from_its_run(line, run, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command, *options = line.split()
    small = ["--set", "retailers.retailer.count=2", "--set", "costs.holding=30"]
    saved = json.loads(run(command, example_path("identical"), *options, *small, "--json").stdout)
    assert saved["run"]["version"] == stackelberg.__version__
    assert saved["run"]["scenario"]["costs"]["holding"] == 30
    assert again(saved["run"]).to_dict() == saved


@pytest.mark.parametrize("preview", [False, True])
def test_a_catalogue_names_its_file_and_leaves_a_dataframe_out(preview, tmp_path):
    scenario, path = stackelberg.example("catalog"), tmp_path / "parts.csv"
    parts = pd.read_csv(example_path("parts")).head(2)
    parts.to_csv(path, index=False)
    options = {"check": False, "preview": preview}
    saved = json.loads(json.dumps(stackelberg.catalog(scenario, path, **options).to_dict()))
    assert Path(saved["run"]["options"]["parts"]) == path
    assert again(saved["run"]).to_dict() == saved
    assert stackelberg.catalog(scenario, parts, **options).run.options["parts"] is None


def test_iterators_and_arrays_are_recorded_as_lists():
    vary = {"costs.holding": iter([20, 50]), "times.supply": np.array([10.0])}
    found = stackelberg.sweep(stackelberg.example("identical"), vary=vary, grid=1, check=False)
    assert len(found.summaries) == 2
    recorded = json.loads(json.dumps(found.run.options["vary"]))
    assert recorded == {"costs.holding": [20, 50], "times.supply": [10.0]}
