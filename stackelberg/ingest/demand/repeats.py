"""Ids that repeat: mere duplicates, or a row for each site, period or measure?"""

from typing import Any

import numpy as np
import pandas as pd

from stackelberg.ingest.demand import refusals
from stackelberg.ingest.demand.roster import Listing, row_keys
from stackelberg.ingest.facts import Findings
from stackelberg.ingest.tables.body import read_body
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.labels import Label

_COMMON = 0.3  # Above this share of the rows, it is the layout and no slip of the pen.


def keys_for_repeats(listing: Listing) -> dict[str, Any]:
    """The keys of [catalog] that explain repeated ids beyond doubt. In doubt, a refusal."""
    header, layout, body = listing.header, listing.layout, listing.body
    catalog = listing.scenario.catalog
    key, nameless = pd.Series(row_keys(listing)), listing.ids.blank
    used = {*layout.keys, *(label for figure in layout.figures for label in figure.labels)}
    spare = [label for label in header.labels if label not in used and not label.period]
    spare = [label for label in spare if label.column not in header.lacking]
    places = [x for x in spare if x.role == "site" and catalog.site != ""]
    dates = [x for x in header.dates if x in spare and catalog.date != ""]
    measures = [x for x in spare if nameless.any() and _heads_blocks(x, layout.part, header)]
    beside = [*filter(None, [layout.site]), *places, *dates, *measures]
    if beside and nameless.sum() > 1 and nameless.mean() > _COMMON:
        raise refusals.ids_left_blank(layout.part, beside[0], body.row(int(nameless.argmax())))
    if places and nameless.any() and not layout.site:  # They may belong to the part above.
        listing.findings.warn("no_ids", rows=body.listed(nameless))
    repeated = key.duplicated(keep=False).to_numpy() & ~nameless
    if not repeated.any() or not spare:
        return {}
    whole = read_body(header, layout.keys, [*layout.others, *spare], Findings())
    cells = whole.where(np.isin(whole.rows, body.rows[repeated]))
    key = key[repeated].reset_index(drop=True)

    def told_apart(label: Label) -> int:
        pairs = pd.DataFrame({"key": key, "cell": cells.texts(label).codes})
        return len(pairs.drop_duplicates()) - key.nunique()

    places, dates = [*filter(told_apart, places)], [*filter(told_apart, dates)]
    rate = layout.demand if layout.demand and layout.demand.name == "demand" else None
    if len(dates) == 1 and rate and not rate.labels[0].is_running and repeated.mean() > _COMMON:
        return {"date": dates[0].name, "quantity": rate.labels[0].name, "demand": None}
    if len(places) == 1 and not dates and layout.demand and not layout.site:
        return {"site": places[0].name}
    suspects = dates + places
    if not suspects and repeated.mean() > _COMMON and catalog.site != "":
        # A column of sites or measures has few values, which come again with every part.
        few = [x for x in spare if len(cells.texts(x).names) <= len(key) / 2 or x.role == "kind"]
        suspects = sorted(filter(told_apart, few), key=told_apart, reverse=True)
    if suspects:
        label, values = suspects[0], whole.texts(suspects[0]).names
        raise refusals.repeated_ids(
            cells.text(0, layout.part), label, values, label in dates, catalog.site
        )
    if differing := [label.name for label in spare if told_apart(label)]:
        listing.findings.warn(
            "duplicates_differ", count=len(key) - key.nunique(), columns=differing
        )
    return {}


def _heads_blocks(label: Label, part: Label, header: Header) -> bool:
    """Whether the first rows with an id share one value, and those without have others."""
    pairs = [
        (bool(cells[part.column]), cells[label.column])
        for _, cells in header.below
        if len(cells) > max(part.column, label.column) and cells[label.column]
    ]
    first, later = ({cell for named, cell in pairs if named is own} for own in (True, False))
    return len(first) == 1 and bool(later) and not first & later
