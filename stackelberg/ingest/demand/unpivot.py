"""Any layout's cells of demand as the one long table."""

import numpy as np
import pandas as pd

from stackelberg.errors import InputError, LimitError
from stackelberg.ingest.demand import refusals
from stackelberg.ingest.demand.dates import date_rows
from stackelberg.ingest.demand.layout import Layout
from stackelberg.ingest.demand.lines import check_lines, doubt_kinds, pieces_per_unit
from stackelberg.ingest.demand.prices import tell_values_from_prices
from stackelberg.ingest.demand.quantities import quantities
from stackelberg.ingest.demand.rates import rates_of
from stackelberg.ingest.demand.returns import net_returns
from stackelberg.ingest.demand.roster import Listing, Owned
from stackelberg.ingest.demand.sites import assign_groups, site_of_totals
from stackelberg.ingest.demand.span import Dating
from stackelberg.ingest.demand.tallies import doubt_columns, tally
from stackelberg.ingest.facts import Findings
from stackelberg.ingest.result import NO_GROUP, Calendar, Tally
from stackelberg.ingest.sources import limits
from stackelberg.ingest.tables.body import Texts, merged
from stackelberg.ingest.tables.numbers import Figure
from stackelberg.ingest.tables.timeline import on_calendar
from stackelberg.ingest.tables.units import length_of
from stackelberg.scenario import Scenario

_CELL = ["part", "site", "group", "period"]


def unpivot(file: Owned, guessed: bool) -> tuple[pd.DataFrame, Dating, Owned, list[Tally]]:
    """Make the tidy table. Also return its periods, and the file with what each row gave to it."""
    listing, layout, findings = file.listing, file.listing.layout, file.listing.findings
    if layout.demand is None:  # The groups' own columns say it all.
        nothing = np.zeros(0, np.int32)
        table = _table(nothing, Texts(nothing, [""]), [NO_GROUP], nothing, np.zeros(0))
        return table, Dating(Calendar("rate", 1, "day", 1.0, 1.0), nothing), file, []
    numbers, label = listing.reader.read(listing.body, layout.demand), layout.demand.labels[0]
    if numbers.currencies:
        raise refusals.money_as_demand(label, listing.header, min(numbers.currencies))
    if label.may_be_money and _has_cents(numbers.values):
        findings.warn("maybe_money", column=label.name)
    if (layout.date and label.is_running) or (label.is_cumulative and len(layout.columns) > 1):
        findings.warn("running_total", column=label.name)
    doubt_kinds(listing)
    movements = False
    if layout.date:
        dating = date_rows(listing)
        movements = check_lines(file, dating, numbers.values, guessed)
        tell_values_from_prices(listing, np.abs(numbers.values.sum(axis=1)))
    else:
        dating = _date_columns(layout.demand, layout, listing.scenario, findings)
    pieces = pieces_per_unit(file)
    numbers.values[:] *= listing.scenario.catalog.sign * np.reshape(pieces, (-1, 1))
    values, blanks = quantities(file, dating, numbers)
    units = np.nansum(values, axis=1)
    tallies = tally(listing, units) if movements else []
    if movements:
        doubt_columns(listing, file.owner, units)
    table = _long_table(file, dating, values)
    if blanks:
        _doubt_blanks(blanks, table, dating.calendar, file)
    times = dating.times if layout.date else None
    return table, dating, file._replace(times=times, units=units, pieces=pieces), tallies


def _long_table(file: Owned, dating: Dating, values: np.ndarray) -> pd.DataFrame:
    listing, owner, scenario = file.listing, file.owner, file.listing.scenario
    layout, calendar = listing.layout, dating.calendar
    merging = bool(scenario.catalog.replaced_by)
    if merging and not layout.date:  # A successor's history fills the blanks of the old part's.
        series = [owner, listing.body.values(layout.site).codes]
        observed = pd.DataFrame(~np.isnan(values)).groupby(series).transform("any").to_numpy()
        values[observed & np.isnan(values)] = 0
    rows, columns = np.nonzero(values != 0)
    sites, groups = _sites(listing)
    sites = Texts(sites.codes[rows if layout.site else columns], sites.names)
    places = rows if layout.date else columns
    table = _table(owner[rows], sites, groups, dating.periods[places], values[rows, columns])
    if layout.site and not scenario.catalog.sites and (total := site_of_totals(table)):
        if not layout.by_site:
            raise refusals.site_of_totals(total, layout.site, sites.names)
        listing.findings.warn("site_of_totals", site=total, column=layout.site.name)
    times = dating.times[places]
    if dating.days is not None:
        table["date"] = times.astype("datetime64[D]").astype("datetime64[s]")
    del places, rows, columns
    # Within a day or a period, a return comes after the demand, whatever the order of the rows.
    order = np.lexsort((table["quantity"].to_numpy() < 0, times, table["part"].to_numpy()))
    table = table.take(order).reset_index(drop=True)
    del order, times, sites
    table = net_returns(table, listing.findings)
    if (layout.date or layout.within or merging) and calendar.kind != "log":
        table = table.groupby(_CELL, observed=True, sort=False)["quantity"].sum(min_count=1)
        table = table.reset_index()
    if calendar.kind == "history":
        table = _absent_cells(table, file, dating, groups)
    return (_without_groups(table, listing) if layout.by_site else table).reset_index(drop=True)


