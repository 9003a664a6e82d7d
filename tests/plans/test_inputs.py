"""How a plan matches its files, and what it says of those that do not fit."""

import json

import pandas as pd
import pytest

import stackelberg
from experiments.networks import made_up
from stackelberg import InputError, LimitError

SMALL = made_up(6, ["North", "South"], years=1, seed=1)
QUICK = {"demands": 1000, "jobs": 1, "contract": False}


def with_rows(table, *rows):
    return pd.concat([table, pd.DataFrame(rows, columns=table.columns)], ignore_index=True)


def test_names_that_differ_only_in_case_spaces_or_zeros_are_matched_and_said():
    log, parts = (t.assign(**{"Part no": t["Part no"].str[1:]}) for t in SMALL[:2])
    stock = SMALL.stock.assign(
        **{"Part no": SMALL.stock["Part no"].str[-1], "Site": SMALL.stock.Site.str.upper()}
    )
    shown = SMALL._replace(log=log, parts=parts, stock=stock).plan(preview=True)
    clean = SMALL.plan(preview=True)
    assert [site.stock_value for site in shown.sites] == [site.stock_value for site in clean.sites]
    assert (shown.respelled_sites["NORTH"], shown.respelled_parts["1"]) == ("North", "0001")
    assert len(shown.warnings) == len(clean.warnings) + 2
    prices = SMALL.stock["Part no"].map(SMALL.parts.set_index("Part no").Price)
    assert clean.stock_value == (prices * SMALL.stock["On hand"]).sum()


def test_a_part_that_cannot_be_planned_keeps_its_row_and_its_level():
    lines = [[day, "North", "FAST", 1] for day in SMALL.log.Date] * 40
    network = SMALL._replace(
        log=with_rows(SMALL.log, *lines),
        parts=with_rows(
            SMALL.parts, ["FAST", "Filter", 5, 150, "Normal"], ["IDLE", "", 5, 9, "Normal"]
        ),
        stock=with_rows(SMALL.stock, ["FAST", "North", 30, 28], ["LOST", "South", 2, 3]),
    )
    result = network.plan(**QUICK)
    rows = result.to_frame().set_index("part")
    assert (rows.level["FAST"], rows.level["LOST"], "IDLE" in rows.index) == (30, 2, False)
    assert "too fast-moving" in rows.reason["FAST"] and "not in the demand" in rows.reason["LOST"]
    assert (result.parts, result.planned, sum(result.skipped.values())) == (8, 6, 2)
    planned = rows[rows.reason == ""]
    assert result.transition.buy_value == (planned.price * planned.buy).sum()
    assert result.order_times == "poisson" and any("bunches" in note for note in result.notes)


def test_the_distributors_own_customers_get_one_more_retailer():
    log, stock = SMALL.log.replace({"South": "Central"}), SMALL.stock.copy()
    stock.loc[stock.Site == "Central", ["Max", "On hand"]] = 200
    result, own = SMALL._replace(log=log, stock=stock).plan(**QUICK), "Central (own customers)"
    assert set(result.dealers) == {own, "North", "South"}
    assert result.breakdown["plan"].parties["South"].stock_value == 0
    assert result.breakdown["today"].parties[own].fill_rate > 0.8
    rows = result.to_frame()
    assert own not in {*rows.site, *result.moves_frame()["to"]}
    assert (rows.price * rows.level).sum() == pytest.approx(result.options[-1].stock_value)


def test_without_prices_the_values_of_the_moves_are_unknown():
    parts = SMALL.parts.rename(columns={"Price": "Holding cost per year"})
    result = SMALL._replace(parts=parts).plan(**QUICK, details=True)
    change = result.transition
    assert change.moves and (change.buy_value, change.move_value, change.cash) == (None,) * 3
    assert "one-off cash" not in repr(result)


def test_a_lone_dealer_is_not_told_to_lend():
    opening = " ".join(repr(made_up(6, 1, seed=1).plan(**QUICK)).split())
    assert "nobody to lend to" in opening and "and lend." not in opening


def test_a_sites_own_table_sets_its_fields():
    plain, alone = (
        SMALL.plan(changes, **QUICK) for changes in ({}, {"retailers.North.shares": False})
    )
    assert plain.options[1].saving != 0 == alone.options[1].saving


def test_without_stock_it_gives_the_levels_alone():
    result = SMALL.plan(stock=None, demands=1000, jobs=1)
    assert (result.options, result.contract, result.transition) == ((), None, None)
    assert result.to_frame().level.sum() > 0 and result.to_frame().on_hand.isna().all()
    assert "no today" in " ".join(repr(result).split())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stock.distributor": "Centre"}, "no site 'Centre'; did you mean 'Central'"),
        ({"stock.distributor": None}, 'distributor = "Central"'),
        ({"catalog.waiting_by": {"Criticality": {"Critical": 9}}}, "Normal"),
        ({"retailers.Nort.waiting": 9}, "did you mean 'North'"),
        ({"retailers.North.borrows_from": ["West"]}, "no group 'West'"),
        ({"retailers.North.holding": 2}, "costs.holding is missing"),
    ],
)
def test_a_scenario_that_does_not_fit_the_files(changes, message):
    with pytest.raises(InputError, match=message):
        SMALL.plan(changes)


def test_files_that_do_not_fit():
    with pytest.raises(InputError, match="site"):
        SMALL._replace(log=SMALL.log.drop(columns="Dealer")).plan({"catalog.site": None})
    with pytest.raises(InputError, match="no part in common"):
        SMALL._replace(stock=SMALL.stock.assign(**{"Part no": "X" + SMALL.stock["Part no"]})).plan()
    with pytest.raises(LimitError, match="limit of 200"):
        made_up(300, 210).plan()


def test_other_commands_refuse_a_scenario_that_leaves_its_dealers_to_the_files():
    scenario = stackelberg.example("network")
    assert "retailers" not in scenario.to_dict() and "supply" not in scenario.to_dict()["times"]
    with pytest.raises(
        InputError, match="times.supply and costs.holding and retailers are missing"
    ):
        stackelberg.compare(scenario)


def test_the_command_writes_both_sheets_and_never_over_an_input(run, tmp_path):
    command = ["plan", *SMALL.write(tmp_path), "--no-contract", "--demands", 1000, "--jobs", 1]
    result = json.loads(run(*command, "--out", tmp_path / "list.xlsx", "--json").stdout)
    sheets = pd.read_excel(tmp_path / "list.xlsx", sheet_name=None)
    assert list(sheets["moves"]) == ["part", "from", "to", "units"]
    assert (sheets["list"].price * sheets["list"].buy).sum() == result["transition"]["buy_value"]
    assert "input file" in run(*command, "--out", tmp_path / "stock.csv").stderr
