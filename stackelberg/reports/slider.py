"""The figures behind the page's slider: sharing at any R, against today."""

from collections.abc import Mapping, Sequence
from typing import Any

from stackelberg.decisions.options import OTHER_SHARE, SHARING, Option
from stackelberg.estimation.noise import margin_of
from stackelberg.game.costs import TIE
from stackelberg.outcomes.result import Outcome, mean_parts
from stackelberg.outcomes.words import policy_cells
from stackelberg.sweeps.result import Interval, Sweep


def slider_data(
    sweep: Sweep, options: Sequence[Option], today: Outcome, sharing: Outcome
) -> dict[str, Any]:
    """Costs are straight lines in R, so the page can work them out anywhere inside an interval.

    The options come first, and so stand for their own values of R. They had the longest runs, and
    the slider must agree with their table.
    """
    (summary,) = sweep.summaries
    offer, outcomes = summary.offer, {SHARING: sharing, OTHER_SHARE: summary.offer.outcome}
    costs = {name: sum(mean_parts(today, name).values()) for name in offer.gain}
    entries = [
        _at_option(own, outcomes[own.name], today) for own in options if own.name in outcomes
    ]
    errors = offer.gain_error or {}
    entries += [_over(each, today, costs, errors) for each in (*sweep.endpoints, *sweep.intervals)]
    return {
        "grid": summary.method == "grid",
        "names": ["the distributor" if name == "distributor" else name for name in costs],
        "today": list(costs.values()),
        "intervals": entries,
    }


def _at_option(option: Option, outcome: Outcome, today: Outcome) -> dict[str, Any]:
    parties = [
        {
            "stock": policy_cells([today, outcome], name)[0],
            "gain": gain,
            "slope": 0.0,
            "margin": 0.0,
            "tie": TIE * today.total_cost,
            "verdict": "hurt" if name in option.hurt else "undecided" * (name in option.undecided),
        }
        for name, gain in option.gain.items()
    ]
    return _entry(outcome.retailer_share, outcome.retailer_share, outcome, parties)


def _over(
    interval: Interval,
    today: Outcome,
    costs: Mapping[str, float],
    errors_at_offer: Mapping[str, float | None],
) -> dict[str, Any]:
    """Give the slider's entry for one interval of R.

    The sweep has no error for a gain against today. So the margin uses the larger of two similar
    errors: that of the interval's own change, and that of the gain at the offered R.
    """
    parties = [
        {
            "stock": policy_cells([today, interval.sharing], change.name)[0],
            "gain": costs[change.name] - change.cost_sharing,
            "slope": -interval.slopes["sharing"][change.name],
            "margin": margin_of(
                max(change.change_error or 0, errors_at_offer.get(change.name) or 0)
            ),
            "tie": TIE * today.total_cost,
            "verdict": "undecided" * change.near_tie,
        }
        for change in interval.changes
    ]
    return _entry(interval.from_, interval.to, interval.sharing, parties)


def _entry(low: float, high: float, outcome: Outcome, parties: list[dict]) -> dict[str, Any]:
    return {"from": low, "to": high, "stable": outcome.kind == "equilibrium", "parties": parties}
