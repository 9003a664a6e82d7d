"""Lines that other lines show to be no demand: repeats, transfers and write-offs."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stackelberg.ingest.demand.roster import Listing, site_codes
from stackelberg.ingest.tables.header import TABLE_STEP

_NEARLY_ALL = 0.9


def repeated_lines(
    listing: Listing, owner: np.ndarray, times: np.ndarray, units: np.ndarray
) -> np.ndarray:
    """The lines that an earlier file or sheet has too, if that is because they overlap."""
    body = listing.body
    table = pd.Series(body.rows // TABLE_STEP)
    shared = (table.groupby(times).transform("nunique").to_numpy() > 1) & (units != 0)
    repeats = np.zeros(len(body), bool)
    if not shared.any():
        return repeats
    table, own = table[shared].to_numpy(), body.where(shared)
    layout, header = listing.layout, listing.header
    telling = {layout.site, *layout.keep, *header.sites, *header.kinds, *header.documents}
    read = (own.codes.keys() | own.hashes.keys()) - header.lacking.keys()
    cells = {str(x.column): own.marks(x) for x in telling if x and x.column in read}
    key = _groups({"part": owner[shared], "time": times[shared], "size": units[shared]} | cells)
    # Two equal lines within one file are two orders.
    nth = pd.Series(key).groupby([key, table]).cumcount()
    repeats[shared] = pd.DataFrame({"key": key, "nth": nth}).duplicated()
    if repeats.any():
        later = table > pd.Series(table).groupby(times[shared]).transform("min").to_numpy()
        # Files for different sites share a few lines by chance.
        overlap = bool(2 * repeats.sum() >= min(later.sum(), (~later).sum()))
        listing.findings.warn("overlap", left_out=overlap, rows=body.listed(repeats))
        repeats &= overlap
    return repeats


def transfers(
    listing: Listing, owner: np.ndarray, days: np.ndarray, units: np.ndarray
) -> np.ndarray:
    """Pairs of lines that take a quantity from one site and give it to another.

    They have the same part, day and kind of movement, and the same document if there are such.
    """
    header, layout, found = listing.header, listing.layout, np.zeros(len(units), bool)
    place = layout.site or next((x for x in header.sites if x.column in listing.body.codes), None)
    if place is None or not (units < 0).any():
        return found
    key = pd.Series(owner.astype(np.int64) * 2**24 + days)
    near = key.isin(key[units < 0]).to_numpy() & (units != 0)
    body, rows = listing.body.where(near), np.flatnonzero(near)
    sites = site_codes(body, place).codes
    kinds = [x for x in (*layout.keep, *header.kinds) if x.column in body.codes and x != place]
    cells = {"day": key[near].to_numpy(), "size": np.abs(units[near])}
    cells |= {str(label.column): body.marks(label) for label in kinds}
    for document in [body.marks(x) for x in header.documents if x in layout.spare] or [
        rows * 0 + 1
    ]:
        group = _groups(cells | {"document": document})
        nth = pd.Series(group).groupby([group, units[near] < 0]).cumcount().to_numpy()
        moved = pd.Series(sites).groupby([group, nth]).transform("nunique").to_numpy() > 1
        found[rows[moved & (document != 0)]] = True
    if found.any():
        listing.findings.note(
            "transfers", count=int(found.sum()) // 2, units=float(units[found & (units > 0)].sum())
        )
    return found


def write_offs(listing: Listing, units: np.ndarray) -> np.ndarray:
    """The negative lines with a price of zero, where demand has one: a return is worth something.

    Those that only lack a price or a document, such as a customer's number, get a warning.
    """
    body, layout, negative = listing.body, listing.layout, units < 0
    free = np.zeros(len(units), bool)
    if not negative.any() or not (units > 0).any():
        return free
    lacks = {x: body.marks(x) == 0 for x in listing.header.documents if x in layout.spare}
    if money := layout.attributes.get("price") or layout.attributes.get("value"):
        amounts = listing.reader.read(body, money)
        lacks = {money.labels[0]: (amounts.empty | (amounts.values == 0))[:, 0]} | lacks
    lacks = {
        x: own & negative for x, own in lacks.items() if own[units > 0].mean() < 1 - _NEARLY_ALL
    }
    if money and money.labels[0] in lacks:
        free = negative & (amounts.values[:, 0] == 0)
    doubtful = np.any([free, *lacks.values()], axis=0) & ~free
    for rows in filter(np.any, (free, doubtful)):
        columns = [label.name for label, own in lacks.items() if own[rows].any()]
        listing.findings.warn(
            "write_offs", columns=columns, left_out=rows is free, rows=body.listed(rows)
        )
    return free


def _groups(columns: Mapping[str, np.ndarray]) -> np.ndarray:
    """A number that the rows share which agree in all these columns."""
    return (
        pd.DataFrame(columns).groupby(list(columns), sort=False, dropna=False).ngroup().to_numpy()
    )
