"""`catalog`: both games for every part."""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

from stackelberg import progress
from stackelberg.catalogs.parts import (
    Figures,
    PartSolution,
    figures_of,
    part_scenario,
    solve_parts,
)
from stackelberg.catalogs.result import Catalog, Row
from stackelberg.catalogs.resume import SavedRun
from stackelberg.catalogs.totals import summarize, with_check
from stackelberg.defaults import DEFAULT_DEMANDS, DEFAULT_MAX_PIPELINE
from stackelberg.errors import InputError, resumable
from stackelberg.exports import Part, read_parts
from stackelberg.files import check_output
from stackelberg.game.game import Game
from stackelberg.game.settings import MAX_SEARCH_PIPELINE, Settings
from stackelberg.scenario import Scenario, party_counts, require_scenario
from stackelberg.spreadsheets import TABLE_SUFFIXES, write_table
from stackelberg.workers import WORTH_PROCESSES, in_processes

if TYPE_CHECKING:
    import pandas as pd

_CHUNK_SECONDS = 0.5  # also about the most that a killed run loses on each core
_LOG = logging.getLogger(__name__)


def catalog(
    scenario: Scenario,
    parts: "str | Path | pd.DataFrame",
    *,
    out: str | Path | None = None,
    max_pipeline: float = DEFAULT_MAX_PIPELINE,
    exhaustive: bool = False,
    check: bool = True,
    model: str = "refined",
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Catalog:
    """Solve both games for every part, and add up who gains.

    `out` receives a row per part, as CSV or XLSX, and lets a killed run resume. Parts whose demand
    times lead time is above `max_pipeline` are skipped. `exhaustive` forbids the unproven shortcut
    on long searches. With `check`, the ten parts that matter most are simulated. `scheduler` is
    the address of a Dask scheduler to run on.
    """
    require_scenario(scenario)
    settings = Settings(model, demands, seed, jobs)
    if not (isinstance(max_pipeline, Real) and 0 < max_pipeline <= MAX_SEARCH_PIPELINE):
        raise InputError(
            f"max_pipeline must be above 0 and within the limit of {MAX_SEARCH_PIPELINE}; got "
            f"{max_pipeline}"
        )
    if out is not None:
        check_output(
            Path(out), TABLE_SUFFIXES, [Path(parts) if isinstance(parts, str | Path) else None]
        )
    with progress.stage("Reading the parts"):
        listing = read_parts(parts, scenario)
    for note in listing.notes:
        _LOG.info("%s", note)

    reasons = [part.reason or _too_fast(part, max_pipeline) for part in listing.parts]
    wanted = dict.fromkeys(
        figures_of(p) for p, why in zip(listing.parts, reasons, strict=True) if not why
    )
    saved = None if out is None else SavedRun(Path(out), scenario, settings, exhaustive)
    solved = saved.load() if saved else {}
    left = [figures for figures in wanted if figures not in solved]
    if len(left) < len(wanted):
        _LOG.info(
            "Resuming: %d of %d distinct parts were solved already.",
            len(wanted) - len(left),
            len(wanted),
        )
    with (
        resumable(out is not None),
        progress.stage(f"Solving {len(left):,} parts ({model})", len(left)) as advance,
    ):
        for done in _solve(scenario, settings, exhaustive, left, scheduler):
            solved |= done
            if saved:
                saved.add(done)
            advance(len(done))

    counts = list(party_counts(scenario).values())
    rows = [
        Row(part, why, None) if why else _row(part, solved[figures_of(part)], counts)
        for part, why in zip(listing.parts, reasons, strict=True)
    ]
    result = summarize(scenario, settings, rows, listing.notes)
    if out is not None:
        with resumable():
            write_table(Path(out), result._records())
    if check:
        with resumable(out is not None):
            result = with_check(result, scenario, settings, exhaustive)
    if saved:
        saved.remove()
    return result


def _too_fast(part: Part, limit: float) -> str:
    pipeline = part.demand * part.lead_time
    if pipeline <= limit * (1 + 1e-9):
        return ""
    return (
        f"too fast-moving: pipeline {pipeline:.4g} is above the limit of {limit:g} (--max-pipeline)"
    )


def _solve(
    scenario: Scenario,
    settings: Settings,
    exhaustive: bool,
    parts: list[Figures],
    scheduler: str | None,
) -> Iterator[dict[Figures, PartSolution]]:
    if not parts:
        return
    lead_time = 4 * scenario.times.regular + 1
    typical = Figures(scenario.costs.holding, lead_time, 3 / lead_time, None, None)
    game = Game(part_scenario(scenario, typical), settings, True)
    game.warm_up()
    each = 250 * game.seconds(len(game.pooled)) * max(len(game.pooled) - 1, 1) ** 2
    size = min(math.ceil(_CHUNK_SECONDS / each), math.ceil(len(parts) / 8))
    chunks = [parts[start : start + size] for start in range(0, len(parts), size)]
    cores = settings.cores if each * len(parts) > WORTH_PROCESSES else 1
    work = partial(solve_parts, scenario, replace(settings, jobs=1), exhaustive)
    for chunk, solutions in zip(chunks, in_processes(work, chunks, cores, scheduler), strict=True):
        yield dict(zip(chunk, solutions, strict=True))


def _row(part: Part, solution: PartSolution, counts: Sequence[int]) -> Row:
    if solution.refusal:
        return Row(part, solution.refusal, None)
    cost = sum(n * each for n, each in zip(counts, solution.costs_no_sharing, strict=True))
    rise = sum(n * each for n, each in zip(counts, solution.changes, strict=True))
    return Row(part, "", solution, cost, 0.0 - rise)
