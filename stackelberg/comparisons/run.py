"""`compare`: who does sharing hurt?"""

import math
from dataclasses import replace
from pathlib import Path

from stackelberg.comparisons import words
from stackelberg.comparisons.contrast import (
    Solved,
    check_by_simulation,
    contrast,
    hurt_parties,
    solve_both,
    with_overtime,
)
from stackelberg.comparisons.result import Comparison, Contrast, FrontierPoint
from stackelberg.comparisons.status_quo import stated_status_quo
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import InputError
from stackelberg.game.default_model import answering
from stackelberg.game.frontier import frontier
from stackelberg.game.game import Game
from stackelberg.game.search import Search
from stackelberg.game.settings import Settings
from stackelberg.models import FORMULA
from stackelberg.outcomes.centralized import Centralized, centralized
from stackelberg.outcomes.measurement import group_policies
from stackelberg.output.latex import LATEX_SUFFIXES, write_latex
from stackelberg.output.provenance import recorded
from stackelberg.scenario import Scenario
from stackelberg.system import progress
from stackelberg.system.files import check_output

_SECOND_OPINION_SECONDS = 10.0


@recorded("compare")
def compare(
    scenario: Scenario,
    *,
    check: bool = True,
    play: str = "bloc",
    model: str | None = None,
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
    latex: str | Path | None = None,
) -> Comparison:
    """Solve the game with and without sharing, and say who pays more with it.

    Args:
        scenario: the chain and its prices.
        play: in "bloc" play a group picks one policy together; in "individual" play each
            retailer picks.
        check: False gives the refined formula's quick answer. With a formula named, whether
            simulation checks it.
        model: "refined", "paper" or "simulation". By default simulation, unless the game is too
            big for it.
        demands: the length of a simulation's final run.
        seed: one seed gives one result.
        jobs: the cores to use; all by default. It never changes a result.
        latex: a TEX file to receive the table of `to_latex()`.

    Returns:
        A `Comparison`.

    Example:
        >>> import stackelberg
        >>> stackelberg.compare(stackelberg.example()).hurt
        ('distributor',)
    """
    if latex is not None:
        check_output(Path(latex), LATEX_SUFFIXES)
    game, too_big = answering(scenario, model, check, Settings(FORMULA, demands, seed, jobs, play))
    found = comparison_of(*solve_all(game), check, too_big)
    if latex is not None:
        write_latex(Path(latex), found.to_latex())
    return found


def solve_all(game: Game) -> tuple[Solved, Centralized]:
    """Both equilibria and the optimum, with their final runs made together."""
    solved = solve_both(game)
    equilibria = [solved.after.leaf.profile, solved.before.leaf.profile]
    optimum = centralized([game, solved.alone], equilibria)
    return with_overtime(solved, [optimum.profile]), optimum


def comparison_of(solved: Solved, best: Centralized, check: bool, too_big: bool) -> Comparison:
    game, asked, optimum = solved.sharing, contrast(solved), best.outcome()
    with progress.stage("Finding the Pareto frontier") as game.advance:
        dearer = max(asked.sharing.total_cost, asked.no_sharing.total_cost)
        near = [best.profile, solved.after.leaf.profile, solved.before.leaf.profile]
        points, complete_to = frontier(game, dearer, near)
    simulated = check_by_simulation(solved, asked) if check or game.model.sampled else None
    today = stated_status_quo(solved.alone)
    return Comparison(
        **vars(asked),
        verdict=words.verdict_sentence(asked, simulated),
        simulated=simulated,
        paper_hurt=_hurt_by("paper", game, asked, math.inf),
        refined_hurt=_hurt_by(FORMULA, game, asked, _SECOND_OPINION_SECONDS * game.model.sampled),
        pareto_improvement=_is_pareto_improvement(simulated or asked),
        centralized=optimum,
        gap={
            "sharing": asked.sharing.total_cost - optimum.total_cost,
            "no_sharing": asked.no_sharing.total_cost - optimum.total_cost,
        },
        frontier=tuple(
            FrontierPoint(
                game.chain.depot_units(depot),
                group_policies(game, cohorts),
                dict(zip(game.parties, costs, strict=True)),
                sum(n * cost for n, cost in zip(game.parties.values(), costs, strict=True)),
            )
            for (depot, cohorts), costs in points
        ),
        frontier_complete_to=complete_to,
        today=today.outcome() if today else None,
        warnings=tuple(
            dict.fromkeys(
                [words.TOO_BIG] * too_big
                + [*words.contrast_warnings(asked, simulated), *optimum.warnings]
            )
        ),
    )


def _hurt_by(model: str, game: Game, asked: Contrast, seconds: float) -> tuple[str, ...] | None:
    if model == asked.model:
        return asked.hurt
    try:
        formula = Game(game.scenario, replace(game.settings, model=model), True)
        return hurt_parties(solve_both(formula)) if Search(formula).plan.seconds < seconds else None
    except InputError:  # past a limit, or orders that it cannot follow
        return None


def _is_pareto_improvement(final: Contrast) -> bool | None:
    if final.undecided and not final.hurt:
        return None
    return not final.hurt and any(change.verdict == "helped" for change in final.changes)
