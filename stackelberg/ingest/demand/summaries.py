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
    block = _block(body, layout, reader) if layout.figures else 0
    return block or int(_ends_in_total(body, layout, reader))


def _ends_in_total(body: Body, layout: Layout, reader: NumberReader) -> bool:
    """Whether the last row holds the sum of the others, under "total" or a word unlike the ids."""
    if body.text(-1, layout.part) and not says_total(body.last):
        coded = [bool(re.search(r"\d", body.text(row, layout.part))) for row in (-3, -2, -1)]
        if coded != [True, True, False] or layout.date or not layout.demand:
            return False
        *above, own = np.nan_to_num(reader.read(body, layout.demand).values)
        return int(np.count_nonzero(above)) > 2 and np.allclose(own, np.sum(above, axis=0), 1e-9)
    summed = (layout.demand, *map(layout.attributes.get, ("price", "holding")), *layout.groups)
    for figure in filter(None, summed):
        values = reader.read(body, figure).values
        own = np.nansum(values[-1])
        if own and np.isclose(own, np.nansum(values[:-1]), rtol=1e-9, atol=0):
            return True
    return False


def _block(body: Body, layout: Layout, reader: NumberReader) -> int:
    """The length of a last block, below an empty row or a heading, that sums up the table.

    Either its heading says so, or its names have no digits and most of its rows are statistics.
    """
    last = range(max(len(body) - _MOST_ROWS, 1), len(body))
    names = {
        row: fold(next(filter(None, (body.text(row, key) for key in layout.keys)), ""))
        for row in last
    }
    worded = {row: not re.search(r"\d", name) for row, name in names.items()}
    if not any(worded.values()):
        return 0
    values = np.hstack([reader.read(body, figure).values for figure in layout.figures])
    bare = np.isnan(values).all(axis=1)
    for start in (row for row in last if bare[row] or body.rows[row] > body.rows[row - 1] + 1):
        rows = [row for row in range(start, len(body)) if not bare[row]]
        if bare[start] and STATISTIC.fullmatch(names[start]):
            return len(body) - start
        if rows and all(worded[row] for row in range(start, len(body))):
            # Below a heading, totals by family show by their lack of a lead time or a price.
            coded = bare[start] and re.search(r"\d", body.text(start - 1, layout.part))
            lacking = np.isnan(values[rows, 0]) & bool(coded) & ~np.isnan(values[:start, 0]).any()
            named = [bool(STATISTIC.fullmatch(names[row])) for row in rows]
            found = lacking | named | _are_statistics(values[rows], values[:start])
            if (found[0] or bare[start]) and 2 * found.sum() >= len(rows):
                return len(body) - start
    return 0


def _are_statistics(rows: np.ndarray, above: np.ndarray) -> np.ndarray:
    """Whether each row's three figures or more are the sums, extremes or means of those `above`."""
    with warnings.catch_warnings(action="ignore"):  # A column may be empty.
        statistics = np.array([statistic(above, axis=0) for statistic in _STATISTICS])
    close = np.isclose(statistics[:, None], rows, rtol=0.005, atol=0.05) | np.isnan(rows)
    varied = (statistics[1] > statistics[2]).sum() > 1
    return close.all(axis=2).any(axis=0) & ((~np.isnan(rows)).sum(axis=1) > 2) & varied
