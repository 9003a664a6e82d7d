"""Both equilibria on one model, side by side, and their check by simulation."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.comparisons.result import Change, Check, Contrast
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.game.contest import TIE, Solution
from stackelberg.game.game import Game
from stackelberg.game.prices import half_width
from stackelberg.game.recheck import SOLVE_AGAIN_SECONDS, simulated_twin, solve_again
from stackelberg.game.search import Search
from stackelberg.game.verdict import HURT, MOST_RERUN, UNCHANGED, UNDECIDED, disagree, judge, rerun
from stackelberg.outcomes.measurement import describe_solution
from stackelberg.outcomes.result import CostParts, mean_parts
from stackelberg.system import progress
from stackelberg_solver.chain import FRESH, Floats, Profile

_OVERTIME_SECONDS = 60.0  # for one step, at the usual run length


class Solved(NamedTuple):
    sharing: Game
    after: Solution
    alone: Game
    before: Solution


def solve_both(game: Game, shortcut_above: float | None = None) -> Solved:
    alone = game.twin(sharing=False)
    alone.first_effort, alone.last_effort = game.first_effort, game.last_effort
    searches = Search(game, shortcut_above), Search(alone)  # either may refuse, before any work
    return Solved(game, searches[0].solve(), alone, searches[1].solve())


def with_overtime(solved: Solved, also: Sequence[Profile] = ()) -> Solved:
    """Longer runs while a party is undecided and they stay affordable.

    `also` are profiles that will be reported, and so can share the final run.
    """
    game, alone, model = solved.sharing, solved.alone, solved.sharing.model
    room = _OVERTIME_SECONDS * game.settings.demands / DEFAULT_DEMANDS
    while True:
        profiles = [*rerun(game, solved.after), *rerun(alone, solved.before), *also]
        with progress.stage(f"Measuring both equilibria ({model.name})"):
            game.cache.fetch(profiles, game.final_effort)
        unsure = [each for each in judge(*solved) if each.verdict == UNDECIDED]
        doubts = [leaf.profile for leaf in solved.after.doubts | solved.before.doubts]
        tied = any(each.near_tie for each in unsure)
        more_search = game.last_effort < model.top_effort + model.overtime
        longer = game.batch_seconds(profiles, game.final_effort + 1)
        if tied and more_search and 0 < game.batch_seconds(doubts, game.last_effort + 1) < room:
            game.last_effort = alone.last_effort = game.last_effort + 1
            after, before = (
                Search(own).solve() if found.doubts else found
                for own, found in ((game, solved.after), (alone, solved.before))
            )
            solved = Solved(game, after, alone, before)
        elif (
            any(each.within_noise for each in unsure)
            and game.final_effort < FRESH + model.overtime
            and longer < room
        ):
            game.final_effort = alone.final_effort = game.final_effort + 1
        else:
            return solved


def hurt_parties(solved: Solved) -> tuple[str, ...]:
    pairs = zip(solved.sharing.parties, judge(*solved), strict=True)
    return tuple(name for name, judgement in pairs if judgement.verdict == HURT)


def contrast(solved: Solved, fresh: int = MOST_RERUN) -> Contrast:
    game = solved.sharing
    with progress.stage(f"Measuring both equilibria ({game.model.name})"):
        judgements = judge(*solved, fresh)
        after = describe_solution(game, solved.after, judged=True)
        before = describe_solution(solved.alone, solved.before, judged=True)
    changes, counts = [], np.array(list(game.parties.values()))
    for (name, count), found in zip(game.parties.items(), judgements, strict=True):
        old, new = mean_parts(before, name), mean_parts(after, name)
        amount = 0.0 if found.verdict == UNCHANGED else float(found.changes.mean())
        error = half_width(found.changes)
        change = Change(
            name=name,
            count=count,
            cost_no_sharing=sum(old.values()),
            cost_sharing=sum(new.values()),
            change=amount,
            change_error=error,
            change_parts=CostParts(*(new[part] - old[part] for part in old)),
            verdict=found.verdict,
            near_tie=found.near_tie,
            change_range=spread_of(amount, found.plausible, error),
        )
        changes.append(change)
    error = half_width(counts @ np.array([each.changes for each in judgements]))
    savings = -np.tensordot(counts, np.array([each.plausible for each in judgements]), 1)
    saving = 0.0 - sum(change.count * change.change for change in changes)
    return Contrast(
        game.model.name,
        after,
        before,
        tuple(change.name for change in changes if change.verdict == HURT),
        tuple(change.name for change in changes if change.verdict == UNDECIDED),
        tuple(changes),
        saving,
        error,
        saving_range=spread_of(saving, savings, error),
    )


def spread_of(amount: float, plausible: Floats, error: float | None) -> tuple[float, float] | None:
    """The amount's range, if near ties would move it by more than its error."""
    low, high = min(amount, float(plausible.min())), max(amount, float(plausible.max()))
    return (low, high) if error is not None and high - low > error + TIE * abs(high) else None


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
    found = asked
    if simulated is not solved:
        found = contrast(with_overtime(simulated) if solved_again else simulated)
    return Check(
        **vars(found),
        solved_again=solved_again,
        disagrees=disagree(asked.hurt, found.hurt, found.undecided),
    )
