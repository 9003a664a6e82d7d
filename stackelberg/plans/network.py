"""A firm's network: its sites, its parts and today's stock, matched between the files."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from stackelberg.errors import InputError, LimitError, suggestion
from stackelberg.ingest import NO_DEMAND, Export, Part, StockList, match_names, rates_of
from stackelberg.output import wording as say
from stackelberg.scenario import DISTRIBUTOR, Scenario, has_distributor
from stackelberg.scenario.schema import MAX_GROUPS
from stackelberg_solver.chain import Ints

OWN_CUSTOMERS = "{} (own customers)"
"""The name of the retailer that serves the distributor's own customers."""


class Matching(NamedTuple):
    """How the stock file fits the demand.

    Attributes:
        respelled_sites, respelled_parts: names in the stock file, and the names in the demand that
            they were taken for, since they differ only in case, spaces or leading zeros.
        sites_without_demand, sites_without_stock: those that are in only one of the files.
    """

    respelled_sites: dict[str, str]
    respelled_parts: dict[str, str]
    sites_without_demand: list[str]
    sites_without_stock: list[str]


@dataclass(frozen=True, eq=False)
class Network:
    """Everything that a plan starts from.

    Attributes:
        scenario: the user's, with a group of one retailer for each dealer.
        sites: the distributor's site, and then each dealer in the order of those groups, which is
            largest first.
        export: the demand, in which each row has its dealer as its group.
        ids: every part that had demand or has stock. Those of `export` come first, in its order.
        parts: the record of each of those that `export` has.
        levels, on_hand: today's stock, with a row for each id and a column for each site. They are
            None without a stock file.
    """

    scenario: Scenario
    sites: list[str]
    export: Export
    ids: list[str]
    parts: list[Part]
    levels: Ints | None
    on_hand: Ints | None
    matching: Matching

    @property
    def own_customers(self) -> int | None:
        """The place in `sites` of the retailer that serves the distributor's own customers."""
        name = OWN_CUSTOMERS.format(self.sites[0])
        return self.sites.index(name) if name in self.sites else None

    def is_stocked(self, number: int) -> bool:
        if self.levels is None or self.on_hand is None:
            return False
        return bool(self.levels[number].any() or self.on_hand[number].any())


def network_of(scenario: Scenario, export: Export, stock: StockList | None) -> Network:
    """Match the files, or raise `InputError` if they do not fit the scenario or each other."""
    demand_sites = [str(site) for site in export.demand["site"].cat.categories]
    ids = [str(each) for each in export.parts["id"]]
    rows = pd.DataFrame({"part": [], "site": []}) if stock is None else stock.rows
    respelled = (
        match_names(rows["site"].unique(), demand_sites),
        match_names(rows["part"].unique(), ids),
    )
    stock_sites, stock_ids = (
        [names.get(name, name) for name in rows[column].tolist()]
        for column, names in zip(("site", "part"), respelled, strict=True)
    )
    depot = _distributor(scenario, demand_sites, None if stock is None else stock_sites)
    ordering = set(export.demand["site"].unique())
    served = {site: site for site in {*demand_sites, *stock_sites} - {depot}}
    served |= {depot: OWN_CUSTOMERS.format(depot)} if depot in ordering else {}
    dealers = [served[site] for site in _largest_first(served, export, rows, stock_sites)]
    own = _with_dealers(scenario, dealers)

    sites = [depot, *dealers]
    groups = np.array([dealers.index(served[s]) if s in served else -1 for s in demand_sites])
    export = replace(
        export, demand=export.demand.assign(group=groups[export.demand["site"].cat.codes])
    )
    ids += sorted(set(stock_ids) - set(ids))
    levels = on_hand = None
    if stock is not None:
        _check_overlap(stock_ids, ids[: len(export.parts)], stock_sites, demand_sites, depot)
        levels, on_hand = np.zeros((2, len(ids), len(sites)), np.int64)
        places, columns = _places(stock_ids, ids), _places(stock_sites, sites)
        np.add.at(levels, (places, columns), rows["level"].to_numpy())
        np.add.at(on_hand, (places, columns), rows["on_hand"].to_numpy())
    only_stock = sorted(set(stock_sites) - set(demand_sites) - {depot})
    only_demand = [] if stock is None else sorted(set(demand_sites) - set(stock_sites))
    matching = Matching(*respelled, only_stock, only_demand)
    parts = _with_dealers_demand(export, len(dealers))
    if not any(part.group_demand for part in parts):
        raise InputError("no site has any demand, so there is nothing to plan for")
    return Network(own, sites, export, ids, parts, levels, on_hand, matching)


def with_dead_parts(network: Network, parts: Sequence[Part]) -> list[Part]:
    """Let a part without demand be planned if it is stocked, and leave it out if it is not."""
    marked = []
    for number, part in enumerate(parts):
        reasons = tuple(reason for reason in part.reasons if reason != NO_DEMAND)
        if not part.demand > 0 and not reasons:
            part = replace(part, demand=0.0, group_demand=None, dispersion=None)
            reasons = () if network.is_stocked(number) and part.periods else (NO_DEMAND,)
        marked.append(replace(part, reasons=reasons))
    return marked


