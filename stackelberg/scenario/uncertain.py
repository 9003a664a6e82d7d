"""The `[uncertain]` table: how far each figure may be from the one written.

Only what holds whatever the other figures are is checked here, because a sweep or a catalogue
changes them. `sensitivity` checks that the ranges fit together.
"""

import math
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, NamedTuple, Protocol, get_args

from pydantic import BeforeValidator, TypeAdapter, ValidationError

from stackelberg.errors import suggestion
from stackelberg.scenario.messages import explain_value
from stackelberg.scenario.tables import Amount, Costs, GameTerms, Group, Orders, Section, Times

Spread = tuple[int | float, int | float] | str
"""Two ends, or a margin either side of the field's value, such as "30%"."""

_MARGIN = re.compile(r"(?:±|\+-|\+/-)? ?(\d+\.?\d*|\.\d+) ?%", re.ASCII)
_DEEPEST = 6
_TABLES = ("times", "costs", "game", "distributor", "orders", "simulation", "outside")


class Tables(Protocol):
    """What is read here of a `Scenario`, whose own module needs this one."""

    times: Times
    costs: Costs
    game: GameTerms
    orders: Orders
    retailers: tuple[Group, ...]
    uncertain: dict[str, Spread]


class Figure(NamedTuple):
    """A numeric field of one scenario."""

    value: float | None
    """What is written, or else what stands in for it."""
    whole: bool
    domain: Any
    """Its type, with its bounds."""


def margin_of(spread: str) -> float:
    """As a share of the value."""
    found = _MARGIN.fullmatch(spread.strip())
    return float(found[1]) / 100 if found else math.nan


def figures(scenario: Tables) -> dict[str, Figure]:
    """Every numeric field of the game, by the name that `--set` takes."""
    costs, subsidies = scenario.costs, scenario.game.holding_subsidy
    unset = {
        "holding": costs.holding,
        "waiting": costs.waiting,
        "lost_sale": costs.lost_sale,
        "costs.transshipment": costs.regular,
        "times.transshipment": scenario.times.emergency,
        "pack": scenario.orders.usual_pack,
    }
    tables: dict[str, Section] = {
        name: getattr(scenario, name) for name in _TABLES if getattr(scenario, name)
    }
    tables |= {f"retailers.{group.name}": group for group in scenario.retailers}
    found = {}
    for name, table in tables.items():
        for key, field in type(table).model_fields.items():
            value = getattr(table, key)
            if (kind := _number_type(field.annotation)) and not isinstance(value, str):
                value = unset.get(f"{name}.{key}", unset.get(key)) if value is None else value
                found[f"{name}.{key}"] = Figure(value, kind is int, field.rebuild_annotation())
    for name in (group.name for group in scenario.retailers):
        found[f"game.holding_subsidy.{name}"] = Figure(subsidies.get(name, 0.0), False, Amount)
    if scenario.orders.sizes:
        del found["orders.size"]
    return found


def check_uncertain(scenario: Tables) -> None:
    known = figures(scenario) if scenario.uncertain else {}
    for name, spread in scenario.uncertain.items():
        if name not in known:
            raise ValueError(
                f"uncertain: no numeric field '{name}' in the game; {suggestion(name, known)}"
            )
        for end in () if isinstance(spread, str) else spread:
            try:
                whole = known[name].whole and end == int(end)
                TypeAdapter(known[name].domain).validate_python(int(end) if whole else end)
            except ValidationError as error:
                raise ValueError(explain_value(error, f"uncertain: each end of {name}")) from None


def _number_type(annotation: Any) -> type | None:
    """Of a number that may be optional or bounded."""
    if annotation in (int, float):
        return annotation
    inner = get_args(annotation)
    return _number_type(inner[0]) if inner else None


def _spreads(table: Any) -> dict[str, Spread]:
    if not isinstance(table, Mapping):
        raise ValueError('uncertain must be a table, with lines such as "costs.waiting" = "30%"')
    found: dict[str, Spread] = {}
    for name, spread in _flattened(table):
        if name in found:
            raise ValueError(f"uncertain: {name} is given twice")
        found[name] = _spread(name, spread)
    return found


def _flattened(table: Mapping[Any, Any], *parents: str) -> Iterator[tuple[str, Any]]:
    """TOML reads a dotted name without quotes as tables within tables."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value and len(parents) < _DEEPEST:
            yield from _flattened(value, *parents, str(key))
        else:
            yield ".".join([*parents, str(key)]), value


def _spread(name: str, spread: Any) -> Spread:
    if isinstance(spread, str) and margin_of(spread) >= 0:
        if margin_of(spread) > 1:
            raise ValueError(
                f"uncertain: {name} cannot be {spread} below its value, which would be negative; "
                "write its two ends, as in [1000, 4000]"
            )
        return spread
    ends = spread if isinstance(spread, list | tuple) else ()
    if len(ends) != 2 or not all(map(_is_number, ends)):
        raise ValueError(
            f"uncertain: {name} must be two finite numbers, as in [1000, 4000], or a margin in "
            f'quotes, as in "30%"; got {spread!r:.60}'
        )
    low, high = ends
    if low > high:
        raise ValueError(
            f"uncertain: the range of {name} is reversed; write the low end first, as in "
            f"[{high:g}, {low:g}]"
        )
    return low, high


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300


Uncertain = Annotated[dict[str, Spread], BeforeValidator(_spreads)]
