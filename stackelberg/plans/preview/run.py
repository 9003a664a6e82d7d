"""Making a preview from what was read."""

from collections.abc import Sequence

import numpy as np

from stackelberg.ingest import length_of
from stackelberg.parts.rows import PartRow
from stackelberg.plans.network import Network
from stackelberg.plans.preview.result import PlanPreview, SiteRead
from stackelberg.plans.stock_list import skip_counts


def preview_of(
    network: Network, rows: Sequence[PartRow], notes: Sequence[str], warnings: Sequence[str]
) -> PlanPreview:
    parts, ids, year = network.parts, network.ids, length_of("year", network.scenario)
    nothing = np.zeros((len(ids), len(network.sites)), np.int64)
    levels, on_hand = (
        nothing if each is None else each for each in (network.levels, network.on_hand)
    )
    values = np.array([part.price or 0.0 for part in parts]) @ on_hand[: len(parts)]
    demand = np.zeros(len(network.sites))
    demand[1:] = np.sum([part.group_demand for part in parts if part.group_demand], axis=0)
    stocked = (levels | on_hand) > 0
    figures = (year * demand).tolist(), stocked.sum(axis=0).tolist(), values.tolist()
    held = list(map(network.is_stocked, range(len(ids))))
    ordered = [part.demand > 0 for part in parts]
    count, skipped = skip_counts(network, rows)
    return PlanPreview(
        distributor=network.sites[0],
        sites=tuple(map(SiteRead, network.sites, *figures)),
        parts=count,
        usable=sum(not row.skips for row in rows),
        skipped=skipped,
        parts_in_both=sum(held[n] for n, own in enumerate(ordered) if own),
        parts_without_stock=tuple(ids[n] for n, own in enumerate(ordered) if own and not held[n]),
        parts_without_demand=tuple(ids[n] for n, own in enumerate(ordered) if held[n] and not own),
        unknown_parts=tuple(ids[n] for n in range(len(parts), len(ids)) if held[n]),
        respelled_parts=network.matching.respelled_parts,
        respelled_sites=network.matching.respelled_sites,
        stock_value=None if network.on_hand is None else float(values.sum()),
        notes=tuple(notes),
        warnings=tuple(warnings),
    )
