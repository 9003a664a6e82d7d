"""Any layout's cells of demand as the one long table."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from stackelberg.errors import InputError, LimitError
from stackelberg.ingest.demand import refusals
from stackelberg.ingest.demand.dates import OUTSIDE, UNREADABLE, Dating, date_rows
from stackelberg.ingest.demand.layout import Layout
from stackelberg.ingest.demand.lines import check_lines, doubt_forecasts
from stackelberg.ingest.demand.log_advice import wrong_sign
from stackelberg.ingest.demand.rates import rates_of
from stackelberg.ingest.demand.returns import net_returns
from stackelberg.ingest.demand.roster import Listing, Roster, first_of_each, row_to_name, site_codes
from stackelberg.ingest.demand.sites import assign_groups, site_of_totals
from stackelberg.ingest.facts import Fault, Findings, Reason
from stackelberg.ingest.result import NO_GROUP, Calendar
from stackelberg.ingest.sources import limits
from stackelberg.ingest.tables.body import Texts, merged
from stackelberg.ingest.tables.numbers import LARGEST, Figure, Numbers, fault_of
from stackelberg.ingest.tables.timeline import on_calendar
from stackelberg.ingest.tables.units import length_of
from stackelberg.scenario import Scenario

_CELL = ["part", "site", "group", "period"]
_ENOUGH_PARTS = 5  # With fewer, a period without demand is common.


class Demand(NamedTuple):
    table: pd.DataFrame
    calendar: Calendar
    days: np.ndarray | None
    """By row of a dated layout: a number that grows with time."""


def unpivot(
    listing: Listing, roster: Roster, owner: np.ndarray, scenario: Scenario, guessed: bool
) -> Demand:
    """`guessed` says that no key named the columns of date and quantity."""
    layout, findings = listing.layout, listing.findings
    if layout.demand is None:  # The groups' own columns say it all.
        nothing = np.zeros(0, np.int32)
        table = _table(nothing, Texts(nothing, [""]), [NO_GROUP], nothing, np.zeros(0))
        return Demand(table, Calendar("rate", 1, "day", 1.0, 1.0), None)
    numbers = listing.reader.read(listing.body, layout.demand)
    if numbers.currencies:
        raise refusals.money_as_demand(layout.demand.labels[0], min(numbers.currencies))
    label = layout.demand.labels[0]
    if label.may_be_money and _has_cents(numbers.values):
        findings.warn("maybe_money", column=label.name)
    if (layout.date and label.is_running) or (label.is_cumulative and len(layout.columns) > 1):
        findings.warn("running_total", column=label.name)
    if layout.date:
        dating = date_rows(listing, scenario)
        check_lines(listing, roster, owner, dating, numbers.values, scenario, guessed)
    else:
        dating = _date_columns(layout.demand, layout, scenario, findings)
        doubt_forecasts(listing)
    calendar = dating.calendar
    values, blanks = _quantities(listing, roster, owner, dating, numbers, scenario)
    rows, columns = np.nonzero(values != 0)
    sites, groups = _sites(listing, scenario)
    sites = Texts(sites.codes[rows if layout.site else columns], sites.names)
    periods = dating.periods[rows if layout.date else columns]
    table = _table(owner[rows], sites, groups, periods, values[rows, columns])
    if layout.site and not scenario.catalog.sites and (total := site_of_totals(table)):
        raise refusals.site_of_totals(total, layout.site, sites.names, scenario)
    times = periods if dating.days is None else dating.days[rows]
    if dating.days is not None:
        table["date"] = times.astype("datetime64[D]").astype("datetime64[s]")
    del values, numbers, rows, columns
    # Within a day or a period, a return comes after the demand, whatever the order of the rows.
    order = np.lexsort((table["quantity"].to_numpy() < 0, times, table["part"].to_numpy()))
    table = net_returns(table.take(order), findings)
    if (layout.date or layout.within) and calendar.kind != "log":
        table = table.groupby(_CELL, observed=True, sort=False)["quantity"].sum(min_count=1)
        table = table.reset_index()
    if calendar.kind == "history":
        table = _absent_cells(table, listing, owner, dating, groups, scenario)
    if blanks:
        _doubt_blanks(blanks, table, calendar, len(roster.ids), scenario, findings)
    days = dating.periods if dating.days is None else dating.days
    return Demand(table.reset_index(drop=True), calendar, days if layout.date else None)


def _has_cents(values: np.ndarray) -> bool:
    amounts = values[np.isfinite(values) & (values != 0)]
    return 2 * int((amounts % 1 > 0).sum()) > amounts.size


def _table(
    part: np.ndarray, sites: Texts, groups: list[int], period: np.ndarray, quantity: np.ndarray
) -> pd.DataFrame:
    columns = {
        "part": part,
        "site": pd.Categorical.from_codes(sites.codes, sites.names),
        "group": np.array(groups, np.int16)[sites.codes],
        "period": period,
        "quantity": quantity,
    }
    return pd.DataFrame(columns, copy=False)


def _sites(listing: Listing, scenario: Scenario) -> tuple[Texts, list[int]]:
    """Sites by row if there is a column of them, and else by column; and each site's group."""
    headings = [column.heading for column in listing.layout.columns]
    by_column = merged(np.arange(len(headings)), headings)
    sites = site_codes(listing) if listing.layout.site else by_column
    for label in listing.layout.within:
        listing.findings.note(
            "places_added", column=label.name, places=listing.body.texts(label).names
        )
    if sites.names == [""] and not (listing.layout.site and scenario.catalog.sites):
        return sites, [NO_GROUP]
    return sites, assign_groups(sites.names, scenario, listing.findings)


