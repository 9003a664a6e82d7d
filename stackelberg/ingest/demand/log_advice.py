"""The keys that a log or a long table needs, as far as its rows tell."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from stackelberg.ingest.demand.advice import sites_key
from stackelberg.ingest.facts import Key, KeysNeeded
from stackelberg.ingest.tables import lookup
from stackelberg.ingest.tables.body import merged
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.labels import Label, called
from stackelberg.ingest.tables.telling import telling_columns
from stackelberg.scenario import Scenario

RETURNS = Key("returns", ..., '"net" if the other sign is for returns, "ignore" if for receipts')
_MOST_COLUMNS = 6


class Seen(NamedTuple):
    """What the rows hold, as they are written."""

    kinds: Mapping[Label, Sequence[str]]
    """The columns that may tell demand from other rows, and their values."""
    negative: int
    positive: int
    repeated_ids: bool


def log_without_keys(header: Header, scenario: Scenario, seen: Seen | None = None) -> KeysNeeded:
    """Without `seen`, the first rows tell."""
    catalog = scenario.catalog
    dates = [x for x in header.dates if x.role != "year" and x not in header.days_of_month]
    counts = header.quantities or [label for label in header.labels if header.may_count(label)]
    seen = seen or _first_rows(header, counts, scenario)
    keys = [_column("date", dates or header.dates, "perhaps", sure=seen.repeated_ids)]
    other = "1 if each row is one unit, or a column of units" + (": perhaps" if counts else "")
    keys.append(_column("quantity", counts, other, sure=bool(header.quantities)))
    if header.quantities and not seen.repeated_ids:
        remark = "with demand_unit, in place of those two, if each row is a part's whole demand"
        keys.append(Key("demand", header.quantities[0].name, remark, offered=True))
    keys += keep_keys(seen)
    keys.append(Key("sign", -1, "if issues are negative", offered=seen.negative <= seen.positive))
    unsorted = not (seen.kinds or catalog.keep) and catalog.returns == "net"
    keys += [RETURNS] * bool(seen.negative and seen.positive and unsorted)
    if not catalog.span:
        keys.append(
            Key("span", [..., ...], "its first and last day, as in 2024-12-31", offered=True)
        )
    if header.sites and not catalog.site and not catalog.sites:
        first, *others = (label.name for label in header.sites)
        keys.append(Key("site", first, "or" * bool(others), others))
        keys.append(sites_key([*dict.fromkeys(header.column(header.sites[0]))]))
    elif len(counts) > 1 and not header.quantities:
        names = [label.name for label in counts]
        keys.append(sites_key(names, "in place of quantity, if these columns are sites: "))
    if header.successors and not catalog.replaced_by:
        remark = "if those parts take over the demand"
        keys.append(Key("replaced_by", header.successors.name, remark, offered=True))
    columns = lookup.listing(header.labels)
    return KeysNeeded.of(f"this looks like a log or a long table, with the columns {columns}", keys)


def keep_keys(seen: Seen) -> list[Key]:
    # A return that has the sign of an issue would be added to the demand.
    what = "issues and their returns" if seen.negative and seen.positive else "the demand only"
    remark = f"list {what}, or delete the line to count all. It has"
    keys = [Key("keep", [], remark, values, label.name) for label, values in seen.kinds.items()]
    return keys[:_MOST_COLUMNS]


def _first_rows(header: Header, counts: Sequence[Label], scenario: Scenario) -> Seen:
    values = [number for label in counts[:1] for number in header.numbers(label)]
    rows = np.arange(len(header.below))
    columns = {label: merged(rows, header.cells(label)) for label in header.labels[:200]}
    ids = called(scenario.catalog.part, header.labels) if scenario.catalog.part else header.ids
    owner = columns[ids[0]].codes if ids and ids[0] in columns else rows * 0
    used = [*counts, *ids, *(x for name in scenario.catalog.keep for x in called(name, [*columns]))]
    telling = telling_columns(
        header, {x: own for x, own in columns.items() if x not in used}, owner
    )
    kinds = {label: columns[label].names for label in telling}
    repeated = bool(ids) and len(set(owner.tolist())) < len(owner)
    return Seen(kinds, sum(x < 0 for x in values), sum(x > 0 for x in values), repeated)


def _column(key: str, labels: Sequence[Label], remark: str, sure: bool) -> Key:
    if sure and len(labels) == 1:
        return Key(key, labels[0].name)
    return Key(key, ..., remark, [label.name for label in labels])
