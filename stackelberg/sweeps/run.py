"""`sweep`: how does the verdict change with R?"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

from stackelberg.comparisons.words import TOO_BIG
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import InputError
from stackelberg.estimation.estimator import Estimator
from stackelberg.estimation.evaluator import performance_key
from stackelberg.estimation.settings import Settings
from stackelberg.models import FORMULA
from stackelberg.outcomes.target import Implied, imply_waiting_cost
from stackelberg.output.provenance import recorded
from stackelberg.scenario import Scenario, require_scenario
from stackelberg.search.default_model import answering_all
from stackelberg.sweeps import words
from stackelberg.sweeps.files import Files
from stackelberg.sweeps.grid import (
    can_simulate_sweep,
    choose_grid,
)
from stackelberg.sweeps.result import Sweep
from stackelberg.sweeps.solving import Swept, Variant, sweep_family
from stackelberg.sweeps.variants import check_mappable, combinations, with_implied_costs
from stackelberg.system import progress
from stackelberg.system.workers import in_processes

MAX_GRID = 1000
_FEW_VARIANTS = 6  # below this, starting processes costs more than it saves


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
    varied = [(changes, scenario.replace(changes)) for changes in combinations(vary)]
    if map is not None:
        check_mappable([changes for changes, _ in varied])
    files = Files(out, plot, map, latex)
    files.check()
    asked = Settings(FORMULA, demands, seed, jobs, play)
    fits = partial(can_simulate_sweep, grid=grid)
    imply = partial(imply_waiting_cost, settings=asked, model=model, check=check, fits=fits)
    implied = imply(scenario)
    if scenario.target:
        varied = with_implied_costs(scenario, varied, implied, imply)
    settings, too_big = answering_all([each for _, each in varied], model, check, asked, fits)
    variants = [
        Variant(number, changes, own, choose_grid(Estimator.of(own, settings), grid))
        for number, (changes, own) in enumerate(varied)
    ]
    swept: list[Swept] = []
    with progress.stage(f"Sweeping R ({settings.model})", len(variants)) as advance:
        if scheduler is None and (len(variants) < _FEW_VARIANTS or settings.cores == 1):
            for family in _families(variants, len(variants)):
                swept += sweep_family(settings, check, family, advance)
        else:
            _compile(scenario, settings, check)
            work = partial(sweep_family, replace(settings, jobs=1), check)
            size = math.ceil(len(variants) / settings.cores / 4)
            for done in in_processes(work, _families(variants, size), settings.cores, scheduler):
                swept += done
                advance(len(done))
    found = _gathered(settings.model, swept, too_big)
    if scenario.target:
        found = _with_target(found, implied, [own for _, own in varied])
    files.write(found)
    return found


def sweep_of(estimator: Estimator, check: bool) -> Sweep:
    """On a game that is at hand, and with what its cache holds."""
    variant = Variant(0, {}, estimator.game.scenario, choose_grid(estimator, None))
    with progress.stage(f"Sweeping R ({estimator.model.name})", 1) as advance:
        swept = sweep_family(estimator.settings, check, [variant], advance, estimator.evaluator)
    return _gathered(estimator.model.name, swept, False)


def _gathered(model: str, swept: list[Swept], too_big: bool) -> Sweep:
    swept.sort(key=lambda each: each.number)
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


def _families(variants: list[Variant], size: int) -> Iterator[list[Variant]]:
    """Runs of variants that differ only in prices, and so can share their performance."""
    alike = defaultdict(list)
    for variant in variants:
        alike[performance_key(variant.scenario)].append(variant)
    for family in alike.values():
        yield from (family[start : start + size] for start in range(0, len(family), size))


def _compile(scenario: Scenario, settings: Settings, check: bool) -> None:
    for model in {settings.model, "simulation" if check else settings.model}:
        Estimator.of(scenario, replace(settings, model=model)).evaluator.warm_up()
