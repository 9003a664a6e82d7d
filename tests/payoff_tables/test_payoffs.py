"""`payoffs` against known answers, `evaluate`, `solve` and the scenario's own contract terms."""

import csv
import json
import pickle
import time

import numpy as np
import pytest

import stackelberg
from stackelberg import InputError, LimitError
from tests.brute_force import chain_of, cost_table, policies

STOCKS = {"distributor": range(7), "big": range(5), "small": range(3)}
SMALL = {"distributor": [2, 3], "big": range(3), "small": [1]}
PARTIES = ["distributor", "big", "small"]


@pytest.fixture(scope="module")
def exact():
    return stackelberg.payoffs(stackelberg.example(), stocks=STOCKS, model="refined")


@pytest.fixture(scope="module")
def simulated():
    return stackelberg.payoffs(stackelberg.example(), stocks=SMALL, demands=40_000)


def test_the_order_of_moves_gives_the_known_costs(exact):
    assert len(exact.to_frame()) == 630
    assert exact.equilibria().cost_chain.item() == pytest.approx(193.8, abs=0.05)
    together = exact.equilibria([["distributor"], ["big", "small"]])
    assert together.cost_chain.item() == pytest.approx(214.9, abs=0.05)
    with pytest.warns(UserWarning, match="edge of the box for the distributor"):
        retailers_first = exact.equilibria([["big", "small"], ["distributor"]])
    assert retailers_first.cost_chain.item() == pytest.approx(310.0, abs=0.05)
    assert (retailers_first.on_edge.item(), together.on_edge.item()) == (True, False)


def test_every_cost_is_that_of_plain_formulas(exact):
    expected = cost_table(stackelberg.example(), 6, [policies(4), policies(2)])
    costs = exact.to_frame()[[f"cost_{name}" for name in PARTIES]].to_numpy()
    assert costs == pytest.approx(np.array(list(expected.values())), rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "model"),
    [
        ({}, "refined"),
        ({}, "simulation"),
        ({"orders.size": 3, "orders.pack": 2}, "simulation"),
        ({"outside": {"time": 4, "cost": 100}, "retailers.big.impatient": 0.3}, "simulation"),
    ],
)
def test_a_row_is_what_evaluate_says(changes, model, no_lone_moves):
    scenario, options = stackelberg.example().replace(changes), {"model": model, "demands": 20_000}
    stocks, triggers = {"distributor": 2, "big": 4, "small": 2}, {"big": 1, "small": [-1, None]}
    table = stackelberg.payoffs(scenario, stocks=stocks, triggers=triggers, **options)
    for row, trigger in zip(table.rows, (None, -1), strict=True):
        given = {"big": (4, 1), "small": (2, trigger)}
        outcome = stackelberg.evaluate(scenario, depot=2, policies=given, **options)
        assert row["trigger_small"] == trigger
        assert row["cost_chain"] == pytest.approx(outcome.total_cost)
        assert row["cost_chain_error"] == pytest.approx(outcome.total_cost_error)
        for group, own in zip(scenario.retailers, outcome.retailers, strict=True):
            units = group.demand * scenario.orders.mean
            figures = ("cost", "fill_rate", "backorders", "emergencies", "borrowed")
            assert [row[f"{name}_{own.name}"] for name in figures] == pytest.approx(
                [
                    own.cost,
                    own.fill_rate,
                    own.backorders,
                    units * own.emergency_share,
                    units * own.alpha,
                ]
            )
        lent, borrowed = (3 * row[f"{k}_big"] + 7 * row[f"{k}_small"] for k in ("lent", "borrowed"))
        assert lent == pytest.approx(borrowed)


