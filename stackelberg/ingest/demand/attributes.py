"""Each part's price, lead time and other figures that do not vary with time."""

import math
import re

import numpy as np

from stackelberg.errors import InputError
from stackelberg.ingest.demand import refusals
from stackelberg.ingest.demand.prices import mean_prices, typical_prices
from stackelberg.ingest.demand.roster import Listing, Owned, first_of_each
from stackelberg.ingest.facts import Fault, Reason
from stackelberg.ingest.sources.sheet import fold, quote
from stackelberg.ingest.tables.numbers import LARGEST, Figure, Numbers, fault_of
from stackelberg.ingest.tables.numerals import PIECES, currencies_named
from stackelberg.ingest.tables.units import length_of, unit_missing, unit_named

_EMPTY, _ZERO, _FAULTY, _USABLE = range(4)  # Of a part's rows, the highest counts.


def read_attributes(files: list[Owned]) -> dict[str, np.ndarray]:
    """By part: price, holding, lead_time, waiting and order_size, with NaN where unknown."""
    found, roster, scenario = {}, files[0].roster, files[0].listing.scenario
    for file in files:
        figures = file.listing.layout.attributes
        numbers = {k: file.listing.reader.read(file.listing.body, f) for k, f in figures.items()}
        _check_currencies(file.listing, numbers)
        for key in [key for key in figures if key not in ("price_per", "value")]:
            values = _converted(file.listing, figures[key], numbers)
            values = values / file.pieces if key in ("price", "holding") else values
            optional = key in ("waiting", "order_size")
            empty = numbers[key].unobserved if optional else numbers[key].empty
            found[key] = by_part(file, figures[key], values, empty[:, 0])
        if "value" in figures:
            found["value"] = mean_prices(file, np.abs(numbers["value"].values[:, 0]))
    defaults, unknown = scenario.catalog.defaults, np.full(len(roster.ids), np.nan)
    if "value" in found:
        prices = found.get("price", unknown)
        found["price"] = np.where((prices > 0) | np.isnan(found["value"]), prices, found["value"])
    cost = (
        "price" if "price" in found or not ("holding" in found or defaults.holding) else "holding"
    )
    for key in (cost, "lead_time"):
        found[key] = _required(key, found.get(key, unknown), files[0])
    if cost == "price":
        if scenario.catalog.holding_rate is None:
            raise refusals.no_holding_rate("catalog.defaults.price")
        yearly = found["price"] * scenario.catalog.holding_rate
        found["holding"] = yearly / length_of("year", scenario)
    for part in np.flatnonzero(found.get("order_size", unknown) < 1):
        if found["order_size"][part]:  # A zero stands for none.
            size = f"{found['order_size'][part]:g}"
            roster.blame(part, Reason(Fault.UNREADABLE, "order_size", (size,)))
        found["order_size"][part] = np.nan
    if not isinstance(scenario.catalog.order_size, str):
        found["order_size"] = np.full(len(roster.ids), float(scenario.catalog.order_size))
    keys = ("price", "holding", "lead_time", "waiting", "order_size")
    return {key: found.get(key, unknown) for key in keys}


def by_part(file: Owned, figure: Figure, values: np.ndarray, empty: np.ndarray) -> np.ndarray:
    """One value from each part's rows. NaN if all are empty, or with a reason if none will do."""
    body, roster, owner, label = file.listing.body, file.roster, file.owner, figure.labels[0]
    sound = (values >= 0) & (values <= LARGEST)
    rank = np.select([empty | body.slipped, ~sound, values == 0], [_EMPTY, _FAULTY, _ZERO], _USABLE)
    order = np.lexsort((rank,) if file.times is None else (file.times, rank))
    chosen = np.full(len(roster.ids), -1)
    chosen[owner[order]] = order
    best = np.where(chosen >= 0, rank[chosen], _EMPTY)
    result = np.where((best == _USABLE) | (best == _ZERO), values[chosen], np.nan)
    for part in np.flatnonzero(best == _FAULTY):
        row = chosen[part]
        reason = Reason(fault_of(values[row]), figure.name, (body.text(row, label),))
        roster.blame(part, reason._replace(group=figure.group))
    rivals = first_of_each(owner, (rank == _USABLE) & ~np.isclose(values, result[owner], 1e-12, 0))
    if rivals and file.times is not None:
        latest = result
        result = typical_prices(file, values, latest) if figure.name == "price" else latest
        if ids := [roster.ids[n] for n in owner[rivals] if result[n] == latest[n]]:
            file.listing.findings.warn("latest_taken", figure=figure.name, ids=ids)
    for row in rivals if file.times is None else ():
        cells = body.text(row, label), body.text(chosen[owner[row]], label)
        roster.blame(owner[row], Reason(Fault.CONFLICTING, figure.name, cells))
        result[owner[row]] = np.nan
    return result


