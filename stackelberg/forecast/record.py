"""What a forecast is made from: the past orders, and the periods in which they were observed."""

from typing import NamedTuple

import numpy as np

from stackelberg_solver.chain import Floats, Ints


class Orders(NamedTuple):
    """Past orders, with an entry each. An order is a line of a log, or a period with demand.

    Attributes:
        part, period: their numbers, from 0.
        units: the order's size, above 0.
        group: the number of the group that placed it, out of `groups`. None if unknown.
    """

    part: Ints
    period: Ints
    units: Floats
    group: Ints | None = None
    groups: int = 1

    def of(self, parts: np.ndarray) -> "Orders":
        """The orders of the parts that this mask marks."""
        kept = parts[self.part]
        group = None if self.group is None else self.group[kept]
        return Orders(self.part[kept], self.period[kept], self.units[kept], group, self.groups)


class Periods(NamedTuple):
    """The periods of the past, the earliest first, and which of them each part was observed in.

    Attributes:
        lengths: how much of each was observed: 1, or less for an incomplete one, or 0.
        per_year: how many whole ones make a year.
        first: each part's first period.
        logged: whether a period can hold several orders of a part, as in a log.
        gaps: the later periods that were not observed for one part, as rows of part and period.
    """

    lengths: Floats
    per_year: float
    first: Ints
    logged: bool = False
    gaps: Ints = np.empty((0, 2), np.int64)

    def total(self, values: Floats) -> Floats:
        """For each part, the sum of a value by period over the time that it was observed."""
        each = values * self.lengths
        onwards = np.append(np.cumsum(each[::-1])[::-1], 0.0)
        missed = np.bincount(self.gaps[:, 0], each[self.gaps[:, 1]], len(self.first))
        return onwards[np.minimum(self.first, len(each))] - missed
