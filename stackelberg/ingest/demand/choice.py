"""Choosing a file's layout from its headers and the keys of [catalog]."""

from stackelberg.errors import InputError
from stackelberg.ingest.demand.chooser import TEXTS, Chooser
from stackelberg.ingest.demand.layout import Layout
from stackelberg.ingest.demand.lifetimes import starts_at_first_demand
from stackelberg.ingest.facts import Findings
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.labels import called
from stackelberg.scenario import Scenario

ATTRIBUTES = ("price", "holding", "price_per", "lead_time", "waiting", "order_size")
_DEMAND_KEYS = ("demand", "date", "quantity", "site", "value")


def attribute_layout(header: Header, scenario: Scenario, findings: Findings) -> Layout:
    """Choose the columns of the attributes file, which holds such figures as prices.

    A figure that has no column here is no error yet, since the file of demand may have it.
    """
    catalog = scenario.catalog
    names = {key: getattr(catalog, key) for key in ("part", "description", *ATTRIBUTES, *TEXTS)}
    names["waiting_by"] = next(iter(catalog.waiting_by), None)
    names = {k: n for k, n in names.items() if isinstance(n, str) and called(n, header.labels)}
    chooser = Chooser(header, scenario, names, findings)
    layout = Layout(chooser.part() or chooser.refuse(["part"]))
    keys = [key for key in ATTRIBUTES if key in names or not getattr(catalog, key)]
    chooser.attributes(layout, keys)
    layout.keep = chooser.filters(optional=catalog.keep)
    layout.description = chooser.description()
    if not (layout.attributes or layout.texts or layout.criticality or "description" in names):
        chooser.refuse(["price", "lead_time"])
    return layout


def demand_layout(
    header: Header, scenario: Scenario, second: Layout | None, findings: Findings, by_site: bool
) -> Layout:
    """Choose the columns of the file of demand.

    `second` is the layout of the attributes file, if there is one. A figure that it supplies is not
    required here.
    """
    catalog, supplied = scenario.catalog, set(second.attributes if second else ())
    if supplied & {"price", "holding"}:
        supplied |= {"price", "holding", "price_per"}
    keys = [key for key in ATTRIBUTES if key not in supplied]
    names = {key: getattr(catalog, key) for key in ("part", *keys, *_DEMAND_KEYS)}
    names |= {key: getattr(catalog, key) for key in TEXTS if not (second and key in second.texts)}
    if not (second and second.criticality):
        names["waiting_by"] = next(iter(catalog.waiting_by), None)
    described = second and second.description
    if not described:
        names["description"] = catalog.description
    if starts_at_first_demand(scenario):
        names.pop("introduced", None)
    names |= {f"group_demand.{group}": name for group, name in catalog.group_demand.items()}
    if second and catalog.part and called(catalog.part, [second.part]):
        names["part"] = catalog.part if called(catalog.part, header.labels) else None
    chooser = Chooser(header, scenario, names, findings, by_site)
    part = chooser.part()
    layout = Layout(part or header.labels[0], by_site=by_site)
    layout.description = None if described else chooser.description()
    chooser.attributes(layout, keys)
    priced = (second if second and "price" in second.attributes else layout).attributes
    per = catalog.price_per
    if per and isinstance(per, str) and "price" in priced and "price_per" not in priced:
        problem = f"catalog.price_per: the file with the prices has no column '{per}'"
        raise InputError(problem, field="catalog.price_per")
    elsewhere = [name for name in catalog.keep if second and called(name, list(second.keep))]
    layout.keep = chooser.filters(optional=elsewhere)
    chooser.demand(layout)
    if catalog.value and not layout.demand:
        chooser.refuse(["demand"])
    kinds = [label for label in header.kinds if label in chooser.free]
    layout.kinds = () if set(kinds) & set(layout.keep) else kinds
    if layout.date or catalog.units:
        layout.measure = chooser.measure(layout)
    used = {*layout.keys, *layout.others}
    layout.spare = [x for x in (header.labels if layout.date else kinds) if x not in used]
    known = supplied | set(layout.attributes) | set(catalog.defaults.model_dump(exclude_none=True))
    present = {
        "part": part,
        "price": known & {"price", "holding", "value"},
        "lead_time": "lead_time" in known,
        "demand": layout.demand or layout.groups,
    }
    if absent := [key for key, there in present.items() if not there]:
        chooser.refuse(absent)
    return layout
