"""The three models on their own, on one core, beside the plain versions."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

import stackelberg
from experiments.benchmarks.timing import Row, faster, seconds, timed
from experiments.reference import PlainChain, Retailers, plain_paper, plain_refined
from experiments.reference.simpy_chain import simpy_chain
from stackelberg.game.game import Game, chain_of
from stackelberg_solver.chain import Batch, Chain, Cohort, Model, Profile
from stackelberg_solver.paper import PaperModel
from stackelberg_solver.refined import RefinedModel
from stackelberg_solver.simulation import SimulationModel
from stackelberg_solver.simulation.passes import WIDE, in_lanes, one_by_one
from stackelberg_solver.simulation.tape import Rules, draw_tape

THREE_AND_SEVEN = chain_of(stackelberg.example())
POLICIES = Game.of(stackelberg.example()).policies


def _profiles(chain: Chain, pooled: bool = True) -> list[Profile]:
    """420 profiles like those of a search: depot stock up to 6, retailers' up to 2 or 3."""
    policies = [p for stock in range(4) for p in POLICIES.usual(0, stock)]
    random = np.random.default_rng(0)
    profiles = []
    for depot, first, last in product(range(7), policies, policies[:6]):
        between = [policies[k] for k in random.integers(0, 6, len(chain.counts) - 2)]
        chosen = enumerate([first, *between, last])
        profiles.append(
            Profile(depot, tuple(Cohort.of(g, chain.counts[g], p, pooled) for g, p in chosen))
        )
    return profiles


def _each(model: Model, chain: Chain, pooled: bool = True) -> float:
    batch = Batch.of(_profiles(chain, pooled))
    return seconds(partial(model.evaluate, chain, batch, 0), 31) / len(batch.depots)


def _plain(chain: Chain, profile: Profile) -> PlainChain:
    groups = tuple(
        Retailers(chain.demand[g], size, stock, trigger, chain.impatient[g], pooled)
        for g, size, stock, trigger, pooled, _ in profile.cohorts
    )
    return PlainChain(chain.supply, chain.regular, chain.emergency, profile.depot, groups)


def paper() -> Iterator[Row]:
    model, profiles = PaperModel(), _profiles(THREE_AND_SEVEN)
    each = _each(model, THREE_AND_SEVEN)
    yield timed("paper: one 3 + 7 profile, in a batch", 5e-6, each)
    plain = [_plain(THREE_AND_SEVEN, profile) for profile in profiles]
    slow = seconds(lambda: [plain_paper(chain) for chain in plain], 3) / len(plain)
    yield faster("... beside plain Python", 100, slow / each)


def refined() -> Iterator[Row]:
    model, lost = RefinedModel(), chain_of(stackelberg.example("lost-sales"))
    ten, worst = chain_of(stackelberg.example("ten-different")), 0.0
    for work, target, chain, pooled in (
        ("refined: one 3 + 7 profile with sharing, in a batch", 15e-6, THREE_AND_SEVEN, True),
        ("... without sharing", 2e-6, THREE_AND_SEVEN, False),
        ("... with lost sales", 100e-6, lost, True),
        ("... of ten different retailers", 80e-6, ten, True),
    ):
        yield timed(work, target, _each(model, chain, pooled))
        some = _profiles(chain, pooled)[::13]
        for profile, values in zip(
            some, model.evaluate(chain, Batch.of(some), 0).values, strict=True
        ):
            plain = [
                [s.alpha, s.beta, s.emergency, s.backorders, s.lost_sales]
                for s in plain_refined(_plain(chain, profile))
            ]
            worst = max(worst, np.abs(values[:, :5] - plain).max())
    yield "... largest difference from the untuned version", "1e-06", f"{worst:.0e}", worst <= 1e-6


def simulation() -> Iterator[Row]:
    """Ten retailers and a distributor's stock of 3. Drawing the tape is left out of both sides."""
    chain, rules = THREE_AND_SEVEN, Rules()
    policies = [p for stock in range(5) for p in POLICIES.usual(0, stock)]
    profiles = [
        Profile(3, (Cohort.of(0, 3, big, True), Cohort.of(1, 7, small, True)))
        for big, small in product(policies, repeat=2)
    ][-WIDE:]
    tape = draw_tape(chain, rules, 1, 65_536, (0,))
    few, full = Batch.of(profiles[::16]), Batch.of(profiles)
    scalar = (
        tape.times.size * len(few.depots) / seconds(partial(one_by_one, chain, rules, tape, few))
    )
    lanes = (
        tape.times.size * WIDE / seconds(partial(in_lanes, chain, rules, tape, full, np.int8), 15)
    )
    simpy = 50_000 / seconds(partial(simpy_chain, _plain(chain, profiles[10]), 50_000, 0), 3)
    work = "simulation: demands a second in the scalar replay, ten retailers"
    yield work, "20 million", f"{scalar / 1e6:.0f} million", scalar >= 20e6
    yield faster(
        f"a full pass in lanes, {lanes / 1e6:.0f} million, beside that", 25, lanes / scalar
    )
    yield faster("... beside SimPy", 5000, lanes / simpy)
    network = replace(chain, transshipment=0.5, hold_back=(1, 0), borrows_from=(((0,), (1,)),) * 2)
    plain, ordered = (
        seconds(partial(in_lanes, each, rules, tape, full, np.int8), 31)
        for each in (chain, network)
    )
    work = "... its time with a lending order, a hold-back level and a loan time, over that without"
    yield work, "1.3", f"{ordered / plain:.2f}", ordered <= 1.3 * plain
    ratio = _among_many(5) / _among_many(0)
    yield (
        "one lender among 10,000 retailers: time over that with none",
        "2",
        f"{ratio:.2f}",
        ratio <= 2,
    )


def _among_many(stock: int) -> float:
    chain = Chain(30, 7, 2, (9_999, 1), (1e-5, 1e-5), (0.0, 0.0))
    profile = Profile(0, (Cohort(0, 9_999, 0, -1, True), Cohort(1, 1, stock, -1, True)))
    model = SimulationModel(1_000_000, 0, Rules())
    return seconds(partial(model.evaluate, chain, Batch.of([profile]), model.top_effort))
