"""Which column holds each figure: the one that a key names, or else the one that looks like it."""

import re
from collections.abc import Collection, Mapping, Sequence

from stackelberg.errors import InputError
from stackelberg.ingest.demand import refusals
from stackelberg.ingest.demand.history import PeriodColumn, found_history, named_history
from stackelberg.ingest.demand.layout import Layout
from stackelberg.ingest.demand.sites import site_groups
from stackelberg.ingest.facts import Findings
from stackelberg.ingest.sources.sheet import fold, value_key
from stackelberg.ingest.tables import lookup, vocabulary
from stackelberg.ingest.tables.body import ONES
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.labels import Label, called
from stackelberg.ingest.tables.numbers import Figure
from stackelberg.ingest.tables.timeline import period_length
from stackelberg.ingest.tables.units import unit_missing
from stackelberg.scenario import Scenario

TEXTS = ("introduced", "replaced_by")
# For each key of [catalog], those that cannot be set beside it.
_EXCLUSIVE: dict[str, tuple[str, ...]]
_EXCLUSIVE = dict.fromkeys(("date", "quantity"), ("demand", "history", "group_demand"))
_EXCLUSIVE |= dict.fromkeys(("site", "replaced_by"), ("group_demand",))
_EXCLUSIVE |= {"price": ("holding",), "value": ("holding",), "demand": ("history",)}


