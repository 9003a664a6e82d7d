"""A plan for a made-up network, against its true rates and against sums worked out here."""

import numpy as np
import pandas as pd
import pytest

import stackelberg
from experiments.benchmarks.true_costs import selfish_cost, true_parts, yearly_costs
from experiments.networks import made_up
from stackelberg.contracts.sampled_play import Stage
from stackelberg.contracts.tariff import Stages
from stackelberg.output.wording import rounded
from stackelberg.parts.figures import Figures
from stackelberg.parts.rows import PartRow
from stackelberg.plans import planner, terms
from stackelberg.plans.transition import surplus_left

NETWORK = made_up(32, 5, seed=3)
QUICK = {"demands": 60_000, "jobs": 1}
LEVELS_ONLY = QUICK | {"contract": False}


@pytest.fixture(scope="module")
def plan():
    return NETWORK.plan(**LEVELS_ONLY)


@pytest.fixture(scope="module")
def truth(plan):
    return list(true_parts(plan, NETWORK.rates, NETWORK.parts.set_index("Part no")))


def true_costs(truth, scenario, option, terms=(0, 0)):
    """What each party pays in a year, today or under the plan."""
    costs = []
    for part in truth:
        stock, trigger = (
            (part.level, part.trigger) if option == "plan" else (part.today, part.today * 0 - 1)
        )
        costs.append(
            yearly_costs(part, scenario, stock[None], trigger[None], option != "today", terms)[0]
        )
    return np.sum(costs, axis=0)


def test_the_predicted_costs_are_near_those_at_the_true_rates(plan, truth):
    options = {each.name: each for each in plan.options}
    assert list(options) == ["today", "lend", "restock", "plan"]
    true = {name: true_costs(truth, plan._scenario, name).sum() for name in ("today", "plan")}
    assert options["plan"].cost == pytest.approx(true["plan"], rel=0.15)
    # Today's levels were set from the true rates, which the forecast does not know.
    assert 2 * true["plan"] < true["today"] < options["today"].cost
    assert (
        options["plan"].cost
        < options["restock"].cost
        < options["lend"].cost
        < options["today"].cost
    )


def test_parties_and_classes_add_up_to_the_chain(plan):
    for option in plan.options:
        own = plan.breakdown[option.name]
        assert sum(option.gain.values()) == pytest.approx(option.saving, abs=1e-3)
        for parts in (own.parties, own.classes):
            assert sum(each.cost for each in parts.values()) == pytest.approx(option.cost)
            assert sum(each.stock_value for each in parts.values()) == pytest.approx(
                option.stock_value
            )
    classes = plan.breakdown["plan"].classes
    assert classes["Critical"].wait < classes["Normal"].wait


@pytest.mark.parametrize(
    ("name", "way"), [("plan", "transition"), ("restock", "restock_transition")]
)
def test_the_list_balances_and_the_moves_carry_it_out(plan, name, way):
    rows, moves, change = plan.to_frame(name), plan.moves_frame(name), getattr(plan, way)
    option = next(each for each in plan.options if each.name == name)
    assert (rows.on_hand - rows.send + rows.receive + rows.buy == rows.level + rows.surplus).all()
    by_part = rows.groupby("part")[["send", "receive", "buy", "surplus"]].sum()
    assert (by_part.send == by_part.receive).all() and not (by_part.buy * by_part.surplus).any()
    indexed = rows.set_index(["part", "site"])
    for column, end in (("send", "from"), ("receive", "to")):
        assert (
            moves.groupby(["part", end]).units.sum().to_dict()
            == indexed[column][lambda s: s > 0].to_dict()
        )
    assert rows.on_hand.sum() == NETWORK.stock["On hand"].sum()
    assert (rows.price * rows.level).sum() == pytest.approx(option.stock_value)
    assert (
        (rows.price * rows.buy).sum()
        == change.buy_value
        == pytest.approx(-sum(change.cash.values()))
    )
    first, second, third = change.saving_by_year
    holding = sum(change.surplus_cost.values())
    assert first == pytest.approx(option.saving - holding - change.move_cost)
    assert {name for name, cost in change.surplus_cost.items() if cost} == set(
        rows.site[rows.surplus > 0].replace("Central", "distributor")
    )
    assert first < second < third <= option.saving


def test_where_lending_adds_nothing_the_list_without_it_is_written_too(tmp_path):
    dear_loans = {"costs.transshipment": 1e7}
    result = made_up(6, 3, seed=1).plan(dear_loans, out=tmp_path / "list.csv", **LEVELS_ONLY)
    assert result.recommended_option == "restock" and '"restock"' in str(result)
    first, own, moves = (
        pd.read_csv(tmp_path / f"list{name}.csv") for name in ("", "-restock", "-restock-moves")
    )
    levels = first.set_index(["part", "site"]).level_without_lending.to_dict()
    assert own.set_index(["part", "site"]).level.to_dict().items() <= levels.items()
    assert moves.units.sum() == own.send.sum() > 0
    with pytest.raises(stackelberg.InputError, match="option must be"):
        result.to_frame("today")


