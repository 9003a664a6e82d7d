"""Which rows are used, and which part each belongs to."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, SupportsInt

import numpy as np
import pandas as pd

from stackelberg.errors import InputError, suggestion
from stackelberg.ingest.demand.layout import Layout
from stackelberg.ingest.demand.sites import site_key
from stackelberg.ingest.facts import Fault, Findings, Reason
from stackelberg.ingest.sources.sheet import text_of
from stackelberg.ingest.tables.body import Body, Texts, merged, read_body, says_total
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.labels import Label
from stackelberg.ingest.tables.numbers import UNOBSERVED, NumberReader
from stackelberg.scenario import Scenario

_ROUNDED = re.compile(r"\d[.,]\d+E\+\d\d")


class Listing(NamedTuple):
    """The rows of one file that are used."""

    header: Header
    layout: Layout
    body: Body
    ids: Texts
    reader: NumberReader
    findings: Findings
    other_dates: Sequence[str] = ()
    """Those of receipts and other movements that were left out. The log covers them too."""


@dataclass
class Roster:
    """The parts in order, and the reasons against each as they come up."""

    ids: list[str]
    rows: list[int]
    reasons: dict[int, list[Reason]] = field(default_factory=lambda: defaultdict(list))

    def blame(self, part: SupportsInt, reason: Reason) -> None:
        """Only the first fault in each of a part's figures is kept."""
        own = self.reasons[int(part)]
        if not any((r.figure, r.group) == (reason.figure, reason.group) for r in own):
            own.append(reason)


def list_rows(header: Header, layout: Layout, scenario: Scenario, findings: Findings) -> Listing:
    body = read_body(header, layout.keys, layout.others, layout.date, findings)
    separator = header.sheet.separator
    reader = NumberReader(body, layout.figures, scenario.catalog.decimal, separator, findings)
    if _ends_in_total(body, layout, reader):
        first = next(filter(None, map(text_of, body.last)))
        findings.note("passed_over", what="total", rows=[(int(body.rows[-1]), first)], count=1)
        body = body.where(np.arange(len(body)) < len(body) - 1)
    dates: Sequence[str] = ()
    for label in sorted(layout.keep, key=lambda label: label in header.kinds):
        if layout.date and label in header.kinds and not dates:
            dates = body.texts(layout.date).names
        body = _kept(body, label, layout.keep[label], findings)
    ids = body.texts(layout.part)
    if ids.names[0] and all(re.fullmatch(r"(\d+\.0)?", name) for name in ids.names):
        ids = merged(ids.codes, [name.removesuffix(".0") for name in ids.names])
        findings.note("ids_trimmed")
    if rounded := next(filter(_ROUNDED.fullmatch, ids.names), None):
        findings.warn("ids_rounded", example=rounded)
    return Listing(header, layout, body, ids, reader, findings, dates)


def _kept(body: Body, label: Label, wanted: Sequence[str], findings: Findings) -> Body:
    codes, names = body.texts(label)
    keys, present = {site_key(value) for value in wanted}, [site_key(name) for name in names]
    kept = np.array([key in keys for key in present])[codes]
    if not kept.any():
        hint = suggestion(wanted[0], names)
        problem = f"catalog.keep: no row has '{wanted[0]}' in {label}; {hint}"
        raise InputError(problem, field="catalog.keep")
    others = [name for name, key in zip(names, present, strict=True) if key not in keys]
    findings.note("kept", column=label.name, kept=int(kept.sum()), rows=len(body), out=others)
    unknown = np.array([key in UNOBSERVED or key.startswith("#") for key in present])[codes] & ~kept
    if unknown.any():
        findings.warn("keep_unknown", column=label.name, count=int(unknown.sum()))
    if unseen := [value for value in wanted if site_key(value) not in present]:
        findings.note("keep_unseen", column=label.name, values=unseen)
    return body.where(kept | body.slipped)  # A slipped row's cell proves nothing.


def _ends_in_total(body: Body, layout: Layout, reader: NumberReader) -> bool:
    """Whether the last row has no id, or says "total", and holds the sum of the others."""
    if len(body) < 3 or (body.text(-1, layout.part) and not says_total(body.last)):
        return False
    summed = (layout.demand, *map(layout.attributes.get, ("price", "holding")), *layout.groups)
    for figure in filter(None, summed):
        values = reader.read(body, figure).values
        own = float(np.nansum(values[-1]))
        if own and math.isclose(own, float(np.nansum(values[:-1]))):
            return True
    return False


def site_codes(listing: Listing) -> Texts:
    """Each row's site. Spellings that differ only in case are one site."""
    if listing.layout.site is None:
        return Texts(np.zeros(len(listing.body), np.int32), [""])
    codes, names = listing.body.texts(listing.layout.site)
    spelling = {site_key(name): name for name in reversed(names)}
    return merged(codes, [spelling[site_key(name)] for name in names])


def row_keys(listing: Listing) -> np.ndarray:
    """A number that rows share if they have the same id and place."""
    key = listing.ids.codes
    for codes, names in (site_codes(listing), *map(listing.body.texts, listing.layout.within)):
        key = pd.factorize(key.astype(np.int64) * len(names) + codes)[0]
    return key


def first_rows(key: np.ndarray) -> np.ndarray:
    """For each row, the position of the first with its key."""
    codes, distinct = pd.factorize(key)
    first = np.zeros(len(distinct), np.int64)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first[codes]


def enrol(listing: Listing) -> tuple[Roster, np.ndarray]:
    """The parts, and each row's position among them.

    Without dates, a row that has no id or repeats an id at one site is a part of its own.
    """
    body, (codes, names) = listing.body, listing.ids
    key, own = codes.astype(np.int64), np.arange(len(body))
    nameless = np.array([not name for name in names])[codes]
    twin = own
    if listing.layout.date is None:
        twin = np.where(nameless, own, first_rows(row_keys(listing)))
        key = np.where(nameless | (twin != own), len(names) + own, key)
    owner = pd.factorize(key)[0].astype(np.int32)
    first = np.flatnonzero(first_rows(owner) == own)
    roster = Roster([names[code] for code in codes[first].tolist()], body.rows[first].tolist())
    for row in first[nameless[first]]:
        roster.blame(owner[row], Reason(Fault.ABSENT, "part"))
    for row in np.flatnonzero(twin != own):
        roster.blame(owner[row], Reason(Fault.DUPLICATE, "part", row=int(body.rows[twin[row]])))
    for row in first_of_each(owner, body.slipped):
        roster.blame(owner[row], Reason(Fault.SLIPPED, "row", row=row_to_name(listing, row)))
    if nameless.any() and (listing.layout.date or listing.layout.site):
        listing.findings.warn("no_ids", count=int(nameless.sum()), row=int(body.rows[nameless][0]))
    return roster, owner


def first_of_each(owner: np.ndarray, chosen: np.ndarray) -> Sequence[int]:
    """The first chosen row of each part."""
    rows = np.flatnonzero(chosen)
    return rows[np.unique(owner[rows], return_index=True)[1]].tolist()


def row_to_name(listing: Listing, row: int) -> int | None:
    """A row's number, where a part may have several."""
    several = listing.layout.date or listing.layout.site
    return int(listing.body.rows[row]) if several else None
