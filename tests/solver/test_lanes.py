"""On one tape, lanes and the scalar replay tally exactly the same."""

import os
import pickle
import subprocess
import sys
from dataclasses import replace

import numba
import numpy as np
import pytest

from stackelberg_solver.chain import FINAL, NEVER, Batch, Chain, Cohort, Profile
from stackelberg_solver.simulation import Rules, SimulationModel, replay
from stackelberg_solver.simulation.donors import draw
from stackelberg_solver.simulation.passes import Pass, one_by_one, run_pass
from stackelberg_solver.simulation.tape import draw_tape
from tests.solver.chains import random_order


def random_profiles(random, chain, depot, count, top=4):
    """With split groups, partial pools and every kind of trigger."""
    profiles = []
    for _ in range(count):
        cohorts = []
        for group, members in enumerate(chain.counts):
            split = int(random.integers(0, members))
            for size in filter(None, (split, members - split)):
                stock = int(random.integers(0, top))
                trigger = NEVER if random.random() < 0.1 else int(random.integers(-3, stock + 1))
                pooled, held = bool(random.random() < 0.8), int(random.choice([0, 0, 1, 2, 500]))
                cohorts.append(Cohort(group, size, stock, trigger, pooled, held))
        profiles.append(Profile(depot, tuple(cohorts)))
    return Batch.of(profiles)


def assert_alike(chain, rules, batch, length=3000):
    tape = draw_tape(chain, rules, 2, length, (1,))
    ours = run_pass(chain, rules, tape, Pass(None, batch, True), 12)
    theirs, _ = one_by_one(chain, rules, tape, batch, 12)
    assert (ours.tallies == theirs.tallies).all()
    assert (ours.seen == theirs.seen).all()
    return theirs.tallies, tape


def random_case(seed, count):
    random = np.random.default_rng(seed)
    counts = tuple(random.integers(1, 6, random.integers(1, 4)).tolist())
    rates = tuple(random.uniform(0.002, 0.03, len(counts)).tolist())
    supply, regular, emergency = [(30, 7, 2), (30, 7, 7), (30, 7, 0), (0, 7, 2), (9, 0, 0)][
        seed % 5
    ]
    chain = Chain(supply, regular, emergency, counts, rates, (0.0,) * len(counts), 1 + seed % 3 / 2)
    if seed % 2:
        orders = tuple(random_order(random, len(counts)) for _ in counts)
        levels = tuple(random.integers(0, 3, len(counts)).tolist())
        loan = float(random.choice([0, 0.5, 7, 90]))
        chain = replace(chain, transshipment=loan, borrows_from=orders, hold_back=levels)
    rules = Rules([1.0, 0.0, 0.5, 2.0][seed // 2 % 4], donor_by_cover=seed % 7 > 3)
    return chain, rules, random_profiles(random, chain, int(random.integers(0, 5)), count)


@pytest.mark.parametrize("seed", range(80))
def test_random_chains(seed):
    assert_alike(*random_case(seed, [128, 50, 32, 3, 1][seed // 16]))


def test_on_a_generic_processor(tmp_path):
    """Only lanes use vector instructions, so only they are compiled for it."""
    cases = [
        (chain, rules, draw_tape(chain, rules, 2, 3000, (1,)), batch)
        for chain, rules, batch in (random_case(seed, 100) for seed in range(8))
    ]
    code = (
        "import pickle, sys\n"
        "from stackelberg_solver.simulation.passes import Pass, run_pass\n"
        "cases = pickle.load(sys.stdin.buffer)\n"
        "found = [run_pass(*case, Pass(None, batch, True), 12) for *case, batch in cases]\n"
        "pickle.dump(found, sys.stdout.buffer)"
    )
    generic = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    generic |= {"NUMBA_OPT": "0", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, input=pickle.dumps(cases), env=generic, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    for case, ours in zip(cases, pickle.loads(done.stdout), strict=True):
        theirs, _ = one_by_one(*case, 12)
        assert (ours.tallies == theirs.tallies).all()
        assert (ours.seen == theirs.seen).all()


@pytest.mark.parametrize(
    ("rate", "size", "top"), [(2.0, 1, 4), (0.02, 1, 300), (0.02, 1, 10**5), (1e-4, 900, 4)]
)
def test_long_queues_and_high_stocks_do_not_overflow(rate, size, top):
    chain = Chain(100, 7, 2, (1, 2), (rate, rate / 9), (0.0, 0.0), size)
    batch = random_profiles(np.random.default_rng(0), chain, 1, 20, top)
    tallies, tape = assert_alike(chain, Rules(), batch, 90_000)
    assert tallies[..., replay.REGULAR].max() > 2**16 or size > 1
    assert top > 127 or (tape.most_open > 127 and tallies[..., replay.WAITED].max() > 2**34)


@pytest.mark.parametrize(("rate", "size"), [(1e-7, 1), (1e-5, 1), (1e-3, 3000)])
def test_waits_are_summed_exactly_across_long_gaps(rate, size):
    chain = Chain(100, 7, 2, (1, 2), (rate, rate / 9), (0.0, 0.0), size)
    assert_alike(chain, Rules(), random_profiles(np.random.default_rng(0), chain, 0, 20), 40_000)


def test_a_result_does_not_depend_on_its_batch():
    chain = Chain(30, 7, 2, (3, 7), (0.02, 0.005), (0.0, 0.0))
    model, random = SimulationModel(20_000, 0, Rules(), 2), np.random.default_rng(0)
    batch = random_profiles(random, chain, 0, 300)._replace(depots=random.integers(0, 2, 300))
    together = model.evaluate(chain, batch, FINAL).samples
    for row in (0, 131, 299):
        lone = Batch(batch.depots[row : row + 1], batch.cohorts[row : row + 1])
        assert (model.evaluate(chain, lone, FINAL).samples[0] == together[row]).all()


def test_the_donor_draw_wraps_around_like_unsigned_integers():
    compiled = numba.njit(lambda state: draw(state, 7))
    for state in (1, 2**32 - 1, 2**63 + 5, 2**64 - 1):
        following = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        assert compiled(np.uint64(state)) == (following, (following >> 32) * 7 >> 32)
