from dataclasses import replace

import numpy as np
import pytest

from experiments.reference import PlainChain, Retailers
from experiments.reference.simpy_chain import simpy_chain
from stackelberg.estimation.noise import half_width
from stackelberg_solver.simulation import Rules, SimulationModel, replay
from stackelberg_solver.simulation.donors import NET
from stackelberg_solver.simulation.passes import one_by_one
from stackelberg_solver.simulation.tape import draw_tape
from tests.solver.chains import (
    FORMULAS,
    as_array,
    as_batch,
    exact_case,
    measures,
    perform,
    random_chain,
    random_network,
    three_and_seven,
)


def simulation(demands=1_000_000, seed=0, jobs=1, **rules):
    return SimulationModel(demands, seed, Rules(**rules), jobs)


@pytest.mark.parametrize("spread", [1.0, 0.0, 0.5, 2.0])
def test_the_exact_case_holds_for_any_supply_time(spread):
    chain, law = exact_case()
    found = perform(simulation(supply_spread=spread), chain, distribution=True)
    assert found.values[0, 0, 3] == pytest.approx(0.018524, rel=0.04)
    assert found.outstanding[0, 0, :5] == pytest.approx(law[:5], abs=0.003)


def test_intervals_cover_as_often_as_they_claim():
    chain, covered = exact_case()[0], []
    for seed in range(200):
        samples = perform(simulation(30_000, seed), chain).samples[0, 0]
        covered.append(
            [
                abs(samples[m].mean() - true) <= half_width(samples[m])
                for m, true in ((1, 0.840378), (3, 0.018524))
            ]
        )
    assert np.mean(covered, axis=0) == pytest.approx([0.95, 0.95], abs=0.04)


def test_erlang_loss():
    chain = PlainChain(4, 3, 3, 60, (Retailers(0.5, 1, 2, -1, impatient=1.0),))
    assert measures(simulation(), chain)[0, 4] / 0.5 == pytest.approx(9 / 29, abs=0.002)


def test_the_paper_halves_the_wait_of_slow_movers_that_share():
    chain = PlainChain(30, 7, 2, 0, (Retailers(0.005, 10, 1, -1),))
    found = np.array([measures(model, chain)[0] for model in (simulation(), *FORMULAS)])
    assert found[:, 0] == pytest.approx([0.185, 0.182, 0.185], abs=0.002)
    assert found[:, 3] / 0.005 == pytest.approx([0.36, 0.18, 0.36], abs=0.01)


@pytest.mark.parametrize("seed", range(30))
def test_units_are_conserved(seed):
    plain = random_chain(seed, most_pipeline=30) if seed < 15 else random_network(seed)
    chain, batch = as_batch(plain)
    rules = {"donor_by_cover": seed % 2 == 1, "wait_for_inbound": seed % 3 == 1}
    tape = draw_tape(chain, Rules(), 1, 5000, (seed,))
    (((tally,),), _), state = one_by_one(chain, Rules(**rules), tape, batch)
    *roads, backlog = ((state.queues.ends - state.queues.heads) & state.queues.wrap).tolist()
    shelf, road, net = (
        state.totals[replay.ON_SHELF],
        sum(roads),
        state.retailers.state[:, NET].sum(),
    )
    ordered = state.sources[0] != replay.NOT_ORDERED
    by_delivery = ordered[tape.ordered_by[0]] if chain.skips_orders else np.ones(len(ordered), bool)
    on_order = ordered.sum() - by_delivery[tape.deliveries[0, :-1] < tape.times[0, -1]].sum()
    assert net + road + backlog == sum(group.count * group.stock for group in plain.retailers)
    assert shelf + on_order - backlog == plain.depot
    assert min(shelf, backlog) == 0
    assert tally[:, replay.TRANSSHIPPED].sum() == tally[:, replay.GAVE].sum()
    assert tally[:, replay.ARRIVALS].sum() == 5000


BUSY = three_and_seven(2, (3, 0), (1, -1), scale=2)


@pytest.mark.parametrize(
    ("chain", "rules"),
    [
        (BUSY, {}),
        (BUSY, {"donor_by_cover": True, "supply_spread": 0.0}),
        (replace(BUSY, emergency=5), {"wait_for_inbound": True, "supply_spread": 0.5}),
        (three_and_seven(1, (2, -1), (1, -2), 0.4, (True, False), scale=2), {}),
    ],
)
def test_agrees_with_a_plain_simpy_model(chain, rules):
    demands = 60_000
    ours = perform(simulation(40 * demands, **rules), chain).samples[0, :, :5]
    their_error = ours.std(axis=2) * np.sqrt(40 / 32)
    theirs = as_array(simpy_chain(chain, demands, seed=1, **rules))
    assert (np.abs(theirs - ours.mean(axis=2)) <= 4 * their_error + 1e-12).all()


def test_a_seed_gives_one_result_on_any_number_of_threads():
    one, two, other = (
        measures(simulation(2_000_000, seed, jobs), BUSY) for seed, jobs in ((3, 1), (3, 2), (4, 2))
    )
    assert (one == two).all()
    assert (one != other).any()


def test_policies_meet_the_same_random_numbers():
    alone = three_and_seven(2, (2, 0), (1, -1), pooled=(False, False))
    changed = three_and_seven(2, (4, -1), (1, -1), pooled=(False, False))
    assert (
        measures(simulation(50_000), alone)[1] == measures(simulation(50_000), changed)[1]
    ).all()


@pytest.mark.parametrize("spread", [0.0, 0.5, 1.0])
def test_supply_times_have_the_mean_and_spread_asked_for(spread):
    chain, _ = as_batch(three_and_seven(0, (0, -1), (0, -1), impatient=0.1))
    tape = draw_tape(chain, Rules(supply_spread=spread), 1, 100_000, (0,))
    lags = tape.deliveries[0, :-1] - tape.times[0, tape.ordered_by[0]]
    assert [lags.mean() / 30, lags.std() / 30] == pytest.approx([1, spread], abs=0.02)
    assert np.bincount(tape.retailers[0]) / 100_000 == pytest.approx(
        [0.2] * 3 + [0.4 / 7] * 7, abs=0.005
    )
