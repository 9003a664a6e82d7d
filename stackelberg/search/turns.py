"""Best-response dynamics: players take turns until nobody moves, or play goes round in a cycle.

This is the only such loop. Each search brings its own kind of state, and its own way to work out a
turn from one batch of moves.
"""

from collections.abc import Callable, Hashable
from typing import Generic, NamedTuple, TypeVar

from stackelberg.estimation.tasks import Task

State = TypeVar("State", bound=Hashable)


class End(NamedTuple, Generic[State]):
    """Where play ends.

    Attributes:
        states: the one state in which play has settled, or else those that it keeps visiting.
        settled: whether every player has had a turn and stayed where it was.
    """

    states: tuple[State, ...]
    settled: bool


def take_turns(
    start: State,
    respond: Callable[[State, int], Task[State]],
    most_moves: int,
    turns: Callable[[State], int] = lambda state: 1,
) -> Task[End[State]]:
    """Play from `start`, as a task that asks for the profiles that it needs.

    Args:
        respond: gives the state after the turn with this number. It is unchanged if nobody moves.
        most_moves: play stops after this many, and its second half is then taken for a cycle.
        turns: how many turns make one round in a state.
    """
    state, turn, quiet = start, 0, 0
    moves: dict[tuple[State, int], None] = {}
    while quiet < turns(state):
        turn %= turns(state)
        after = yield from respond(state, turn)
        if after == state:
            quiet += 1
        elif (state, turn) in moves or len(moves) >= most_moves:
            path = list(moves)
            first = path.index((state, turn)) if (state, turn) in moves else len(path) // 2
            return End(tuple(dict.fromkeys(visited for visited, _ in path[first:])), False)
        else:
            moves[state, turn] = None
            state, quiet = after, 0
        turn += 1
    return End((state,), True)


def play_out(
    start: State, respond: Callable[[State, int], State], most_moves: int, turns: int = 1
) -> End[State]:
    """The same loop, for a `respond` that evaluates its moves by itself."""

    def as_task(state: State, turn: int) -> Task[State]:
        yield from ()
        return respond(state, turn)

    try:
        next(take_turns(start, as_task, most_moves, lambda state: turns))
    except StopIteration as finished:
        return finished.value
    raise AssertionError("a task that needs no profiles ends at its first step")
