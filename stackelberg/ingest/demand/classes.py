"""Each part's description, and the class that sets its waiting cost."""

from collections.abc import Sequence

import numpy as np

from stackelberg.errors import InputError
from stackelberg.ingest.demand.attributes import by_part
from stackelberg.ingest.demand.roster import Owned, first_of_each
from stackelberg.ingest.sources.sheet import quote, value_key
from stackelberg.ingest.tables.numbers import Figure
from stackelberg.output.wording import listed


def read_descriptions(files: Sequence[Owned]) -> np.ndarray:
    """Give each part the first description in its rows, or None. The attributes file wins."""
    descriptions = np.full(len(files[0].roster.ids), None, object)
    for listing, _, owner, *_ in files:
        if label := listing.layout.description:
            codes, names = listing.body.texts(label)
            texts = np.array(names, object)
            rows = first_of_each(owner, (texts != "")[codes])
            descriptions[owner[rows]] = texts[codes[rows]]
    return descriptions


def read_classes(files: Sequence[Owned]) -> tuple[np.ndarray, np.ndarray]:
    """Give each part its class, as the scenario spells it, and that class's waiting cost.

    A part whose class is blank gets None and NaN.
    """
    (costs,) = files[0].listing.scenario.catalog.waiting_by.values()
    file = next(file for file in files if file.listing.layout.criticality)
    body, label = file.listing.body, file.listing.layout.criticality
    assert label
    # Classes are numbered from 1, so that rows which disagree are treated as for any figure.
    numbers = {"": 0} | {value_key(name): number for number, name in enumerate(costs, 1)}
    codes, names = body.texts(label)
    present = [names[code] for code in np.unique(codes[~body.slipped])]
    if unknown := [name for name in present if value_key(name) not in numbers]:
        raise InputError(
            f"catalog.waiting_by has no waiting cost for {listed(map(quote, unknown))} in the "
            f"column {label}; it has {listed(map(quote, costs))}",
            file.listing.findings.source,
            "catalog.waiting_by",
        )
    by_row = np.array([numbers.get(value_key(name), 0) for name in names], float)[codes]
    classes = by_part(file, Figure("waiting", [label]), by_row, by_row == 0)
    classes = np.nan_to_num(classes).astype(np.int64)
    return np.array([None, *costs], object)[classes], np.array([np.nan, *costs.values()])[classes]