def _without_groups(table: pd.DataFrame, listing: Listing) -> pd.DataFrame:
    """Take the sites out of their groups of one, and leave out the demand that has no site."""
    table = table.assign(group=np.int16(NO_GROUP))
    if "" not in table["site"].cat.categories:
        return table
    codes, names = listing.body.values(listing.layout.site)
    if names == [""]:
        raise refusals.no_sites(listing.header)
    listing.findings.warn("no_sites", rows=listing.body.listed(codes == names.index("")))
    table = table[table["site"] != ""]
    return table.assign(site=table["site"].cat.remove_categories(""))


def _has_cents(values: np.ndarray) -> bool:
    amounts = values[np.isfinite(values) & (values != 0)]
    return 2 * int((amounts % 1 > 0).sum()) > amounts.size


def _table(
    part: np.ndarray, sites: Texts, groups: list[int], period: np.ndarray, quantity: np.ndarray
) -> pd.DataFrame:
    columns = {
        "part": part,
        "site": pd.Categorical.from_codes(sites.codes, sites.names),
        "group": np.array(groups).astype(np.int16)[sites.codes],
        "period": period,
        "quantity": quantity,
    }
    return pd.DataFrame(columns, copy=False)


def _sites(listing: Listing) -> tuple[Texts, list[int]]:
    """Sites by row if there is a column of them, and else by column; and each site's group."""
    headings = [column.heading for column in listing.layout.columns]
    by_column = merged(np.arange(len(headings)), headings)
    sites = listing.body.values(listing.layout.site) if listing.layout.site else by_column
    for label in listing.layout.within:
        places = listing.body.texts(label).names
        listing.findings.note("places_added", column=label.name, places=places)
    if listing.layout.by_site:  # In a group of its own, a site's returns cancel no other's demand.
        return sites, list(range(len(sites.names)))
    if sites.names == [""] and not (listing.layout.site and listing.scenario.catalog.sites):
        return sites, [NO_GROUP]
    return sites, assign_groups(sites.names, listing.scenario, listing.findings)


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
    origin = None
    if found and len(periods) == len(places):
        origin = min(found.numbers) if found.dated else None
        by_period = dict(zip(names, found.numbers, strict=True))
        numbers = found.numbers if names is periods else [by_period[p] for p in periods]
        places = np.array(numbers, np.int32) - min(numbers)
    count = int(places.max()) + 1
    absent = tuple(np.setdiff1d(np.arange(count), places).tolist())
    unobserved = absent if catalog.blank == "missing" else ()
    if absent:
        findings.note("no_column", count=len(absent), unit=figure.unit, zero=not unobserved)
    duration = (count - len(unobserved)) * length
    calendar = Calendar("history", count, figure.unit, length, duration, unobserved)
    headers = dict(zip(places.tolist(), map(str, figure.labels), strict=True))
    return Dating(calendar, places, origin, headers=headers)


def _absent_cells(
    table: pd.DataFrame, file: Owned, dating: Dating, groups: list[int]
) -> pd.DataFrame:
    """A part's period with no row in a long table is a zero, unless blanks are missing."""
    listing, owner = file.listing, file.owner
    if not listing.layout.date:
        return table
    count, names = dating.calendar.periods, list(table["site"].cat.categories)
    dated = dating.periods >= 0
    by_row = listing.layout.site is not None
    sites = listing.body.values(listing.layout.site).codes[dated]
    series, keys = pd.factorize(owner[dated].astype(np.int64) * len(names) + sites)
    present = pd.unique(series * count + dating.periods[dated])
    absent, missing = len(keys) * count - len(present), listing.scenario.catalog.blank == "missing"
    if absent:
        listing.findings.note("no_row", count=absent, zero=not missing)
    if not (absent and missing):
        return table
    if absent > limits.MAX_CELLS:
        raise LimitError(f"more periods have no row than the limit of {limits.MAX_CELLS:,}")
    cells = np.setdiff1d(np.arange(len(keys) * count, dtype=np.int64), present)
    part, site = np.divmod(keys[cells // count], len(names))
    period, nan = (cells % count).astype(np.int32), np.full(absent, np.nan)
    gaps = [
        _table(part.astype(np.int32), Texts(site + column, names), groups, period, nan)
        for column in range(1 if by_row else len(names))
    ]
    return pd.concat([table, *gaps]).sort_values(["part", "period"], kind="stable")


def _doubt_blanks(count: int, table: pd.DataFrame, calendar: Calendar, file: Owned) -> None:
    parts, members = len(file.roster.ids), [x.count for x in file.listing.scenario.retailers]
    now = rates_of(table, calendar, parts, members).demand.sum()
    if_zeros = rates_of(table.dropna(subset="quantity"), calendar, parts, members).demand.sum()
    fall = float(1 - if_zeros / now) if now else 0.0
    file.listing.findings.warn("blanks_missing", count=count, fall=fall)
