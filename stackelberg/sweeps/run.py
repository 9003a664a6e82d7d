"""`sweep`: how does the verdict change with R?"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from numbers import Integral
from typing import Any, NamedTuple

from stackelberg import progress
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import InputError, LimitError
from stackelberg.game.cache import PerformanceCache
from stackelberg.game.game import Game
from stackelberg.game.settings import Settings, chain_of
from stackelberg.outcomes.run import centralized
from stackelberg.scenario import Scenario, require_scenario
from stackelberg.sweeps import words
from stackelberg.sweeps.intervals import at_share, choose_grid, exactly, on_grid
from stackelberg.sweeps.result import Interval, Summary, Sweep
from stackelberg.sweeps.summary import summarize
from stackelberg.workers import in_processes

MAX_VARIANTS = 1000
MAX_GRID = 1000
_FEW_VARIANTS = 6  # below this, starting processes costs more than it saves


class _Variant(NamedTuple):
    number: int
    vary: dict[str, Any]
    scenario: Scenario
    grid: int | None


class _Swept(NamedTuple):
    number: int
    intervals: list[Interval]
    endpoints: list[Interval]
    summary: Summary
    warnings: list[str]


def sweep(
    scenario: Scenario,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    grid: int | None = None,
    check: bool = True,
    play: str = "bloc",
    model: str = "refined",
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Sweep:
    """Both equilibria and who is hurt, for every retailers' share R from 0 to 1.

    `vary` repeats the sweep for each combination of values, as in {"costs.holding": [2, 10]}.
    `grid` solves that many equal intervals at their midpoints instead of finding breakpoints;
    individual play and games too big to enumerate always use one, of 10 by default.
    `scheduler` is the address of a Dask scheduler on which to run the variants.
    """
    require_scenario(scenario)
    settings = Settings(model, demands, seed, jobs, play)
    if grid is not None and not (isinstance(grid, Integral) and 1 <= grid <= MAX_GRID):
        raise InputError(
            f"grid must be a whole number from 1 to the limit of {MAX_GRID}; got {grid}"
        )
    if not isinstance(vary, Mapping | None):
        raise InputError('vary must map fields to lists, as in {"costs.holding": [2, 10]}')
    variants = list(_variants(scenario, settings, vary or {}, grid))
    swept: list[_Swept] = []
    with progress.stage(f"Sweeping R ({model})", len(variants)) as advance:
        if scheduler is None and (len(variants) < _FEW_VARIANTS or settings.cores == 1):
            for family in _families(variants, len(variants)):
                swept += _sweep_family(settings, check, family, advance)
        else:
            _compile(scenario, settings, check)
            work = partial(_sweep_family, replace(settings, jobs=1), check)
            size = math.ceil(len(variants) / settings.cores / 4)
            for done in in_processes(work, _families(variants, size), settings.cores, scheduler):
                swept += done
                advance(len(done))
    swept.sort(key=lambda each: each.number)
    return Sweep(
        model,
        tuple(interval for each in swept for interval in each.intervals),
        tuple(point for each in swept for point in each.endpoints),
        tuple(each.summary for each in swept),
        tuple(dict.fromkeys(warning for each in swept for warning in each.warnings)),
    )


def _variants(
    scenario: Scenario, settings: Settings, vary: Mapping[str, Iterable[Any]], grid: int | None
) -> Iterator[_Variant]:
    choices = {}
    for field, values in vary.items():
        if field == "game.retailer_share":
            raise InputError("vary: the sweep already covers every game.retailer_share")
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"vary: {field} needs a list of values")
        plain = [value.item() if hasattr(value, "item") else value for value in values]
        if not plain or any(isinstance(value, list | dict | tuple) for value in plain):
            raise InputError(f"vary: {field} needs one or more single values")
        choices[field] = list(dict.fromkeys(plain))
    total = math.prod(map(len, choices.values()))
    if total > MAX_VARIANTS:
        raise LimitError(f"vary: {total:,} combinations are above the limit of {MAX_VARIANTS:,}")
    for number, values in enumerate(product(*choices.values())):
        changes = dict(zip(choices, values, strict=True))
        varied = scenario.replace(changes)
        yield _Variant(number, changes, varied, choose_grid(Game(varied, settings, True), grid))


def _families(variants: list[_Variant], size: int) -> Iterator[list[_Variant]]:
    """Runs of variants that differ only in prices, and so can share their performance."""
    alike = defaultdict(list)
    for variant in variants:
        alike[chain_of(variant.scenario), variant.scenario.simulation].append(variant)
    for family in alike.values():
        yield from (family[start : start + size] for start in range(0, len(family), size))


def _compile(scenario: Scenario, settings: Settings, check: bool) -> None:
    for model in {settings.model, "simulation" if check else settings.model}:
        Game(scenario, replace(settings, model=model), True).warm_up()


def _sweep_family(
    settings: Settings,
    check: bool,
    family: list[_Variant],
    advance: progress.Advance = lambda done: None,
) -> list[_Swept]:
    cache: PerformanceCache | None = None
    swept = []
    for number, vary, scenario, grid in family:
        game = Game(scenario, settings, True, cache)
        cache, optimum = game.cache, centralized([game, game.twin(False)])[1]
        intervals = list(
            on_grid(game, grid, vary, advance) if grid else exactly(game, vary, advance)
        )
        endpoints = [] if grid else [at_share(game, end, end, vary) for end in (0.0, 1.0)]
        method = "grid" if grid else "estimated" if game.model.sampled else "exact"
        summary = summarize(game, intervals, method, optimum.total_cost, check)
        warnings = [*words.warnings(intervals, summary), *optimum.warnings]
        swept.append(_Swept(number, intervals, endpoints, summary, warnings))
    return swept
