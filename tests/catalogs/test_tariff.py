"""`catalog --contract` against a plain loop of best responses, which has its own costs."""

import json
import re
import tomllib

import numpy as np
import pandas as pd
import pytest

import stackelberg
from experiments.plain_play import PlainPlay
from stackelberg.catalogs.options import STAGES
from stackelberg.contracts.tariff_choice import PRICES, SUBSIDIES, choose, coarse_grid
from stackelberg.contracts.terms import NO_TERMS
from stackelberg.errors import InputError, LimitError
from stackelberg.estimation.noise import sample_error
from stackelberg.estimation.settings import Settings, model_of
from stackelberg.examples import example_path
from stackelberg.parts.sampling import with_repeats
from stackelberg_solver.chain import NEVER
from tests.brute_force import chain_of

YEAR = 365.25
CHAIN = chain_of({"count": 2, "demand": 0.03}, {"count": 2, "demand": 0.01}).replace(
    {"time_unit": "day", "catalog.holding_rate": 0.25}
)
PARTS = pd.DataFrame(
    [["pump", 30_000, 30, 20], ["valve", 50_000, 60, 12], ["gear", 20_000, 45, 9]],
    columns=["Part no", "Price", "Lead time (days)", "Annual demand"],
)


def plain_end(result, name, model, tie):
    """The policies where the plain loop ends, and each party's yearly gain there."""
    contract, row = result.contract, result.to_frame().set_index("part").loc[name]
    part = stackelberg.catalog(CHAIN, PARTS, part=name)
    price = contract.transshipment_price_share * row.price
    depot, subsidy = int(row.policy_optimum_distributor), contract.holding_subsidy_share["a"]
    play = PlainPlay(part, model, depot, price, subsidy)
    today = [eval(row[f"policy_no_sharing_{group}"], {"never": NEVER}) for group in "aabb"]
    end, _ = play.end(today, 6, tie)
    before = play.costs([today], int(row.policy_no_sharing_distributor), shares=False)
    gains = YEAR * (before - play.costs([end], depot))[0]
    return end, np.array([gains[0], gains[1:3].mean(), gains[3:].mean()])


@pytest.fixture(scope="module")
def by_formula():
    return stackelberg.catalog(CHAIN, PARTS, contract=True, check=False, jobs=1)


def test_play_ends_where_a_plain_loop_ends(by_formula):
    model = model_of(CHAIN, Settings(jobs=1))
    for part in {each.part: each for each in by_formula.contract.sample}.values():
        end, gains = plain_end(by_formula, part.part, model, 1e-7)
        found = [(r.name, r.stock, r.trigger) for r in part.retailers for _ in range(r.count)]
        plain = [(g, s, None if k == NEVER else k) for g, (s, k) in zip("aabb", end, strict=True)]
        assert sorted(found) == sorted(plain)
        assert part.saving_per_year == pytest.approx(gains @ [1, 2, 2], rel=1e-5)


def test_the_lump_sums_leave_every_party_a_gain(by_formula):
    contract, model = by_formula.contract, model_of(CHAIN, Settings(jobs=1))
    direct = sum(plain_end(by_formula, name, model, 1e-7)[1] for name in PARTS["Part no"])
    gains = direct + list(contract.transfer.values())
    assert gains.min() > 0 and np.dot(list(contract.transfer.values()), [1, 2, 2]) == pytest.approx(
        0, abs=1e-6
    )
    errors = list(contract.gain_per_year_error.values())
    assert (np.abs(gains - list(contract.gain_per_year.values())) <= errors).all()
    assert direct @ [1, 2, 2] > 0.8 * by_formula.optimum_saving_per_year


