"""Orders that come in bunches: a test for them, and a forecast of order times that keeps them.

Real sites often want a part in the same weeks, which is just when lending cannot help. A Poisson
process has no such weeks. So a part can borrow whole years of order times from parts that are about
as busy, and no model of the bunches is needed.
"""

import numpy as np

from stackelberg.forecast.record import Orders, Periods
from stackelberg_solver.chain import Floats, Ints, Years

# A lower result of `bunching` is ignored. At this one, the quarterly rate varies by almost half of
# its mean.
_MATERIAL = 0.2
# The result must be this many standard deviations above what Poisson orders give. Counts are
# skewed, so three would be passed too often.
_BY_CHANCE = 4.0
_FEWEST_QUARTERS = 4

FEWEST_YEARS = 2
_NEAR = 1.2  # A year is near if its label is within this factor of the part's mean.
# This is added to the label and to the mean, so that a part with no orders has near years too.
_OFFSET = 0.3
_FEWEST_BORROWED, _MOST_BORROWED = 60, 500


def bunching(orders: Orders, periods: Periods) -> float | None:
    """How far a log's orders come in bunches, or None if chance could explain what is seen.

    With m and s² as the mean and the variance of a part's orders per quarter, the result is
    Σ(s²/m − 1) / Σm. It estimates the squared coefficient of variation of the quarterly rate, and
    is 0 for Poisson orders. The periods must be months.
    """
    months = np.flatnonzero(periods.lengths > 0.9)
    quarters = len(months) // 3
    if quarters < _FEWEST_QUARTERS:
        return None
    quarter_of = np.full(len(periods.lengths), -1)
    quarter_of[months[-3 * quarters :]] = np.arange(3 * quarters) // 3
    # A part that was introduced later would look bunched, since its first quarters are empty.
    kept = (quarter_of[orders.period] >= 0) & (periods.first[orders.part] == 0)
    places = orders.part[kept] * quarters + quarter_of[orders.period[kept]]
    counts = np.bincount(places, minlength=len(periods.first) * quarters).reshape(-1, quarters)
    counts = counts[counts.any(axis=1)]
    means = counts.mean(axis=1)
    excess = float((counts.var(axis=1, ddof=1) / means - 1).sum())
    if excess <= max(
        _MATERIAL * means.sum(), _BY_CHANCE * (2 * len(means) / (quarters - 1)) ** 0.5
    ):
        return None
    return excess / float(means.sum())


class BorrowedYears:
    """The whole years of a log, from which each part borrows those of parts like itself.

    Each year of each part is labelled with that part's mean number of orders in its *other* years.
    A year is thus a true surprise to its label, and so covers a wrong rate as well as bunches.

    Args:
        parts: for each order, the number of its part.
        ages: for each order, the years between it and the end of the log.
        lenders: marks the parts whose years can be borrowed, with or without orders.
        years: how many whole years the log has.
        length: a year, in the unit of time of the chain.
    """

    def __init__(
        self, parts: Ints, ages: Floats, lenders: np.ndarray, years: int, length: float
    ) -> None:
        kept = lenders[parts] & (ages < years)
        places = (np.cumsum(lenders) - 1)[parts[kept]] * years + ages[kept].astype(np.int64)
        times = 1 - ages[kept] % 1
        counts = np.bincount(places, minlength=int(lenders.sum()) * years)
        totals = np.repeat(counts.reshape(-1, years).sum(axis=1), years)
        self._labels = (totals - counts) / max(years - 1, 1)
        self._counts, self._length = counts, length
        self._times = np.split(times[np.lexsort((times, places))], np.cumsum(counts)[:-1])
        # The years are ranked by their own content, so that the order of the rows does not matter.
        content = np.bincount(places, times, len(counts)).round(9)
        self._ranked = np.lexsort((content, counts, self._labels))
        self.is_enough = years >= FEWEST_YEARS and len(counts) >= _FEWEST_BORROWED
        self._borrowed: dict[float, Years | None] = {}

    def like(self, mean: float) -> Years | None:
        """The years for a part with this many orders a year, or None if they are all empty."""
        if mean not in self._borrowed:
            self._borrowed[mean] = self._borrow(mean)
        return self._borrowed[mean]

    def _borrow(self, mean: float) -> Years | None:
        distances = np.abs(np.log((self._labels[self._ranked] + _OFFSET) / (mean + _OFFSET)))
        reach = max(np.log(_NEAR), np.sort(distances)[_FEWEST_BORROWED - 1])
        near = self._ranked[distances <= reach]
        if len(near) > _MOST_BORROWED:  # More would only take longer to send to each worker.
            near = near[
                ((np.arange(_MOST_BORROWED) + 0.5) * len(near) / _MOST_BORROWED).astype(np.int64)
            ]
        if not self._counts[near].any():
            return None
        times = np.concatenate([self._times[year] for year in near])
        # A year of a busier part passes more slowly. Otherwise, in a short list, the differences
        # between the parts would pass for surprises.
        lengths = self._length * (self._labels[near] + _OFFSET) / (mean + _OFFSET)
        return Years(self._counts[near], times, lengths)
