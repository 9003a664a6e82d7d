"""A part's row is what `compare` says of that part, on chains of other shapes too."""

import os
import stat

import pandas as pd
import pytest

import stackelberg
from stackelberg.catalogs import run
from stackelberg.errors import AccessError

SCENARIO = stackelberg.example("catalog")
HEADER = ["Part no", "Holding cost per day", "Lead time (days)", "Demand per day", "Downtime"]
PART = pd.DataFrame([["a", 10, 30, 0.099998, 500]], columns=HEADER)
NO_DISTRIBUTOR = {"distributor.stock": 0, "game.retailer_share": 1}


def assert_same(found, direct):
    row = found.to_frame().iloc[0]
    assert [row.cost_no_sharing, row.saving] == pytest.approx(
        [direct.no_sharing.total_cost, direct.saving]
    )
    assert found.all_parts.gain_per_year == pytest.approx(
        {each.name: -365.25 * each.change for each in direct.changes}
    )


def test_a_groups_own_waiting_cost_keeps_its_ratio():
    columns = {"catalog.waiting": "Downtime", "catalog.waiting_unit": "day"}
    own = SCENARIO.replace({"retailers.big.waiting": 6000, **columns})
    scaled = SCENARIO.replace({"costs.waiting": 500, "retailers.big.waiting": 1500})
    assert_same(
        stackelberg.catalog(own, PART, check=False), stackelberg.compare(scaled, check=False)
    )


@pytest.mark.parametrize(
    "changes",
    [
        {"distributor.stock": 1},
        NO_DISTRIBUTOR,
        {"retailers.big.impatient": 0.5, "costs.lost_sale": 900, "retailers.big.lost_sale": 9000},
    ],
)
def test_other_chains(changes):
    scenario = SCENARIO.replace(changes)
    found = stackelberg.catalog(scenario, PART, check=False)
    assert_same(found, stackelberg.compare(scenario, check=False))
    stock = found.to_frame().iloc[0].get("policy_sharing_distributor")
    assert stock == "1" or changes != {"distributor.stock": 1}


def test_a_missing_distributor_is_named_nowhere():
    found = stackelberg.catalog(SCENARIO.replace(NO_DISTRIBUTOR), PART, check=False)
    assert "distributor" not in f"{found} {found.to_dict() | {'run': 0}} {list(found.to_frame())}"


def interrupted(monkeypatch, out):
    def stop(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(run, "write_table", stop)
        stackelberg.catalog(SCENARIO, PART, out=out, check=False)
    (saved,) = out.parent.glob("*.resume")
    return saved


@pytest.mark.skipif(os.name != "posix", reason="needs file modes")
def test_the_saved_run_is_as_private_as_the_output(tmp_path, monkeypatch):
    out = tmp_path / "out.csv"
    out.touch(0o600)
    assert stat.S_IMODE(interrupted(monkeypatch, out).stat().st_mode) == 0o600


def test_a_saved_run_that_cannot_be_written_is_an_access_error(tmp_path, monkeypatch):
    saved = interrupted(monkeypatch, tmp_path / "out.csv")
    saved.unlink()
    saved.mkdir()
    with pytest.raises(AccessError, match="resume: cannot be written"):
        stackelberg.catalog(SCENARIO, PART, out=tmp_path / "out.csv", check=False)
