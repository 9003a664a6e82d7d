"""What reading a parts file gives."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Part:
    """One data row. Figures are in the scenario's time unit, and 0 where they are unreadable."""

    id: str
    row: int
    """The row as a spreadsheet program numbers it, from 1."""
    reason: str
    """Why the part is skipped, such as "no demand; unreadable price: 'n/a'". Empty if usable."""
    holding: float
    lead_time: float
    demand: float
    """Of the whole chain."""
    group_demand: tuple[float, ...] | None = None
    """Of one member of each group, in the scenario's order."""
    waiting: float | None = None
    dispersion: float | None = None
    """Sample variance over mean of the history; about 1 for Poisson demand."""
    periods: int = 0
    """The number of observed history cells."""


@dataclass(frozen=True)
class PartList:
    """Every data row of a file, and sentences that say how the file was understood."""

    parts: list[Part]
    notes: list[str]
