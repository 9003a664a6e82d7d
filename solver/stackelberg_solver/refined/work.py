"""The arrays that one batch of the refined model works in."""

from typing import NamedTuple

from stackelberg_solver.chain import Floats

# Entries of `Work.setting`. SPAN is how many values of the backlog are kept.
SUPPLY, REGULAR, FAST, OFFERED, DEPOT, MEMBERS, CLASSES, LOSES, SPAN, OLD, STOCKED = range(11)
SETTINGS = 11

# Rows of `Work.laws`, each by backlog: P(empty, b), P(empty, the pool owns m), a(b) or a_P(m),
# and the start of a backward pass.
BACKLOG, POOL, ACCEPTED, REVERSED = range(4)
LAWS = 4

# Columns of `Work.means`, after the reported measures.
GAMMA, ALONE, ON_ROAD, THETA, NU = range(8, 13)
MEANS = 13

# The iterated values of class c sit at 3c + these. Epsilon is kept as its logarithm.
LOG_EPSILON, DELTA, LOAD = range(3)
LEAST_LOAD = 1e-18


class Work(NamedTuple):
    """The arrays that a batch works in. They are made once, since steps cannot allocate."""

    setting: Floats
    classes: Floats
    counts: Floats  # the members' counts, 1 for the pool as a whole, then the outsiders'
    sums: Floats  # [class, row, x + y]
    given: Floats  # [row, x] for each class
    series: Floats  # [0 for w or 1 for w (1 - give), slot as in `counts`, row, x]
    losses: Floats  # [class, x]: the rate of lost sales
    laws: Floats
    means: Floats
    iteration: Floats  # the table of `anderson`
    system: Floats  # its least-squares equations
    spare: Floats
