"""Which columns may tell one kind of row from another, whatever their language."""

import re
from collections.abc import Mapping

import numpy as np

from stackelberg.ingest.tables.body import FEW_VALUES, Texts
from stackelberg.ingest.tables.header import Header
from stackelberg.ingest.tables.labels import Label


def telling_columns(
    header: Header, columns: Mapping[Label, Texts], owner: np.ndarray
) -> list[Label]:
    """Those with a few values that vary within a part. The known kinds of movement come first."""
    found = [
        label
        for label, (codes, names) in columns.items()
        if len(names) > 1
        and not (header.holds_figures(label) or label.names_a_machine or label.role == "site")
        and not (label in header.documents and all(re.search(r"\d|^$", name) for name in names))
        and label not in (*header.measures, header.successors, *header.dates)
        and (label in header.kinds or are_few(len(names), len(codes)))
        and (label in header.kinds[:1] and label.words != "type" or not follows(codes, owner))
    ]
    return sorted(found, key=lambda label: (label not in header.kinds, len(columns[label].names)))


def are_few(values: int, rows: int) -> bool:
    """Whether a column's values come often enough to be kinds of rows."""
    return values <= min(FEW_VALUES, max(2, 0.75 * rows))


def follows(codes: np.ndarray, other: np.ndarray) -> bool:
    """Whether rows that agree in `other` agree in `codes`."""
    value_of = np.zeros(other.max() + 1, codes.dtype)
    value_of[other] = codes
    return bool((value_of[other] == codes).all())
