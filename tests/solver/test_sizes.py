"""Orders whose units follow a table."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import stackelberg
from stackelberg_solver.chain import ALPHA, BACKORDERS, FINAL, Batch, Chain, Cohort, Profile
from stackelberg_solver.compound import compound_law
from stackelberg_solver.simulation import Rules, SimulationModel
from stackelberg_solver.simulation.runs import Run
from tests.solver.test_lanes import assert_alike, random_profiles

SIZES = ((1, 0.7), (4, 0.25), (40, 0.05))
HEAVY = ((1, 0.9), (3, 0.09), (30, 0.009), (400, 0.001))
TEN = Chain(30, 7, 2, (3, 7), (0.02, 0.04 / 7), (0.0, 0.0), sizes=HEAVY)


def convolved(mean, sizes, length=3000):
    """The orders of each size are Poisson, and independent of the others."""
    law = np.ones(1)
    for units, chance in sizes:
        own = np.zeros(length)
        own[::units] = stats.poisson.pmf(np.arange(len(own[::units])), mean * chance)
        law = np.convolve(law, own)[:length]
    return law


@pytest.mark.parametrize(("mean", "sizes"), [(0.7, SIZES), (30, SIZES), (2, HEAVY), (3, ((5, 1),))])
def test_the_compound_law(mean, sizes):
    ours, theirs = compound_law(mean, sizes, 1e-9), convolved(mean, sizes)
    assert ours == pytest.approx(theirs[: len(ours)], abs=1e-9)
    assert theirs[len(ours) :].sum() < 1e-9


@pytest.mark.parametrize("spread", [0.0, 1.0])
def test_one_retailer_has_a_compound_poisson_backlog(spread):
    chain = Chain(30, 5, 5, (1,), (0.02,), (0.0,), sizes=SIZES)
    batch = Batch.of([Profile(0, (Cohort(0, 1, 6, -1, False),))])
    found = SimulationModel(400_000, 0, Rules(spread)).evaluate(chain, batch, FINAL)
    exact = convolved(0.7, SIZES) @ np.maximum(np.arange(3000) - 6, 0)
    assert found.values[0, 0, BACKORDERS] == pytest.approx(exact, rel=0.02)


def test_a_geometric_table_gives_a_separate_prototypes_figures():
    chain = replace(TEN, sizes=tuple((n, 0.25 * 0.75 ** (n - 1)) for n in range(1, 90)))
    batch = Batch.of([Profile(12, (Cohort(0, 3, 4, 3, True), Cohort(1, 7, 4, -1, True)))])
    values = SimulationModel(500_000, 0, Rules()).evaluate(chain, batch, FINAL).values[0]
    assert values[:, ALPHA] == pytest.approx([0.549, 0.309], rel=0.015)
    assert values[:, BACKORDERS] == pytest.approx([0.0751, 0.0286], rel=0.03)


def test_packs_keep_the_mean():
    chain = Chain(30, 7, 2, (1,), (1.0,), (0.0,), pack=3, sizes=SIZES).in_packs()
    rates = {packs: chance * chain.demand[0] for packs, chance in chain.sizes}
    assert rates == pytest.approx(
        {1: 0.7 / 3 + 0.25 * 2 / 3, 2: 0.25 / 3, 13: 0.1 / 3, 14: 0.05 / 3}
    )
    assert chain.demand[0] * chain.order_size * 3 == pytest.approx(3.7)


def test_the_largest_orders_are_dealt_evenly():
    run = Run(TEN, Rules(), 100_000 * TEN.order_size, (0,))
    by_batch, by_retailer = [], np.zeros(10)
    for tape in map(run.tape, range(run.tapes)):
        for times, retailers, first in zip(tape.times, tape.retailers, tape.warm_ups, strict=True):
            _, starts, units = np.unique(times[first:], return_index=True, return_counts=True)
            giants = starts[(units == 400) & ~np.isnan(times[first:][starts])]
            by_batch.append(len(giants))
            by_retailer += np.bincount(retailers[first:][giants], minlength=10)
    assert set(by_batch) == {3, 4}
    assert by_retailer == pytest.approx([20] * 3 + [40 / 7] * 7, abs=2)


def test_lanes_hold_backlogs_past_eight_bits():
    _, tape = assert_alike(TEN, Rules(), random_profiles(np.random.default_rng(0), TEN, 9, 20, 200))
    assert 400 < tape.most_open < 2**15


def test_no_more_is_borrowed_than_the_bound_allows():
    chain = replace(TEN, sizes=SIZES)
    batch = Batch.of([Profile(8, (Cohort(0, 3, 0, -1, True), Cohort(1, 7, 999, -1, True)))])
    model = SimulationModel(200_000, 0, Rules())
    borrowed = model.evaluate(chain, batch, FINAL).values[0, 0, 0]
    assert borrowed == pytest.approx(model.lendable(chain, 8), rel=0.01)


def test_a_scenario_with_sizes_is_simulated():
    scenario = stackelberg.example().replace({"orders.sizes": dict(SIZES)})
    assert scenario.to_dict()["orders"] == {"sizes": {"1": 0.7, "4": 0.25, "40": 0.05}}
    assert scenario.replace({}).orders.mean == pytest.approx(3.7)
    assert stackelberg.solve(scenario, demands=2000).model == "simulation"
    with pytest.raises(stackelberg.InputError, match="cannot follow orders.sizes"):
        stackelberg.solve(scenario, model="paper")


@pytest.mark.parametrize(
    ("orders", "message"),
    [
        ({"sizes": {"2": 1}, "size": 2}, "only one of them"),
        ({"sizes": {"1": 0.5, "2": 0.3}}, "add up to 1, not 0.8"),
        ({"sizes": {"1": 70, "2": 30}}, "for 70% write 0.7"),
        ({"sizes": {"0": 1}}, "whole numbers from 1"),
        ({"sizes": {"1": {"5": 1}}}, "not 1.5"),
        ({"sizes": [1, 2]}, "units and their chances"),
        ({"sizes": {"2": 1}, "pack": 3}, "above the mean of orders.sizes"),
    ],
)
def test_bad_sizes(orders, message):
    with pytest.raises(stackelberg.InputError, match=message):
        stackelberg.example().replace({"orders": orders})
