"""The `[catalog]` table of a scenario file."""

import datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from stackelberg.scenario.tables import Amount, Positive, Section

Unit = Literal["hour", "day", "week", "month", "quarter", "year"]
POOLED, OWN = "pooled", "own"

DAYS_PER_UNIT: dict[str, float] = {
    "hour": 1 / 24,
    "day": 1.0,
    "week": 7.0,
    "month": 365.25 / 12,
    "quarter": 365.25 / 4,
    "year": 365.25,
}


def plain_unit(text: str) -> str:
    """'Days' and 'day' are one unit."""
    return text.strip().lower().removesuffix("s")


def _names_of_sheets(value: Any) -> Any:
    names = value if isinstance(value, list | tuple) else [value]
    if value is not None and not (names and all(isinstance(name, str) for name in names)):
        raise ValueError('must be the name of a sheet, a list of names, or "all"')
    return value


SheetNames = Annotated[str | list[str] | None, BeforeValidator(_names_of_sheets)]


class CatalogDefaults(Section):
    """In the scenario's units, for a figure that is absent, empty or zero."""

    price: Positive | None = None
    holding: Positive | None = None
    lead_time: Positive | None = None


class CatalogColumns(Section):
    """Where a parts file keeps each figure, and in which unit."""

    holding_rate: Positive | None = None
    part: str | None = None
    price: str | None = None
    holding: str | None = None
    holding_unit: Unit | None = None
    lead_time: str | None = None
    lead_time_unit: Unit | None = None
    demand: str | None = None
    history: tuple[str, str] | None = None
    group_demand: dict[str, str] = {}
    demand_unit: Unit | None = None
    waiting: str | None = None
    waiting_unit: Unit | None = None
    sheet: SheetNames = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    quantity: str | Literal[1] | None = None
    keep: dict[str, list[str]] = {}
    sign: Literal[1, -1] = 1
    span: tuple[datetime.date, datetime.date] | None = None
    site: str | None = None
    sites: dict[str, list[str]] = {}
    blank: Literal["zero", "missing"] | None = None
    returns: Literal["net", "ignore", "skip"] = "net"
    price_per: str | float | None = None
    defaults: CatalogDefaults = Field(default_factory=CatalogDefaults)
    order_size: str | float = "fit"
    forecast: Literal["pooled", "own"] | None = None
    value: str | None = None
    units: dict[str, Positive] = {}
    introduced: str | None = None
    replaced_by: str | None = None
    waiting_by: dict[str, dict[str, Amount]] = {}
    description: str | None = None

    @field_validator("holding_unit", "lead_time_unit", "demand_unit", "waiting_unit", mode="before")
    @classmethod
    def _any_spelling(cls, unit: Any) -> Any:
        return plain_unit(unit) if isinstance(unit, str) else unit

    @field_validator("keep", "sites", mode="before")
    @classmethod
    def _lists_of_text(cls, table: Any) -> Any:
        """A code may be written as a number, and a single value without brackets."""
        if not isinstance(table, dict):
            raise ValueError('must be a table of lists, as in { name = ["one", "other"] }')
        lists = {k: v if isinstance(v, list | tuple) else [v] for k, v in table.items()}
        return {k: [str(x) if type(x) in (int, float) else x for x in v] for k, v in lists.items()}

    @field_validator("keep")
    @classmethod
    def _keeps_something(cls, keep: dict[str, list[str]]) -> dict[str, list[str]]:
        for column, values in keep.items():
            if not values:
                raise ValueError(f"list the values of '{column}' whose rows are to be used")
        return keep

    @field_validator("sites")
    @classmethod
    def _one_group_each(cls, sites: dict[str, list[str]]) -> dict[str, list[str]]:
        owners: dict[str, str] = {}
        for group, names in sites.items():
            for name in names:
                if (other := owners.setdefault(name.strip().casefold(), group)) != group:
                    raise ValueError(f"'{name}' is in both '{other}' and '{group}'; keep one")
        return sites

    @field_validator("span", mode="before")
    @classmethod
    def _two_days(cls, span: Any) -> Any:
        if span is None:
            return None
        try:
            first, last = (datetime.date.fromisoformat(str(day)[:10]) for day in span)
        except (TypeError, ValueError):
            raise ValueError("must be two days, as in [2024-01-01, 2024-12-31]") from None
        if last < first:
            raise ValueError(f"the first day, {first}, must not be after the last")
        return first, last

    @field_validator("quantity", mode="before")
    @classmethod
    def _column_or_one(cls, value: Any) -> Any:
        if not (value is None or isinstance(value, str) or (type(value) is int and value == 1)):
            raise ValueError("must be a column's name, or 1 if each row is one unit")
        return value

    @field_validator("waiting_by", mode="before")
    @classmethod
    def _one_column_of_classes(cls, table: Any, info: ValidationInfo) -> Any:
        if table == {}:
            return table
        classes = list(table.values()) if isinstance(table, dict) else []
        if len(classes) != 1 or not (isinstance(classes[0], dict) and classes[0]):
            raise ValueError(
                "must be one column with the waiting cost of each class, as in "
                "{ Criticality = { Critical = 2000, Normal = 200 } }"
            )
        if info.data.get("waiting"):
            raise ValueError("it takes the place of catalog.waiting; give only one of them")
        costs = {str(name): cost for name, cost in classes[0].items()}
        if len({name.strip().casefold() for name in costs}) < len(costs):
            raise ValueError("two classes differ only in case or spaces; keep one")
        return dict.fromkeys(table, costs)

    @field_validator("price_per", "order_size", mode="before")
    @classmethod
    def _column_or_count(cls, value: Any) -> Any:
        number = isinstance(value, int | float) and not isinstance(value, bool)
        if not (isinstance(value, str) or (number and 1 <= value <= 1e15)):
            raise ValueError(
                f"must be a column's name or a number of at least 1, not {value!r:.60}"
            )
        return value
