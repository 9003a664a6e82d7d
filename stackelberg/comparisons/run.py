"""`compare`: who does sharing hurt?"""

from dataclasses import replace

from stackelberg import progress
from stackelberg.comparisons.contrast import (
    check_by_simulation,
    contrast,
    hurt_parties,
    solve_both,
)
from stackelberg.comparisons.result import Comparison, Contrast, FrontierPoint
from stackelberg.comparisons.words import contrast_warnings, verdict_sentence
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import LimitError
from stackelberg.game.frontier import frontier
from stackelberg.game.game import Game
from stackelberg.game.settings import Settings
from stackelberg.outcomes.measurement import group_policies
from stackelberg.outcomes.run import centralized
from stackelberg.scenario import Scenario, party_names


def compare(
    scenario: Scenario,
    *,
    check: bool = True,
    play: str = "bloc",
    model: str = "refined",
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
) -> Comparison:
    """Solve the game with and without sharing, and say who is hurt.

    With `check`, both games are solved again on simulated costs, and that verdict leads.
    """
    game = Game(scenario, Settings(model, demands, seed, jobs, play), sharing=True)
    solved = solve_both(game)
    asked = contrast(solved, checked=check)
    equilibria = [solved.after.leaf.profile, solved.before.leaf.profile]
    best, optimum = centralized([game, solved.alone], equilibria)
    with progress.stage("Finding the Pareto frontier") as game.advance:
        dearer = max(asked.sharing.total_cost, asked.no_sharing.total_cost)
        points, complete_to = frontier(game, dearer, [best, *equilibria])
    simulated = check_by_simulation(solved, asked) if check else None

    names, counts = party_names(scenario), [1, *game.chain.counts]
    return Comparison(
        **vars(asked),
        verdict=verdict_sentence(asked, simulated),
        simulated=simulated,
        paper_hurt=asked.hurt if model == "paper" else _hurt_by_the_paper(game),
        pareto_improvement=_is_pareto_improvement(simulated or asked),
        centralized=optimum,
        gap={
            "sharing": asked.sharing.total_cost - optimum.total_cost,
            "no_sharing": asked.no_sharing.total_cost - optimum.total_cost,
        },
        frontier=tuple(
            FrontierPoint(
                depot,
                group_policies(game, cohorts),
                dict(zip(names, costs, strict=True)),
                sum(count * cost for count, cost in zip(counts, costs, strict=True)),
            )
            for (depot, cohorts), costs in points
        ),
        frontier_complete_to=complete_to,
        warnings=tuple(dict.fromkeys([*contrast_warnings(asked, simulated), *optimum.warnings])),
    )


def _hurt_by_the_paper(game: Game) -> tuple[str, ...] | None:
    try:
        return hurt_parties(
            solve_both(Game(game.scenario, replace(game.settings, model="paper"), True))
        )
    except LimitError:
        return None


def _is_pareto_improvement(final: Contrast) -> bool | None:
    if final.undecided and not final.hurt:
        return None
    return not final.hurt and any(change.verdict == "helped" for change in final.changes)
