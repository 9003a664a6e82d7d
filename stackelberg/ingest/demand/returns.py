"""A return cancels the latest earlier demand."""

import numpy as np
import pandas as pd

from stackelberg.ingest.facts import Findings

_USUAL_SHARE = 0.3  # Above it, a log's returns may well be receipts.
_DIGITS = 9  # Running sums of fractions leave noise below this.


def net_returns(demand: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Demand without negative quantities. It is sorted by time, with a day's returns last."""
    quantity = demand["quantity"].to_numpy(copy=True)
    count, units = int((quantity < 0).sum()), -float(quantity[quantity < 0].sum())
    if not count:
        return demand
    part = demand["part"].to_numpy(np.int64)
    # What its own site cannot take back falls on the rest of its group.
    for place in (demand["site"].cat.codes, demand["group"]):
        offset = place.to_numpy(np.int64) - int(place.min())
        key = part * (offset.max() + 1) + offset
        touched = pd.Series(key).isin(key[quantity < 0]).to_numpy() & ~np.isnan(quantity)
        if touched.any():
            quantity[touched] = _cancel(key[touched], quantity[touched])
    findings.note("returns_netted", count=count, units=units)
    gross = float(demand["quantity"].clip(lower=0).sum())
    share = 1 - float(quantity[quantity > 0].sum()) / gross if gross else 0.0
    if "date" in demand and share > _USUAL_SHARE:
        findings.warn("returns_many", share=share)
    if (left := quantity[quantity < 0]).size:
        findings.warn("returns_unmatched", count=left.size, units=-float(left.sum()))
    return demand.assign(quantity=quantity)[~(quantity <= 0)]


def _cancel(key: np.ndarray, quantity: np.ndarray) -> np.ndarray:
    """What is left of each demand, and of each return.

    Demand is a stack whose height is the running sum. A demand keeps what lies below the lowest
    later height, and a return is left with what takes the height to a new low below zero.
    """
    height = pd.Series(quantity).groupby(key).cumsum()
    before = height.to_numpy() - quantity
    lowest_later = height[::-1].groupby(key[::-1]).cummin().to_numpy()[::-1]
    lowest_earlier = pd.Series(before).groupby(key).cummin().to_numpy()
    kept = np.maximum(lowest_later - before, 0)
    unmatched = np.minimum(height.to_numpy() - lowest_earlier, 0)
    left = np.where(quantity > 0, kept, unmatched)
    return np.where(np.abs(left - quantity) < 10.0**-_DIGITS, quantity, left.round(_DIGITS))
