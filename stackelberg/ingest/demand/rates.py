"""Each part's rate of demand and its dispersion, from the tidy table."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from stackelberg.ingest.result import NO_GROUP, Calendar


class Rates(NamedTuple):
    """Arrays by part."""

    demand: np.ndarray
    by_member: np.ndarray
    """A column per group; NaN where the file does not tell the groups apart."""
    dispersion: np.ndarray
    periods: np.ndarray


def rates_of(
    demand: pd.DataFrame,
    calendar: Calendar,
    parts: int,
    counts: Sequence[int],
    first_periods: np.ndarray | None = None,
) -> Rates:
    """A site's rate is its mean over the periods that it observed, and a part's is their sum.

    `counts` are the groups' members, and `first_periods` each part's `first_period`.
    """
    first = np.zeros(parts, np.int64) if first_periods is None else first_periods
    periods, durations = calendar.observed_from(first)
    part, quantity = demand["part"].to_numpy(np.int64), demand["quantity"].to_numpy()
    sites = max(len(demand["site"].cat.categories), 1)
    series, keys = pd.factorize(part * sites + demand["site"].cat.codes.to_numpy())
    owner, missing = keys // sites, np.isnan(quantity)
    totals = exact_sums(series[~missing], quantity[~missing], len(keys))
    observed = periods[owner] - np.bincount(series[missing], minlength=len(keys))
    if calendar.kind == "log":
        rates = totals / durations[owner]
        sums = exact_sums(owner, totals, parts)
        dispersion = ratio(exact_sums(part, quantity**2, parts), sums)
        seen = periods
    else:
        rates = totals / np.maximum(observed, 1) / calendar.length
        # A site with no observation at all must not hide those of the others.
        counted = (observed > 0)[series] | (np.bincount(owner, minlength=parts) == 1)[part]
        dispersion, seen = _variance_over_mean(demand[counted], calendar, periods)
    by_member = np.full((parts, len(counts)), np.nan)
    group = np.full(len(keys), NO_GROUP)
    group[series] = demand["group"].to_numpy()
    if len(group) and group.min() != NO_GROUP:
        sums = exact_sums(owner * len(counts) + group, rates, by_member.size)
        by_member = sums.reshape(by_member.shape) / counts
    return Rates(exact_sums(owner, rates, parts), by_member, dispersion, seen)


def _variance_over_mean(
    demand: pd.DataFrame, calendar: Calendar, periods: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Of the whole chain's demand, over the periods that every site observed; and their number."""
    key = demand["part"].to_numpy(np.int64) * calendar.periods + demand["period"].to_numpy()
    (cell, keys), parts = pd.factorize(key), len(periods)
    totals = np.bincount(cell, demand["quantity"].to_numpy(), len(keys))
    part, missing = keys // calendar.periods, np.isnan(totals)
    seen = periods - np.bincount(part[missing], minlength=parts)
    part, totals = part[~missing], totals[~missing]
    mean = ratio(exact_sums(part, totals, parts), seen)
    squares = exact_sums(part, np.float_power(totals - mean[part], 2), parts)
    squares += (seen - np.bincount(part, minlength=parts)) * np.float_power(mean, 2)
    return ratio(ratio(squares, seen - 1), mean), seen


def ratio(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    return np.divide(above, below, out=np.full(len(above), np.nan), where=below > 0)


def exact_sums(key: np.ndarray, values: np.ndarray, size: int) -> np.ndarray:
    """Sums by key that do not depend on the order of rows, since saved runs are keyed on them."""
    if np.array_equal(values, np.rint(values)) and np.abs(values).sum() < 2**53:
        return np.bincount(key, values, size).astype(float)
    ordered = values[np.argsort(key, kind="stable")]
    ends = [0, *np.cumsum(np.bincount(key, minlength=size)).tolist()]
    return np.array([math.fsum(ordered[a:b].tolist()) for a, b in pairwise(ends)])
