"""Which rows are used, and which part each belongs to."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, SupportsInt

import numpy as np
import pandas as pd

from stackelberg.errors import InputError, suggestion
from stackelberg.ingest.demand.layout import Layout
from stackelberg.ingest.demand.summaries import summary_rows
from stackelberg.ingest.facts import Fault, Findings, Reason
from stackelberg.ingest.sources.sheet import value_key
from stackelberg.ingest.tables.body import Body, Texts, group_numbers, read_body
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.ids import read_ids
from stackelberg.ingest.tables.labels import Label, meaning_of
from stackelberg.ingest.tables.numbers import UNOBSERVED, NumberReader
from stackelberg.scenario import Scenario


class Listing(NamedTuple):
    """The rows of one file that are used."""

    header: Header
    layout: Layout
    body: Body
    ids: Texts
    reader: NumberReader
    findings: Findings
    scenario: Scenario
    whole: Body
    """With the rows that `keep` leaves out."""
    kept: np.ndarray
    """By row of `whole`, whether it is in `body`."""
    covered: np.ndarray
    """By row of `whole`, whether its date shows a time that the file covers."""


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


class Owned(NamedTuple):
    """A file's rows with their parts. Dated rows also have their times."""

    listing: Listing
    roster: Roster
    owner: np.ndarray
    """For each row, the position of its part in the roster."""
    times: np.ndarray | None = None
    units: np.ndarray | None = None
    """For each row, the number of pieces that count as demand."""
    pieces: np.ndarray | float = 1.0
    """How many pieces each row's unit of measure holds, such as 12 for a box of twelve."""

    def blame_rows(self, chosen: np.ndarray, reason: Callable[[int], Reason]) -> None:
        """Give each part the reason for the first of its chosen rows."""
        for row in first_of_each(self.owner, chosen):
            self.roster.blame(self.owner[row], reason(row))


def list_rows(header: Header, layout: Layout, scenario: Scenario, findings: Findings) -> Listing:
    others = [*layout.others, *filter(None, [layout.description])]
    whole = read_body(header, layout.keys, others, findings, layout.date, layout.spare)
    reader = NumberReader(whole, layout.figures, scenario.catalog.decimal, header, findings)
    if count := summary_rows(whole, layout, reader):
        last = range(len(whole) - count, len(whole))
        rows = [(whole.row(row), whole.text(row, layout.part)) for row in last[:10]]
        findings.note("passed_over", what="summary", rows=rows, count=count)
        whole = whole.where(np.arange(len(whole)) < last.start)
    kept, covered = np.ones((2, len(whole)), bool)
    for label in layout.keep:
        own = _kept(whole, kept, label, layout.keep[label], findings)
        kept &= own
        # A filter on time does choose the span, and a forecast is no time that was observed.
        timed = label in header.dates or label.role == "year"
        covered &= own | ~(timed | forecast_rows(whole, label))
    body = whole.where(kept)
    ids = read_ids(body, layout.part, findings)
    successors = header.successors if scenario.catalog.replaced_by is None else None
    if successors and header.column(successors):
        findings.warn("successors", column=successors.name)
    return Listing(header, layout, body, ids, reader, findings, scenario, whole, kept, covered)


def forecast_rows(body: Body, label: Label) -> np.ndarray:
    return body.texts(label).by_row(lambda name: meaning_of(name, label) == "a forecast")


def _kept(
    body: Body, so_far: np.ndarray, label: Label, wanted: Sequence[str], findings: Findings
) -> np.ndarray:
    """By row, whether it has a wanted value. The notes are on the rows that are kept `so_far`."""
    codes, names = body.texts(label)
    keys, present = {value_key(value) for value in wanted}, [value_key(name) for name in names]
    counts = np.bincount(codes[so_far], minlength=len(names))
    is_wanted = np.array([key in keys for key in present])
    if not (kept := int(counts[is_wanted].sum())):
        hint = suggestion(wanted[0], [names[n] for n in np.flatnonzero(counts)])
        problem = f"catalog.keep: no row has '{wanted[0]}' in {label}; {hint}"
        raise InputError(problem, field="catalog.keep")
    others = [names[n] for n in np.flatnonzero(counts * ~is_wanted)]
    findings.note("kept", column=label.name, kept=kept, rows=int(counts.sum()), out=others)
    unknown = np.array([key in UNOBSERVED or key.startswith("#") for key in present])
    if count := int(counts[unknown & ~is_wanted].sum()):
        findings.warn("keep_unknown", column=label.name, count=count)
    if unseen := [value for value in wanted if value_key(value) not in present]:
        findings.note("keep_unseen", column=label.name, values=unseen)
    return is_wanted[codes] | body.slipped  # A slipped row's cell proves nothing.


def row_keys(listing: Listing) -> np.ndarray:
    """A number that rows share if they have the same id and place."""
    body, layout = listing.body, listing.layout
    places = body.values(layout.site), *map(body.texts, layout.within)
    return group_numbers(listing.ids.codes, *(place.codes for place in places))


def first_rows(key: np.ndarray) -> np.ndarray:
    """For each row, the position of the first with its key."""
    codes, distinct = pd.factorize(key)
    first = np.zeros(len(distinct), np.int64)
    first[codes[::-1]] = np.arange(len(codes))[::-1]
    return first[codes]


def enrol(listing: Listing) -> Owned:
    """List the parts, and give each row its part.

    Without dates, a row that has no id or repeats an id at one site is a part of its own.
    """
    body, (codes, names) = listing.body, listing.ids
    key, own = codes.astype(np.int64), np.arange(len(body), dtype=np.int64)
    nameless, twin = listing.ids.blank, own
    if listing.layout.date is None:
        twin = np.where(nameless, own, first_rows(row_keys(listing)))
        key = np.where(nameless | (twin != own), len(names) + own, key)
    owner = pd.factorize(key)[0].astype(np.int32)
    first = np.flatnonzero(first_rows(owner) == own)
    roster = Roster([names[code] for code in codes[first].tolist()], body.rows[first].tolist())
    file = owned(listing, roster, owner)
    file.blame_rows(twin != own, lambda n: Reason(Fault.DUPLICATE, "part", row=body.row(twin[n])))
    if nameless.any() and (listing.layout.date or listing.layout.site):
        listing.findings.warn("no_ids", rows=body.listed(nameless))
    return file


def owned(listing: Listing, roster: Roster, owner: np.ndarray) -> Owned:
    """Join a file's rows to their parts, and blame those without an id or with slipped cells."""
    file, slipped = Owned(listing, roster, owner), listing.body.slipped
    file.blame_rows(listing.ids.blank, lambda row: Reason(Fault.ABSENT, "part"))
    file.blame_rows(slipped, lambda n: Reason(Fault.SLIPPED, "row", row=row_to_name(listing, n)))
    return file


def first_of_each(owner: np.ndarray, chosen: np.ndarray) -> Sequence[int]:
    """The first chosen row of each part."""
    rows = np.flatnonzero(chosen)
    return rows[np.unique(owner[rows], return_index=True)[1]].tolist()


def row_to_name(listing: Listing, row: int) -> str | None:
    """A row's number, where a part may have several."""
    several = listing.layout.date or listing.layout.site
    return listing.body.row(row) if several else None
