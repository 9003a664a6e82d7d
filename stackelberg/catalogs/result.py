"""A catalogue's result. The summary is per year; the rows are per time unit of the scenario."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from stackelberg.catalogs import words
from stackelberg.catalogs.parts import PartSolution, is_lumpy
from stackelberg.catalogs.rows import PartRow, figures_read
from stackelberg.deals.result import Payment
from stackelberg.display import Result
from stackelberg.scenario import Scenario, party_counts


@dataclass(frozen=True)
class Portfolio:
    """The outcome of sharing a set of parts.

    Attributes:
        parts: how many are shared.
        saving_per_year: the whole chain's.
        gain_per_year: that of one member of each party, before payments.
        hurt: the parties whose gain is negative.
        payments: per year, the least that leaves nobody worse off. None can, if the saving is
            negative.
    """

    parts: int
    saving_per_year: float
    gain_per_year: dict[str, float]
    hurt: tuple[str, ...]
    payments: tuple[Payment, ...]


@dataclass(frozen=True)
class PartCheck:
    """One part, checked by simulation.

    Attributes:
        saving_per_year: the whole chain's.
        saving_error: the half-width of its 95% interval.
        hurt: the parties that sharing clearly hurts.
        undecided: those whose change is within the noise.
        solved_again: whether both games were solved anew, and not just their equilibria simulated.
        disagrees: whether it names other losers than the formula.
    """

    saving_per_year: float
    saving_error: float
    hurt: tuple[str, ...]
    undecided: tuple[str, ...]
    solved_again: bool
    disagrees: bool


@dataclass(frozen=True)
class TopPart:
    """One of the parts with the largest saving or loss.

    Attributes:
        part: its id.
        saving_per_year: the whole chain's.
        hurt: the parties that sharing it hurts.
        lumpy: whether its history is much lumpier than Poisson demand.
        simulated: its check, if one was made.
    """

    part: str
    saving_per_year: float
    hurt: tuple[str, ...]
    lumpy: bool
    simulated: PartCheck | None


@dataclass(frozen=True, repr=False)
class Catalog(Result):
    """What `catalog` returns. `to_dict` is the summary, and `to_frame` has a row per part.

    Attributes:
        model: the model that gave the costs.
        time_unit: the scenario's, which the rows use.
        parts: how many were read.
        solved: how many of them were solved.
        skipped: how many were skipped, by reason. A part may have several.
        cost_no_sharing_per_year: the chain's, over the solved parts.
        all_parts: sharing every solved part.
        paying_parts: sharing only the parts on which it lowers the chain's cost.
        lumpy_parts: how many solved parts have a history much lumpier than Poisson demand.
        lumpy_saving_per_year: the saving on those.
        shortcuts: on how many parts the search took an unproven shortcut.
        top_parts: the largest savings or losses.
        notes: how the file was understood.
        warnings: reasons to doubt what was read or found.
    """

    model: str
    time_unit: str | None
    parts: int
    solved: int
    skipped: dict[str, int]
    cost_no_sharing_per_year: float
    all_parts: Portfolio
    paying_parts: Portfolio
    lumpy_parts: int
    lumpy_saving_per_year: float
    shortcuts: int
    top_parts: tuple[TopPart, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _scenario: Scenario
    _rows: tuple[PartRow, ...]

    @property
    def _counts(self) -> dict[str, int]:
        return party_counts(self._scenario)

    def _records(self) -> Iterator[dict[str, Any]]:
        names, blank = list(self._counts), [None] * len(self._counts)
        for row in self._rows:
            part, _, found, cost, saving = row
            record = _status(row) | {
                "cost_no_sharing": cost if found else None,
                "cost_sharing": cost - saving if found else None,
                "saving": saving if found else None,
                "hurt": "; ".join(named(names, found, "hurt")) if found else "",
                "undecided": "; ".join(named(names, found, "undecided")) if found else "",
            }
            for column, values in (
                ("policy_no_sharing", found.policies_no_sharing if found else blank),
                ("policy_sharing", found.policies_sharing if found else blank),
                ("change", found.changes if found else blank),
            ):
                record |= {f"{column}_{n}": value for n, value in zip(names, values, strict=True)}
            record |= _shape(row)
            record |= {"weak": bool(found and found.weak), "search": found.search if found else ""}
            yield record | {"row": part.row} | figures_read(part, self._scenario)


@dataclass(frozen=True)
class ColumnRead:
    """Where one figure was read.

    Attributes:
        key: the key of [catalog] that would name it.
        headers: those of its columns.
        unit: the unit of time that it was taken to be in.
        file: the attributes file, if it is there.
    """

    key: str
    headers: tuple[str, ...]
    unit: str | None
    file: str | None


@dataclass(frozen=True)
class PartRead:
    """One part as it was read. A figure that could not be is None.

    Attributes:
        part: its id.
        price: that of one unit.
        holding: the cost of one unit in stock, per time unit.
        lead_time: in the time unit.
        demand_per_year: the whole chain's, in units.
        reason: why it would be skipped; empty if it would not.
    """

    part: str
    price: float | None
    holding: float | None
    lead_time: float | None
    demand_per_year: float | None
    reason: str


@dataclass(frozen=True, repr=False)
class Preview(Result):
    """What `catalog` returns with `preview`. `to_frame` has a row per part.

    Attributes:
        time_unit: the scenario's, which the rows use.
        layout: whether demand came as a "rate", a "history" or a "log".
        parts: how many were read.
        usable: how many of them a run would solve.
        skipped: how many it would skip, by reason. A part may have several.
        demand_per_year: in units, over every part whose demand could be read.
        usable_demand_per_year: the same over the usable parts.
        value_per_year: that demand times its price, if there are prices.
        columns: the columns that were taken.
        first_parts: the first ten parts.
        notes: how the file was understood, besides its columns.
        warnings: reasons to doubt what was read.
    """

    time_unit: str | None
    layout: str
    parts: int
    usable: int
    skipped: dict[str, int]
    demand_per_year: float
    usable_demand_per_year: float
    value_per_year: float | None
    columns: tuple[ColumnRead, ...]
    first_parts: tuple[PartRead, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _scenario: Scenario
    _rows: tuple[PartRow, ...]

    def _records(self) -> Iterator[dict[str, Any]]:
        for row in self._rows:
            place = {"row": row.part.row}
            yield _status(row) | _shape(row) | place | figures_read(row.part, self._scenario)


def named(names: list[str], solution: PartSolution, verdict: str) -> tuple[str, ...]:
    return tuple(name for name, own in zip(names, solution.verdicts, strict=True) if own == verdict)


def _status(row: PartRow) -> dict[str, Any]:
    status = "skipped" if row.skips else "ok"
    return {"part": row.part.id, "status": status, "reason": words.reason(row.skips)}


def _shape(row: PartRow) -> dict[str, Any]:
    part = row.part
    pipeline = None if part.reasons else part.demand * part.lead_time
    return {"pipeline": pipeline, "lumpy": is_lumpy(part)}
