"""`sweep`: how does the verdict change with R?"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

from stackelberg import budgets
from stackelberg.comparisons.words import TOO_BIG
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import InputError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.settings import Settings
from stackelberg.models import FORMULA, SIMULATION
from stackelberg.outcomes.target import Implied, imply_waiting_cost
from stackelberg.output.provenance import recorded
from stackelberg.scenario import Scenario, require_scenario
from stackelberg.scenario.target import Target
from stackelberg.search.default_model import answering_all
from stackelberg.studies.runner import Runner
from stackelberg.sweeps import words
from stackelberg.sweeps.files import Files
from stackelberg.sweeps.grid import (
    can_simulate_sweep,
    choose_grid,
)
from stackelberg.sweeps.result import Sweep
from stackelberg.sweeps.solving import Swept, Variant, sweep_on_worker, sweep_variant
from stackelberg.sweeps.variants import check_mappable, variants_of, with_implied_costs
from stackelberg.system import progress

MAX_GRID = 1000


@recorded("sweep")
def sweep(
    scenario: Scenario,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    grid: int | None = None,
    check: bool = True,
    play: str = "bloc",
    model: str | None = None,
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    plot: str | Path | None = None,
    map: str | Path | None = None,
    latex: str | Path | None = None,
) -> Sweep:
    """Both equilibria and who is hurt for every retailers' share R, and the R to offer.

    Args:
        scenario: the chain and its prices. Its own R, with no sharing, is "today".
        vary: repeat the sweep for each combination of values, as in {"costs.holding": [2, 10]}.
        grid: solve this many equal intervals at their midpoints, and find no breakpoints.
            Individual play and games too big to enumerate always do so, with 10 by default.
        play: "bloc" or "individual", as in `solve`.
        check: False gives the refined formula's quick answer. With a formula named, whether
            simulation checks it.
        model: "refined", "paper" or "simulation". By default simulation, unless the game is too
            big for it.
        demands: the length of a simulation's final run.
        seed: one seed gives one result.
        jobs: the cores to use; all by default. It never changes a result.
        scheduler: the address of a Dask scheduler on which to run the variants.
        out: a CSV or XLSX file to receive the rows of `to_frame()`.
        plot: a PNG, SVG or PDF file to receive gains and stocks against R.
        map: another, to receive the map of who is hurt over R and the one varied field.
        latex: a TEX file to receive the table of `to_latex()`.

    Returns:
        A `Sweep`.

    Example:
        >>> import stackelberg
        >>> (summary,) = stackelberg.sweep(stackelberg.example(), check=False).summaries
        >>> [(round(low, 3), round(high, 3)) for low, high in summary.offer.ranges]
        [(0.313, 0.381)]
    """
    require_scenario(scenario)
    if grid is not None and not (isinstance(grid, Integral) and 1 <= grid <= MAX_GRID):
        raise InputError(
            f"grid must be a whole number from 1 to the limit of {MAX_GRID}; got {grid}",
            field="grid",
        )
    varied = [(changes, scenario.replace(changes)) for changes in variants_of(vary)]
    if map is not None:
        check_mappable([changes for changes, _ in varied])
    files = Files(out, plot, map, latex)
    files.check()
    asked = Settings(FORMULA, demands, seed, jobs, play)
    fits = partial(can_simulate_sweep, grid=grid)
    imply = partial(imply_waiting_cost, settings=asked, model=model, check=check, fits=fits)
    implied = imply(scenario)
    targets = [own.target for _, own in varied]
    if scenario.target:
        varied = with_implied_costs(scenario, varied, implied, imply)
    settings, too_big = answering_all([each for _, each in varied], model, check, asked, fits)
    variants = [
        Variant(changes, own, choose_grid(Estimator.of(own, settings), grid), target)
        for (changes, own), target in zip(varied, targets, strict=True)
    ]
    runner = Runner(settings, scheduler, models=(SIMULATION,) * check)
    title = f"Sweeping R ({settings.model})"
    swept = runner.solve_all(partial(sweep_on_worker, check), variants, budgets.PER_VARIANT, title)
    found = _gathered(settings.model, swept, too_big)
    if scenario.target:
        found = _with_target(found, implied, [own for _, own in varied])
    files.write(found)
    return found


def sweep_of(estimator: Estimator, check: bool, target: Target | None = None) -> Sweep:
    """Sweep a game that is at hand, using the performance that its evaluator already holds."""
    variant = Variant({}, estimator.game.scenario, choose_grid(estimator, None), target)
    fresh = Estimator.of(variant.scenario, estimator.settings, True, estimator.evaluator)
    with progress.stage(f"Sweeping R ({estimator.model.name})", 1) as advance:
        swept = sweep_variant(fresh, variant, check, advance)
    return _gathered(estimator.model.name, [swept], False)


def _gathered(model: str, swept: list[Swept], too_big: bool) -> Sweep:
    warnings = [TOO_BIG] * too_big + [warning for each in swept for warning in each.warnings]
    return Sweep(
        model,
        tuple(interval for each in swept for interval in each.intervals),
        tuple(point for each in swept for point in each.endpoints),
        tuple(each.summary for each in swept),
        tuple(dict.fromkeys(warnings)),
    )


def _with_target(found: Sweep, implied: Implied, variants: list[Scenario]) -> Sweep:
    summaries = tuple(
        replace(summary, implied_waiting_cost=own.costs.waiting)
        for summary, own in zip(found.summaries, variants, strict=True)
    )
    found, vary = replace(found, summaries=summaries), summaries[0].vary
    sharing = None if vary else found.at(implied.scenario.game.retailer_share).sharing
    return implied.told_in(found, sharing, remark=words.cost_is_held(vary))
