"""Whether every row is demand, in one unit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stackelberg.errors import InputError
from stackelberg.ingest.demand import log_advice, refusals
from stackelberg.ingest.demand.dates import OUTSIDE, Dating
from stackelberg.ingest.demand.roster import Listing, Roster, first_of_each, first_rows, site_codes
from stackelberg.ingest.facts import Fault, Reason
from stackelberg.ingest.sources.sheet import fold
from stackelberg.ingest.tables.labels import Label
from stackelberg.ingest.tables.numerals import PIECES
from stackelberg.ingest.tables.vocabulary import FORECAST
from stackelberg.scenario import Scenario


def check_lines(
    listing: Listing,
    roster: Roster,
    owner: np.ndarray,
    dating: Dating,
    values: np.ndarray,
    scenario: Scenario,
    guessed: bool,
) -> None:
    """With `guessed` columns of date and quantity, only a plain long table is accepted."""
    layout, findings, calendar = listing.layout, listing.findings, dating.calendar
    assert layout.date and layout.demand
    quantity, repeats, is_log = layout.demand.labels[0], 0, calendar.kind == "log"
    if not is_log:
        cells = {"part": owner, "site": site_codes(listing).codes, "period": dating.periods}
        repeats = int(pd.DataFrame(cells)[dating.periods >= 0].duplicated().sum())
    # In a long table, a "Type" that stays the same for each part describes the part.
    kinds = _mixed_kinds(listing, 0 if is_log else first_rows(owner))
    signs = int((values < 0).sum()), int((values > 0).sum())
    seen = log_advice.Seen(kinds, *signs, len(owner) > len(roster.ids))
    # With a row per part, the date may be that of the last issue.
    if guessed and (is_log or repeats or not (seen.repeated_ids or layout.date.unit)):
        raise log_advice.log_without_keys(listing.header, scenario, seen)
    fitting = (None, "day" if is_log else calendar.unit)
    if quantity.role and quantity.unit not in fitting and not scenario.catalog.demand_unit:
        raise refusals.rate_beside_date(quantity, layout.date, scenario)
    if kinds:
        raise log_advice.kinds_unfiltered(seen, scenario)
    if repeats:
        findings.warn("periods_added", count=repeats)
    if outside := int((dating.periods == OUTSIDE).sum()):
        if outside == len(dating.periods):
            raise InputError("no row is dated within catalog.span", field="catalog.span")
        findings.note("outside_span", count=outside)
    _refuse_line_totals(listing, owner, values)
    _blame_mixed_units(listing, roster, owner)


def doubt_forecasts(listing: Listing) -> None:
    """Without dates a part has one row, and a new part's may well be a forecast. So only warn."""
    for label in _mixed_kinds(listing, 0):
        codes, names = listing.body.texts(label)
        if count := int(np.array([bool(FORECAST.fullmatch(fold(x))) for x in names])[codes].sum()):
            listing.findings.warn("forecasts", column=label.name, count=count)


def _mixed_kinds(listing: Listing, first: np.ndarray | int) -> dict[Label, Sequence[str]]:
    """The values of each column of kinds in which some row differs from its `first`."""
    columns = ((label, listing.body.texts(label)) for label in listing.layout.kinds)
    return {label: names for label, (codes, names) in columns if (codes != codes[first]).any()}


def _refuse_line_totals(listing: Listing, owner: np.ndarray, values: np.ndarray) -> None:
    """A "Cost" is that of the whole line if it varies less once divided by the quantity."""
    price, demand = listing.layout.attributes.get("price"), listing.layout.demand
    if not price or not demand:
        return
    costs = np.abs(listing.reader.read(listing.body, price).values[:, 0])
    units = np.abs(values.sum(axis=1))
    rows = np.flatnonzero((costs > 0) & (units > 0) & np.isfinite(costs) & np.isfinite(units))
    first = rows[first_rows(owner[rows])]
    growth = np.log(costs[rows] / costs[first])
    if np.abs(growth - np.log(units[rows] / units[first])).sum() < np.abs(growth).sum() / 2:
        raise refusals.line_totals(price.labels[0], demand.labels[0])


def _blame_mixed_units(listing: Listing, roster: Roster, owner: np.ndarray) -> None:
    """Pieces and boxes cannot be added up."""
    if not listing.layout.measure:
        return
    codes, names = listing.body.texts(listing.layout.measure)
    keys = pd.factorize(np.array(["pc" if fold(x) in PIECES else fold(x) for x in names]))[0]
    rows = np.flatnonzero(np.array([bool(name) for name in names])[codes] & ~listing.body.slipped)
    parts, codes = owner[rows], codes[rows]
    first = codes[first_rows(parts)]
    for row in first_of_each(parts, keys[codes] != keys[first]):
        cells = names[first[row]], names[codes[row]]
        roster.blame(parts[row], Reason(Fault.CONFLICTING, "measure", cells))