def _converted(listing: Listing, figure: Figure, numbers: dict[str, Numbers]) -> np.ndarray:
    """By row, in the scenario's unit."""
    own, label = numbers[figure.name], figure.labels[0]
    values = own.values[:, 0]
    if label.is_scaled:
        listing.findings.warn("scaled", column=label.name)
    if figure.name == "price":
        units = np.broadcast_to(_units_priced(listing, numbers), values.shape)
        for row in np.flatnonzero(~(units > 0) & ~listing.body.slipped)[:1]:
            per = listing.layout.attributes["price_per"].labels[0]
            cell = listing.body.text(row, per)
            listing.findings.warn("per_unreadable", column=per.name, cell=cell)
        return values / units
    if figure.name == "lead_time":
        return _lead_times(listing, figure, own)
    return values / length_of(figure.unit, listing.scenario) if figure.unit else values


def _lead_times(listing: Listing, figure: Figure, own: Numbers) -> np.ndarray:
    """The unit is that in the cell, or else in a column of units, or else the figure's."""
    values, label, scenario = own.values[:, 0], figure.labels[0], listing.scenario
    stated = np.full(len(listing.body.cells), math.nan)
    for code, unit in own.units.items():
        stated[code] = length_of(unit, scenario)
    lengths = stated[listing.body.codes_of([label])[:, 0]]
    if column := listing.layout.lead_time_unit:
        codes, names = listing.body.texts(column)
        units = [unit_named(name) for name in names]
        beside = np.array([length_of(unit, scenario) if unit else math.nan for unit in units])
        lengths = np.where(np.isnan(lengths), beside[codes], lengths)
        strange = [name for name, unit in zip(names, units, strict=True) if name and not unit]
        if strange and len([*filter(None, names)]) > 1:  # No one unit can stand for them all.
            raise InputError(
                f"{quote(strange[0])} in {column} is no unit of time; write day, week or month"
            )
    if figure.unit:
        lengths[np.isnan(lengths)] = length_of(figure.unit, scenario)
    positive = (values > 0) & np.isfinite(values) & ~listing.body.slipped
    for row in np.flatnonzero(positive & np.isnan(lengths))[:1]:
        what = f"the lead time {quote(listing.body.text(row, label))} in {label}"
        raise unit_missing(what, "lead_time_unit")
    return np.where(positive, values * lengths, values)


def _units_priced(listing: Listing, numbers: dict[str, Numbers]) -> np.ndarray | float:
    """How many units each row's price is for; NaN if that cannot be read."""
    given, figures = listing.scenario.catalog.price_per, listing.layout.attributes
    if isinstance(given, int | float):
        return given
    if "price_per" not in figures:
        if (per := figures["price"].labels[0].per) > 1:
            listing.findings.note("price_per", units=per)
        return per
    texts = listing.body.texts(figures["price_per"].labels[0])
    counts = numbers["price_per"].values[:, 0]
    # Trade price lists write C for 100 and M for 1,000, but M is a metre too.
    doubtful = texts.by_row(lambda x: bool(re.search(r"\d|^[cm]$|hundred|thousand", fold(x))))
    if not given and np.isnan(counts).all() and not doubtful.any():
        return 1  # Such as "each" or "box": what a unit is.
    single = texts.by_row(lambda name: fold(name) in ("", *PIECES))
    return np.where(single | (counts == 0), 1, counts)


def _check_currencies(listing: Listing, numbers: dict[str, Numbers]) -> None:
    marks = {mark for own in numbers.values() for mark in own.currencies}
    for figure in listing.layout.attributes.values():
        marks.update(figure.labels[0].currencies)
    if column := listing.layout.currency:
        codes, names = listing.body.texts(column)
        marks |= {names[code] for code in np.unique(codes[~listing.body.slipped])}
    if len(currencies := currencies_named(marks)) > 1:
        raise refusals.mixed_currencies(currencies, column)


def _required(key: str, values: np.ndarray, file: Owned) -> np.ndarray:
    """Fill in the default where a figure is absent or zero, or else blame the part."""
    roster, default = file.roster, getattr(file.listing.scenario.catalog.defaults, key)
    blamed = [part for part, own in roster.reasons.items() if any(r.figure == key for r in own)]
    lacking = ~(values > 0)
    lacking[blamed] = False
    if default is not None:
        if lacking.any():
            file.listing.findings.note(
                "default", figure=key, value=default, count=int(lacking.sum())
            )
        return np.where(lacking, default, values)
    for part in np.flatnonzero(lacking):
        roster.blame(part, Reason(Fault.ZERO if values[part] == 0 else Fault.ABSENT, key))
    return values
