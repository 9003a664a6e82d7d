"""Lines that other lines show to be no demand: repeats, transfers and write-offs."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from stackelberg.ingest.demand.roster import Listing
from stackelberg.ingest.tables.body import group_numbers
from stackelberg.ingest.tables.header import TABLE_STEP
from stackelberg.ingest.tables.labels import Label
from stackelberg.ingest.tables.numbers import Figure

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
    read = (own.codes.keys() | own.hashes.keys()) - header.lacking.keys()

    def repeated(labels: Iterable[Label | None]) -> np.ndarray:
        cells = [own.marks(x) for x in labels if x and x.column in read]
        key = group_numbers(owner[shared], times[shared], units[shared], *cells)
        # Two equal lines within one file are two orders.
        return pd.Series(group_numbers(key, _nth(key, table))).duplicated().to_numpy()

    later = table > pd.Series(table).groupby(times[shared]).transform("min").to_numpy()
    # Files for different sites share a few lines by chance.
    most = min(later.sum(), (~later).sum()) / 2
    telling = {layout.site, *layout.keep, *header.sites, *header.kinds}
    repeats[shared] = repeated([*telling, *header.documents])
    overlap = bool(repeats.sum() >= most)
    if not overlap and (alike := repeated(telling)).sum() >= most:
        repeats[shared] = alike  # The documents may only be written in another way.
    if repeats.any():
        listing.findings.warn("overlap", left_out=overlap, rows=body.listed(repeats))
    return repeats & overlap


def transfers(
    listing: Listing, owner: np.ndarray, days: np.ndarray, units: np.ndarray
) -> np.ndarray:
    """Pairs of lines that take a quantity from one site and give it to another.

    They have the same part, day and kind of movement, and the same document if there are such.
    """
    header, layout, found = listing.header, listing.layout, np.zeros(len(units), bool)
    places = [x for x in {layout.site, *header.sites} if x and x.column in listing.body.codes]
    if layout.incoming:
        incoming = listing.reader.read(listing.body, Figure("quantity", [layout.incoming]))
        units = units - np.abs(np.nan_to_num(incoming.values[:, 0]))
    if not places or not (units < 0).any():
        return found
    key = pd.Series(owner.astype(np.int64) * 2**24 + days)
    rows = np.flatnonzero(near := key.isin(key[units < 0]).to_numpy() & (units != 0))
    body, units = listing.body.where(near), units[near]
    sites = pd.Series(group_numbers(*(body.values(label).codes for label in places)))
    kinds = [x for x in (*layout.keep, *header.kinds) if x.column in body.codes and x not in places]
    alike = group_numbers(key[near].to_numpy(), np.abs(units), *map(body.marks, kinds))
    documents = [body.marks(label) for label in header.documents if label in layout.spare]
    for document in documents or [np.ones(len(rows))]:
        group = group_numbers(alike, document)
        moved = sites.groupby([group, _nth(group, units < 0)]).transform("nunique").to_numpy() > 1
        found[rows[moved & (document != 0)]] = True
    if (sent := units[found[rows] & (units > 0)]).size:
        listing.findings.note("transfers", count=sent.size, units=float(sent.sum()))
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


def _nth(*columns: np.ndarray) -> np.ndarray:
    """For each row, how many earlier ones agree with it in all these columns."""
    return pd.Series(columns[0]).groupby(list(columns), sort=False).cumcount().to_numpy()
