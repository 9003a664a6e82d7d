"""Whether every row is demand, in one unit."""

import numpy as np
import pandas as pd

from stackelberg.errors import InputError
from stackelberg.ingest.demand import log_advice, refusals
from stackelberg.ingest.demand.advice import choices
from stackelberg.ingest.demand.roster import (
    Listing,
    Owned,
    first_of_each,
    first_rows,
    forecast_rows,
)
from stackelberg.ingest.demand.span import OUTSIDE, Dating
from stackelberg.ingest.demand.tallies import unsettled_columns
from stackelberg.ingest.facts import Fault, KeysNeeded, Reason
from stackelberg.ingest.sources.sheet import fold, quote
from stackelberg.ingest.tables.labels import meaning_of
from stackelberg.ingest.tables.vocabulary import SINGLE


def check_lines(file: Owned, dating: Dating, values: np.ndarray, guessed: bool) -> bool:
    """Whether dated rows are movements, and not a row for each part and period.

    With `guessed` columns of date and quantity, only the latter is accepted.
    """
    listing, owner, scenario = file.listing, file.owner, file.listing.scenario
    header, layout, body, findings = listing.header, listing.layout, listing.body, listing.findings
    assert layout.date and layout.demand
    quantity, repeats, is_log = layout.demand.labels[0], 0, dating.calendar.kind == "log"
    if not is_log:
        sites = body.values(layout.site).codes
        cells = pd.DataFrame({"part": listing.ids.codes, "site": sites, "period": dating.periods})
        repeats = int(cells[dating.periods >= 0].duplicated().sum())
    # In a long table, a "Type" that stays the same for each part describes the part.
    first = 0 if is_log else first_rows(owner)
    columns = {label: body.values(label) for label in layout.kinds}
    kinds = {x: own for x, own in columns.items() if (own.codes != own.codes[first]).any()}
    repeated_ids = len(owner) > len(listing.ids.names)
    # With a row per part, the date may be that of the last issue.
    unknown = guessed and (is_log or repeats or not (repeated_ids or layout.date.unit))
    fitting = (None, "day" if is_log else dating.calendar.unit)
    is_rate = quantity.role and quantity.unit not in fitting and not scenario.catalog.demand_unit
    if unknown:
        raise log_advice.log_without_keys(header, scenario)
    if is_rate:
        raise refusals.rate_beside_date(quantity, layout.date)
    for column, (_, names) in kinds.items():
        every = kinds | unsettled_columns(listing, owner, np.ones(len(owner), bool))
        keys = log_advice.keep_keys(every, bool((values < 0).any() and (values > 0).any()))
        problem = f"{column} has {choices(names)}, so not every row may be demand"
        raise KeysNeeded.of(f"{problem}; list those that are in catalog.keep", keys)
    if repeats and scenario.catalog.quantity != 1:
        findings.warn("periods_added", count=repeats)
    if outside := int((dating.periods == OUTSIDE).sum()):
        if outside == len(dating.periods):
            raise InputError("no row is dated within catalog.span", field="catalog.span")
        findings.note("outside_span", count=outside)
    if header.holds_readings(quantity):
        findings.warn("readings", column=quantity.name)
    site = layout.site
    if site and site.role == "site" and site not in header.sites and not scenario.catalog.sites:
        findings.warn("machines", column=site.name, sites=[label.name for label in header.sites])
    return is_log or bool(repeats)


def doubt_kinds(listing: Listing) -> None:
    """Speak up if every row is of one kind that may be no demand, or if some are forecasts.

    Without dates a part has one row, and a new part's may well be a forecast. So that only warns.
    """
    layout, findings = listing.layout, listing.findings
    for label in (*layout.kinds, *layout.spare):
        if label.column not in listing.body.codes:
            continue
        names = listing.body.values(label).names
        meaning = meaning_of(names[0], label) if len(names) == 1 else "demand"
        # A bare "Type" may be the part's, and `keep` shows that the user has chosen the rows.
        headed = label.role == "kind" and label.words != "type" and names[0] and not layout.keep
        if meaning == "a goods receipt" and layout.date and headed:
            raise InputError(
                f"every row has {quote(names[0])} in {label}, a goods receipt, so there is no "
                "demand; export the issues, or list it in catalog.keep if it stands for demand",
                field="catalog.keep",
            )
        if meaning == "a forecast" or (layout.date and meaning != "demand" and (meaning or headed)):
            findings.warn("one_kind", column=label.name, value=names[0], meaning=meaning)
        elif label in layout.kinds and (count := int(forecast_rows(listing.body, label).sum())):
            findings.warn("forecasts", column=label.name, count=count)


def pieces_per_unit(file: Owned) -> np.ndarray | float:
    """By row, as `catalog.units` says. Boxes that it does not list cannot be added to pieces."""
    listing, roster, owner, *_ = file
    if not (label := listing.layout.measure):
        return 1.0
    given = {fold(name): count for name, count in listing.scenario.catalog.units.items()}
    codes, names = listing.body.texts(label)
    known = np.array([fold(x) in given or fold(x).rstrip(".") in SINGLE for x in names])
    keys = np.where(known, -1, pd.factorize(np.array([fold(name) for name in names]))[0])
    rows = np.flatnonzero(np.array([bool(name) for name in names])[codes] & ~listing.body.slipped)
    parts, own = owner[rows], codes[rows]
    first = own[first_rows(parts)]
    unknown = set()
    for row in first_of_each(parts, keys[own] != keys[first]):
        pair = names[first[row]], names[own[row]]
        roster.blame(parts[row], Reason(Fault.CONFLICTING, "measure", pair))
        unknown |= {names[n] for n in (first[row], own[row]) if not known[n]}
    if unknown:
        listing.findings.warn("mixed_units", column=label.name, units=sorted(unknown))
    return np.array([given.get(fold(name), 1.0) for name in names])[codes] if given else 1.0