def _date_columns(figure: Figure, layout: Layout, scenario: Scenario, findings: Findings) -> Dating:
    """The calendar of a wide table, with a period for each column instead of each row."""
    assert figure.unit
    catalog, length = scenario.catalog, length_of(figure.unit, scenario)
    if catalog.span:
        raise InputError("catalog.span is for a log or a long table; leave it out, or set date")
    if figure.name == "demand":
        return Dating(Calendar("rate", 1, figure.unit, length, length), np.zeros(1, np.int32))
    blocks = pd.Series([column.heading for column in layout.columns])
    places = blocks.groupby(blocks).cumcount().to_numpy(np.int32)
    periods = [column.period for column in layout.columns if column.period]
    names = list(dict.fromkeys(periods)) if blocks.nunique() > 1 else periods
    found = on_calendar(names, figure.unit, catalog.date_order) if names else None
    if found and len(periods) == len(places):
        by_period = dict(zip(names, found.numbers, strict=True))
        numbers = found.numbers if names is periods else [by_period[p] for p in periods]
        places = np.array(numbers, np.int32) - min(numbers)
    count = int(places.max()) + 1
    absent = tuple(np.setdiff1d(np.arange(count), places).tolist())
    unobserved = absent if catalog.blank == "missing" else ()
    if absent:
        findings.note("no_column", count=len(absent), unit=figure.unit, zero=not unobserved)
    duration = (count - len(unobserved)) * length
    return Dating(Calendar("history", count, figure.unit, length, duration, unobserved), places)


