"""Both equilibria on one model, side by side, and their check by simulation."""

from typing import NamedTuple

import numpy as np

from stackelberg import progress
from stackelberg.comparisons.result import Change, Check, Contrast
from stackelberg.game.contest import Solution
from stackelberg.game.game import Game
from stackelberg.game.prices import half_width
from stackelberg.game.recheck import SOLVE_AGAIN_SECONDS, simulated_twin, solve_again
from stackelberg.game.search import Search
from stackelberg.game.verdict import HURT, UNCHANGED, UNDECIDED, disagree, judge
from stackelberg.outcomes.measurement import describe_solution
from stackelberg.outcomes.result import CostParts, mean_parts
from stackelberg.scenario import party_names


class Solved(NamedTuple):
    sharing: Game
    after: Solution
    alone: Game
    before: Solution


def solve_both(game: Game, shortcut_above: float | None = None) -> Solved:
    alone = game.twin(sharing=False)
    searches = Search(game, shortcut_above), Search(alone)  # either may refuse, before any work
    return Solved(game, searches[0].solve(), alone, searches[1].solve())


def hurt_parties(solved: Solved) -> tuple[str, ...]:
    pairs = zip(party_names(solved.sharing.scenario), judge(*solved), strict=True)
    return tuple(name for name, judgement in pairs if judgement.verdict == HURT)


def contrast(solved: Solved, checked: bool, fresh: int = 5) -> Contrast:
    game = solved.sharing
    with progress.stage(f"Measuring both equilibria ({game.model.name})"):
        judgements = judge(*solved, fresh)
        after = describe_solution(game, solved.after, checked or game.model.sampled)
        before = describe_solution(solved.alone, solved.before, checked or game.model.sampled)
    names, counts = party_names(game.scenario), [1, *game.chain.counts]
    changes = []
    for name, count, (verdict, draws, near_tie) in zip(names, counts, judgements, strict=True):
        old, new = mean_parts(before, name), mean_parts(after, name)
        change = 0.0 if verdict == UNCHANGED else float(draws.mean())
        costs, parts = (
            (sum(old.values()), sum(new.values())),
            CostParts(*(new[k] - old[k] for k in old)),
        )
        changes.append(
            Change(name, count, *costs, change, half_width(draws), parts, verdict, near_tie)
        )
    return Contrast(
        game.model.name,
        after,
        before,
        tuple(change.name for change in changes if change.verdict == HURT),
        tuple(change.name for change in changes if change.verdict == UNDECIDED),
        tuple(changes),
        0.0 - sum(change.count * change.change for change in changes),
        half_width(np.array(counts) @ np.array([judgement.changes for judgement in judgements])),
    )


def simulate_both(solved: Solved, seconds: float = SOLVE_AGAIN_SECONDS) -> tuple[Solved, bool]:
    """Both games on simulated costs, and whether both were small enough to solve again."""
    if solved.sharing.model.sampled:
        return solved, True
    game = simulated_twin(solved.sharing)
    alone = game.twin(sharing=False)
    after, first = solve_again(game, solved.sharing, solved.after, seconds)
    before, second = solve_again(alone, solved.alone, solved.before, seconds)
    return Solved(game, after, alone, before), first and second


def check_by_simulation(solved: Solved, asked: Contrast) -> Check:
    simulated, solved_again = simulate_both(solved)
    found = asked if simulated is solved else contrast(simulated, checked=True)
    return Check(
        **vars(found),
        solved_again=solved_again,
        disagrees=disagree(asked.hurt, found.hurt, found.undecided),
    )
