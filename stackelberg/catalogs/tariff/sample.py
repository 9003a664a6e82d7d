"""Samples of parts, drawn in proportion to what is at stake in each: its cost today."""

from collections.abc import Sequence

import numpy as np

from stackelberg.catalogs.rows import PartRow
from stackelberg_solver.chain import Floats

_NORMAL_95 = 1.96


def sample_of(rows: Sequence[PartRow], size: int, seed: Sequence[int]) -> list[PartRow]:
    """A systematic sample, from cheap stock to dear. A part with much at stake comes several times.

    Each entry stands for an equal share of the rows' cost.
    """
    ranked = sorted(rows, key=_dearness)
    edges = np.cumsum([row.cost_no_sharing for row in ranked])
    points = (np.arange(size) + np.random.default_rng(seed).random()) / size * edges[-1]
    return [ranked[n] for n in np.searchsorted(edges, points)]


def error_of_mean(values: Floats) -> Floats:
    """The half-width of a 95% interval, for values along the first axis in the sample's order.

    Neighbours in a systematic sample are alike, so its variance comes from their differences.
    """
    variance = (np.diff(values, axis=0) ** 2).mean(axis=0) / 2
    student = _NORMAL_95 + 4 / len(values)  # such a variance has fewer degrees of freedom
    return student * np.sqrt(variance / len(values))


def _dearness(row: PartRow) -> tuple:
    """The holding cost of one order's units beside the rate of orders, which sets the stocks."""
    figures = row.figures
    return figures.holding * figures.order_size / figures.customers, figures.lead_time, row.part.id
