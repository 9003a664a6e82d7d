"""`catalog`: both games for every part."""

import logging
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

from stackelberg import progress
from stackelberg.catalogs import words
from stackelberg.catalogs.parts import (
    Figures,
    PartSolution,
    figures_of,
    part_scenario,
    solve_parts,
)
from stackelberg.catalogs.preview import preview_of
from stackelberg.catalogs.result import Catalog, Preview
from stackelberg.catalogs.resume import SavedRun
from stackelberg.catalogs.rows import screened, with_solution
from stackelberg.catalogs.totals import summarize, with_check
from stackelberg.defaults import DEFAULT_DEMANDS, DEFAULT_MAX_PIPELINE
from stackelberg.errors import InputError, resumable
from stackelberg.exports import read_export
from stackelberg.exports.run import input_file
from stackelberg.exports.words import sentence
from stackelberg.files import check_output
from stackelberg.game.game import Game
from stackelberg.game.settings import MAX_SEARCH_PIPELINE, Settings, formula_or
from stackelberg.scenario import Scenario, party_counts, require_scenario
from stackelberg.spreadsheets import TABLE_SUFFIXES, write_table
from stackelberg.workers import WORTH_PROCESSES, in_processes

if TYPE_CHECKING:
    import pandas as pd

_CHUNK_SECONDS = 0.5  # also about the most that a killed run loses on each core
_LOG = logging.getLogger(__name__)


@overload
def catalog(
    scenario: Scenario,
    parts: "str | Path | pd.DataFrame",
    *,
    preview: Literal[False] = False,
    **options: Any,
) -> Catalog: ...
@overload
def catalog(
    scenario: Scenario,
    parts: "str | Path | pd.DataFrame",
    *,
    preview: Literal[True],
    **options: Any,
) -> Preview: ...
@overload
def catalog(
    scenario: Scenario, parts: "str | Path | pd.DataFrame", *, preview: bool, **options: Any
) -> Catalog | Preview: ...
def catalog(  # type: ignore[misc]  # The overloads only say what `preview` returns.
    scenario: Scenario,
    parts: "str | Path | pd.DataFrame",
    *,
    attributes: "str | Path | pd.DataFrame | None" = None,
    preview: bool = False,
    out: str | Path | None = None,
    max_pipeline: float = DEFAULT_MAX_PIPELINE,
    exhaustive: bool = False,
    check: bool = True,
    model: str | None = None,
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Catalog | Preview:
    """Solve both games for every part, and add up who gains.

    Args:
        scenario: the chain. Its `[catalog]` table says how to read the parts. Each part replaces
            the supply time, the holding cost and the demand.
        parts: a CSV, TSV, XLSX, XLS or ODS file, "FILE#SHEET", or a DataFrame. It holds demand as
            rates, as a history or as a log of movements.
        attributes: a second one with the prices and lead times, if `parts` lacks them.
        preview: only read the parts, and show what was read.
        out: a CSV or XLSX file for a row per part. With it, a killed run resumes.
        max_pipeline: parts whose demand times lead time is above this are skipped.
        exhaustive: take no unproven shortcut on long searches.
        check: check the ten parts that matter most by simulation.
        model: "refined", "paper" or "simulation".
        demands: the length of a final simulation run.
        seed: the simulation's seed.
        jobs: how many cores to use; all by default.
        scheduler: the address of a Dask scheduler to run on.

    Returns:
        A `Catalog`, with each party's yearly gain and the payments that leave nobody worse off;
        or with `preview` a `Preview`. The `to_frame` of either has a row per part.

    Example:
        >>> import pandas as pd, stackelberg
        >>> header = ["Part no", "Price", "Lead time (days)", "Annual demand"]
        >>> parts = pd.DataFrame([["pump", 14610, 30, 36], ["seal", 40, 10, 0]], columns=header)
        >>> result = stackelberg.catalog(stackelberg.example("catalog"), parts, check=False)
        >>> result.solved, result.skipped, result.all_parts.hurt
        (1, {'no demand': 1}, ('distributor',))
    """
    require_scenario(scenario)
    settings = Settings(formula_or(scenario, model), demands, seed, jobs)
    if not (isinstance(max_pipeline, Real) and 0 < max_pipeline <= MAX_SEARCH_PIPELINE):
        raise InputError(
            f"max_pipeline must be above 0 and within the limit of {MAX_SEARCH_PIPELINE}; got "
            f"{max_pipeline}"
        )
    if out is not None:
        check_output(Path(out), TABLE_SUFFIXES, [input_file(parts), input_file(attributes)])
    with progress.stage("Reading the parts"):
        export = read_export(parts, scenario, attributes)
    rows = screened(export.records(), max_pipeline)
    if preview:
        shown = preview_of(export, rows, scenario)
        if out is not None:
            write_table(Path(out), shown._records())
        return shown
    for note in export.notes:
        _LOG.info("%s", sentence(note))

    wanted = dict.fromkeys(figures_of(row.part) for row in rows if not row.skips)
    saved = None if out is None else SavedRun(Path(out), scenario, settings, exhaustive)
    solved = saved.load() if saved else {}
    left = [figures for figures in wanted if figures not in solved]
    if len(left) < len(wanted):
        _LOG.info("%s", words.resuming(len(wanted) - len(left), len(wanted)))
    with (
        resumable(out is not None),
        progress.stage(words.solving(len(left), settings.model), len(left)) as advance,
    ):
        for done in _solve(scenario, settings, exhaustive, left, scheduler):
            solved |= done
            if saved:
                saved.add(done)
            advance(len(done))

    counts = list(party_counts(scenario).values())
    rows = [
        row if row.skips else with_solution(row, solved[figures_of(row.part)], counts)
        for row in rows
    ]
    result = summarize(scenario, settings, rows, export)
    if out is not None:
        with resumable():
            write_table(Path(out), result._records())
    if check:
        with resumable(out is not None):
            result = with_check(result, scenario, settings, exhaustive)
    if saved:
        saved.remove()
    return result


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
