"""A sweep's frames, its figures at one R, and its map."""

import numpy as np
import pandas as pd
import pytest

import stackelberg
from tests.brute_force import paid, played

SCENARIO = stackelberg.example("identical").replace({"game.transshipment_price": 20})
HOLDING = [50, 0.1 * 3 * 10, 100 / 9]


@pytest.fixture(scope="module")
def varied():
    return stackelberg.sweep(SCENARIO, vary={"costs.holding": HOLDING}, check=False)


@pytest.mark.parametrize("share", [0, 0.013, 0.3, 0.77, 1])
def test_at_one_r_it_is_the_comparison_there(varied, share):
    found = varied.at(share, {"costs.holding": 3})
    there = SCENARIO.replace({"costs.holding": 3, "game.retailer_share": share})
    direct = stackelberg.compare(there, check=False)
    assert (found.hurt, found.from_ <= share <= found.to) == (direct.hurt, True)
    for side in ("sharing", "no_sharing"):
        ours, theirs = getattr(found, side), getattr(direct, side)
        assert (played(ours), ours.retailer_share) == (played(theirs), share)
        assert paid(ours) == pytest.approx(paid(theirs))
    assert [c.change for c in found.changes] == pytest.approx([c.change for c in direct.changes])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((30,), "from 0 to 1"), ((0.3,), "say which"), ((0.3, {"costs.holding": 4}), "no variant")],
)
def test_at_refuses_what_was_not_swept(varied, arguments, message):
    with pytest.raises(stackelberg.InputError, match=message):
        varied.at(*arguments)


def test_errors_and_policies_are_numbers(varied):
    columns = ["change_error", "cost_sharing_error", "trigger_sharing", "trigger_no_sharing"]
    assert set(varied.to_frame()[columns].dtypes) == {np.dtype(float)}
    swept = stackelberg.sweep(SCENARIO, grid=1, demands=20_000)
    (interval,), row = swept.intervals, swept.to_frame().set_index("party").loc["retailer"]
    (after,), (before,) = interval.sharing.retailers, interval.no_sharing.retailers
    expected = interval.changes[1].change_error, after.cost_error, after.trigger, before.trigger
    assert tuple(row[columns]) == expected
    assert swept.offers_frame()["saving_error"][0] > 0


def test_the_offers_have_a_row_each(varied):
    frame = varied.offers_frame()
    assert list(frame["costs.holding"]) == HOLDING
    assert list(frame["retailer_share"]) == [s.offer.retailer_share for s in varied.summaries]
    gains = frame["gain_distributor"] + 10 * frame["gain_retailer"]
    assert list(gains) == pytest.approx(list(frame["cost_today"] - frame["cost_offer"]))


def test_the_map_shows_at_each_point_who_is_hurt_there(varied):
    figure = stackelberg.plot(varied, map=True)
    (axes,), names = figure.axes, [text.get_text() for text in figure.legends[0].get_texts()]
    assert "refined approximation" in axes.get_title("left")
    assert [label.get_text() for label in axes.get_yticklabels()] == ["3", "11.11", "50"]
    assert axes.get_ylabel() == "holding cost"
    assert list(axes.get_yticks()) == sorted(HOLDING)
    for interval in varied.intervals:
        point = (interval.from_ + interval.to) / 2, interval.vary["costs.holding"]
        shown = [
            name
            for name, boxes in zip(names, axes.collections, strict=True)
            if any(path.contains_point(point) for path in boxes.get_paths())
        ]
        (summary,) = (each for each in varied.summaries if each.vary == interval.vary)
        doubts = [low < point[0] < high for low, high in summary.doubtful]
        losers = ", ".join(interval.hurt) or "nobody"
        assert shown == [losers] + ["the formula may be wrong"] * any(doubts)
    patterns = [boxes.get_hatch() for boxes in axes.collections[1:]]
    assert len(set(patterns)) == len(patterns)


def test_the_command_writes_every_file(run, chain_file, tmp_path):
    files = {"--map": "map.svg", "--out": "rows.csv", "--latex": "table.tex"}
    options = [each for flag, name in files.items() for each in (flag, tmp_path / name)]
    vary = ["--vary", "costs.holding=10.000001,33.333333", "--grid", 2, "--no-check"]
    done = run("sweep", chain_file, *vary, *options)
    assert "33.33 " in done.stdout and "33.333" not in done.stdout
    assert "Who is hurt" in (tmp_path / "map.svg").read_text(encoding="utf-8")
    assert set(pd.read_csv(tmp_path / "rows.csv")["costs.holding"]) == {10.000001, 33.333333}
    assert "\n33.33 & " in (tmp_path / "table.tex").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "vary",
    [
        None,
        {"costs.holding": [10]},
        {"retailers.retailer.shares": [True, False]},
        {"costs.holding": [10, 20], "times.supply": [20, 30]},
    ],
)
def test_a_map_needs_one_numeric_field(vary, tmp_path):
    with pytest.raises(stackelberg.InputError, match="exactly one field"):
        stackelberg.sweep(SCENARIO, vary=vary, map=tmp_path / "map.pdf")


def test_a_formula_says_where_it_may_name_the_wrong_losers():
    scenario = stackelberg.example().replace({"costs.holding": 50})
    quick = stackelberg.sweep(scenario, check=False)
    doubtful = quick.summaries[0].doubtful
    assert sum(high - low for low, high in doubtful) < 0.65
    assert any("may name the wrong losers for R from" in each for each in quick.warnings)
    for share, wrong in ((0.1, False), (0.45, True), (0.65, True), (0.95, False)):
        there = scenario.replace({"game.retailer_share": share})
        formula = stackelberg.compare(there, check=False)
        simulated = stackelberg.compare(there, demands=100_000)
        assert (formula.hurt != simulated.hurt) == wrong
        assert any(low <= share <= high for low, high in doubtful) == wrong
        assert any("simulation may reverse it" in each for each in formula.warnings) == wrong
