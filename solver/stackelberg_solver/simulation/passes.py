"""Which profiles share a pass over a tape, and in lanes of which width."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stackelberg_solver.chain import STOCK, Batch, Chain, Ints
from stackelberg_solver.simulation import lanes, replay
from stackelberg_solver.simulation.tape import Rules, Tape
from stackelberg_solver.simulation.vectors import BLOCK

WIDE = 4 * BLOCK
_MOST_QUEUED = 2**17  # entries, which bounds the memory of a pass


class Pass(NamedTuple):
    rows: Ints
    batch: Batch
    in_lanes: bool


class Replayed(NamedTuple):
    tallies: Ints
    """[profile, stretch, cohort, column]"""
    seen: Ints
    """[profile, cohort, k]: how often a unit was wanted with net stock k below the stock level."""


def suits_lanes(chain: Chain, rules: Rules) -> bool:
    """Lost sales and the inbound rule are left to the scalar replay."""
    few = sum(chain.counts) <= lanes.MOST_RETAILERS
    return few and not (any(chain.impatient) or rules.wait_for_inbound)


def passes(batch: Batch, together: bool) -> Iterator[Pass]:
    for depot in np.unique(batch.depots):
        same = np.flatnonzero(batch.depots == depot)
        most = WIDE if together else 4
        for rows in (same[start : start + most] for start in range(0, len(same), most)):
            part = Batch(batch.depots[rows], batch.cohorts[rows])
            yield Pass(rows, part, together and len(rows) > 1)


def run_pass(chain: Chain, rules: Rules, tape: Tape, one: Pass, levels: int = 0) -> Replayed:
    """In the narrowest lanes that hold every net stock, or else one profile at a time."""
    reach = max(int(one.batch.cohorts[:, :, STOCK].max()), tape.most_open)
    kinds = [kind for kind in (np.int8, np.int16) if reach < np.iinfo(kind).max]
    if one.in_lanes and kinds and tape.most_open * sum(chain.counts) < _MOST_QUEUED:
        return in_lanes(chain, rules, tape, one.batch, kinds[0], levels)
    return one_by_one(chain, rules, tape, one.batch, levels)[0]


def in_lanes(
    chain: Chain, rules: Rules, tape: Tape, batch: Batch, kind: type, levels: int = 0
) -> Replayed:
    size, width, _ = batch.cohorts.shape
    blocks = (0,) * ((BLOCK if size <= BLOCK else WIDE) // BLOCK)
    work = lanes.workspace(sum(chain.counts), tape.most_open, len(blocks), kind)
    tallies = np.zeros((len(tape.times), size, width, replay.TALLIES), np.int64)
    seen = np.zeros((size, width, levels), np.int64)
    given = (*chain.arrays(), _firsts(chain), rules.donor_by_cover, batch.depots[0], batch.cohorts)
    lanes.replay_lanes(tape, *given, work, blocks, np.iinfo(kind).max, tallies, seen)
    return Replayed(tallies.swapaxes(0, 1), seen)


def one_by_one(
    chain: Chain, rules: Rules, tape: Tape, batch: Batch, levels: int = 0
) -> tuple[Replayed, Ints]:
    """Also returns where the units are at the end: [profile, stretch, place]."""
    size, width, _ = batch.cohorts.shape
    tallies = np.zeros((size, len(tape.times), width, replay.TALLIES), np.int64)
    seen = np.zeros((size, width, levels), np.int64)
    ledgers = np.zeros((size, len(tape.times), replay.LEDGER), np.int64)
    given = (*chain.arrays(), _firsts(chain), (rules.donor_by_cover, rules.wait_for_inbound))
    replay.replay_batch(tape, *given, *batch, tallies, seen, ledgers)
    return Replayed(tallies, seen), ledgers


def _firsts(chain: Chain) -> Ints:
    return np.cumsum([0, *chain.counts], dtype=np.int64)
