"""Which column holds which figure, and in which unit."""

from collections.abc import Sequence
from dataclasses import dataclass

from stackelberg.errors import InputError
from stackelberg.exports import lookup
from stackelberg.exports.labels import Label
from stackelberg.exports.periods import period_length
from stackelberg.exports.units import unit_missing
from stackelberg.scenario import Scenario

_SINGLE_KEYS = ("part", "price", "holding", "lead_time", "demand", "waiting")


@dataclass(frozen=True)
class Figure:
    name: str
    """What reasons and messages call it."""
    labels: Sequence[Label]
    unit: str | None


@dataclass(frozen=True)
class Layout:
    part: Label
    cost: Figure
    """The price or the holding cost."""
    holding_factor: float
    """The holding cost, per `cost.unit`, of one unit of `cost`."""
    lead_time: Figure
    """Without a unit if each cell has to state its own."""
    demand: Figure | None
    history: Figure | None
    groups: list[Figure]
    waiting: Figure | None
    notes: list[str]

    @property
    def figures(self) -> list[Figure]:
        optional = (self.demand, self.history, *self.groups, self.waiting)
        return [self.cost, self.lead_time, *filter(None, optional)]


def choose_layout(labels: Sequence[Label], scenario: Scenario) -> Layout:
    return _Chooser(labels, scenario).layout()


class _Chooser:
    def __init__(self, labels: Sequence[Label], scenario: Scenario) -> None:
        self.labels, self.catalog = labels, scenario.catalog
        self.group_names = [group.name for group in scenario.retailers]
        self.notes: list[str] = []
        names = {key: getattr(self.catalog, key) for key in _SINGLE_KEYS}
        names |= {f"group_demand.{g}": name for g, name in self.catalog.group_demand.items()}
        self.named = {key: lookup.named(key, name, labels) for key, name in names.items() if name}
        ends = self.catalog.history
        self.named_history = lookup.named_history(ends, labels) if ends else []
        self._refuse_clashes()
        taken = {*self.named.values(), *self.named_history}
        self.free = [label for label in labels if label not in taken]

    def layout(self) -> Layout:
        part = self._column("part") or self._missing("part's id", "catalog.part")
        if "part" not in self.named:
            self.notes.append(f"Took the part's id from {part}.")
        cost, factor = self._cost()
        lead = self._column("lead_time") or self._missing("lead time", "catalog.lead_time")
        lead_time = self._figure("lead time", "lead_time", [lead], lead.unit)
        groups = self._groups()
        demand, history = self._demand(required=not groups)
        wait = None if self.catalog.waiting == "" else self._column("waiting")
        waiting = self._figure("waiting cost", "waiting", [wait], wait.unit) if wait else None
        return Layout(part, cost, factor, lead_time, demand, history, groups, waiting, self.notes)

    def _refuse_clashes(self) -> None:
        for one, other in (("price", "holding"), ("demand", "history")):
            if getattr(self.catalog, one) and getattr(self.catalog, other):
                raise InputError(f"catalog.{one} and catalog.{other} are both set; keep one")
        keys = dict.fromkeys(self.named_history, "history")
        for key, label in self.named.items():
            other = keys.setdefault(label, key)
            if other != key and not ("." in key and "." in other):  # Groups may share a column.
                raise InputError(f"catalog.{key} and catalog.{other} both take the column {label}")

    def _candidates(self, key: str) -> list[Label]:
        return [label for label in self.free if label.role == key]

    def _column(self, key: str) -> Label | None:
        return self.named.get(key) or lookup.only(key, self._candidates(key))

    def _missing(self, what: str, keys: str) -> Label:
        raise InputError(
            f"found no column for the {what} among {lookup.listing(self.labels)}; set {keys}"
        )

    def _figure(self, name: str, key: str, labels: list[Label], stated: str | None) -> Figure:
        """Settle a figure's unit, where the headers have `stated` one, and note what was taken."""
        unit_key = ("demand" if key == "history" or "." in key else key) + "_unit"
        given = getattr(self.catalog, unit_key)
        unit = given or stated
        where = lookup.span(labels) if len(labels) > 1 else str(labels[0])
        if unit is None and key != "lead_time":
            raise unit_missing(f"the {name} in {where}", unit_key)
        if given and stated and given != stated:
            self.notes.append(
                f"The header of {where} says {stated}, but catalog.{unit_key} says {given}; "
                f"took {given}."
            )
        if not given or not (key in self.named or (key == "history" and self.named_history)):
            how = f"in {unit}s" if key == "lead_time" else f"per {unit}"
            count = f" ({len(labels)} columns)" if len(labels) > 1 else ""
            how = how if unit else "in the unit that each cell states"
            self.notes.append(f"Took the {name} from {where}{count}, {how}.")
        return Figure(name, labels, unit)

    def _cost(self) -> tuple[Figure, float]:
        rate = self.catalog.holding_rate
        holding = None if "price" in self.named else self._column("holding")
        prices = self._candidates("price")
        if holding and "holding" not in self.named and rate and prices:
            raise InputError(
                f"the holding cost could come from {holding} or from the price in {prices[0]}; "
                "set catalog.holding or catalog.price"
            )
        if holding:
            return self._figure("holding cost", "holding", [holding], holding.unit), 1.0
        price = self._column("price") or self._missing(
            "price or holding cost", "catalog.price or catalog.holding"
        )
        if rate is None:
            raise InputError(
                f"the price in {price} gives no holding cost without catalog.holding_rate; "
                "set it to the share of the price that a year in stock costs, such as 0.25"
            )
        if "price" not in self.named:
            self.notes.append(f"Took the price from {price}.")
        return Figure("price", [price], "year"), rate

    def _groups(self) -> list[Figure]:
        if not self.catalog.group_demand and ("demand" in self.named or self.named_history):
            return []
        found = {}
        for group in self.group_names:
            key = f"group_demand.{group}"
            candidates = lookup.group_candidates(group, self.free)
            if label := self.named.get(key) or lookup.only(key, candidates):
                found[group] = label
        figures = []
        for group in self.group_names if found else ():
            key = f"group_demand.{group}"
            label = found.get(group) or self._missing(f"demand of '{group}'", f"catalog.{key}")
            stated = label.unit or label.spanning_unit
            figures.append(self._figure(f"demand of each '{group}'", key, [label], stated))
        self.free = [label for label in self.free if label not in found.values()]
        return figures

    def _demand(self, required: bool) -> tuple[Figure | None, Figure | None]:
        """The column of rates or the history."""
        rate, run = self.named.get("demand"), self.named_history
        if not rate and not run and not self.catalog.group_demand:
            run = lookup.found_history(self.free)
            rates = [x for x in self._candidates("demand") if x not in run]
            # A total or an average beside a history is made from it.
            rate = lookup.only("demand", [x for x in rates if not (run and x.is_summary)])
            if rate and run:
                raise InputError(
                    f"the demand could come from {rate} or from the history {lookup.span(run)}; "
                    "set catalog.demand or catalog.history"
                )
        if rate:
            return self._figure("demand", "demand", [rate], rate.unit), None
        if run:
            periods = [label.period for label in run if label.period]
            stated = period_length(periods) if len(periods) == len(run) else None
            if {period.kind for period in periods} <= {"numbered"}:
                stated = run[0].spanning_unit
            return None, self._figure("history", "history", run, stated)
        if required:
            self._missing("demand", "catalog.demand or catalog.history")
        return None, None
