"""A catalogue says of each part what the commands for one part say, and owns up to its limits."""

import numpy as np
import pandas as pd
import pytest

import stackelberg
from stackelberg.catalogs import effort, options, tasks
from stackelberg.contracts.sampled_play import Stage
from stackelberg.contracts.tariff import Stages
from stackelberg.errors import LimitError
from tests.catalogs.test_invariance import CHAIN, made_up

YEAR = 365.25
PUMP = pd.DataFrame(
    [["pump", 30_000, 30, 20]], columns=["Part no", "Price", "Lead time (days)", "Annual demand"]
)
LOGGED = {"date": "Date", "quantity": "Quantity", "site": "Site"}
LOGGED |= {"defaults.price": 20_000, "defaults.lead_time": 30}


@pytest.fixture
def small_samples(monkeypatch):
    monkeypatch.setattr(effort, "ROUNDS", 0)
    monkeypatch.setattr(tasks, "ON_OWN_FIGURES", 14)
    stages = Stage(3, 64, 0, True), Stage(4, 16, 1, True), Stage(12, 16, 2)
    monkeypatch.setattr(options, "STAGES", Stages(*stages))


def test_one_part_agrees_with_compare_and_payments():
    result = stackelberg.catalog(CHAIN, PUMP, check=False, contract=True, jobs=1)
    part = stackelberg.catalog(CHAIN, PUMP, part="pump")
    compared, deal = stackelberg.compare(part, check=False), stackelberg.payments(part, check=False)
    assert result.all_parts.saving_per_year == pytest.approx(YEAR * compared.saving)
    assert result.all_parts.hurt == compared.hurt
    assert result.optimum_saving_per_year == pytest.approx(YEAR * deal.coordination.surplus)
    assert result.contract.saving_per_year == pytest.approx(YEAR * deal.contract.saving, rel=0.02)


def test_the_rows_of_a_small_pooled_catalogue_are_what_compare_says(monkeypatch):
    monkeypatch.setattr(effort, "ROUNDS", 0)
    parts = made_up(0)[:14]
    rows = stackelberg.catalog(CHAIN, parts, demands=400_000, jobs=1).to_frame()
    assert set(rows.forecast) == {"pooled"} and not rows.from_cell.any()
    for row in rows.nlargest(3, "cost_no_sharing").itertuples():
        part = stackelberg.catalog(CHAIN, parts, part=row.part)
        direct = stackelberg.compare(part, demands=100_000, jobs=1)
        assert abs(row.saving - direct.saving) < row.saving_error + direct.saving_error


def test_a_contract_on_pooled_parts_is_written_and_then_tested_as_signed(small_samples, tmp_path):
    parts, quick = made_up(0)[:14], {"demands": 200_000, "jobs": 1}
    result = stackelberg.catalog(CHAIN, parts, write_contract=tmp_path / "deal.toml", **quick)
    assert (result.pooled_parts, result.recommended_option) == (14, "contract")
    assert 0.6 < result.contract.share_of_optimum < 1.2
    signed = stackelberg.Scenario.from_file(tmp_path / "deal.toml")
    tested = stackelberg.catalog(signed, parts, **quick)
    assert tested.tariffs == ()
    assert tested.contract.gain_per_year == pytest.approx(result.contract.gain_per_year, abs=0.1)
    unpaid = stackelberg.catalog(signed.replace({"contract.payments": []}), parts, **quick)
    for name, gain in result.contract.gain_per_year.items():
        without = gain - result.contract.transfer[name]
        assert unpaid.contract.gain_per_year[name] == pytest.approx(without, abs=0.1)


def test_firms_that_act_alone_do_so_under_the_scenarios_own_terms():
    def kept(changes):
        scenario, quick = CHAIN.replace(changes), {"demands": 400_000, "jobs": 1}
        return stackelberg.catalog(scenario, PUMP, **quick).options[1].saving_acting_alone

    terms = {"game.transshipment_price": 2100, "game.holding_subsidy": {"a": 7, "b": 7}}
    assert kept({}) < 0 < kept(terms)


def test_a_fixed_stock_holds_in_shared_cells_too(monkeypatch):
    monkeypatch.setattr(effort, "ROUNDS", 0)
    monkeypatch.setattr(tasks, "ON_OWN_FIGURES", 2)
    parts = made_up(0)[:14].assign(**{"Price": 9000, "Lead time (days)": 30})
    parts.iloc[:, 3:] = (parts.iloc[:, 3:] > 0).mul([8, 12] * 7, axis=0)
    rows = stackelberg.catalog(
        CHAIN.replace({"retailers.a.stock": 24}), parts, demands=1000
    ).to_frame()
    stocks = rows.policy_sharing_a.str.extract(r"(\d+)")[0].astype(int)
    assert ((stocks - 24).abs() <= rows.pack / 2).all() and rows.from_cell.any()


def log_of(days, parts, sites):
    dates = np.datetime64("2021-01-01") + np.asarray(days)
    return pd.DataFrame({"Date": dates, "Part no": parts, "Site": sites, "Quantity": 1})


def with_sites(**sites):
    return CHAIN.replace({f"catalog.{k}": v for k, v in (LOGGED | {"sites": sites}).items()})


def test_a_dealer_who_has_not_ordered_a_busy_part_still_may():
    random = np.random.default_rng(0)
    parts = np.append(np.zeros(30, int), random.integers(1, 40, 300))
    sites = np.where(parts == 0, "north", random.choice(["north", "south"], len(parts)))
    log = log_of(random.integers(1095, size=len(parts)), parts, sites)
    north, south = stackelberg.catalog(
        with_sites(a=["north"], b=["south"]), log, part="0"
    ).retailers
    assert north.demand > south.demand > 0


@pytest.mark.parametrize("bunch", [1, 5])
def test_orders_in_bunches_are_a_warning(bunch):
    random = np.random.default_rng(0)
    days, parts = (np.repeat(random.integers(n, size=200 // bunch), bunch) for n in (1095, 8))
    log = log_of(days, parts, random.choice(["north", "south"], len(parts)))
    result = stackelberg.catalog(with_sites(a=["north"], b=["south"]), log, check=False)
    warned = any("bunches" in each and "--backtest" in each for each in result.warnings)
    assert (warned, result.bunching is not None) == (bunch > 1, bunch > 1)


def chain_of_groups(count):
    groups = [{"name": f"g{n}", "demand": 1 + n % 3} for n in range(count)]
    return stackelberg.Scenario.from_dict(CHAIN.to_dict() | {"retailers": groups})


def test_ten_groups_solve_one_part():
    result = stackelberg.catalog(chain_of_groups(10), PUMP, demands=1000, jobs=1)
    assert result.solved == 1 and result.optimum_saving_per_year > 0


def test_twelve_groups_on_many_parts_are_refused_before_the_work():
    many = pd.concat([PUMP] * 600).assign(**{"Part no": range(600), "Price": range(9000, 9600)})
    with pytest.raises(LimitError, match="12 groups.*stackelberg plan"):
        stackelberg.catalog(chain_of_groups(12), many)
