"""The keys that a log or a long table needs, as far as its rows tell."""

from collections.abc import Mapping, Sequence

import numpy as np

from stackelberg.ingest.demand.advice import sites_key
from stackelberg.ingest.demand.span import SPAN
from stackelberg.ingest.facts import Findings, Key, KeysNeeded
from stackelberg.ingest.tables import lookup
from stackelberg.ingest.tables.body import Texts, read_body
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.labels import Label, called
from stackelberg.ingest.tables.numerals import parse_numeral
from stackelberg.ingest.tables.telling import telling_columns
from stackelberg.scenario import Scenario

RETURNS = Key("returns", ..., '"net" if the other sign is for returns, "ignore" if for receipts')
_MOST_COLUMNS = 6


def log_without_keys(header: Header, scenario: Scenario) -> KeysNeeded:
    """Advise the keys for a log. Every row is read, so that no value is missed."""
    catalog, counts = scenario.catalog, header.counts
    ids = (called(catalog.part, header.labels) if catalog.part else header.ids)[:1]
    spare = [label for label in header.labels[:200] if label.column not in header.lacking]
    in_full = [x for x in (*counts[:1], *header.kinds, *header.sites[:1]) if x in spare]
    body = read_body(header, ids or spare[:1], in_full, Findings(), spare=spare)
    columns = {label: body.values(label) for label in spare if label.column in body.codes}
    owner = body.values(ids[0] if ids else None).codes
    used = [*counts, *ids, *(x for name in catalog.keep for x in called(name, spare))]
    kinds = telling_columns(header, {x: columns[x] for x in columns if x not in used}, owner)
    signs = columns[counts[0]].by_row(_sign) if counts and counts[0] in columns else owner * 0
    has_both_signs = bool(signs.min() < 0 < signs.max())
    repeats_ids = bool(ids) and owner.max() + 1 < len(owner)
    dates = [x for x in header.dates if x.role != "year" and x not in header.days_of_month]
    keys = [_column("date", dates or header.dates, "perhaps", repeats_ids), quantity_key(header)]
    if header.quantities and not repeats_ids:
        remark = "with demand_unit, in place of those two, if each row is a part's whole demand"
        keys.append(Key("demand", header.quantities[0].name, remark, offered=True))
    keys += keep_keys({label: columns[label] for label in kinds}, has_both_signs)
    keys.append(Key("sign", -1, "if issues are negative", offered=bool(signs.sum() >= 0)))
    unsorted = not (kinds or catalog.keep) and catalog.returns == "net"
    keys += [RETURNS] * (has_both_signs and unsorted)
    keys += [SPAN._replace(offered=True)] * (not catalog.span)
    if header.sites and header.sites[0] in columns and not (catalog.site or catalog.sites):
        first, *others = (label.name for label in header.sites)
        keys.append(Key("site", first, "or" * bool(others), others))
        keys.append(sites_key(columns[header.sites[0]].names))
    elif len(counts) > 1 and not header.quantities:
        names = [label.name for label in counts]
        keys.append(sites_key(names, "in place of quantity, if these columns are sites: "))
    if header.successors and not catalog.replaced_by:
        remark = "if those parts take over the demand"
        keys.append(Key("replaced_by", header.successors.name, remark, offered=True))
    listing = lookup.listing(header.labels)
    return KeysNeeded.of(f"this looks like a log or a long table, with the columns {listing}", keys)


def quantity_key(header: Header) -> Key:
    remark = "1 if each row is one unit, or a column of units" + ": perhaps" * bool(header.counts)
    return _column("quantity", header.counts, remark, sure=header.counts == header.quantities)


def keep_keys(kinds: Mapping[Label, Texts], has_both_signs: bool) -> list[Key]:
    # A return that has the sign of an issue would be added to the demand.
    what = "issues and their returns" if has_both_signs else "the demand only"
    remark = f"list {what}, or delete the line to count all. It has"
    return [Key("keep", [], remark, kinds[x].names, x.name) for x in kinds][:_MOST_COLUMNS]


def _sign(cell: str) -> float:
    return np.sign(min(numeral.values.values())) if (numeral := parse_numeral(cell)) else 0


def _column(key: str, labels: Sequence[Label], remark: str, sure: bool) -> Key:
    if sure and len(labels) == 1:
        return Key(key, labels[0].name)
    return Key(key, ..., remark, [label.name for label in labels])
