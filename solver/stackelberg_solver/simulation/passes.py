"""Which profiles share a pass over a tape, and in lanes of which width."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from stackelberg_solver.chain import STOCK, Batch, Chain, Ints
from stackelberg_solver.simulation import lanes, replay
from stackelberg_solver.simulation.network import cohort_rules, network_of
from stackelberg_solver.simulation.tape import Rules, Tape
from stackelberg_solver.simulation.vectors import BLOCK
from stackelberg_solver.simulation.workspace import set_policies, workspace

WIDE = 4 * BLOCK
_SCALAR_PROFILES = 4  # in one pass, so that it takes about as long as one in lanes
_MOST_QUEUED = 2**17  # entries, which bounds the memory of a pass


class Pass(NamedTuple):
    """Profiles that are replayed together, and their `rows` in the batch that they came from."""

    rows: Ints
    batch: Batch
    in_lanes: bool


class Replayed(NamedTuple):
    """What a pass counted on one tape."""

    tallies: Ints
    """[profile, stretch, cohort, column]"""
    seen: Ints
    """[profile, cohort, k]: how often a unit was wanted with net stock k below the stock level."""


def suits_lanes(chain: Chain, rules: Rules) -> bool:
    """Lost sales, an outside source and the inbound rule are left to the scalar replay."""
    few = sum(chain.counts) <= lanes.MOST_RETAILERS
    return few and not (chain.skips_orders or rules.wait_for_inbound)


def passes(chain: Chain, rules: Rules, batch: Batch) -> Iterator[Pass]:
    together = suits_lanes(chain, rules)
    # A lone profile is mostly as quick in lanes, and then the scalar replay is never compiled.
    fewest = 2 if rules.donor_by_cover or chain.order_size > 1 else 1
    for depot in np.unique(batch.depots):
        same = np.flatnonzero(batch.depots == depot)
        most = WIDE if together else _SCALAR_PROFILES
        for rows in (same[start : start + most] for start in range(0, len(same), most)):
            part = Batch(batch.depots[rows], batch.cohorts[rows])
            yield Pass(rows, part, together and len(rows) >= fewest)


def run_pass(chain: Chain, rules: Rules, tape: Tape, one: Pass, levels: int = 0) -> Replayed:
    """Replay in the narrowest lanes that hold every net stock and count, or else one by one."""
    reach = max(int(one.batch.cohorts[:, :, STOCK].max()), tape.most_open, sum(chain.counts))
    kinds = [kind for kind in (np.int8, np.int16) if reach < np.iinfo(kind).max]
    if one.in_lanes and kinds and tape.most_open * sum(chain.counts) < _MOST_QUEUED:
        return in_lanes(chain, rules, tape, one.batch, kinds[0], levels)
    return one_by_one(chain, rules, tape, one.batch, levels)[0]


def in_lanes(
    chain: Chain, rules: Rules, tape: Tape, batch: Batch, kind: type, levels: int = 0
) -> Replayed:
    size, width, _ = batch.cohorts.shape
    blocks = (0,) * ((BLOCK if size <= BLOCK else WIDE) // BLOCK)
    work, queues = workspace(sum(chain.counts), BLOCK * len(blocks), kind, tape.most_open)
    cohort = set_policies(work, cohort_rules(chain, batch))
    tallies = np.zeros((len(tape.times), size, width, replay.TALLIES), np.int64)
    seen = np.zeros((size, width, levels), np.int64)
    given = (tape, network_of(chain, rules), batch.depots[0], work, queues, blocks)
    lanes.replay_lanes(*given, cohort, tallies, seen)
    return Replayed(tallies.swapaxes(0, 1), seen)


def one_by_one(
    chain: Chain, rules: Rules, tape: Tape, batch: Batch, levels: int = 0
) -> tuple[Replayed, replay.State]:
    """Also returns the state in which the last profile ended."""
    size, width, _ = batch.cohorts.shape
    tallies = np.zeros((size, len(tape.times), width, replay.TALLIES), np.int64)
    seen, network = np.zeros((size, width, levels), np.int64), network_of(chain, rules)
    state, cohorts = replay.new_state(network, tape, width), cohort_rules(chain, batch)
    replay.replay_batch(tape, network, batch.depots, cohorts, state, tallies, seen)
    return Replayed(tallies, seen), state
