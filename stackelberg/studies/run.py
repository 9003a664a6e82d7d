"""`study`: what does sharing do over a test bed of instances?"""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from stackelberg import budgets
from stackelberg.defaults import DEFAULT_DEMANDS
from stackelberg.errors import InputError
from stackelberg.estimation.settings import Settings
from stackelberg.models import FORMULA, SIMULATION
from stackelberg.output.latex import LATEX_SUFFIXES, write_latex
from stackelberg.output.provenance import recorded
from stackelberg.output.spreadsheets import TABLE_SUFFIXES, write_table
from stackelberg.scenario import Scenario, party_names, require_scenario
from stackelberg.studies import words
from stackelberg.studies.factors import Changes, changes_of
from stackelberg.studies.result import Study, StudyRow
from stackelberg.studies.runner import Failure, Instance, Runner
from stackelberg.studies.solving import solve_instance
from stackelberg.studies.summary import by_level, summarize
from stackelberg.system.files import check_output

if TYPE_CHECKING:
    import pandas as pd


@recorded("study")
def study(
    scenario: Scenario,
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    instances: "pd.DataFrame | Iterable[Mapping[str, Any]] | None" = None,
    check: bool = True,
    play: str = "bloc",
    model: str | None = None,
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    latex: str | Path | None = None,
) -> Study:
    """Both equilibria and the optimum for each instance of a test bed, summarized by factor level.

    An instance that cannot be solved keeps its row, which then says why.

    Args:
        scenario: the chain and its prices, which each instance changes.
        vary: the levels of each factor, as in {"costs.holding": [2, 10]}. Every combination of
            levels is an instance.
        instances: a DataFrame or a list of dictionaries, with a row for each instance and a column
            for each field to change. With `vary` too, each row gets every combination.
        check: False gives the refined formula's quick answer.
        play: "bloc" or "individual", as in `solve`.
        model: "refined", "paper" or "simulation". By default simulation, except for an instance
            that is too big for it. A formula that is named is not checked by simulation.
        demands: the length of a simulation's final run.
        seed: one seed gives one result.
        jobs: the cores to use; all by default. It never changes a result.
        scheduler: the address of a Dask scheduler on which to run the instances.
        out: a CSV or XLSX file to receive the rows of `to_frame()`.
        latex: a TEX file to receive the table of `to_latex()`.

    Returns:
        A `Study`.

    Example:
        >>> import stackelberg
        >>> vary = {"costs.holding": [10, 50]}
        >>> bed = stackelberg.study(stackelberg.example(), vary=vary, check=False)
        >>> bed.to_frame().verdict_distributor.tolist()
        ['hurt', 'hurt']
    """
    require_scenario(scenario)
    simulates = check and model is None
    usual_model = model if model is not None else SIMULATION if check else FORMULA
    settings = Settings(usual_model, demands, seed, jobs, play)
    for path, suffixes in ((out, TABLE_SUFFIXES), (latex, LATEX_SUFFIXES)):
        if path is not None:
            check_output(Path(path), suffixes)
    changes = changes_of(vary, instances)
    built = _instances(scenario, changes)
    valid = [each for each in built if isinstance(each, Instance)]
    seconds = budgets.PER_INSTANCE
    if settings.model == SIMULATION:
        seconds += budgets.PER_SIMULATED_INSTANCE * demands / DEFAULT_DEMANDS
    solve, title = partial(solve_instance, model, check), f"Solving each instance ({usual_model})"
    solved = iter(Runner(settings, scheduler).try_all(solve, valid, seconds, title))
    ends = [next(solved) if isinstance(each, Instance) else each for each in built]

    rows = tuple(map(_row, changes, ends))
    factors = tuple(dict.fromkeys(field for each in changes for field in each))
    parties = _parties(valid)
    result = Study(
        factors=factors,
        parties=parties,
        rows=rows,
        levels=tuple(by_level(rows, factors, parties)),
        overall=summarize(rows, parties),
        warnings=tuple(words.warnings(rows, simulates)),
    )
    if out is not None:
        write_table(Path(out), result._records())
    if latex is not None:
        write_latex(Path(latex), result.to_latex())
    return result


def _instances(scenario: Scenario, changes: Sequence[Changes]) -> list[Instance | Failure]:
    """Apply each set of changes to the scenario. An invalid one becomes a `Failure`.

    If none is valid, a field is probably misspelt, so the first error is raised.
    """
    built, errors = list[Instance | Failure](), []
    for values in changes:
        try:
            built.append(Instance(values, scenario.replace({"uncertain": {}, **values})))
        except InputError as error:
            errors.append(error)
            built.append(Failure.of(error))
    if len(errors) == len(changes):
        raise errors[0]
    return built


def _parties(instances: Sequence[Instance]) -> tuple[str, ...]:
    """The parties of all instances. The distributor comes first, even if only some have one."""
    lists = sorted((party_names(each.scenario) for each in instances), key=len, reverse=True)
    return tuple(dict.fromkeys(name for names in lists for name in names))


def _row(values: Changes, end: StudyRow | Failure) -> StudyRow:
    cells = {field: _as_cell(value) for field, value in values.items()}
    if isinstance(end, Failure):
        return StudyRow(cells, failure=end.reason)
    return replace(end, values=cells)


def _as_cell(value: Any) -> Any:
    """A level as one value that both JSON and a spreadsheet can hold."""
    if isinstance(value, str | int | None) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return json.dumps(value, default=str, ensure_ascii=False)
