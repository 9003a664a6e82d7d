"""A catalogue's result. The summary is per year; the rows are per time unit of the scenario."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from stackelberg import wording as say
from stackelberg.catalogs.parts import PartSolution, is_lumpy
from stackelberg.deals.result import Payment
from stackelberg.deals.words import payments_grid
from stackelberg.display import Block, Result, TextTable
from stackelberg.exports import Part


class Row(NamedTuple):
    part: Part
    reason: str
    solution: PartSolution | None
    cost_no_sharing: float = 0.0
    saving: float = 0.0


@dataclass(frozen=True)
class Portfolio:
    """The outcome of sharing a set of parts."""

    parts: int
    saving_per_year: float
    gain_per_year: dict[str, float]
    """Of one member of each party, before payments."""
    hurt: tuple[str, ...]
    payments: tuple[Payment, ...]
    """Per year: the least that leaves nobody worse off. None can, if the saving is negative."""


@dataclass(frozen=True)
class PartCheck:
    saving_per_year: float
    saving_error: float
    hurt: tuple[str, ...]
    undecided: tuple[str, ...]
    solved_again: bool
    disagrees: bool


@dataclass(frozen=True)
class TopPart:
    part: str
    saving_per_year: float
    hurt: tuple[str, ...]
    lumpy: bool
    simulated: PartCheck | None


@dataclass(frozen=True, repr=False)
class Catalog(Result):
    """What `catalog` returns. `to_dict` is the summary, and `to_frame` has a row per part."""

    model: str
    time_unit: str | None
    parts: int
    solved: int
    skipped: dict[str, int]
    """How many parts were skipped, by reason. A part may have several."""
    cost_no_sharing_per_year: float
    all_parts: Portfolio
    paying_parts: Portfolio
    """Sharing only the parts on which it lowers the chain's cost."""
    lumpy_parts: int
    lumpy_saving_per_year: float
    shortcuts: int
    top_parts: tuple[TopPart, ...]
    notes: tuple[str, ...]
    """What was taken from the file's headers."""
    warnings: tuple[str, ...]
    _counts: dict[str, int]
    _rows: tuple[Row, ...]

    def _records(self) -> Iterator[dict[str, Any]]:
        names, blank = list(self._counts), [None] * len(self._counts)
        for part, reason, found, cost, saving in self._rows:
            record: dict[str, Any] = {
                "part": part.id,
                "status": "ok" if found else "skipped",
                "reason": reason,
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
            yield record | {
                "pipeline": None if part.reason else part.demand * part.lead_time,
                "lumpy": is_lumpy(part),
                "weak": bool(found and found.weak),
                "search": found.search if found else "",
                "row": part.row,
            }

    def _blocks(self) -> Iterator[Block]:
        every, paying = self.all_parts, self.paying_parts
        if not self.solved:
            yield f"None of the {self.parts:,} parts could be solved."
        else:
            size = say.percent(abs(every.saving_per_year) / (self.cost_no_sharing_per_year or 1))
            yield (
                f"Sharing {self.solved:,} parts "
                f"{'saves' if every.saving_per_year >= 0 else 'costs'} the chain "
                f"{say.amount(abs(every.saving_per_year))} a year ({size}) and on balance hurts "
                f"{say.parties(every.hurt)}, by {say.MODEL_NAMES[self.model]}."
            )
            yield self._gains_grid()
            yield from _settlement("Sharing all parts", every)
            if paying.parts and paying.gain_per_year != every.gain_per_year:
                yield from _settlement(f"Sharing only the {paying.parts:,} that pay", paying)
            yield self._top_grid()
        yield " ".join(self._remarks())

    def _gains_grid(self) -> TextTable:
        both = [self.all_parts, self.paying_parts][: 1 + (self.paying_parts.parts < self.solved)]
        rows = [
            [
                say.counted(name, count),
                *(say.amount(p.gain_per_year[name], signed=True) for p in both),
            ]
            for name, count in self._counts.items()
        ]
        rows.append(["whole chain", *(say.amount(p.saving_per_year, signed=True) for p in both)])
        headers = [
            "net gain per year",
            "sharing all parts",
            f"only the {both[-1].parts:,} that pay",
        ]
        return TextTable(
            headers[: 1 + len(both)],
            rows,
            "l" + "r" * len(both),
            "Gains are per member, before payments.",
        )

    def _top_grid(self) -> TextTable:
        rows = []
        for top in self.top_parts:
            row = [
                top.part + " (lumpy)" * top.lumpy,
                say.amount(top.saving_per_year, signed=True),
                say.losers(top.hurt),
            ]
            if check := top.simulated:
                row += [
                    say.with_error(check.saving_per_year, check.saving_error, signed=True),
                    say.losers(check.hurt, check.undecided),
                ]
            rows.append(row)
        headers = ["part", "saving per year", "hurt", "simulated saving", "simulated hurt"][
            : len(rows[0])
        ]
        caption = "The parts that matter most" + (
            ". ? marks an undecided party." if len(headers) > 3 else ", not checked by simulation."
        )
        return TextTable(headers, rows, "lrlrl"[: len(headers)], caption)

    def _remarks(self) -> Iterator[str]:
        if self.skipped:
            reasons = ", ".join(f"{reason} ({count:,})" for reason, count in self.skipped.items())
            yield f"Skipped {self.parts - self.solved:,} of {self.parts:,} parts: {reasons}."
        if self.lumpy_parts:
            total = self.all_parts.saving_per_year
            share = f" ({say.percent(self.lumpy_saving_per_year / total)})" if total > 0 else ""
            yield (
                f"Of the saving, {say.amount(self.lumpy_saving_per_year)} a year{share} rests on "
                f"{self.lumpy_parts:,} parts whose history is much lumpier than the model's "
                "Poisson demand."
            )
        elif self.solved:
            yield "No solved part has a history much lumpier than Poisson."
        if self.shortcuts:
            yield (
                f"The search took an unproven shortcut on {self.shortcuts:,} parts, marked in "
                "their rows; --exhaustive avoids it where a game can be enumerated."
            )


def named(names: list[str], solution: PartSolution, verdict: str) -> tuple[str, ...]:
    return tuple(name for name, own in zip(names, solution.verdicts, strict=True) if own == verdict)


def _settlement(subject: str, portfolio: Portfolio) -> Iterator[Block]:
    if portfolio.saving_per_year < 0:
        yield (
            f"{subject} falls short by {say.amount(-portfolio.saving_per_year)} a year, so no "
            "payment can make it acceptable."
        )
    elif not portfolio.payments:
        yield f"{subject} needs no payment."
    else:
        yield f"{subject} leaves nobody worse off with these payments:"
        yield payments_grid(portfolio.payments, "per year")
