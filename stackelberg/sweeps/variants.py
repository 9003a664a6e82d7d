"""`vary`: the combinations of values that a sweep is repeated for."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any

from stackelberg.errors import InputError, LimitError
from stackelberg.outcomes.target import Implied
from stackelberg.scenario import Scenario, with_waiting_cost

MAX_VARIANTS = 1000


def combinations(vary: Mapping[str, Iterable[Any]] | None) -> list[dict[str, Any]]:
    """Each variant's changes to the scenario."""
    if not isinstance(vary, Mapping | None):
        raise InputError('vary must map fields to lists, as in {"costs.holding": [2, 10]}')
    choices = {}
    for field, values in (vary or {}).items():
        if field == "game.retailer_share":
            raise InputError("vary: the sweep already covers every game.retailer_share")
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise InputError(f"vary: {field} needs a list of values")
        plain = [value.item() if hasattr(value, "item") else value for value in values]
        if not plain or any(isinstance(value, list | dict | tuple) for value in plain):
            raise InputError(f"vary: {field} needs one or more single values")
        choices[field] = list(dict.fromkeys(plain))
    total = math.prod(map(len, choices.values()))
    if total > MAX_VARIANTS:
        raise LimitError(f"vary: {total:,} combinations are above the limit of {MAX_VARIANTS:,}")
    return [dict(zip(choices, values, strict=True)) for values in product(*choices.values())]


def changing_fields(variants: Sequence[Mapping[str, Any]]) -> list[str]:
    """Those with more than one value."""
    return [name for name in variants[0] if len({each[name] for each in variants}) > 1]


def has_numeric_axis(variants: Sequence[Mapping[str, Any]]) -> bool:
    fields = changing_fields(variants)
    return len(fields) == 1 and all(type(each[fields[0]]) in (int, float) for each in variants)


def check_mappable(variants: Sequence[Mapping[str, Any]]) -> None:
    if not has_numeric_axis(variants):
        raise InputError(
            "map: vary exactly one field, over two or more numbers, as in "
            "--vary costs.holding=5,10,20,50",
            field="map",
        )


def with_implied_costs(
    scenario: Scenario,
    varied: Sequence[tuple[dict[str, Any], Scenario]],
    written: Implied,
    imply: Callable[[Scenario], Implied],
) -> list[tuple[dict[str, Any], Scenario]]:
    """Each variant gets the cost that its target implies in the scenario as written."""
    costs = {scenario.target: written.scenario.costs.waiting}
    for target in dict.fromkeys(own.target for _, own in varied):
        if target not in costs:
            aimed = scenario.model_copy(update={"target": target})
            costs[target] = imply(aimed).scenario.costs.waiting
    return [(changes, with_waiting_cost(own, costs[own.target] or 0.0)) for changes, own in varied]
