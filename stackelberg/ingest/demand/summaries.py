"""The last rows of a table, where they only sum up the rows above."""

import re
import warnings

import numpy as np

from stackelberg.ingest.demand.layout import Layout
from stackelberg.ingest.sources.sheet import fold
from stackelberg.ingest.tables.body import Body
from stackelberg.ingest.tables.numbers import NumberReader
from stackelberg.ingest.tables.sieve import says_total
from stackelberg.ingest.tables.vocabulary import STATISTIC

_MOST_ROWS = 30
_STATISTICS = (np.nansum, np.nanmax, np.nanmin, np.nanmean, np.nanmedian)


def summary_rows(body: Body, layout: Layout, reader: NumberReader) -> int:
    """How many of the last rows are a summary."""
    if len(body) < 3:
        return 0
    block = 0 if layout.date or not layout.figures else _block(body, layout, reader)
    return block or int(_ends_in_total(body, layout, reader))


def _ends_in_total(body: Body, layout: Layout, reader: NumberReader) -> bool:
    """Whether the last row has no id, or says "total", and holds the sum of the others."""
    if body.text(-1, layout.part) and not says_total(body.last):
        return False
    summed = (layout.demand, *map(layout.attributes.get, ("price", "holding")), *layout.groups)
    for figure in filter(None, summed):
        values = reader.read(body, figure).values
        own = np.nansum(values[-1])
        if own and np.isclose(own, np.nansum(values[:-1]), rtol=1e-9, atol=0):
            return True
    return False


def _block(body: Body, layout: Layout, reader: NumberReader) -> int:
    """The length of a last block, below an empty row or a heading, that is mostly statistics.

    A row is one if its name says so or, in any language, if its name has no digit and its figures
    are the sums, the extremes or the means of the rows above the block.
    """
    last = range(max(len(body) - _MOST_ROWS, 2), len(body))
    names = {row: fold(body.text(row, layout.part)) for row in last}
    if all(re.search(r"\d", name) for name in names.values()):
        return 0
    values = np.hstack([reader.read(body, figure).values for figure in layout.figures])
    bare = np.isnan(values).all(axis=1)
    for start in last:
        if not (bare[start] or body.rows[start] > body.rows[start - 1] + 1):
            continue
        with warnings.catch_warnings(action="ignore"):  # A column may be empty.
            figures = np.array([statistic(values[:start], axis=0) for statistic in _STATISTICS])
        varied = (figures[1] != figures[2]).sum() > 1
        rows = [row for row in range(start, len(body)) if not bare[row]]
        fits = [_is_among(values[row], figures) and varied for row in rows]
        named = [bool(STATISTIC.fullmatch(names[row])) for row in rows]
        worded = [not re.search(r"\d", names[row]) for row in rows]
        found = np.sum((np.array(fits, bool) & np.array(worded, bool)) | np.array(named, bool))
        headed = bare[start] and STATISTIC.fullmatch(names[start])
        if headed or (
            found
            and (fits[0] or named[0] or bare[start])
            and 2 * found > len(rows) - bare[start]
            and all(worded)
        ):
            return len(body) - start
    return 0


def _is_among(row: np.ndarray, statistics: np.ndarray) -> bool:
    """Whether three figures or more are all those of one statistic, as far as they are rounded."""
    filled = ~np.isnan(row)
    close = np.isclose(statistics[:, filled], row[filled], rtol=0.005, atol=0.05)
    return bool(filled.sum() > 2 and close.all(axis=1).any())
