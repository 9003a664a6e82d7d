"""From trials to rows, and from rows to shares, percentiles and influences."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from stackelberg.scenario.ranges import Range, Values
from stackelberg.sensitivities.influence import FEWEST_DRAWS, influence
from stackelberg.sensitivities.result import Draw, PartySpread, UncertainInput
from stackelberg.sensitivities.trials import Trial

_HALF_WIDTH = 1.96  # of a 95% interval, in standard errors


def row_of(names: Sequence[str], values: Values, trial: Trial) -> Draw:
    effects, deal = dict(zip(names, trial.sharing, strict=True)), trial.deal
    errors = {name: each.error for name, each in effects.items() if each.error is not None}
    surely_fails = any(each.hurt and not each.undecided for each in deal)
    return Draw(
        values=values,
        hurt=tuple(name for name, each in effects.items() if each.hurt),
        undecided=tuple(name for name, each in effects.items() if each.undecided),
        change={name: each.change for name, each in effects.items()},
        change_error=errors or None,
        deal_gain={n: 0.0 - e.change for n, e in zip(names, deal, strict=True)} if deal else None,
        payments_hold=not any(each.hurt for each in deal) if deal else None,
        payments_undecided=not surely_fails and any(e.undecided for e in deal) if deal else None,
    )


def share_of(flags: Iterable[object]) -> float:
    return float(np.mean([bool(flag) for flag in flags]))


def share_range(calls: Sequence[tuple[object, object]]) -> tuple[float, float]:
    """Each call is a best estimate, and whether it is undecided."""
    return (
        share_of(so and not undecided for so, undecided in calls),
        share_of(so or undecided for so, undecided in calls),
    )


def party_spreads(
    counts: Mapping[str, int], written: Draw, rows: Sequence[Draw]
) -> Iterator[PartySpread]:
    gains = [row.deal_gain for row in rows if row.deal_gain]
    for name, count in counts.items():
        low, median, high = np.percentile([row.change[name] for row in rows], [5, 50, 95]).tolist()
        yield PartySpread(
            name=name,
            count=count,
            change=written.change[name],
            hurt_share=share_of(name in row.hurt for row in rows),
            undecided_share=share_of(name in row.undecided for row in rows),
            hurt_share_range=share_range([(name in r.hurt, name in r.undecided) for r in rows]),
            change_low=low,
            change_median=median,
            change_high=high,
            deal_loses_share=share_of(gain[name] < 0 for gain in gains) if gains else None,
        )


def most_in_doubt(parties: Sequence[PartySpread]) -> str:
    """Nearest to even odds. If no verdict ever changes, the party whose change varies most."""
    return max(
        parties, key=lambda p: (min(p.hurt_share, 1 - p.hurt_share), p.change_high - p.change_low)
    ).name


def ranked_inputs(
    ranges: Sequence[Range], rows: Sequence[Draw], focus: str
) -> list[UncertainInput]:
    """As yet with no thresholds."""
    changes, inputs = np.array([list(row.change.values()) for row in rows]), []
    errors = [list(row.change_error.values()) for row in rows if row.change_error]
    noise = np.mean(np.square(errors), axis=0) / _HALF_WIDTH**2 if errors else 0.0
    for name, value, low, high, _ in ranges:
        by_party = None
        if len(rows) >= FEWEST_DRAWS:
            shares = influence(np.array([row.values[name] for row in rows], float), changes, noise)
            by_party = dict(zip(rows[0].change, shares.tolist(), strict=True))
        own = by_party[focus] if by_party else None
        inputs.append(UncertainInput(name, value, low, high, own, by_party, False, None, None))
    return sorted(inputs, key=lambda each: -(each.influence or 0.0))
