"""The keys that a log or a long table needs, as far as its rows tell."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from stackelberg.ingest.demand.advice import sites_key
from stackelberg.ingest.facts import Findings, Key, KeysNeeded
from stackelberg.ingest.tables import lookup
from stackelberg.ingest.tables.body import read_body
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
    """Advise the keys for a log. `seen` describes the rows that the scenario's keys leave."""
    catalog = scenario.catalog
    dates = [x for x in header.dates if x.role != "year" and x not in header.days_of_month]
    counts, (surveyed, sites) = header.counts, _survey(header, scenario)
    seen = seen or surveyed
    keys = [_column("date", dates or header.dates, "perhaps", sure=seen.repeated_ids)]
    other = "1 if each row is one unit, or a column of units" + (": perhaps" if counts else "")
    keys.append(_column("quantity", counts, other, sure=counts == header.quantities))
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
        keys.append(sites_key(sites))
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


def _survey(header: Header, scenario: Scenario) -> tuple[Seen, list[str]]:
    """Read every row, so that no value is missed. Return the first column of sites' values too."""
    catalog, counts = scenario.catalog, header.counts
    ids = (called(catalog.part, header.labels) if catalog.part else header.ids)[:1]
    spare = [label for label in header.labels[:200] if label.column not in header.lacking]
    whole = [label for label in (*header.kinds, *header.sites[:1]) if label in spare]
    body = read_body(header, ids or spare[:1], whole, Findings(), spare=spare)
    used = [*counts, *ids, *(x for name in catalog.keep for x in called(name, spare))]
    columns = {x: body.values(x) for x in spare if x.column in body.codes}
    owner = body.values(ids[0] if ids else None).codes
    telling = telling_columns(header, {x: columns[x] for x in columns if x not in used}, owner)
    values = [number for label in counts[:1] for number in header.numbers(label)]
    signs = sum(x < 0 for x in values), sum(x > 0 for x in values)
    repeated = bool(ids) and owner.max() + 1 < len(owner)
    sites = [name for x in header.sites[:1] if x in columns for name in columns[x].names if name]
    return Seen({label: columns[label].names for label in telling}, *signs, repeated), sites


def _column(key: str, labels: Sequence[Label], remark: str, sure: bool) -> Key:
    if sure and len(labels) == 1:
        return Key(key, labels[0].name)
    return Key(key, ..., remark, [label.name for label in labels])
