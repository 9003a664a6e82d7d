"""From the lines of a stock file to one level and one stock for each part and site."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from stackelberg.errors import InputError
from stackelberg.ingest.facts import Findings
from stackelberg.ingest.sources.sheet import quote
from stackelberg.ingest.stock.columns import StockLayout

_PAIR = ["part", "site"]


def latest_snapshot(tables: Sequence[pd.DataFrame], findings: Findings) -> list[pd.DataFrame]:
    """Keep only the lines of the latest date, and those of tables that have no dates."""
    days = pd.concat([lines["day"] for lines in tables])
    if days.nunique() < 2:
        return list(tables)
    latest = [lines[~(lines["day"] < days.max())] for lines in tables]
    findings.note("snapshot", day=date.fromordinal(int(days.max())), count=days.nunique())
    before, after = (
        {x for lines in own for x in lines["site"].unique()} for own in (tables, latest)
    )
    if before - after:
        findings.warn("sites_gone", sites=sorted(before - after))
    return latest


def stock_rows(lines: pd.DataFrame, layout: StockLayout, findings: Findings) -> pd.DataFrame:
    """Make one row of each part and site, with whole numbers for `level` and `on_hand`."""
    _name_odd_figures(lines, findings)
    pairs = lines.groupby(_PAIR, sort=False)
    for key in ("level", "minimum"):
        _refuse_lines(
            lines[lines[key] < pairs[key].transform("max")],
            f"has another {'maximum' if key == 'level' else key} than in its other rows; give "
            "it one, or set stock.site to the column that tells them apart",
        )
    rows = pairs[["row", "level", "minimum"]].max().reset_index()
    on_hand = np.floor(_on_hand(lines, layout, findings).round(9).clip(0))
    given = layout.figures.keys()
    if not given & {"level", "minimum"}:
        findings.note("level_from_stock")
        level = on_hand
    else:
        level = _levels(rows, findings)
        if "on_hand" not in given:
            findings.note("stock_from_level")
            on_hand = level
    return rows[_PAIR].assign(level=level.astype(np.int64), on_hand=on_hand.astype(np.int64))


def _on_hand(lines: pd.DataFrame, layout: StockLayout, findings: Findings) -> np.ndarray:
    """Add up the lots of each part and site. A total that every lot repeats counts once."""
    pairs = lines.groupby(_PAIR, sort=False)["on_hand"].agg(["sum", "min", "max", "count"])
    several = pairs[pairs["count"] > 1]
    if len(several):
        label = layout.figures.get("on_hand")
        alike = (several["min"] == several["max"]).all() and several["max"].max() > 0
        if label and label.is_sum and alike:
            findings.note("total_once", column=label.name)
            return pairs["max"].fillna(0).to_numpy()
        doubtful = bool(alike and several["max"].max() > 1) or not layout.lots
        report = findings.warn if doubtful else findings.note
        report("lots_added", count=len(several), example=several.index[0], doubtful=doubtful)
    return pairs["sum"].to_numpy()


def _levels(rows: pd.DataFrame, findings: Findings) -> np.ndarray:
    """Find the base-stock level that stands for each minimum and maximum.

    Under a minimum and a maximum, the stock position moves between minimum + 1 and the maximum.
    The level is the midpoint of that range, rounded up. A blank in both means no stock.
    """
    minimum, maximum = (np.ceil(rows[key].to_numpy().round(9)) for key in ("minimum", "level"))
    # Some systems write 0 for a maximum that was never set.
    only_minimum = (np.isnan(maximum) & (minimum >= 0)) | ((maximum == 0) & (minimum > 0))
    _refuse_lines(
        rows[(minimum > maximum.clip(0)) & ~only_minimum], "has a minimum above its maximum"
    )
    apart = (maximum - minimum > 1) & (minimum >= 0)
    if only_minimum.any():
        findings.note("level_from_minimum", count=int(only_minimum.sum()))
    if apart.any():
        findings.note("level_from_range", count=int(apart.sum()))
    midpoint = np.ceil((minimum + 1 + maximum) / 2)
    return np.nan_to_num(np.select([only_minimum, apart], [minimum + 1, midpoint], maximum)).clip(0)


def _name_odd_figures(lines: pd.DataFrame, findings: Findings) -> None:
    """Warn of negative and fractional figures. A reorder point of -1 only means no stock."""
    for key, lowest in (("on_hand", 0), ("level", 0), ("minimum", -1)):
        values = lines[key].round(9)
        negative = values < lowest
        for kind, odd in (("negative", negative), ("fractional", ~negative & (values % 1 > 0))):
            if odd.any():
                first = lines.loc[odd.to_numpy(), ["row", *_PAIR, key]][:10].to_numpy().tolist()
                findings.warn(f"{kind}_stock", figure=key, count=int(odd.sum()), first=first)


def _refuse_lines(lines: pd.DataFrame, problem: str) -> None:
    for line in lines[:1].itertuples():
        raise InputError(f"row {line.row}: {quote(line.part)} at {quote(line.site)} {problem}")