class Chooser:
    """Hands out a header's columns: those that keys name, and then `free` ones by their words."""

    def __init__(
        self,
        header: Header,
        scenario: Scenario,
        names: Mapping[str, object],
        findings: Findings,
        by_site: bool = False,
    ) -> None:
        self.header, self.scenario, self.findings = header, scenario, findings
        self.catalog, labels, self.by_site = scenario.catalog, header.labels, by_site
        self._sites = None if by_site else site_groups(scenario)
        self.named = {
            key: lookup.named(key, name, labels)
            for key, name in names.items()
            if name and isinstance(name, str) and (key, name) != ("order_size", "fit")
        }
        ends = self.catalog.history if "demand" in names else None
        self.history = named_history(ends, labels, self._sites, findings) if ends else []
        self._refuse_clashes()
        taken = {*self.named.values(), *(column.label for column in self.history)}
        self.free = [label for label in labels if label not in taken]

    def refuse(self, absent: Sequence[str]) -> Label:
        raise refusals.columns_absent(absent, self.header, self.scenario)

    def part(self) -> Label | None:
        found = [label for label in self.header.ids if label in self.free]
        part = self._column("part", found) or self.header.unnamed_ids()
        if part and "part" not in self.named:
            self.findings.note("took", figure="part", headers=[part.name])
        return part

    def filters(self, optional: Collection[str]) -> dict[Label, Sequence[str]]:
        return {
            lookup.named("keep", name, self.header.labels): values
            for name, values in self.catalog.keep.items()
            if name not in optional or called(name, self.header.labels)
        }

    def attributes(self, layout: Layout, keys: Collection[str]) -> None:
        found, catalog = layout.attributes, self.catalog
        may_hold = "holding" in keys and not (catalog.price or catalog.value)
        holding = self._column("holding") if may_hold else None
        prices = self._candidates("price") if "price" in keys and not catalog.holding else []
        if holding and "holding" not in self.named and catalog.holding_rate and prices:
            problem = f"the holding cost could come from {holding} or from the price in {prices[0]}"
            raise refusals.one_of(problem, holding=holding.name, price=prices[0].name)
        if (catalog.date or catalog.quantity) and "price" in keys and not holding:
            prices = self._prices_of_lines(prices)
        if holding:
            found["holding"] = self._figure("holding", [holding], holding.unit)
        elif price := self._column("price", prices):
            found["price"] = self._plain("price", price)
            unset = catalog.price_per is None
            if per := self._column("price_per") if unset else self.named.get("price_per"):
                found["price_per"] = self._plain("price_per", per)
        if value := self.named.get("value"):
            found["value"] = Figure("value", [value])
        if catalog.holding_rate is None and (money := found.get("price") or found.get("value")):
            raise refusals.no_holding_rate(f"the {money.name} in {money.labels[0]}")
        layout.texts = {key: self.named[key] for key in TEXTS if key in self.named}
        if found:
            layout.currency = next(iter(self._candidates("currency")), None)
        layout.criticality = self.named.get("waiting_by")
        for key in ("lead_time",) if catalog.waiting_by else ("lead_time", "waiting"):
            if key in keys and getattr(catalog, key) != "" and (label := self._column(key)):
                if key == "waiting" and self.scenario.target:
                    raise refusals.waiting_beside_target(label)
                found[key] = self._figure(key, [label], label.unit)
        if "lead_time" in found:
            layout.lead_time_unit = next(iter(self._candidates("lead_time_unit")), None)
        if "order_size" in self.named:
            found["order_size"] = self._plain("order_size", self.named["order_size"])

    def description(self) -> Label | None:
        """The column of the parts' names. It changes no figure, so in doubt there is none."""
        if self.catalog.description is not None:
            return self.named.get("description")
        headed = [x for x in self.free if vocabulary.DESCRIPTION.fullmatch(x.words)]
        usable = len(headed) == 1 and headed[0].column not in self.header.lacking
        return headed[0] if usable else None

    def demand(self, layout: Layout) -> None:
        catalog, sites = self.catalog, self._candidates("site")
        if catalog.date or catalog.quantity:
            known = site_groups(self.scenario)
            named = [x for x in sites if known.keys() & map(value_key, self.header.column(x))]
            sites = named or [label for label in self.header.sites if label in self.free]
            self._dated(layout)
        else:
            layout.groups = () if catalog.site or catalog.sites or self.by_site else self._groups()
            self._undated(layout)
        blocks = any(column.heading for column in layout.columns)
        if blocks and catalog.site:
            raise InputError("the sites are in blocks of columns, so leave catalog.site out")
        needs_site = (catalog.sites or self.by_site) and not blocks and layout.demand
        if self.by_site and needs_site and not (catalog.site or (sites and catalog.site is None)):
            raise refusals.no_sites(self.header)
        if catalog.site or needs_site:
            layout.site = self._column("site", sites) or self.refuse(["site"])
            layout.within = () if layout.date else [x for x in sites if x != layout.site]
        elif layout.date and len(sites) == 1 and catalog.site is None and not blocks:
            layout.site = sites[0]

    def measure(self, layout: Layout) -> Label | None:
        """The demand's column of units of measure. `catalog.units` may show one by its cells."""
        units, header = {*map(fold, self.catalog.units)}, self.header
        listed = [x for x in self.free if not x.role and units & {*map(fold, header.column(x))}]
        measures = [label for label in header.measures if label in self.free]
        quantity = layout.columns[0].label if layout.columns else ONES
        found = header.measure_of(quantity, [*listed, *measures])
        if units and not found:
            raise InputError(f"catalog.units: found no column of units for {quantity}; head it UoM")
        return found

    def _prices_of_lines(self, prices: list[Label]) -> list[Label]:
        """A unit price is preferred to a line's value, and that is preferred to having no price."""
        catalog, values = self.catalog, [label for label in self.free if label.is_line_value]
        plain = [label for label in prices if label not in values]
        if plain or catalog.price or catalog.value or catalog.holding:
            return plain
        needed = not (catalog.defaults.price or catalog.defaults.holding)
        found = prices or [label for label in values if needed and self.header.numbers(label)]
        return [*filter(None, [lookup.only("value", found)])]

    def _refuse_money(self, labels: Sequence[Label]) -> None:
        for label in (label for label in labels if label.is_money):
            raise refusals.money_as_demand(label, self.header)

    def _refuse_clashes(self) -> None:
        for one, others in _EXCLUSIVE.items():
            for other in others:
                if getattr(self.catalog, one) and getattr(self.catalog, other):
                    raise InputError(f"catalog.{one} and catalog.{other} are both set; keep one")
        keys = {column.label: "history" for column in self.history}
        for key, label in self.named.items():
            other = keys.setdefault(label, key)
            if other != key and not ("." in key and "." in other):  # Groups may share a column.
                raise InputError(f"catalog.{key} and catalog.{other} both take the column {label}")

    def _candidates(self, *roles: str) -> list[Label]:
        return [label for label in self.free if label.role in roles]

    def _column(self, key: str, candidates: Sequence[Label] | None = None) -> Label | None:
        """The column that the key names, or else the only candidate."""
        candidates = self._candidates(key) if candidates is None else candidates
        return self.named.get(key) or lookup.only(key, candidates)

    def _plain(self, key: str, label: Label) -> Figure:
        if key not in self.named:
            self.findings.note("took", figure=key, headers=[label.name])
        return Figure(key, [label])

    def _figure(
        self, name: str, labels: list[Label], stated: str | None, group: str | None = None
    ) -> Figure:
        """Settle a figure's unit, where the headers have `stated` one, and note what was taken."""
        unit_key = ("demand" if name == "history" else name) + "_unit"
        self._refuse_money(labels if unit_key == "demand_unit" else [])
        given, headers = getattr(self.catalog, unit_key), [label.name for label in labels]
        unit = given or stated
        if unit is None and name != "lead_time":  # A lead time's cells may state their own.
            raise unit_missing(f"the {name} in {lookup.span(labels)}", unit_key)
        if given and stated and given != stated:
            facts = {"headers": headers, "stated": stated, "key": unit_key, "given": given}
            self.findings.note("unit_overruled", **facts)
        key = f"group_demand.{group}" if group else name
        if not given or not (key in self.named or (name == "history" and self.history)):
            self.findings.note("took", figure=name, headers=headers, unit=unit, group=group)
        return Figure(name, labels, unit, group)

    def _groups(self) -> list[Figure]:
        settled = "demand" in self.named or self.history or self.catalog.replaced_by
        if settled and not self.catalog.group_demand:
            return []
        found = {
            name: self._column(f"group_demand.{name}", lookup.group_candidates(name, self.free))
            for name in (group.name for group in self.scenario.retailers)
        }
        figures = []
        for group in found if any(found.values()) else ():
            label = found[group] or self.refuse([f"group_demand.{group}"])
            unit = label.unit or label.spanning_unit
            figures.append(self._figure("demand", [label], unit, group))
        self.free = [label for label in self.free if label not in found.values()]
        return figures

    def _undated(self, layout: Layout) -> None:
        """A column of rates, or a history."""
        rate, run = self.named.get("demand"), self.history
        if not rate and not run and not self.catalog.group_demand:
            rates = [x for x in self._candidates("demand") if not x.period]
            run = found_history(self.free, self._sites, None if layout.groups else rates)
            # A total or an average beside a history is made from it.
            labels = [column.label for column in run]
            rates = [x for x in rates if not (run and (x.is_summary or x in labels))]
            if (rate := lookup.only("demand", self.header.in_units(rates))) and run:
                ends, span = [labels[0].name, labels[-1].name], lookup.span(labels)
                problem = f"the demand could come from {rate} or from the history {span}"
                raise refusals.one_of(problem, demand=rate.name, history=ends)
        if rate:
            layout.columns = [PeriodColumn(rate, None)]
            layout.demand = self._figure("demand", [rate], rate.unit)
        elif run:
            periods = list(dict.fromkeys(column.period for column in run if column.period))
            whole = all(column.period for column in run)
            stated = period_length(periods, self.catalog.date_order) if whole else None
            if {period.kind for period in periods} <= {"numbered"}:
                stated = run[0].label.spanning_unit
            layout.columns = run
            layout.demand = self._figure("history", [column.label for column in run], stated)

    def _dated(self, layout: Layout) -> None:
        """A date beside one quantity, or beside one for each site."""
        dates = [label for label in self.header.dates if label in self.free]
        layout.date = self._column("date", dates) or self.refuse(["date"])
        years = [x for x in self._candidates("year") if x != layout.date]
        layout.year = years[0] if len(years) == 1 else None
        known = site_groups(self.scenario)
        is_one = self.catalog.quantity == 1
        if quantity := ONES if is_one else self._column("quantity", self.header.quantities):
            layout.columns = [PeriodColumn(quantity, None)]
        else:
            sites = [label for label in self.free if value_key(label.text) in known]
            layout.columns = [PeriodColumn(label, None, label.text) for label in sites]
            used = {layout.part, layout.date, *sites}
            unknown = [x for x in self.free if not (x in used or x.role or x.is_summary)]
            if sites and unknown:
                self.findings.warn("left_out", headers=[label.name for label in unknown])
        labels = [column.label for column in layout.columns] or [self.refuse(["quantity"])]
        self._refuse_money(labels)
        layout.demand = Figure("quantity", labels)
        opposite = re.sub(r"\bout\b", "in", labels[0].words)
        others = (label for label in self.free if label not in labels)
        layout.incoming = next((label for label in others if label.words == opposite), None)
        self.findings.note("took", figure="date", headers=[layout.date.name])
        self.findings.note("took", figure="quantity", headers=[label.name for label in labels])
