"""`report`: everything on one HTML page that works offline."""

from pathlib import Path
from typing import Any

from stackelberg import progress
from stackelberg.comparisons.run import compare
from stackelberg.deals.run import payments
from stackelberg.defaults import DEFAULT_DEMANDS, PAGE_SUFFIXES
from stackelberg.errors import LimitError
from stackelberg.files import check_output
from stackelberg.page import write_page
from stackelberg.reports.page import render
from stackelberg.reports.result import Report
from stackelberg.reports.words import left_out
from stackelberg.scenario import Scenario
from stackelberg.sweeps.run import sweep


def report(
    scenario: Scenario,
    *,
    out: str | Path | None = None,
    check: bool = True,
    model: str = "refined",
    demands: int = DEFAULT_DEMANDS,
    seed: int = 0,
    jobs: int | None = None,
) -> Report:
    """Compare, sweep R and design payments, and write it all to `out` as one HTML page."""
    if out is not None:
        check_output(Path(out), PAGE_SUFFIXES)
    run: dict[str, Any] = {"model": model, "demands": demands, "seed": seed, "jobs": jobs}
    comparison = compare(scenario, check=check, **run)
    warnings, swept, paid = list(comparison.warnings), None, None
    try:
        swept = sweep(scenario, check=False, **run)
        warnings += swept.warnings
    except LimitError as error:
        warnings.append(left_out("sweep", error))
    try:
        paid = payments(scenario, check=check, **run)
        warnings += paid.warnings
    except LimitError as error:
        warnings.append(left_out("payments", error))
    caveats = tuple(dict.fromkeys(warnings))
    with progress.stage("Drawing the page"):
        html = render(scenario, comparison, swept, paid, caveats, demands, seed)
    if out is not None:
        write_page(Path(out), html)
    return Report(model, comparison, swept, paid, caveats, html)
