"""`plan` on made-up networks: what its list really costs, and how its time grows."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import stackelberg
from experiments.benchmarks.timing import Row, command, used
from experiments.benchmarks.true_costs import selfish_cost, true_parts, yearly_costs
from experiments.networks import made_up

_PLAYED = 40  # Selfish play at the true rates is tried on this many parts.


def known_network(folder: Path) -> Iterator[Row]:
    """Time `plan` on a network whose true rates are known, and judge its list at those rates.

    The folder must hold chain.toml, log.csv, parts.csv, stock.csv and true-rates.csv.
    """
    files = "--attributes", folder / "parts.csv", "--stock", folder / "stock.csv"
    line = "plan", folder / "chain.toml", folder / "log.csv", *files, "--jobs", 2
    yield used("`plan --no-contract`", 30, command(*line, "--no-contract", runs=1))
    yield used("`plan`", 120, command(*line, runs=1))
    yield from at_the_true_rates(folder)


def at_the_true_rates(folder: Path) -> Iterator[Row]:
    scenario = stackelberg.Scenario.from_file(folder / "chain.toml")
    result = stackelberg.plan(
        scenario, folder / "log.csv", attributes=folder / "parts.csv", stock=folder / "stock.csv"
    )
    assert isinstance(result, stackelberg.StockPlan) and (contract := result.contract)
    terms = contract.transshipment_price_years, max(contract.holding_subsidy_share.values())
    tables = (pd.read_csv(folder / name, index_col=0) for name in ("true-rates.csv", "parts.csv"))
    parts = list(true_parts(result, *tables))
    today = np.array(
        [yearly_costs(p, scenario, p.today[None], 0 * p.today[None] - 1, False)[0] for p in parts]
    )
    plan = np.array(
        [yearly_costs(p, scenario, p.level[None], p.trigger[None], True, terms)[0] for p in parts]
    )
    predicted = [f"{result.options[n].cost / 1e6:.2f}" for n in (0, -1)]
    yield (
        "... today's true cost, in millions",
        "none",
        f"{today.sum() / 1e6:.2f}; predicted {predicted[0]}",
        True,
    )
    text = f"{plan.sum() / 1e6:.2f}; predicted {predicted[1]}"
    yield "... the list's true cost, in millions", "7.2", text, plan.sum() <= 7.2e6
    gains = (today - plan).sum(axis=0) + list(contract.transfer.values())
    least = float((gains / today.sum(axis=0)).min())
    yield "... the least true gain of a party, over its cost today", "0", f"{least:.0%}", least > 0
    costs = plan.sum(axis=1)
    drawn = np.searchsorted(costs.cumsum(), (np.arange(_PLAYED) + 0.5) / _PLAYED * costs.sum())
    ratio = float(np.mean([selfish_cost(parts[n], scenario, terms) / costs[n] for n in drawn]))
    yield "... selfish play at the true rates, over the plan", "1.05", f"{ratio:.3f}", ratio <= 1.05


def bunches() -> Iterator[Row]:
    """Compare a plan's predicted cost with that of six later years, when orders come in bunches.

    The plan sees the first three years. Four fifths of all orders come in bunches.
    """
    test = made_up(600, 19, years=9, bunches=0.8).plan(contract=False, backtest=72).backtest
    for name in ("plan", "today"):
        ratio = test.replayed[name] / test.predicted[name]
        work = f"`plan` with bunched orders: later cost of {name}, over the prediction"
        yield work, "0.75 to 1.25", f"{ratio:.2f}", abs(ratio - 1) <= 0.25


def large_plans() -> Iterator[Row]:
    for parts, dealers, limit in ((1000, 50, 100), (5000, 50, 300), (1000, 200, 400)):
        with tempfile.TemporaryDirectory() as folder:
            files = made_up(parts, dealers).write(Path(folder))
            options = "--no-contract", "--jobs", 2, "--out", Path(folder) / "list.csv"
            usage = command("plan", *files, *options, runs=1)
        yield used(
            f"`plan --no-contract`, {parts:,} parts at {dealers} dealers", limit, usage, 2000
        )
