"""Backward induction on a payoff table, for any order of moves.

The rules are those of `solve`. Parties that move at once play a pure Nash equilibrium, or with none
the profile of least regret. Ties go to what the distributor likes best, then to the lowest stock,
and then to the lowest trigger.

Beside the best guess, the induction keeps every profile in which play could end if the simulated
costs were off by their margins of error. These are the *plausible* ends.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from stackelberg.errors import InputError, suggestion
from stackelberg.game.costs import TIE
from stackelberg.payoff_tables.table import STOCK, Flags, Table, are_tied
from stackelberg_solver.chain import Floats, Ints

EQUILIBRIUM, LEAST_REGRET, RIVAL = "equilibrium", "least_regret", "rival"


class End(NamedTuple):
    """A profile in which play ends, or might end.

    Attributes:
        kind: "equilibrium"; "least_regret" if some turn on the way has no pure equilibrium; or
            "rival" if it is no equilibrium on the estimates, but noise cannot rule it out.
        near_tie: whether noise leaves open that play ends elsewhere.
    """

    profile: int
    kind: str
    near_tie: bool


class _Subgames(NamedTuple):
    """All subgames that start at one turn. The last axis lists the profiles of a subgame.

    Attributes:
        plausible: which of `profiles` are plausible ends.
        ends: the best guess at each subgame's end.
        stable: whether every turn on the way to that end has a pure equilibrium.
    """

    profiles: Ints
    plausible: Flags
    ends: Ints
    stable: Flags


class _Turn(NamedTuple):
    """The joint moves of one turn, as [subgame, move], tested against lone deviations.

    Attributes:
        regret: the most that some mover gains by deviating, on the estimates.
        possible: for each profile after the move, whether no mover surely gains by deviating.
        clear: whether each mover's best response stands out from the noise.
        rank: for each move, its place in the order in which the last ties are broken.
    """

    regret: Floats
    possible: Flags
    clear: Flags
    rank: Ints


def turns_of(table: Table, order: Any) -> list[list[int]]:
    """Validate an order of moves, and give each turn as the numbers of its parties."""
    names = table.names
    turns = list(order) if isinstance(order, list | tuple) else []
    if not turns or not all(isinstance(turn, list | tuple) and turn for turn in turns):
        raise InputError(
            f"order must be a list of turns, each a list of the parties that move at once, as in "
            f"{[[name] for name in names[:3]]} or {[names[:3]]}; got {order!r:.60}",
            field="order",
        )
    listed = [name for turn in turns for name in turn]
    for name in listed:
        if name not in names:
            problem = f"order: no party '{name}'; {suggestion(str(name), names)}"
            raise InputError(problem, field="order")
        if listed.count(name) > 1:
            raise InputError(f"order: '{name}' is listed twice", field="order")
    numbers = [sorted(map(names.index, turn)) for turn in turns]
    for number, party in enumerate(table.parties):
        if party.name not in listed:
            if len(party.moves) > 1:
                problem = (
                    f"order: '{party.name}' is missing; every party with a choice needs a turn"
                )
                raise InputError(problem, field="order")
            numbers[0].append(number)
    return numbers


def solve_table(table: Table, turns: Sequence[Sequence[int]]) -> list[End]:
    """The outcome and then its rivals. A game of one turn gives all its pure equilibria."""
    # Parties with one move are left out of the axes, since numpy limits their number.
    axes = [party for party, moves in enumerate(table.shape) if moves > 1]
    in_order = [axes.index(party) for turn in turns for party in turn if party in axes]
    profiles = np.arange(table.size).reshape([table.shape[party] for party in axes])
    ends = profiles.transpose(in_order).ravel()
    everywhere = np.ones(table.size, bool)
    subgames = _Subgames(ends[:, None], everywhere[:, None], ends, everywhere)
    for turn in reversed(turns):
        movers = [party for party in turn if party in axes]
        moves = math.prod(table.shape[party] for party in movers)
        later = _Subgames._make(each.reshape(-1, moves, *each.shape[1:]) for each in subgames)
        tested = _test_moves(table, movers, later)
        subgames = _select(table, later, tested)
    if len(turns) == 1:
        return _every_equilibrium(table, later.ends[0], tested, int(subgames.ends[0]))
    end = int(subgames.ends[0])
    rivals = sorted(set(subgames.profiles[subgames.plausible].tolist()) - {end})
    kind = EQUILIBRIUM if subgames.stable[0] else LEAST_REGRET
    return [End(end, kind, bool(rivals)), *(End(each, RIVAL, True) for each in rivals)]


def _test_moves(table: Table, movers: list[int], later: _Subgames) -> _Turn:
    """Test each joint move of one turn against lone deviations by its movers.

    `later` holds the subgame that follows each move, with the axes [subgame, move].
    """
    flat = later.ends.shape
    grid = (len(later.ends), *(table.shape[party] for party in movers))
    regret, clear, possible = np.zeros(grid), np.ones(grid, bool), later.plausible.copy()
    stocks = np.zeros(flat[1], np.int64)
    for axis, party in enumerate(movers, 1):
        costs = table.costs[party]
        own = costs[later.ends].reshape(grid)
        best = np.broadcast_to(own.min(axis, keepdims=True), grid)
        regret = np.maximum(regret, own - best - TIE * np.abs(best))
        # An end is ruled out if some other move is surely cheaper, wherever that move may lead.
        worst = _dearest_ends(costs, later).reshape(grid)
        safest = np.take_along_axis(worst, costs[worst].argmin(axis, keepdims=True), axis)
        open_ends = _not_surely_dearer(table, party, later, np.broadcast_to(safest, grid))
        possible &= open_ends
        close = open_ends & ~are_tied(costs[later.profiles], best.reshape(*flat, 1))
        clear &= ~np.any(np.reshape(close.any(axis=2), grid), axis, keepdims=True)
        stocks += table.parties[party].members * table.policies[party][later.ends[0], STOCK]
    rank = np.argsort(np.argsort(stocks, kind="stable"))
    return _Turn(regret.reshape(flat), possible, clear.reshape(flat), rank)


def _select(table: Table, later: _Subgames, turn: _Turn) -> _Subgames:
    """Play one turn in each subgame, which gives the subgames that start a turn earlier."""
    rows, theirs = np.arange(len(later.ends)), _distributor_costs(table)
    least_regret = turn.regret <= turn.regret.min(axis=1, keepdims=True)
    chosen = _preferred(least_regret, theirs[later.ends], turn.rank)
    ends = later.ends[rows, chosen]

    # A move that is surely an equilibrium rules out those that the tie rules would put behind it.
    sure = (turn.regret == 0) & turn.clear
    anchor = _preferred(sure, theirs[later.ends], turn.rank)
    worst = np.broadcast_to(_dearest_ends(theirs, later)[rows, anchor, None], later.ends.shape)
    behind = are_tied(theirs[later.profiles], theirs[worst][..., None])
    behind &= (turn.rank > turn.rank[anchor, None])[..., None]
    if table.has_distributor:
        behind |= ~_not_surely_dearer(table, 0, later, worst)
    plausible = turn.possible & ~(behind & sure.any(axis=1)[:, None, None])
    # Noise may also leave no equilibrium at all, so the chosen move keeps its doubts regardless.
    unstable = turn.regret[rows, chosen] > 0
    plausible[rows[unstable], chosen[unstable]] |= later.plausible[rows[unstable], chosen[unstable]]

    # An end that costs every party the same as the best guess is no other outcome.
    same = are_tied(table.costs[:, later.profiles], table.costs[:, ends, None, None]).all(axis=0)
    plausible = (plausible & ~same) | (later.profiles == ends[:, None, None])
    return _Subgames(
        later.profiles.reshape(len(rows), -1),
        plausible.reshape(len(rows), -1),
        ends,
        later.stable[rows, chosen] & ~unstable,
    )


def _every_equilibrium(table: Table, profiles: Ints, turn: _Turn, selected: int) -> list[End]:
    """List the pure equilibria of a game in which all move at once, and then their rivals."""
    theirs, stable = _distributor_costs(table)[profiles], turn.regret[0] == 0
    kept = np.flatnonzero(stable | turn.possible[0, :, 0]).tolist()
    kept.sort(key=lambda m: (not stable[m], profiles[m] != selected, theirs[m], turn.rank[m]))
    return [
        End(int(profiles[m]), EQUILIBRIUM if stable[m] else RIVAL, not turn.clear[0, m])
        for m in kept
    ]


def _distributor_costs(table: Table) -> Floats:
    """The distributor's cost in each profile, which breaks ties. Without one, all are 0."""
    return table.costs[0] if table.has_distributor else np.zeros(table.size)


def _preferred(allowed: Flags, distributor_costs: Floats, rank: Ints) -> Ints:
    """In each subgame, the allowed move that the tie rules pick."""
    least = np.where(allowed, distributor_costs, np.inf).min(axis=1, keepdims=True)
    return np.where(allowed & are_tied(distributor_costs, least), rank, np.inf).argmin(axis=1)


def _dearest_ends(costs: Floats, later: _Subgames) -> Ints:
    """After each move, the plausible end that costs most."""
    places = np.where(later.plausible, costs[later.profiles], -np.inf).argmax(axis=2, keepdims=True)
    return np.take_along_axis(later.profiles, places, axis=2)[..., 0]


def _not_surely_dearer(table: Table, party: int, later: _Subgames, benchmarks: Ints) -> Flags:
    """The plausible ends that may cost the party no more than the benchmark for their move."""
    ends = later.profiles[later.plausible]
    others = benchmarks.reshape(later.ends.shape)[np.nonzero(later.plausible)[:2]]
    costs, answer = table.costs[party], np.zeros_like(later.plausible)
    allowance = table.margin(party, ends, others) + TIE * np.abs(costs[others])
    answer[later.plausible] = costs[ends] - costs[others] <= allowance
    return answer
