"""Samples of parts, drawn in proportion to what is at stake in each."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.catalogs.rows import PartRow, chain_total
from stackelberg_solver.chain import Floats

_FEWEST_TO_SPLIT = 10
_NORMAL_95 = 1.96


class Stake(NamedTuple):
    """A part, and its share of what is at stake in the catalogue.

    A figure of the part, over that share, estimates the total of that figure over all parts.
    """

    row: PartRow
    share: float


def stakes_of(rows: Sequence[PartRow], counts: Sequence[int]) -> list[Stake]:
    """The largest first. One owner's saving and today's cost count equally.

    A tariff can fail to bring the first, and can raise the second where nothing is to be saved.
    """
    optima = (row.solution.optimum for row in rows if row.solution and row.solution.optimum)
    savings = np.array([max(-chain_total(each.changes, counts), 0) for each in optima])
    costs = np.array([row.cost_no_sharing for row in rows])
    shares = (savings / savings.sum() + costs / costs.sum()) / 2
    stakes = [Stake(row, share) for row, share in zip(rows, shares.tolist(), strict=True) if share]
    return sorted(stakes, key=lambda each: (-each.share, each.row.part.id))


def may_choose(stakes: Sequence[Stake]) -> Sequence[Stake]:
    """Every second part, which leaves others to judge by. A handful of parts must all be heard."""
    return stakes[::2] if len(stakes) >= _FEWEST_TO_SPLIT else stakes


def sample_of(stakes: Sequence[Stake], size: int, seed: Sequence[int]) -> list[Stake]:
    """A systematic sample, from cheap stock to dear. A large stake comes several times."""
    ranked = sorted(stakes, key=lambda each: _dearness(each.row))
    edges = np.cumsum([each.share for each in ranked])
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
