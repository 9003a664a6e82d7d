"""Which group each site belongs to."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stackelberg.ingest.demand import refusals
from stackelberg.ingest.facts import Findings
from stackelberg.ingest.result import NO_GROUP
from stackelberg.ingest.sources.sheet import value_key
from stackelberg.scenario import Scenario

_ENOUGH_CELLS = 3  # Fewer may add up by chance.


def site_groups(scenario: Scenario) -> dict[str, int]:
    """The group's position, by `value_key`. A group's own name needs no entry."""
    positions = {group.name: position for position, group in enumerate(scenario.retailers)}
    entries = scenario.catalog.sites.items()
    listed = {value_key(site): positions[group] for group, sites in entries for site in sites}
    return {value_key(name): position for name, position in positions.items()} | listed


def assign_groups(sites: Sequence[str], scenario: Scenario, findings: Findings) -> list[int]:
    """Each site's group, or `NO_GROUP` for all if they are added up."""
    known = site_groups(scenario)
    groups = [known.get(value_key(site), NO_GROUP) for site in sites]
    unmapped = [site for site, group in zip(sites, groups, strict=True) if group == NO_GROUP]
    if unmapped and scenario.catalog.sites:
        raise refusals.unmapped_sites(unmapped)
    if unmapped:
        if len(unmapped) < len(sites):
            findings.warn("sites_unmapped", sites=unmapped)
        findings.note("sites_added", sites=list(sites))
        return [NO_GROUP] * len(sites)
    for position, group in enumerate(scenario.retailers):
        own = [site for site, its in zip(sites, groups, strict=True) if its == position]
        listed = {value_key(site) for site in (*own, *scenario.catalog.sites.get(group.name, ()))}
        if not own:
            findings.warn("group_without_sites", group=group.name)
            continue
        whole = listed == {value_key(group.name)}
        report = findings.note if whole or len(listed) == group.count else findings.warn
        report("group_sites", group=group.name, sites=own, members=group.count)
    return groups


def site_of_totals(demand: pd.DataFrame) -> str | None:
    """The site, whatever its name, that holds the others' sum for every part and period."""
    totals = demand.groupby("site", observed=True)["quantity"].sum()
    halves = totals.index[_about(2 * totals, totals.sum())]
    if len(totals) < 3 or len(halves) != 1:
        return None
    own = demand["quantity"].where(demand["site"] == halves[0], 0)
    cells = demand.assign(own=own).groupby(["part", "period"])[["own", "quantity"]].sum()
    adds_up = len(cells) >= _ENOUGH_CELLS and _about(2 * cells["own"], cells["quantity"]).all()
    return str(halves[0]) if adds_up else None


def _about(one: pd.Series, other: pd.Series | float) -> np.ndarray:
    return np.isclose(one, other, rtol=0.01)  # Rates are often rounded.