def _quantities(
    listing: Listing,
    roster: Roster,
    owner: np.ndarray,
    dating: Dating,
    numbers: Numbers,
    scenario: Scenario,
) -> tuple[np.ndarray, int]:
    """The cells, with NaN for no observation and 0 for a fault; and the blanks in doubt."""
    body, layout, catalog = listing.body, listing.layout, scenario.catalog
    assert layout.demand
    figure, kind, values = layout.demand, dating.calendar.kind, numbers.values
    values *= catalog.sign
    gaps = numbers.unobserved if kind == "history" else numbers.empty
    blanks = int(numbers.empty.sum()) if kind == "history" else 0
    zeros = catalog.blank == "zero" or (catalog.blank is None and not (values == 0).any())
    empty = numbers.empty.all(axis=1)
    if kind == "log" and catalog.blank != "zero" and empty.any():
        listing.findings.warn("no_quantity", count=int(empty.sum()), row=int(body.rows[empty][0]))
    if zeros or kind != "history":
        values[numbers.empty] = 0
    if zeros and blanks and catalog.blank is None:
        listing.findings.note("blanks_zero", count=blanks)
        _doubt_last_blanks(numbers.empty, layout, listing.findings)
    if layout.date:
        values[dating.periods == OUTSIDE] = 0
        undated = (dating.periods == UNREADABLE) & (values != 0).any(axis=1)
        for row in first_of_each(owner, undated):
            cell, number = body.text(row, layout.date), row_to_name(listing, row)
            fault = Fault.UNREADABLE if cell else Fault.ABSENT
            roster.blame(owner[row], Reason(fault, "date", (cell,) * bool(cell), row=number))
        values[dating.periods == UNREADABLE] = 0
    lowest = 0 if catalog.returns == "skip" or kind == "rate" else -LARGEST
    faulty = ~((values >= lowest) & (values <= LARGEST)) & ~gaps
    for row in first_of_each(owner, faulty.any(axis=1)):
        column = int(faulty[row].argmax())
        label = figure.labels[column]
        where = label.name if figure.name == "history" else None
        cells, number = (body.text(row, label),), row_to_name(listing, row)
        reason = Reason(fault_of(values[row, column]), figure.name, cells, where, number)
        roster.blame(owner[row], reason)
    values[faulty | body.slipped[:, None]] = 0
    negative, positive = int((values < 0).sum()), int((values > 0).sum())
    mostly = negative > (max(positive, 1) if catalog.returns == "net" else 0)
    # In a log, a few receipts weigh as much as all the issues, so its sum tells nothing.
    outweigh = catalog.returns == "net" and (kind == "log" or np.nansum(values) < 0)
    if mostly and (not positive or outweigh):
        raise wrong_sign(negative, positive, scenario)
    if negative and catalog.returns == "ignore":
        units = -float(values[values < 0].sum())
        listing.findings.note("returns_ignored", count=negative, units=units)
        values[values < 0] = 0
    return values, 0 if zeros or catalog.blank else blanks


def _doubt_last_blanks(empty: np.ndarray, layout: Layout, findings: Findings) -> None:
    """A report for the whole year has empty columns for the months to come."""
    count = int(np.cumprod(empty[:, ::-1].all(axis=0)).sum())
    if count and not layout.date and len(empty) >= _ENOUGH_PARTS:
        findings.warn("ends_blank", headers=[x.label.name for x in layout.columns[-count:]])


def _absent_cells(
    table: pd.DataFrame,
    listing: Listing,
    owner: np.ndarray,
    dating: Dating,
    groups: list[int],
    scenario: Scenario,
) -> pd.DataFrame:
    """A part's period with no row in a long table is a zero, unless blanks are missing."""
    if not listing.layout.date:
        return table
    count, names = dating.calendar.periods, list(table["site"].cat.categories)
    dated = dating.periods >= 0
    by_row = listing.layout.site is not None
    sites = site_codes(listing).codes[dated]
    series, keys = pd.factorize(owner[dated].astype(np.int64) * len(names) + sites)
    present = pd.unique(series * count + dating.periods[dated])
    absent, missing = len(keys) * count - len(present), scenario.catalog.blank == "missing"
    if absent:
        listing.findings.note("no_row", count=absent, zero=not missing)
    if not (absent and missing):
        return table
    if absent > limits.MAX_CELLS:
        raise LimitError(f"more periods have no row than the limit of {limits.MAX_CELLS:,}")
    cells = np.setdiff1d(np.arange(len(keys) * count), present)
    part, site = np.divmod(keys[cells // count], len(names))
    period, nan = (cells % count).astype(np.int32), np.full(absent, np.nan)
    gaps = [
        _table(part.astype(np.int32), Texts(site + column, names), groups, period, nan)
        for column in range(1 if by_row else len(names))
    ]
    return pd.concat([table, *gaps]).sort_values(["part", "period"], kind="stable")


def _doubt_blanks(
    count: int,
    table: pd.DataFrame,
    calendar: Calendar,
    parts: int,
    scenario: Scenario,
    findings: Findings,
) -> None:
    members = [group.count for group in scenario.retailers]
    now = rates_of(table, calendar, parts, members).demand.sum()
    if_zeros = rates_of(table.dropna(subset="quantity"), calendar, parts, members).demand.sum()
    findings.warn("blanks_missing", count=count, fall=float(1 - if_zeros / now) if now else 0.0)
