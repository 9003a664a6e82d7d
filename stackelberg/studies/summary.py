"""Summaries of a study by factor level, as papers give them for a test bed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import Any

from stackelberg.estimation.verdict import HURT, UNDECIDED
from stackelberg.studies.result import LevelSummary, StudyRow

MOST_LEVELS = 12
"""A factor with more levels, such as one that was drawn at random, gets no summary."""


def by_level(
    rows: Sequence[StudyRow], factors: Sequence[str], parties: Sequence[str]
) -> Iterator[LevelSummary]:
    """Levels that are all numbers come in ascending order, and others in the order given."""
    for factor in factors:
        at_level = defaultdict(list)
        for row in rows:
            at_level[row.values.get(factor)].append(row)
        levels: list[Any] = list(at_level)
        if all(type(level) in (int, float) for level in levels):
            levels.sort()
        if 1 < len(levels) <= MOST_LEVELS:
            yield from (summarize(at_level[level], parties, factor, level) for level in levels)


def summarize(
    rows: Sequence[StudyRow], parties: Sequence[str], factor: str | None = None, level: Any = None
) -> LevelSummary:
    solved = [row for row in rows if row.failure is None]
    costs = [(row.cost_no_sharing, row.cost_sharing or 0.0) for row in solved]
    savings = [1 - after / before for before, after in costs if before]
    alone = [ratio for row in solved if (ratio := row.price_of_anarchy_no_sharing) is not None]
    sharing = [ratio for row in solved if (ratio := row.price_of_anarchy_sharing) is not None]

    def count(verdict: str) -> dict[str, int]:
        return {name: sum(row.verdict.get(name) == verdict for row in solved) for name in parties}

    return LevelSummary(
        factor=factor,
        level=level,
        solved=len(solved),
        failed=len(rows) - len(solved),
        saving=fmean(savings) if savings else None,
        price_of_anarchy_no_sharing=fmean(alone) if alone else None,
        price_of_anarchy_sharing=fmean(sharing) if sharing else None,
        highest_price_of_anarchy_no_sharing=max(alone, default=None),
        highest_price_of_anarchy_sharing=max(sharing, default=None),
        hurt=count(HURT),
        undecided=count(UNDECIDED),
    )
