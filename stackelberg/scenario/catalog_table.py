"""The `[catalog]` table of a scenario file."""

from typing import Any, Literal

from pydantic import field_validator

from stackelberg.scenario.tables import Positive, Section

Unit = Literal["hour", "day", "week", "month", "quarter", "year"]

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
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    @field_validator("holding_unit", "lead_time_unit", "demand_unit", "waiting_unit", mode="before")
    @classmethod
    def _any_spelling(cls, unit: Any) -> Any:
        return plain_unit(unit) if isinstance(unit, str) else unit
