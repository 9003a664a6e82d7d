"""`report`: everything on one HTML page that works offline."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stackelberg import progress
from stackelberg.comparisons.result import Comparison
from stackelberg.comparisons.run import compare
from stackelberg.deals.result import Payments
from stackelberg.deals.run import payments
from stackelberg.defaults import DEFAULT_DEMANDS, PAGE_SUFFIXES
from stackelberg.display import Block, Result
from stackelberg.errors import LimitError
from stackelberg.files import check_output
from stackelberg.page import write_page
from stackelberg.reports.page import render
from stackelberg.scenario import Scenario
from stackelberg.sweeps.result import Sweep
from stackelberg.sweeps.run import sweep


@dataclass(frozen=True, repr=False)
class Report(Result):
    """What `report` returns. A part that was past a limit is None, and a warning says so."""

    model: str
    comparison: Comparison
    sweep: Sweep | None
    payments: Payments | None
    warnings: tuple[str, ...]
    _html: str

    def to_html(self) -> str:
        """The whole page."""
        return self._html

    def _records(self) -> Iterator[dict[str, Any]]:
        return self.comparison._records()

    def _blocks(self) -> Iterator[Block]:
        return self.comparison._blocks()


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
        warnings.append(f"The sweep of R was left out: {error}.")
    try:
        paid = payments(scenario, check=check, **run)
        warnings += paid.warnings
    except LimitError as error:
        warnings.append(f"The payments were left out: {error}.")
    caveats = tuple(dict.fromkeys(warnings))
    with progress.stage("Drawing the page"):
        html = render(scenario, comparison, swept, paid, caveats, demands, seed)
    if out is not None:
        write_page(Path(out), html)
    return Report(model, comparison, swept, paid, caveats, html)
