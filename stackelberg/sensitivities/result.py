"""What `sensitivity` returns.

A change is what sharing does to a member's cost per time unit, and a rise is positive. Shares are
of the draws. A simulated draw that is too close to call counts by its best estimate, and also
towards a share of undecided draws.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from stackelberg.deals.result import Choice
from stackelberg.output.display import Result


@dataclass(frozen=True)
class PartySpread:
    """What sharing does to one party over the draws.

    Attributes:
        name, count: the party, and its members as written.
        change: at the scenario's own figures, as `compare` gives it.
        hurt_share: the share of draws in which it pays more with sharing.
        undecided_share: the share that is too close to call.
        hurt_share_range: `hurt_share` if none of those hurt it, and if all did.
        change_low, change_median, change_high: the 5th, 50th and 95th percentile of its change.
        deal_loses_share: the share in which it pays more under the deal than in the status quo.
    """

    name: str
    count: int
    change: float
    hurt_share: float
    undecided_share: float
    hurt_share_range: tuple[float, float]
    change_low: float
    change_median: float
    change_high: float
    deal_loses_share: float | None


@dataclass(frozen=True)
class Threshold:
    """Where the verdict changes as one input moves, and all others stay as written.

    Attributes:
        value: the nearest that was found to give another verdict.
        hurt: who is hurt there.
        undecided: True if the change stays within the simulation's noise.
    """

    value: float
    hurt: tuple[str, ...]
    undecided: bool


@dataclass(frozen=True)
class UncertainInput:
    """One field that was drawn.

    Attributes:
        name: as `--set` takes it.
        value: the scenario's own; None if it has none.
        low, high: its range.
        influence: the share of the variance of the `focus` party's change that it explains alone,
            beyond simulation noise; None with too few draws.
        influence_by_party: the same for every party.
        searched: whether its thresholds were looked for.
        below, above: the threshold on each side of its value; None if none was found in its range.
    """

    name: str
    value: float | None
    low: float
    high: float
    influence: float | None
    influence_by_party: dict[str, float] | None
    searched: bool
    below: Threshold | None
    above: Threshold | None


@dataclass(frozen=True)
class Draw:
    """Both games at one set of values.

    Attributes:
        values: by field.
        hurt: who pays more with sharing, by the best estimate.
        undecided: who is too close to call, whether it is among those or not.
        change, change_error: a member's, by party. The error is a simulation's 95% half-width.
        deal_gain: a member's gain under the deal, against this draw's status quo.
        payments_hold: whether nobody's is negative.
        payments_undecided: whether that is too close to call.
    """

    values: dict[str, float]
    hurt: tuple[str, ...]
    undecided: tuple[str, ...]
    change: dict[str, float]
    change_error: dict[str, float] | None
    deal_gain: dict[str, float] | None
    payments_hold: bool | None
    payments_undecided: bool | None


@dataclass(frozen=True, repr=False)
class Sensitivity(Result):
    """What `sensitivity` returns.

    Attributes:
        model: the model that gave the figures.
        time_unit: the scenario's.
        draws: how many there are.
        default_ranges: True if the scenario has no `[uncertain]` table.
        hurt, undecided: the verdict at the scenario's own figures, as in a `Draw`.
        same_verdict: the share of draws that hurt just those parties.
        undecided_share: the share in which some party is too close to call.
        parties: each one's spread.
        focus: the party whose verdict is most in doubt.
        inputs: the fields that were drawn, the most influential first.
        payments_hold: the share of draws in which nobody loses by the deal that `payments` gives
            for `rule`, held as signed; None if there is no contract.
        payments_hold_range: that share if none of the undecided draws held, and if all did.
        rows: each draw.
        warnings: what to know before relying on it.
        rule: the deal and rule that were judged, as `payments` gives them in `chosen`.
        safest_hold: what `payments_hold` would be under the rule `safest`, estimated on draws that
            did not help to choose its lump sums. None with under 16 draws, or with no surplus.
        stated_today: True if the deal is judged against the scenario's `[today]`.
    """

    model: str
    time_unit: str | None
    draws: int
    default_ranges: bool
    hurt: tuple[str, ...]
    undecided: tuple[str, ...]
    same_verdict: float
    undecided_share: float
    parties: tuple[PartySpread, ...]
    focus: str
    inputs: tuple[UncertainInput, ...]
    payments_hold: float | None
    payments_hold_range: tuple[float, float] | None
    rows: tuple[Draw, ...]
    warnings: tuple[str, ...]
    rule: Choice | None = None
    safest_hold: float | None = None
    stated_today: bool = False
    _asked: bool = False

    def _records(self) -> Iterator[dict[str, Any]]:
        for number, row in enumerate(self.rows, 1):
            by_party = {"change": row.change, "error": row.change_error, "deal_gain": row.deal_gain}
            yield {
                "draw": number,
                **row.values,
                "model": self.model,
                "hurt": ", ".join(row.hurt),
                "undecided": ", ".join(row.undecided),
                "same_verdict": row.hurt == self.hurt,
                "payments_hold": row.payments_hold,
                "payments_undecided": row.payments_undecided,
                **{
                    f"{column}_{party}": figure
                    for column, figures in by_party.items()
                    for party, figure in (figures or {}).items()
                },
            }
