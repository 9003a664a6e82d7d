"""Replace a table's costs by a user's function of its frame."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from stackelberg.errors import InputError, suggestion
from stackelberg.payoff_tables.table import Table, centred_on
from stackelberg_solver.chain import Floats

CostFunction = Callable[[pd.DataFrame], Any]


def with_user_costs(table: Table, function: CostFunction) -> Table:
    """Call the function on the frame for the estimates, and on each batch's frame for the noise."""
    if not callable(function):
        raise InputError(
            "with_costs takes a function of the frame, as in "
            f"lambda f: {{{table.names[-1]!r}: 2 * f[{'cost_' + table.names[-1]!r}]}}"
        )
    estimates = _costs(table, function, None)
    if table.batches == 1:
        return replace(table, samples=estimates[..., None])
    batches = np.stack([_costs(table, function, batch) for batch in range(table.batches)], axis=-1)
    return replace(table, samples=centred_on(estimates, batches))


def _costs(table: Table, function: CostFunction, batch: int | None) -> Floats:
    """The costs as [party, profile]. A party that the function does not name keeps its own."""
    returned = function(pd.DataFrame(table.columns(batch), copy=True))
    if not isinstance(returned, Mapping | pd.DataFrame) or not len(returned.keys()):
        raise InputError(
            "with_costs: the function must return a dict from one or more parties to their costs, "
            f"as in {{{table.names[-1]!r}: ...}}; got {returned!r:.40}"
        )
    costs = (table.costs if batch is None else table.samples[:, :, batch]).copy()
    for name, values in returned.items():
        if name not in table.names:
            raise InputError(f"with_costs: no party '{name}'; {suggestion(str(name), table.names)}")
        costs[table.names.index(name)] = _checked(str(name), values, table.size, batch)
    return costs


def _checked(name: str, values: Any, profiles: int, batch: int | None) -> Floats:
    """One finite number for each profile, in the order of the frame."""
    if isinstance(values, pd.Series) and len(values) == profiles:
        values = values.sort_index()  # The function may have sorted the frame.
        if not values.index.equals(pd.RangeIndex(profiles)):
            raise InputError(f"with_costs: the costs of {name} must keep the index of the frame")
    try:
        if np.iscomplexobj(values):
            raise TypeError
        costs = np.asarray(values, float)
    except (TypeError, ValueError):
        raise InputError(f"with_costs: the costs of {name} must be real numbers") from None
    if costs.shape != (profiles,):
        got = "a single number" if costs.ndim == 0 else f"the shape {costs.shape}"
        raise InputError(
            f"with_costs: {name} needs one cost for each of the {profiles:,} rows; got {got}"
        )
    if len(bad := np.flatnonzero(~np.isfinite(costs))):
        problem = (
            f"with_costs: the cost of {name} is {costs[bad[0]]} in row {bad[0]}, and is no finite "
            f"number in {len(bad):,} of {profiles:,} rows"
        )
        if batch is not None:
            problem += (
                ", on one batch of the simulation. The function is applied to each batch to find "
                "the errors, and a rare event's rate can be 0 there"
            )
        raise InputError(problem)
    return costs
