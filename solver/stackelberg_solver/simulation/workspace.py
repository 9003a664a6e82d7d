"""The arrays of a pass in lanes, and the narrow sums in which it counts."""

import threading
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from stackelberg_solver.chain import Ints
from stackelberg_solver.compiled import inlined, step, unsigned
from stackelberg_solver.simulation.network import (
    COHORT,
    KEEPS,
    LEVEL,
    MEMBERS,
    NOT_POOLED,
    URGENT_AT,
)
from stackelberg_solver.simulation.queues import Queues, new_queues, push
from stackelberg_solver.simulation.replay import GAVE, REGULAR, TRANSSHIPPED, URGENT, WAITED
from stackelberg_solver.simulation.vectors import anywhere, store, wide_places

Small = NDArray[np.signedinteger]
Blocks = tuple[int, ...]
Mask = Any

# Rows of `Lanes.policy` and of `Lanes.counts`, for each retailer.
STOCK, TRIGGER, KEEP, POOLED, POLICY = range(5)
URGENT_COUNT, BORROWED_COUNT, GAVE_COUNT, COUNTERS = range(4)
MOST_TICKS = 2**32 - 1

_spare = threading.local()


class Lanes(NamedTuple):
    """The state of a pass. Arrays are [retailer, lane] unless noted."""

    net: Small
    policy: Small  # [retailer and row, lane]; a retailer can give while its net is above KEEP
    givers: Small  # [1, lane]: how many can give
    reserve: Small  # stands in for KEEP where a lending order or the cover rule picks the donor
    waited: NDArray[np.uint32]  # ends less starts, which is exact while the true total fits
    counts: NDArray[np.uint16]  # [retailer and row, lane]
    demands: Ints  # [retailer]
    places: NDArray[np.uint32]  # [2, lane]: its column in `waited`, and in `counts`
    masks: Small  # [entry, lane]: the lanes in which an entry of a queue exists
    order: Ints  # [retailer]: room for the cover rule, as is the next
    covers: NDArray[np.float32]  # [2, lane]: the most cover so far, and who has it


def workspace(retailers: int, width: int, kind: type, most_open: int) -> tuple[Lanes, Queues]:
    """A thread uses its last one again if it can, since fresh memory is slow."""
    key = retailers, width, kind, most_open
    if getattr(_spare, "key", None) != key:
        # A demand that is still open may have an entry for each retailer, in different lanes.
        queues, rows = new_queues(most_open * retailers), (retailers, width)
        lanes = Lanes(
            net=_aligned(rows, kind),
            policy=_aligned((POLICY * retailers, width), kind),
            givers=_aligned((1, width), kind),
            reserve=_aligned(rows, kind),
            waited=_aligned(rows, np.uint32),
            counts=_aligned((COUNTERS * retailers, width), np.uint16),
            demands=np.zeros(retailers, np.int64),
            places=np.array(
                [wide_places(width, wide // np.dtype(kind).itemsize) for wide in (4, 2)]
            ),
            masks=_aligned((len(queues.due), width), kind),
            order=np.zeros(retailers, np.int64),
            covers=np.zeros((2, width), np.float32),
        )
        _spare.key, _spare.arrays = key, (lanes, queues)
    return _spare.arrays


def _aligned(shape: tuple[int, int], kind: type) -> Any:
    """Rows that straddle no cache line."""
    size = shape[0] * shape[1] * np.dtype(kind).itemsize
    memory = np.empty(size + 64, np.uint8)
    start = -memory.__array_interface__["data"][0] % 64
    return memory[start : start + size].view(kind).reshape(shape)


def set_policies(lanes: Lanes, cohorts: Ints) -> Ints:
    """From `cohort_rules`. Returns the cohort of each [retailer, profile]."""
    widest, rules = np.iinfo(lanes.net.dtype).max, cohorts.reshape(-1, cohorts.shape[2])
    rows = np.clip(rules[:, [LEVEL, URGENT_AT, KEEPS, KEEPS]], -widest - 1, widest)
    rows[:, POOLED] = np.where(rules[:, KEEPS] == NOT_POOLED, 0, -1)
    each = np.repeat(rows.astype(lanes.net.dtype), rules[:, MEMBERS], axis=0)
    lanes.policy[:, : len(cohorts)] = each.reshape(len(cohorts), -1).T
    # Spare lanes repeat the first profile, and so add no event.
    lanes.policy[:, len(cohorts) :] = lanes.policy[:, :1]
    return np.repeat(rules[:, COHORT], rules[:, MEMBERS]).reshape(len(cohorts), -1).T.copy()


@inlined
def push_lanes(masks: Small, queues: Queues, queue: int, due: float, i: int, mask: Mask) -> None:
    """Add an entry to a queue in the lanes of the mask, if it has any."""
    store(masks, push(queues, queue, due, unsigned(i), anywhere(mask)), mask)


@step
def empty_sums(lanes: Lanes, cohort: Ints, tallies: Ints, counted: bool, now: int) -> None:
    """Move the narrow sums to `tallies[lane, cohort]`. Waits under way are cut at `now`."""
    for i in range(len(lanes.net)):
        counts = lanes.counts[COUNTERS * i : COUNTERS * (i + 1)]
        for lane in range(len(tallies)):
            tally, wide = tallies[lane, unsigned(cohort[i, lane])], lanes.places[0, lane]
            under_way = -lanes.net[i, lane] * now * (lanes.net[i, lane] < 0)
            if counted:
                column = lanes.places[1, lane]
                tally[WAITED] += (lanes.waited[i, wide] + under_way) & MOST_TICKS
                tally[URGENT] += counts[URGENT_COUNT, column]
                tally[REGULAR] += lanes.demands[i] - counts[URGENT_COUNT, column]
                tally[TRANSSHIPPED] += counts[BORROWED_COUNT, column]
                tally[GAVE] += counts[GAVE_COUNT, column]
            lanes.waited[i, wide] = -under_way
        lanes.demands[i] = 0
        for counter in range(COUNTERS):
            for column in range(counts.shape[1]):
                counts[counter, column] = 0
