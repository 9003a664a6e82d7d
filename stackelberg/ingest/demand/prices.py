"""A part's price where its lines have quantities: from their values, or their own prices."""

from dataclasses import replace

import numpy as np

from stackelberg.ingest.demand.rates import exact_sums, ratio
from stackelberg.ingest.demand.roster import Listing, Owned, first_rows
from stackelberg.ingest.facts import Key, KeysNeeded
from stackelberg.ingest.tables.numbers import LARGEST

_FAR = 2  # A latest price this many times above or below the mean is no longer typical.
_CLOSE = 0.1  # Prices that differ by less than this share are alike.


def tell_values_from_prices(listing: Listing, units: np.ndarray) -> None:
    """A "Cost" is the value of the whole line if it mostly varies less once divided by the units.

    Where no part's lines differ, the header decides.
    """
    layout, catalog = listing.layout, listing.scenario.catalog
    if not (price := layout.attributes.get("price")) or not layout.demand:
        return
    label, costs = price.labels[0], np.abs(listing.reader.read(listing.body, price).values[:, 0])
    rows = np.flatnonzero((costs > 0) & (units > 0) & np.isfinite(costs) & np.isfinite(units))
    first = rows[first_rows(listing.ids.codes[rows])]
    rows, first = (each[units[rows] != units[first]] for each in (rows, first))
    growth = np.log(costs[rows] / costs[first])
    as_price, as_value = np.abs([growth, growth - np.log(units[rows] / units[first])])
    # One odd price must not overrule a header that says "price" or "unit".
    words = {"price", "unit"} & {*label.words.split()}
    fitting = (as_value < (np.minimum(as_price / 2, _CLOSE) if words else as_price / 2)).sum()
    grows = 2 * fitting > len(rows) and fitting > ("unit" in words)
    if grows and (catalog.price or "value" in layout.attributes):
        raise KeysNeeded.of(
            f"{label} grows with {layout.demand.labels[0]}, so it is the value of each line and "
            "not the price of a unit",
            [Key("price", None), Key("value", label.name)],
        )
    headed = label.is_line_value and not (catalog.price or catalog.value)
    if grows or (headed and 2 * (as_price < as_value / 2).sum() <= len(rows)):
        layout.attributes["value"] = replace(layout.attributes.pop("price"), name="value")
        layout.attributes.pop("price_per", None)
        report = listing.findings.note if headed else listing.findings.warn
        report("line_values", column=label.name)


def mean_prices(file: Owned, values: np.ndarray) -> np.ndarray:
    """By part, the `values` of its lines of demand over their units; NaN if none has a value."""
    assert file.units is not None
    rows, parts = (file.units > 0) & (values > 0) & (values <= LARGEST), len(file.roster.ids)
    sums = [exact_sums(file.owner[rows], each[rows], parts) for each in (values, file.units)]
    return ratio(*sums)


def typical_prices(file: Owned, prices: np.ndarray, latest: np.ndarray) -> np.ndarray:
    """The `latest` price of each part, or its mean by quantity where that is far from it."""
    mean = mean_prices(file, prices.clip(0, LARGEST * 2) * file.units)
    far = (latest > _FAR * mean * (1 + 1e-9)) | (_FAR * latest * (1 + 1e-9) < mean)
    if far.any():
        parts = [(file.roster.ids[n], latest[n], mean[n]) for n in np.flatnonzero(far)]
        file.listing.findings.warn("mean_price", parts=parts)
    return np.where(far, mean, latest)
