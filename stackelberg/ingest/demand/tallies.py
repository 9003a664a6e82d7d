"""The units under each value of a log's columns, which show the rows that may not be demand."""

import re
from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from stackelberg.errors import InputError
from stackelberg.ingest.demand.roster import Listing, values_in
from stackelberg.ingest.result import Tally
from stackelberg.ingest.tables.body import FEW_VALUES, Texts
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.labels import Label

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
        codes, names = values_in(whole, label)
        if label in layout.keep or _are_few(len(names), len(codes)):
            sums = np.bincount(codes), np.bincount(codes, units)
            rows = zip(
                names, *sums, np.bincount(codes[listing.kept], counted, len(names)), strict=True
            )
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
    columns = {label: values_in(body, label) for label in _described(listing) if label not in known}
    telling = telling_columns(listing.header, columns, owner[rows])
    # The text of a movement type is settled along with its code.
    filters = [body.texts(label).codes for label in layout.keep if telling]
    return {
        label: columns[label]
        for label in telling
        if not any(_follows(columns[label].codes, codes) for codes in filters)
    }


def telling_columns(
    header: Header, columns: Mapping[Label, Texts], owner: np.ndarray
) -> list[Label]:
    """Those with a few values that vary within a part. The known kinds of movement come first."""
    found = [
        label
        for label, (codes, names) in columns.items()
        if len(names) > 1
        and not (header.holds_figures(label) or label.names_a_machine or label.role == "site")
        and not (label in header.documents and all(re.search(r"\d|^$", name) for name in names))
        and label not in (header.measure, header.successors, *header.dates)
        and (label in header.kinds or _are_few(len(names), len(codes)))
        and (label in header.kinds[:1] and label.words != "type" or not _follows(codes, owner))
    ]
    return sorted(found, key=lambda label: (label not in header.kinds, len(columns[label].names)))


def _described(listing: Listing) -> list[Label]:
    """The columns that were read and say something of a row, unlike its id, date and figures."""
    layout, header = listing.layout, listing.header
    used = {layout.part, layout.date, *(x for figure in layout.figures for x in figure.labels)}
    read = [x for x in header.labels if x.column in listing.whole.codes and x not in used]
    return [label for label in read if label in layout.keep or not header.holds_figures(label)]


def _are_few(values: int, rows: int) -> bool:
    return values <= min(FEW_VALUES, max(2, 0.75 * rows))


def _follows(codes: np.ndarray, other: np.ndarray) -> bool:
    """Whether rows that agree in `other` agree in `codes`."""
    value_of = np.zeros(other.max() + 1, codes.dtype)
    value_of[other] = codes
    return bool((value_of[other] == codes).all())
