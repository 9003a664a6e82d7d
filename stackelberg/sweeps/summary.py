"""What a researcher asks of a sweep, and the R to recommend."""

from collections.abc import Iterable, Sequence
from itertools import count

from stackelberg.comparisons.contrast import check_by_simulation, contrast
from stackelberg.estimation.estimator import Estimator
from stackelberg.game.costs import TIE
from stackelberg.outcomes.result import Outcome, mean_parts
from stackelberg.sweeps.cautions import recommendation
from stackelberg.sweeps.formula_doubt import doubtful_ranges
from stackelberg.sweeps.grid import solved_at
from stackelberg.sweeps.result import WIDE_ENOUGH, Interval, Offer, Range, Summary, harmless, merged
from stackelberg.sweeps.stretches import Stretch


def summarize(
    estimator: Estimator,
    stretches: Sequence[Stretch],
    intervals: Sequence[Interval],
    offer: Offer,
    method: str,
    centralized_cost: float,
    check: bool,
) -> Summary:
    costs = _chain_costs(stretches, intervals)
    lowest = min(costs)
    share, chosen = _recommend(intervals, costs, method)
    simulated, dearer = None, _dearer_than_today(offer.today, chosen, share)
    if estimator.model.sampled:
        solved = next(each for each in stretches if share <= each.high).solved.at(share)
        simulated = check_by_simulation(solved, contrast(solved))
    elif check:
        solved = solved_at(estimator, share, share).solved
        simulated = check_by_simulation(solved, contrast(solved))
    today = offer.today.retailer_share
    return Summary(
        vary=intervals[0].vary,
        method=method,
        nobody_hurt=_ranges(filter(harmless, intervals)),
        raises_chain_cost=_ranges(interval for interval in intervals if interval.saving < 0),
        lowest_cost=lowest,
        lowest_cost_at=_ranges(
            i for i, c in zip(intervals, costs, strict=True) if c <= lowest * (1 + TIE)
        ),
        centralized_cost=centralized_cost,
        recommended=share,
        recommendation=recommendation(share, chosen, simulated, method, dearer, today),
        dearer_than_today=dearer,
        simulated=simulated,
        offer=offer,
        doubtful=doubtful_ranges(intervals, method),
    )


def _chain_costs(stretches: Sequence[Stretch], intervals: Sequence[Interval]) -> list[float]:
    """One figure for each sharing equilibrium: that of its longest run."""
    pairs = sorted(
        zip(stretches, intervals, strict=True), key=lambda p: p[0].solved.sharing.precision.final
    )
    best = {s.solved.after.profile: interval.sharing.total_cost for s, interval in pairs}
    return [best[stretch.solved.after.profile] for stretch in stretches]


def _dearer_than_today(today: Outcome, chosen: Interval, share: float) -> tuple[str, ...]:
    shift, names = share - (chosen.from_ + chosen.to) / 2, []
    for change in chosen.changes:
        old = sum(mean_parts(today, change.name).values())
        new = change.cost_sharing + shift * chosen.slopes["sharing"][change.name]
        names += [change.name] * (new > old + TIE * abs(old))
    return tuple(names)


def _ranges(intervals: Iterable[Interval]) -> tuple[Range, ...]:
    return merged((interval.from_, interval.to) for interval in intervals)


def _recommend(
    intervals: Sequence[Interval], costs: list[float], method: str
) -> tuple[float, Interval]:
    """The cheapest chain among the ranges of usable width where nobody is hurt, if any are."""
    runs: list[tuple[float, list[Interval]]] = []
    for interval, cost in zip(intervals, costs, strict=True):
        last_cost, last = runs[-1] if runs and method != "grid" else (0.0, [])
        if (
            last
            and harmless(last[-1]) == harmless(interval)
            and abs(last_cost - cost) <= TIE * cost
        ):
            last.append(interval)
        else:
            runs.append((cost, [interval]))

    def rank(entry: tuple[float, list[Interval]]) -> tuple[bool, bool, float, float]:
        cost, run = entry
        width = run[-1].to - run[0].from_
        narrow = width < WIDE_ENOUGH and method != "grid"
        return narrow, not harmless(run[0]), float(f"{cost:.9g}"), -width

    _, run = min(runs, key=rank)
    middle, room = (run[0].from_ + run[-1].to) / 2, (run[-1].to - run[0].from_) / 8
    room = 1e-12 if method == "grid" else room
    share = next(round(middle, d) for d in count(1) if abs(round(middle, d) - middle) <= room)
    return share, next(interval for interval in run if share <= interval.to)
