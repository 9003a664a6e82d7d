"""A sweep: both equilibria and who is hurt, for every R."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

from stackelberg.comparisons.result import Change, Check
from stackelberg.errors import InputError
from stackelberg.outcomes.result import Outcome, mean_stock, members, policy_text
from stackelberg.output.display import Result
from stackelberg.output.latex import as_latex
from stackelberg.sweeps.rescaling import change_at, outcome_at

if TYPE_CHECKING:
    import pandas as pd

Range = tuple[float, float]
WIDE_ENOUGH = 0.01  # an R that must be hit more closely is of no use in a contract


@dataclass(frozen=True)
class Interval:
    """A range of R with one pair of equilibria and one verdict. Figures are at its midpoint.

    Attributes:
        from_, to: its ends.
        vary: the fields that were varied, with their values here.
        sharing, no_sharing, hurt, undecided, changes, saving, saving_error: as in a
            `Comparison`.
        slopes: for "sharing" and "no_sharing", how fast each party's mean cost rises with R.
    """

    from_: float
    to: float
    vary: dict[str, Any]
    sharing: Outcome
    no_sharing: Outcome
    hurt: tuple[str, ...]
    undecided: tuple[str, ...]
    changes: tuple[Change, ...]
    saving: float
    slopes: dict[str, dict[str, float]]
    saving_error: float | None = None


@dataclass(frozen=True)
class Offer:
    """The R to offer with sharing, judged against today: no sharing, at the scenario's own R.

    Attributes:
        retailer_share: among the values at which nobody pays more than today, that of the cheapest
            chain, and then the best for whoever gains least.
        ranges: all values at which nobody pays more than today.
        needs_payments: True if there are none. The R is then that of the cheapest chain.
        gain, gain_error: a member's gain against today, by party.
        undecided: the parties whose gain is within the simulation's noise, or hangs on a near tie
            between today's policies.
        saving, saving_error, saving_range: the fall in the chain's cost, its error, and its range
            if such ties move it.
        free_riders: the groups in which a member would gain by moving alone.
        outcome, today: the sharing equilibrium at that R, and the status quo.
        simulated_gain, simulated_gain_error: a member's gain when a formula's two equilibria are
            simulated as they stand; None if they were not.
        saving_without_sharing: with `[today]`, what the equilibrium without sharing saves.
    """

    retailer_share: float
    ranges: tuple[Range, ...]
    needs_payments: bool
    gain: dict[str, float]
    gain_error: dict[str, float | None] | None
    undecided: tuple[str, ...]
    saving: float
    free_riders: tuple[str, ...]
    outcome: Outcome
    today: Outcome
    saving_range: Range | None = None
    simulated_gain: dict[str, float] | None = None
    simulated_gain_error: dict[str, float] | None = None
    saving_without_sharing: float | None = None
    saving_error: float | None = None


@dataclass(frozen=True)
class Summary:
    """What one variant's intervals come to.

    Attributes:
        vary: the fields that were varied, with their values here.
        method: "exact", "estimated" (breakpoints of simulated costs) or "grid".
        nobody_hurt, raises_chain_cost: the ranges of R where sharing does so, against not sharing
            at the same R.
        lowest_cost, lowest_cost_at: the least that the chain pays with sharing, and where.
        centralized_cost: what one owner would pay.
        recommended, recommendation: the R of the cheapest chain in which sharing hurts nobody at
            that same R, and a sentence on it.
        dearer_than_today: who would pay more there than today.
        simulated: both equilibria by simulation at that R; None if nothing was simulated.
        offer: the R to offer, judged against today.
        doubtful: the ranges of R in which a formula may name the wrong losers, because it is weak
            there or its usual error would change them. Empty for simulation.
        implied_waiting_cost: this variant's, if the scenario has a target.
    """

    vary: dict[str, Any]
    method: str
    nobody_hurt: tuple[Range, ...]
    raises_chain_cost: tuple[Range, ...]
    lowest_cost: float
    lowest_cost_at: tuple[Range, ...]
    centralized_cost: float
    recommended: float
    recommendation: str
    dearer_than_today: tuple[str, ...]
    simulated: Check | None
    offer: Offer
    doubtful: tuple[Range, ...] = ()
    implied_waiting_cost: float | None = None


@dataclass(frozen=True, repr=False)
class Sweep(Result):
    """What `sweep` returns. With `vary`, intervals and summaries come in one run per variant.

    Attributes:
        model: the model that gave the figures.
        intervals: they tile R from 0 to 1. With no distributor R can only be 1, and there is one.
        endpoints: R = 0 and R = 1 themselves, where ties can give another equilibrium than just
            inside.
        summaries: one for each variant.
        warnings: what to know before relying on it.
    """

    model: str
    intervals: tuple[Interval, ...]
    endpoints: tuple[Interval, ...]
    summaries: tuple[Summary, ...]
    warnings: tuple[str, ...]

    def at(self, retailer_share: float, vary: Mapping[str, Any] | None = None) -> Interval:
        """The interval that holds this R, with its costs moved from the midpoint to this R.

        Lone moves, ties and `change_range` are known at the midpoint only, and are left out. On a
        grid nothing else is known, so the midpoint's figures stay. `vary` picks the variant, if
        there are several, as in {"costs.holding": 50}.
        """
        if not (isinstance(retailer_share, Real) and 0 <= retailer_share <= 1):
            raise InputError(f"R must be a number from 0 to 1; got {retailer_share!r}")
        share, summary = float(retailer_share), self._variant(vary or {})
        ends = [end for end in self.endpoints if (end.vary, end.to) == (summary.vary, share)]
        around = [each for each in intervals_of(self, summary) if each.from_ <= share <= each.to]
        if not around:
            raise InputError("with no distributor, R can only be 1")
        found = (ends or around)[-1]
        middle = found.sharing.retailer_share
        if share == middle or summary.method == "grid":
            return found
        before, after = outcome_at(found.no_sharing, share), outcome_at(found.sharing, share)
        changes = tuple(change_at(change, before, after, middle) for change in found.changes)
        return replace(found, no_sharing=before, sharing=after, changes=changes)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each variant, interval and party, with costs at the interval's midpoint."""
        return _frame(self._records())

    def offers_frame(self) -> "pd.DataFrame":
        """A row for each variant: the R to offer, what it saves, and each party's gain."""
        return _frame(_offer_record(self.model, summary) for summary in self.summaries)

    def to_latex(self) -> str:
        """The intervals, or each variant's offer, as a LaTeX table that needs no package."""
        return as_latex(self._words().compact_table(self), self.warnings)

    def _variant(self, vary: Mapping[str, Any]) -> Summary:
        """Numbers match to within rounding errors, so that 0.3 finds 0.1 + 0.2."""

        def same(ours: Any, asked: Any) -> bool:
            numbers = isinstance(ours, float) and isinstance(asked, Real)
            return math.isclose(ours, asked, rel_tol=1e-12) if numbers else ours == asked

        found = [s for s in self.summaries if all(same(s.vary.get(k), vary[k]) for k in vary)]
        if len(found) != 1:
            fault = f"no variant has {dict(vary)}" if not found else "say which variant"
            raise InputError(f"vary: {fault}; the first is {self.summaries[0].vary}", field="vary")
        return found[0]

    def _records(self) -> Iterator[dict[str, Any]]:
        for summary in self.summaries:
            opening = {**summary.vary, "model": self.model, "method": summary.method}
            for interval in intervals_of(self, summary):
                doubt = {"doubtful": _overlaps(interval, summary.doubtful)}
                yield from (opening | _record(interval, each) | doubt for each in interval.changes)