def test_a_saving_that_rests_on_todays_emergency_freight_is_pointed_out(plan):
    """With no stock anywhere today, every order is an emergency, which costs 450 more."""
    network = made_up(6, 3, seed=1)
    network.stock[["Max", "On hand"]] = 0
    network.parts["Lead time (days)"] = 10
    cheap_waits = {"costs.waiting": 0.01, "catalog.waiting_by": {}}
    result = network.plan(cheap_waits, **LEVELS_ONLY)
    orders = 365.25 * sum(row.figures.customers for row in result._rows)
    assert result.breakdown["today"].emergency_freight == pytest.approx(450 * orders, rel=0.02)
    assert "Emergency freight falls by" in str(result) and "Emergency freight" not in str(plan)


def test_a_surplus_of_one_unit_lasts_until_the_first_order():
    row = PartRow(None, (), Figures(1.0, 30.0, 0.5 / 365.25, None, None))
    expected = -np.diff(np.exp(-0.5 * np.arange(4))) / 0.5
    assert surplus_left(row, 1, stackelberg.example("network")) == pytest.approx(expected, rel=1e-3)


def test_a_part_without_demand_is_planned_and_its_surplus_is_dead_stock():
    dead = ["OLD", "Old press", 90_000, 60, "Normal"]
    network = NETWORK._replace(
        parts=pd.concat([NETWORK.parts, pd.DataFrame([dead], columns=NETWORK.parts.columns)]),
        stock=pd.concat(
            [NETWORK.stock, pd.DataFrame([["OLD", "D002", 6, 7]], columns=NETWORK.stock.columns)]
        ),
    )
    result = network.plan(**LEVELS_ONLY)
    first, rows = result.dead_stock[0], result.to_frame().query("part == 'OLD'")
    assert (first.part, first.description, first.units) == (
        "OLD",
        "Old press",
        7 - rows.level.sum(),
    )
    assert first.units >= 6 and rows.dead_stock.all()


def test_a_part_that_was_never_ordered_is_not_forecast_above_one_that_was():
    network = made_up(150, 2, seed=4)
    counts = network.log["Part no"].value_counts()
    parts = network.parts[network.parts["Part no"].isin(counts.index)]
    stock = network.stock[network.stock["Part no"].isin(counts.index)].copy()
    parts = pd.concat([parts, parts[:1].assign(**{"Part no": "OLD"})])
    stock.loc[-1] = "OLD", "Central", 1, 1
    rows = network._replace(parts=parts, stock=stock).plan(**LEVELS_ONLY | {"demands": 1000})._rows
    rates = {row.part.id: row.figures.customers for row in rows}
    assert 0 < rates["OLD"] <= 1.000001 * rates[counts[counts == 1].index[0]]


@pytest.fixture
def small_samples(monkeypatch):
    stages = Stage(4, 8, 0, True), Stage(6, 8, 1, True), Stage(12, 8, 2)
    monkeypatch.setattr(terms, "STAGES", Stages(*stages))
    monkeypatch.setattr(terms, "WITHOUT_TERMS", Stage(8, 8, 3))


def test_a_tariff_replaces_the_scenarios_own_loan_price(small_samples):
    network = made_up(3, 3, seed=1)
    free, priced = (network.plan({"game.transshipment_price": p}, **QUICK) for p in (0, 2000))
    assert priced.options[1].gain != pytest.approx(free.options[1].gain)
    assert priced.lump_sums == pytest.approx(free.lump_sums)


def test_a_users_own_tariff_shows_its_terms_and_gains_whatever_is_recommended(small_samples):
    fee = {"payer": "D001", "payee": "distributor", "amount": 123_456}
    tariff = {"holding_subsidy_share": {"D002": 0.25}, "payments": [fee]}
    result = made_up(3, 3, seed=1).plan({"contract": tariff}, details=True, **QUICK)
    assert result.recommended_option != "plan" and "in proportion" not in str(result)
    gain = rounded(*(vars(result.options[-1])[key]["D001"] for key in ("gain", "gain_error")), True)
    assert ["D001", "0%", "-123,456", gain] in [line.split() for line in str(result).splitlines()]


