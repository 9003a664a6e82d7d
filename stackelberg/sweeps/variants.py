"""`vary`: the combinations of values that a sweep is repeated for."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from stackelberg.errors import InputError
from stackelberg.outcomes.target import Implied
from stackelberg.scenario import Scenario, with_waiting_cost
from stackelberg.studies.factors import combinations

MAX_VARIANTS = 1000


def variants_of(vary: Mapping[str, Iterable[Any]] | None) -> list[dict[str, Any]]:
    """Each variant's changes to the scenario."""
    variants = combinations(vary, MAX_VARIANTS)
    if "game.retailer_share" in variants[0]:
        raise InputError("vary: the sweep already covers every game.retailer_share")
    for field, value in (item for changes in variants for item in changes.items()):
        if isinstance(value, list | dict | tuple):
            raise InputError(f"vary: {field} needs one or more single values")
    return variants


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