def harmless(interval: Interval) -> bool:
    return not (interval.hurt or interval.undecided)


def merged(ranges: Iterable[Range]) -> tuple[Range, ...]:
    """Ranges in order, with those that touch joined."""
    found: list[Range] = []
    for low, high in ranges:
        start, end = found.pop() if found and found[-1][1] >= low else (low, high)
        found.append((start, max(end, high)))
    return tuple(found)


def width(ranges: Iterable[Range]) -> float:
    return sum(high - low for low, high in ranges)


def intervals_of(sweep: Sweep, summary: Summary) -> list[Interval]:
    return [interval for interval in sweep.intervals if interval.vary == summary.vary]


def _record(interval: Interval, change: Change) -> dict[str, Any]:
    name, sides = change.name, {"no_sharing": interval.no_sharing, "sharing": interval.sharing}
    record = {"from": interval.from_, "to": interval.to, "party": name, "count": change.count}
    for side, outcome in sides.items():
        record[f"policy_{side}"] = policy_text(outcome, name)
        record[f"stock_{side}"] = mean_stock(outcome, name)
    for key in ("cost_no_sharing", "cost_sharing", "change", "verdict", "change_error"):
        record[key] = getattr(change, key)
    for side, outcome in sides.items():
        record[f"cost_{side}_error"] = _mean(outcome, name, "cost_error")
        record[f"trigger_{side}"] = _mean(outcome, name, "trigger")
        record[f"hold_back_{side}"] = _mean(outcome, name, "hold_back")
        record[f"slope_{side}"] = interval.slopes[side][name]
    return record | {
        "retailer_share": interval.sharing.retailer_share,
        "saving": interval.saving,
        "saving_error": interval.saving_error,
    }


def _overlaps(interval: Interval, ranges: Sequence[Range]) -> bool:
    ends = interval.from_, interval.to
    return ends in ranges or any(low < ends[1] and ends[0] < high for low, high in ranges)


def _mean(outcome: Outcome, name: str, field: str) -> float | None:
    """Over a party's members; None if any of them has no such figure."""
    values = [(getattr(row, field, None), share) for row, share in members(outcome, name)]
    known = [value * share for value, share in values if value is not None]
    return sum(known) if len(known) == len(values) else None


def _offer_record(model: str, summary: Summary) -> dict[str, Any]:
    offer = summary.offer
    around = (ends for ends in offer.ranges if ends[0] <= offer.retailer_share <= ends[1])
    low, high = next(around, (None, None))
    record = {
        **summary.vary,
        "model": model,
        "method": summary.method,
        "retailer_share": offer.retailer_share,
        "from": low,
        "to": high,
        "needs_payments": offer.needs_payments,
        "cost_today": offer.today.total_cost,
        "cost_offer": offer.outcome.total_cost,
        "saving": offer.saving,
        "saving_error": offer.saving_error,
    }
    for name, gain in offer.gain.items():
        record |= {f"gain_{name}": gain, f"gain_{name}_error": (offer.gain_error or {}).get(name)}
    return record | {
        "undecided": ", ".join(offer.undecided),
        "implied_waiting_cost": summary.implied_waiting_cost,
    }


def _frame(records: Iterable[dict[str, Any]]) -> "pd.DataFrame":
    """A column with nothing in it, such as a formula's errors, is still one of numbers."""
    import pandas as pd

    frame = pd.DataFrame(list(records))
    return frame.astype({name: float for name in frame if frame[name].isna().all()})