@pytest.mark.parametrize("seed", range(6))
def test_the_default_box_holds_the_equilibrium_of_solve(seed):
    random = np.random.default_rng(seed)
    groups = [
        {"count": int(random.integers(1, 4)), "demand": random.uniform(0.005, 0.03), "tier": tier}
        for tier in (1, 1 + seed % 2)
    ]
    groups[0] |= {"trigger": -1} if seed == 4 else {}
    scenario = chain_of(*groups, holding=random.uniform(10, 60), share=random.uniform(0.2, 0.9))
    options = {"model": "refined", "sharing": seed != 5}
    outcome = stackelberg.solve(scenario, **options)
    table = stackelberg.payoffs(scenario, **options)
    row = table.rows[table.outcomes[0].row]
    assert [(row[f"stock_{r.name}"], row[f"trigger_{r.name}"]) for r in outcome.retailers] == [
        (r.stock, r.trigger) for r in outcome.retailers
    ]
    assert (row["stock_distributor"], table.outcomes[0].on_edge) == (outcome.distributor.stock, ())


def test_a_users_contract_is_the_scenarios_own_with_the_same_errors(simulated):
    terms = {"game.transshipment_price": 900, "game.holding_subsidy": {"big": 4}}
    built_in = stackelberg.payoffs(
        stackelberg.example().replace(terms), stocks=SMALL, demands=40_000
    )
    own = simulated.with_costs(
        lambda f: {
            "distributor": f.cost_distributor + 3 * 4 * f.stock_big,
            "big": f.cost_big + 900 * (f.borrowed_big - f.lent_big) - 4 * f.stock_big,
            "small": f.cost_small + 900 * (f.borrowed_small - f.lent_small),
        }
    )
    assert own.to_frame().to_numpy() == pytest.approx(built_in.to_frame().to_numpy())
    ours, theirs = own.difference(4, 1), built_in.difference(4, 1)
    assert ours.change_error.tolist() == pytest.approx(theirs.change_error.tolist())
    assert ours.verdict.tolist() == theirs.verdict.tolist()
    assert (own.own_costs, simulated.own_costs, own.run) == (True, False, simulated.run)


def test_the_error_of_a_difference_in_fill_rates_matches_its_spread_over_seeds():
    """Independent runs give the true spread, which the batches of one run must predict."""
    stocks, changes, errors, apart = {"distributor": 2, "big": 2, "small": 1}, [], [], []
    for seed in range(24):
        table = stackelberg.payoffs(stackelberg.example(), stocks=stocks, demands=8_000, seed=seed)
        own = table.with_costs(lambda f: {"big": (100 * f.fill_rate_big) ** 2})
        change, error, _ = own.difference(1, 0).loc["big"]
        changes.append(change)
        errors.append(error)
        apart.append(np.hypot(*own.to_frame().cost_big_error[:2]))
    assert 2.04 * np.std(changes, ddof=1) == pytest.approx(np.mean(errors), rel=0.35)
    assert np.mean(errors) < 0.8 * np.mean(apart)


