"""A catalogue's saved run: how solutions are written, and how earlier formats are read.

Format 4 has a line for each task, with the solution of each of its parts. Format 3 has the same
lines with other fields. Formats 1 and 2 have a part's figures on each line, and know only own fits.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from stackelberg.estimation.settings import Settings
from stackelberg.parts.figures import Figures, Task, digest_of
from stackelberg.parts.saved_run import SavedRun
from stackelberg.parts.skips import Unsolvable
from stackelberg.parts.solutions import PartOutcome, PartSolution, Table
from stackelberg.scenario import Scenario

FORMAT = 4
FIRST_POOLED_FORMAT = 3
_EARLY_FIELDS = (
    *("refusal", "policies_no_sharing", "policies_sharing", "costs_no_sharing", "changes"),
    *("verdicts", "search", "weak", "levels", "by_share", "unused", "doubt", "seconds"),
)

Answer = PartSolution | Unsolvable


def saved_run(
    out: Path, scenario: Scenario, settings: Settings, exhaustive: bool, plain: bool
) -> SavedRun:
    """The run that was left beside `out`, by this release or an earlier one, or else a new one.

    `plain` says that a formula answers, with no other value of R and no backtest. The first
    releases saved only such a run in format 1.
    """
    options = settings.model, int(settings.demands), int(settings.seed), bool(exhaustive)
    formats = 1 if plain else 2, FIRST_POOLED_FORMAT, FORMAT
    return SavedRun(out, [scenario.to_dict(), *options], formats)


def line_of(task: Task, answers: Sequence[Answer]) -> dict[str, Any]:
    return {"task": digest_of(task), "solutions": [each._asdict() for each in answers]}


def entry_of(line: Any) -> tuple[int, list[Answer]]:
    """A task's digest and its answers, from a line in any format."""
    if isinstance(line, list):
        figures, fields, *longer = line
        task = Task((Figures(*figures),), None, *longer)
        return digest_of(task), [_migrated(dict(zip(_EARLY_FIELDS, fields, strict=False)))]
    if "parts" in line:
        return line["task"], list(map(_migrated, line["parts"]))
    return line["task"], list(map(_answer, line["solutions"]))


def _answer(fields: dict[str, Any]) -> Answer:
    if "refusal" in fields:
        return Unsolvable(**fields)
    read = PartSolution(**fields)
    return read._replace(
        baseline=PartOutcome(*read.baseline),
        sharing=PartOutcome(*read.sharing),
        optimum=read.optimum and PartOutcome(*read.optimum),
        other_shares=[PartOutcome(*each) for each in read.other_shares],
    )


def _migrated(old: dict[str, Any]) -> Answer:
    """Formats 1 to 3 kept policies and changes in lists, with the baseline in the first place."""
    if old["refusal"]:
        return Unsolvable(old["refusal"])
    today, levels = old["costs_no_sharing"], [*old.get("levels", ()), (), (), ()]

    def outcome(own_levels: Sequence[int], policies: Sequence[str], change: list) -> PartOutcome:
        changes, variances, biases, stable, *_ = change
        costs = [cost + rise for cost, rise in zip(today, changes, strict=True)]
        errors = _table(variances), _table(biases)
        return PartOutcome(own_levels, policies, costs, changes, *errors, stable)

    zeros = [0.0] * len(today)
    baseline = PartOutcome(levels[0], old["policies_no_sharing"], today, zeros)
    if stored := old.get("today"):
        # The baseline was stored as a change from nothing, so its "changes" are its costs.
        variances, biases = ([own[: len(today) + 1], [*zeros, 0.0]] for own in stored[1:3])
        baseline = baseline._replace(variances=variances, biases=biases)
    (sharing, *others) = old.get("by_share") or [[old["changes"], [], [], True]]
    best = old.get("optimum")
    return PartSolution(
        baseline=baseline,
        sharing=outcome(levels[1], old["policies_sharing"], sharing),
        optimum=best and outcome(levels[2], old["policies_optimum"], best),
        other_shares=[outcome((), (), each) for each in others],
        verdicts=old["verdicts"],
        search=old["search"],
        weak=old["weak"],
        doubt=old.get("doubt", 0.0),
        seconds=old.get("seconds", 0.0),
    )


def _table(figures: Sequence[float]) -> Table:
    """Turn an old list of errors into a table of figures.

    The old formats listed each party's change, then the chain's, and then each party's cost.
    They have no error for the chain's cost, so the error of its change stands in.
    """
    changes, costs = figures[: len(figures) // 2 + 1], figures[len(figures) // 2 + 1 :]
    return [[*costs, changes[-1]], changes] if figures else ()