def test_simulated_play_saves_what_a_plain_loop_saves_on_other_random_numbers(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("stackelberg.contracts.sampled_play._MOST_COPIES", 1)
    files = {"write_contract": tmp_path / "deal.toml", "report": tmp_path / "page.html"}
    found = stackelberg.catalog(CHAIN, PARTS, demands=400_000, jobs=1, shares=[0.3], **files)
    contract, model = found.contract, model_of(CHAIN, Settings("simulation", 50_000, 7, 1))
    saving = sum(plain_end(found, name, model, 0.01)[1] @ [1, 2, 2] for name in PARTS["Part no"])
    assert contract.saving_per_year == pytest.approx(saving, rel=0.15)

    written = tomllib.loads(files["write_contract"].read_text(encoding="utf-8"))["contract"]
    assert written["transshipment_price_years"] == contract.transshipment_price_years
    assert written["holding_subsidy_share"] == contract.holding_subsidy_share
    said = re.search(r"a loan costs ([\d.]+)% of the part's price", " ".join(repr(found).split()))
    assert float(said[1]) == pytest.approx(25 * contract.transshipment_price_years)
    page = files["report"].read_text(encoding="utf-8")
    assert f"{said[1]}% of the part" in page.split('id="contract"')[1].split("</details>")[0]
    assert "The terms that were tried" in page


def test_no_tariff_is_offered_or_written_if_none_beats_today(run, tmp_path, monkeypatch):
    """Only a price so high that every firm hoards is on the grid here."""
    monkeypatch.setattr("stackelberg.contracts.tariff_choice._MOST_STEPS", 0)
    hoarding = [NO_TERMS._replace(price=9.6, subsidy=0.96)]
    monkeypatch.setattr("stackelberg.catalogs.options.coarse_grid", lambda _: hoarding)
    PARTS[:1].to_csv(tmp_path / "parts.csv", index=False)
    asked = ["catalog", example_path("catalog"), tmp_path / "parts.csv", "--no-check", "--jobs=1"]
    asked += ["--set=retailers.small.count=2", "--write-contract", tmp_path / "deal.toml"]
    done = run(*asked)
    assert "No contract is offered" in done.stdout and "Wrote" not in done.stderr
    assert not (tmp_path / "deal.toml").exists()
    assert json.loads(run(*asked, "--json").stdout)["contract"] is None


def test_a_dear_part_with_nothing_to_save_does_not_decide_alone():
    idle = ["frame", 3_000_000, 10, 6]
    parts = pd.DataFrame([idle, *PARTS[:1].values], columns=PARTS.columns)
    found = stackelberg.catalog(CHAIN, parts, contract=True, check=False, jobs=1)
    rows = found.to_frame()
    assert rows.cost_no_sharing[0] > rows.cost_no_sharing[1]
    assert rows.cost_optimum[0] == pytest.approx(rows.cost_no_sharing[0])
    assert found.contract.share_of_optimum > 0.8


def test_the_search_climbs_to_a_hilltop_between_the_coarse_points():
    def losses(tariffs):
        places = [(PRICES.index(each.price), SUBSIDIES.index(each.subsidy)) for each in tariffs]
        return {
            t: np.full(4, (x - 8) ** 2 + (y - 8) ** 2.0)
            for t, (x, y) in zip(tariffs, places, strict=True)
        }

    assert choose(CHAIN, coarse_grid(CHAIN), losses, losses).tariff == (PRICES[8], SUBSIDIES[8])


def test_a_sample_estimates_the_total_within_its_error():
    """Costs as skewed as real ones, and a loss that depends on how dear a part is."""
    rng, covered = np.random.default_rng(0), []
    holding = np.sort(rng.lognormal(0, 1.5, 1000))
    costs, losses = holding * rng.lognormal(size=1000), 0.1 / (1 + holding)
    losses += rng.exponential(0.05, 1000)
    truth = np.average(losses, weights=costs)
    for seed in range(100):
        drawn = losses[with_repeats(costs, STAGES.judging.parts, [seed])]
        covered.append(abs(drawn.mean() - truth) <= sample_error(drawn))
    assert np.mean(covered) >= 0.9


def test_what_cannot_be_done_is_refused_before_any_work():
    with pytest.raises(InputError, match="cannot go with preview"):
        stackelberg.catalog(CHAIN, PARTS, contract=True, preview=True)
    with pytest.raises(LimitError, match="limit of 100"):
        stackelberg.catalog(CHAIN.replace({"retailers.a.count": 99}), PARTS, contract=True)
    with pytest.raises(InputError, match="toml"):
        stackelberg.catalog(CHAIN, PARTS, write_contract="deal.csv")