def test_a_function_may_sort_or_change_its_frame(simulated):
    def untidy(frame):
        frame["cost_big"] *= 2
        frame.loc[:, "stock_big"] = 9
        return {"big": frame.sort_values("cost_small").cost_big}

    before = simulated.to_frame()
    assert simulated.with_costs(untidy).to_frame().cost_big.tolist() == pytest.approx(
        (2 * before.cost_big).tolist()
    )
    assert simulated.to_frame().equals(before)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda f: f.cost_big, "must return a dict"),
        (lambda f: {}, "must return a dict"),
        (lambda f: {"bigg": f.cost_big}, "no party 'bigg'; did you mean 'big'"),
        (lambda f: {"big": f.cost_big[:3]}, r"each of the 24 rows; got the shape \(3,\)"),
        (lambda f: {"big": f.cost_big.sum()}, "got a single number"),
        (lambda f: {"big": f[["cost_big", "cost_small"]]}, r"the shape \(24, 2\)"),
        (lambda f: {"big": f.set_index("stock_big").cost_big}, "keep the index"),
        (lambda f: {"big": ["dear"] * len(f)}, "real numbers"),
        (lambda f: {"big": f.cost_big.where(f.stock_big != 1)}, "big is nan in row 2,"),
        (lambda f: {"big": f.cost_big / f.stock_big}, "big is inf in row 0,"),
        ({"big": 1}, "takes a function"),
    ],
)
def test_a_bad_cost_function_gets_a_clear_error(simulated, function, message):
    with pytest.raises(InputError, match=message):
        simulated.with_costs(function)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"stocks": {"bg": [1]}}, "no party 'bg'; did you mean 'big'"),
        ({"stocks": [1, 2]}, "must map names to lists"),
        ({"stocks": {"big": []}}, "at least one level"),
        ({"stocks": {"big": [0.5]}}, "whole numbers"),
        ({"stocks": {"big": [-1]}}, "whole numbers from 0"),
        ({"triggers": {"distributor": [0]}}, "no group 'distributor'"),
        ({"stocks": SMALL, "triggers": {"big": [5]}}, "big has no policy"),
        ({"stocks": {"small": [1, 2]}}, r"contradict retailers.small.stock \(1\)"),
        ({"out": "table.txt"}, "must end in .csv or .xlsx or .nfg"),
    ],
)
def test_a_bad_box_gets_a_clear_error(options, message):
    with pytest.raises(InputError, match=message):
        stackelberg.payoffs(stackelberg.example().replace({"retailers.small.stock": 1}), **options)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("three-and-seven", {"stocks": {"big": range(10**12)}}),
        ("three-and-seven", {"stocks": {"big": [1_000_000]}}),
        ("three-and-seven", {"stocks": dict.fromkeys(PARTIES, range(20))}),
        ("three-and-seven", {"stocks": STOCKS, "demands": 10**10}),
        ("ten-different", {}),
    ],
)
def test_a_box_past_the_limit_is_refused_at_once(name, options):
    start = time.process_time()
    with pytest.raises(LimitError, match="limit of"):
        stackelberg.payoffs(stackelberg.example(name), **options)
    assert time.process_time() - start < 2


def test_a_group_named_like_a_column_is_refused():
    with pytest.raises(InputError, match="two columns named cost_chain"):
        stackelberg.payoffs(stackelberg.example().replace({"retailers.big.name": "chain"}))


def test_the_file_for_gambit_lists_payoffs_with_the_first_player_fastest(simulated, tmp_path):
    simulated.to_nfg(tmp_path / "game.nfg")
    head, body = (tmp_path / "game.nfg").read_text().split("\n\n")
    assert '{ "distributor" "big" "small" }\n{ { "2" "3" }\n{ "0,-1" "1,-1" "1,0" "2,-1"' in head
    order = ["trigger_small", "stock_big", "trigger_big", "stock_distributor"]
    costs = simulated.to_frame().sort_values(order)[[f"cost_{name}" for name in PARTIES]]
    assert np.array_equal(np.loadtxt(body.splitlines()), -costs.to_numpy())


def test_the_command_writes_the_rows_that_its_json_holds(run, chain_file, tmp_path, simulated):
    box = ["--stocks=distributor=2,3", "--stocks=big=0..2", "--stocks=small=1", "--demands=40000"]
    done = run("payoffs", chain_file, *box, "--out", tmp_path / "rows.csv", "--json")
    rows = json.loads(done.stdout)["rows"]
    written = csv.DictReader((tmp_path / "rows.csv").read_text().splitlines())
    assert [{key: float(text) for key, text in row.items()} for row in written] == rows
    assert tuple(rows) == pickle.loads(pickle.dumps(simulated)).rows
    assert "write a range or a list" in run("payoffs", chain_file, "--stocks=big=0..x").stderr


def test_a_difference_between_two_tables_says_who_gains_from_a_contract(simulated, exact):
    paid = simulated.with_costs(
        lambda f: {"big": f.cost_big - 5, "distributor": f.cost_distributor + 15}
    )
    same_row = paid.difference(1, 1, baseline_in=simulated)
    assert same_row.change.tolist() == pytest.approx([15, -5, 0])
    assert same_row.verdict.tolist()[:2] == ["hurt", "helped"]
    moved, plain = paid.difference(4, 1, baseline_in=simulated), simulated.difference(4, 1)
    assert moved.change.tolist() == pytest.approx(plain.change + [15, -5, 0])
    assert moved.change_error.tolist() == pytest.approx(plain.change_error.tolist())
    for other in (exact, "table"):
        with pytest.raises(InputError, match="same call of payoffs"):
            paid.difference(4, 1, baseline_in=other)