def test_under_the_contract_nobody_loses_and_dealers_stay_near_the_plan(
    truth, small_samples, tmp_path
):
    result = NETWORK.plan(write_contract=tmp_path / "deal.toml", **QUICK)
    contract, scenario = result.contract, result._scenario
    tariff = contract.transshipment_price_years, contract.holding_subsidy_share["D001"]
    gains = true_costs(truth, scenario, "today") - true_costs(truth, scenario, "plan", tariff)
    gains += list(contract.transfer.values())
    assert gains.min() > 0 and sum(contract.transfer.values()) == pytest.approx(0, abs=1e-3)
    assert not (result.options[-1].hurt or result.options[-1].undecided)
    assert result.saving_without_terms < contract.saving_per_year
    costly = sorted(truth, key=lambda part: -part.holding * part.level.sum())[:3]
    selfish = sum(selfish_cost(part, scenario, tariff) for part in costly)
    assert selfish < 1.15 * true_costs(costly, scenario, "plan").sum()

    signed = stackelberg.Scenario.from_file(tmp_path / "deal.toml")
    again = stackelberg.plan(
        signed, NETWORK.log, attributes=NETWORK.parts, stock=NETWORK.stock, **QUICK
    )
    assert again.tariffs == () and again.options[-1].gain == pytest.approx(
        result.options[-1].gain, abs=0.1
    )


@pytest.mark.parametrize("target", [{"fill_rate": 0.9}, {"wait": 0.3}])
def test_the_plan_itself_meets_a_target_and_not_by_far(target):
    changes = {"target": target, "costs.waiting": None, "catalog.waiting_by": {}}
    result = made_up(8, 3, seed=1).plan(changes, **LEVELS_ONLY)
    today, *_, plan = result.options
    assert (today.meets_target, plan.meets_target) == (False, True)
    assert plan.fill_rate < 0.95 if "fill_rate" in target else plan.wait > 0.2
    assert result.implied_waiting_cost > 0


def test_a_target_is_met_when_freight_is_free():
    """The seed then rests on the waiting cost, which the search for the target changes."""
    changes = {"target": {"fill_rate": 0.95}, "costs.waiting": None, "catalog.waiting_by": {}}
    changes |= {"costs.emergency": 0, "costs.regular": 0}
    for seed in range(3):
        result = made_up(4, 3, seed=seed).plan(changes, **LEVELS_ONLY | {"demands": 1000})
        assert result.options[-1].meets_target


def test_borrowed_years_predict_what_bunches_cost_and_poisson_orders_do_not(monkeypatch):
    network = made_up(100, 4, years=12, seed=0, bunches=0.8)
    options = LEVELS_ONLY | {"backtest": 96, "demands": 1000}
    result = network.plan(**options)
    assert result.order_times == "borrowed years" and "knowledge of those" in " ".join(
        repr(result).split()
    )
    test = result.backtest
    assert test.replayed["plan"] == pytest.approx(test.predicted["plan"], rel=0.25)
    monkeypatch.setattr("stackelberg.plans.demand.years_of", lambda *_: None)
    poisson = network.plan(**options).backtest
    assert poisson.replayed["plan"] > 1.4 * poisson.predicted["plan"]
    assert poisson.replayed["plan"] > test.replayed["plan"]


def test_neither_order_nor_names_nor_units_change_the_plan(plan):
    def renamed(table):
        table = table.sample(frac=1, random_state=0)
        table = table.replace({"D001": "Zed", "D004": "Abe"})
        return table.assign(**{"Part no": "X" + table["Part no"].str[::-1]})

    costs = stackelberg.example("network").to_dict()["costs"]
    changes = {f"costs.{name}": 3 * cost for name, cost in costs.items()}
    changes |= {
        "time_unit": "week",
        "times.regular": 1,
        "times.emergency": 2 / 7,
        "costs.waiting": 4200,
    }
    changes["catalog.waiting_by"] = {"Criticality": {"Critical": 42_000, "Normal": 4200}}
    log, parts, stock = map(renamed, NETWORK[:3])
    other = NETWORK._replace(log=log, parts=parts.assign(Price=3 * parts.Price), stock=stock)
    result = other.plan(changes, **LEVELS_ONLY)
    assert [each.cost / 3 for each in result.options] == pytest.approx(
        [each.cost for each in plan.options], rel=1e-4
    )
    assert result.to_frame().level.sum() == plan.to_frame().level.sum()


def test_a_killed_run_resumes_and_two_cores_give_the_same_result(plan, tmp_path, monkeypatch):
    out, done, work = tmp_path / "list.csv", [], planner.plan_parts

    def dying(*given):
        if len(done) > 10:
            raise KeyboardInterrupt
        done.extend(given[-1])
        return work(*given)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(planner, "plan_parts", dying)
        NETWORK.plan(out=out, **LEVELS_ONLY)
    (saved,) = tmp_path.iterdir()
    assert len(saved.read_text().splitlines()) == 1 + len(done) < plan.planned
    monkeypatch.setattr("stackelberg.parts.workers.WORTH_PROCESSES", 0)
    resumed = NETWORK.plan(out=out, **LEVELS_ONLY | {"jobs": 2})
    assert resumed.to_dict() == plan.to_dict()
    assert sorted(path.name for path in tmp_path.iterdir()) == [
        f"list{name}.csv" for name in ("-moves", "-restock-moves", "-restock", "")
    ]
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "list-moves.csv"), plan.moves_frame())
