"""`compare`: who does sharing hurt?"""

import math
from pathlib import Path

from stackelberg import budgets
from stackelberg.comparisons import words
from stackelberg.comparisons.contrast import check_by_simulation, contrast
from stackelberg.comparisons.judgement import Solved
from stackelberg.comparisons.on_demand import frontier_fields, hurt_by
from stackelberg.comparisons.result import Comparison, Contrast
from stackelberg.comparisons.solving import solve_both, until_decided
from stackelberg.comparisons.status_quo import stated_status_quo
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.models import FORMULA
from stackelberg.outcomes.centralized import Centralized, centralized
from stackelberg.outcomes.target import imply_waiting_cost
from stackelberg.output.latex import LATEX_SUFFIXES, write_latex
from stackelberg.output.provenance import recorded
from stackelberg.scenario import Scenario
from stackelberg.scenario.target import Target
from stackelberg.search.default_model import answering
from stackelberg.search.deviation import fetch_lone_moves
from stackelberg.system.files import check_output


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
    settings = Settings(FORMULA, demands, seed, jobs, play)
    implied = imply_waiting_cost(scenario, settings, model, check)
    estimator, too_big = answering(implied.scenario, model, check, settings)
    found = comparison_of(*solve_all(estimator, implied.target), check, too_big)
    shown = {"no_sharing": found.no_sharing, "sharing": found.sharing}
    shown |= {"centralized": found.centralized}
    found = implied.told_in(found, found.sharing, found.no_sharing, shown=shown)
    if latex is not None:
        write_latex(Path(latex), found.to_latex())
    return found


def solve_all(estimator: Estimator, target: Target | None = None) -> tuple[Solved, Centralized]:
    """Both equilibria and the optimum, with their final runs made together.

    The optimum must meet the `target`. Equilibria are what the firms choose, and may miss it.
    """
    solved = solve_both(estimator)
    equilibria = [solved.after.profile, solved.before.profile]
    optimum = centralized([estimator, solved.alone], equilibria, target)
    solved = until_decided(solved, [optimum.profile])
    r = estimator.game.retailer_share
    fetch_lone_moves(estimator, {solved.after.profile: r, optimum.profile: r})
    return solved, optimum.with_final(solved.sharing.precision.final)


def comparison_of(solved: Solved, best: Centralized, check: bool, too_big: bool) -> Comparison:
    estimator, asked, optimum = solved.sharing, contrast(solved), best.outcome()
    dearer = max(asked.sharing.total_cost, asked.no_sharing.total_cost)
    sampled = estimator.model.sampled
    simulated = check_by_simulation(solved, asked) if check or sampled else None
    today = stated_status_quo(solved.alone)
    return Comparison(
        **vars(asked),
        verdict=words.verdict_sentence(asked, simulated),
        simulated=simulated,
        paper_hurt=hurt_by("paper", estimator, asked, math.inf),
        refined_hurt=hurt_by(FORMULA, estimator, asked, budgets.SECOND_OPINION * sampled),
        pareto_improvement=_is_pareto_improvement(simulated or asked),
        centralized=optimum,
        gap={
            "sharing": asked.sharing.total_cost - optimum.total_cost,
            "no_sharing": asked.no_sharing.total_cost - optimum.total_cost,
        },
        **frontier_fields(
            estimator, dearer, [best.profile, solved.after.profile, solved.before.profile]
        ),
        today=today.outcome() if today else None,
        warnings=tuple(
            dict.fromkeys(
                [words.TOO_BIG] * too_big
                + [*words.contrast_warnings(asked, simulated), *optimum.warnings]
            )
        ),
    )


def _is_pareto_improvement(final: Contrast) -> bool | None:
    if final.undecided and not final.hurt:
        return None
    return not final.hurt and any(change.verdict == "helped" for change in final.changes)
