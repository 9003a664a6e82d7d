"""The `[today]` table: the policies that the firms really use, without sharing."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator

from stackelberg.errors import suggestion
from stackelberg.scenario.tables import DISTRIBUTOR, MAX_STOCK, NEVER, Group

StatedPolicy = tuple[int, int | str]
"""A group's stock level and trigger, in units."""


def check_today(today: Mapping[str, object], retailers: Sequence[Group], fixed: int | None) -> None:
    """Check that just the parties have policies, and that these keep the scenario's fixed moves.

    `fixed` is `distributor.stock`.
    """
    groups = {group.name: group for group in retailers}
    for name in today:
        if name not in (DISTRIBUTOR, *groups):
            raise ValueError(
                f"today: no party '{name}'; {suggestion(name, [DISTRIBUTOR, *groups])}"
            )
    for name, group in groups.items():
        if name not in today:
            raise ValueError(f"today.{name} is missing; add its stock and trigger, as in [1, -1]")
        if not isinstance(policy := today[name], tuple):
            raise ValueError(_not_a_policy(name, policy))
        if contradiction := group.contradiction(*policy):
            raise ValueError(
                f"today.{name}: {contradiction}; make them equal, or leave the latter out"
            )
    if DISTRIBUTOR not in today and fixed is None:
        raise ValueError(f"today.{DISTRIBUTOR} is missing; add its stock level, as in 3")
    if fixed is not None and today.get(DISTRIBUTOR, fixed) != fixed:
        raise ValueError(
            f"today.{DISTRIBUTOR} ({today[DISTRIBUTOR]}) contradicts distributor.stock ({fixed}); "
            "make them equal, or leave one out"
        )


def _policies(table: Any) -> dict[str, int | StatedPolicy] | None:
    if table is None:
        return None
    if not isinstance(table, Mapping):
        raise ValueError("today must be a table, with lines such as big = [2, -1]")
    return {str(name).strip(): _entry(str(name).strip(), value) for name, value in table.items()}


def _entry(name: str, value: Any) -> int | StatedPolicy:
    if name == DISTRIBUTOR:
        return _stock(f"today.{name}", value)
    if type(value) is int:  # whether the name or the value is wrong shows once the groups are known
        return value
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(_not_a_policy(name, value))
    stock, trigger = _stock(f"the stock of today.{name}", value[0]), value[1]
    if trigger is None or trigger == NEVER:
        return stock, NEVER
    if type(trigger) is not int or not -MAX_STOCK <= trigger < stock:
        raise ValueError(
            f"the trigger of today.{name} must be a whole number below its stock of {stock}, or "
            f'"{NEVER}"; got {trigger!r:.60}. With -1, a customer who must wait gets an emergency '
            "shipment"
        )
    return stock, trigger


def _stock(field: str, value: Any) -> int:
    if type(value) is not int or not 0 <= value <= MAX_STOCK:
        raise ValueError(
            f"{field} must be a whole number from 0 to the limit of {MAX_STOCK:,}; "
            f"got {value!r:.60}"
        )
    return value


def _not_a_policy(name: str, value: Any) -> str:
    return f"today.{name} must be a stock level and a trigger, as in [2, -1]; got {value!r:.60}"


Today = Annotated[dict[str, int | StatedPolicy] | None, BeforeValidator(_policies)]