def _largest_first(
    sites: Iterable[str], export: Export, stock: pd.DataFrame, stock_sites: list[str]
) -> list[str]:
    """Sort the sites by demand and then by stock, so that renaming one changes no result."""
    demand = export.demand.groupby("site", observed=True)["quantity"]
    sizes = [demand.sum(), demand.count()]
    sizes += [stock["level"].groupby(np.array(stock_sites)).sum()] if stock_sites else []
    return sorted(sites, key=lambda site: (*(-round(own.get(site, 0), 6) for own in sizes), site))


def _places(wanted: Iterable[str], names: Sequence[str]) -> Ints:
    """The first place of each wanted name. A repeated id has a row for each of its copies."""
    places = {name: number for number, name in reversed(list(enumerate(names)))}
    return np.array([places[name] for name in wanted], np.int64)


def _distributor(scenario: Scenario, demand_sites: list[str], stock_sites: list[str] | None) -> str:
    """The distributor's site, as the files spell it."""
    named = scenario.stock.distributor
    known = list(dict.fromkeys([*(stock_sites or ()), *demand_sites]))
    if named is not None:
        named = match_names([named], known).get(named, named)
        if stock_sites is None or named in known:
            return named
        hint = suggestion(named, known)
        raise InputError(
            f"stock.distributor: the files have no site '{named}'; {hint}",
            field="stock.distributor",
        )
    if stock_sites is None or not has_distributor(scenario):
        return DISTRIBUTOR
    likely = sorted(set(stock_sites) - set(demand_sites)) or known
    raise InputError(
        "stock.distributor is missing; name the site that supplies the others, as in "
        f'distributor = "{likely[0]}" under [stock]. The sites are {say.listed(known)}',
        field="stock.distributor",
    )


def _check_overlap(
    stock_ids: list[str],
    ids: list[str],
    stock_sites: list[str],
    demand_sites: list[str],
    depot: str,
) -> None:
    """Refuse a stock file that has no part or no dealer in common with the demand."""
    dealers = set(stock_sites) - {depot}
    for kind, ours, theirs in (("part", stock_ids, ids), ("site", sorted(dealers), demand_sites)):
        if ours and not set(ours) & set(theirs):
            raise InputError(
                f"the stock file and the demand have no {kind} in common: the one has "
                f"'{ours[0]}', and the other '{theirs[0]}'; check stock.{kind} and catalog.{kind}",
                field=f"stock.{kind}",
            )


def _with_dealers(scenario: Scenario, dealers: list[str]) -> Scenario:
    """The scenario with a retailer for each dealer, which keeps any fields of its own table."""
    if len(dealers) > MAX_GROUPS:
        raise LimitError(
            f"the files have {len(dealers):,} dealers, above the limit of {MAX_GROUPS}; plan each "
            "region by itself, with catalog.keep"
        )
    if clash := [name for name in dealers if name.strip().casefold() == DISTRIBUTOR]:
        raise InputError(
            f"the site '{clash[0]}' is taken for a dealer; if it supplies the others, write "
            f'distributor = "{clash[0]}" under [stock]',
            field="stock.distributor",
        )
    data, tables = scenario.to_dict(), {}
    for table in data.get("retailers", ()):
        name = match_names([table["name"]], dealers).get(table["name"], table["name"])
        if name not in dealers or table.get("count", 1) != 1:
            raise InputError(
                f"retailers.{table['name']}: in a plan, each [[retailers]] table is one site of "
                f"the files, with no count; {suggestion(name, dealers)}",
                field="retailers",
            )
        tables[name] = {key: value for key, value in table.items() if key != "tier"}
    own_holding = any(
        party.get("holding") for party in (data.get("distributor", {}), *tables.values())
    )
    if own_holding and "holding" not in data["costs"]:
        raise InputError(
            "costs.holding is missing; a site's own holding cost is read as a ratio to it, so "
            "write holding = 1 under [costs], and 1.2 for a site that pays 20% more",
            field="costs.holding",
        )
    data["retailers"] = [tables.get(name, {}) | {"name": name, "demand": 1.0} for name in dealers]
    data["times"].setdefault("supply", 1.0)
    data["costs"].setdefault("holding", 1.0)
    data["catalog"] = {
        k: v for k, v in data.get("catalog", {}).items() if k not in ("sites", "group_demand")
    }
    return Scenario.from_dict(data)


def _with_dealers_demand(export: Export, dealers: int) -> list[Part]:
    """The parts, each with the demand that every dealer had for it."""
    first = export.parts["first_period"].to_numpy()
    rates = rates_of(export.demand, export.calendar, len(first), [1] * dealers, first).by_member
    pairs = zip(export.records(), rates.tolist(), strict=True)
    return [replace(part, group_demand=tuple(own) if sum(own) > 0 else None) for part, own in pairs]
