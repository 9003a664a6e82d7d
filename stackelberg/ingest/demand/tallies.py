"""The units under each value of a log's columns, which show the rows that may not be demand."""

from contextlib import suppress

import numpy as np

from stackelberg.errors import InputError
from stackelberg.ingest.demand.roster import Listing
from stackelberg.ingest.result import Tally
from stackelberg.ingest.tables.body import FEW_VALUES, Texts
from stackelberg.ingest.tables.labels import Label
from stackelberg.ingest.tables.telling import are_few, follows, telling_columns

_MUCH = 0.05  # Of the lines or of the units.


def tally(listing: Listing, counted: np.ndarray) -> list[Tally]:
    """`counted` has each kept row's units of demand, which are negative for a return."""
    whole, layout = listing.whole, listing.layout
    assert layout.demand
    units = np.zeros(len(whole))
    units[listing.kept] = np.abs(counted)
    with suppress(InputError):  # A row that is left out cannot stop the run.
        units = np.nansum(np.abs(listing.reader.read(whole, layout.demand).values), axis=1)
    found = []
    for label in _described(listing):
        codes, names = whole.values(label)
        if label in layout.keep or are_few(len(names), len(codes)):
            demand = np.bincount(codes[listing.kept], counted, len(names))
            rows = zip(names, np.bincount(codes), np.bincount(codes, units), demand, strict=True)
            own = [Tally(label.name, name, int(n), float(a), float(b)) for name, n, a, b in rows]
            found += sorted(own, key=lambda each: -each.units)[:FEW_VALUES]
    return found


def doubt_columns(listing: Listing, owner: np.ndarray, counted: np.ndarray) -> None:
    """Warn of the columns under whose values much of what was counted may not be demand."""
    rows = counted != 0
    columns, units = unsettled_columns(listing, owner, rows), np.abs(counted[rows])
    doubts = {}
    for label, (codes, names) in columns.items():
        shares = np.bincount(codes, units) / units.sum()
        if min(shares.max(), np.bincount(codes).max() / len(codes)) < 1 - _MUCH:
            doubts[label.name] = [(names[n], float(shares[n])) for n in np.argsort(-shares)]
    if doubts:
        listing.findings.warn("unsettled", columns=doubts)


def unsettled_columns(listing: Listing, owner: np.ndarray, rows: np.ndarray) -> dict[Label, Texts]:
    """Over these `rows`, the columns outside `keep` that may tell demand from the rest."""
    body, layout = listing.body.where(rows), listing.layout
    known = {*layout.keep, layout.site, layout.measure, layout.currency, *layout.texts.values()}
    columns = {label: body.values(label) for label in _described(listing) if label not in known}
    telling = telling_columns(listing.header, columns, owner[rows])
    # The text of a movement type is settled along with its code.
    filters = [body.texts(label).codes for label in layout.keep if telling]
    return {
        label: columns[label]
        for label in telling
        if not any(follows(columns[label].codes, codes) for codes in filters)
    }


def _described(listing: Listing) -> list[Label]:
    """The columns that were read and say something of a row, unlike its id, date and figures."""
    layout, header = listing.layout, listing.header
    used = {layout.part, layout.date, *(x for figure in layout.figures for x in figure.labels)}
    read = [x for x in header.labels if x.column in listing.whole.codes and x not in used]
    return [label for label in read if label in layout.keep or not header.holds_figures(label)]
