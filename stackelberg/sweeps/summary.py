"""What a researcher asks of a sweep, and the R to recommend."""

from collections.abc import Iterable, Sequence
from itertools import count

from stackelberg.comparisons.contrast import check_by_simulation, contrast, solve_both
from stackelberg.game.contest import TIE
from stackelberg.game.game import Game
from stackelberg.game.search import Search
from stackelberg.outcomes.measurement import describe_solution
from stackelberg.outcomes.result import mean_parts
from stackelberg.sweeps.result import WIDE_ENOUGH, Interval, Range, Summary, harmless
from stackelberg.sweeps.words import recommendation


def summarize(
    game: Game, intervals: Sequence[Interval], method: str, centralized_cost: float, check: bool
) -> Summary:
    lowest = min(interval.sharing.total_cost for interval in intervals)
    share, chosen = _recommend(intervals, method)
    simulated, dearer = None, _dearer_than_today(game, chosen, share)
    if check:
        game.share = share
        solved = solve_both(game.twin(True))
        simulated = check_by_simulation(solved, contrast(solved, checked=True))
    return Summary(
        vary=intervals[0].vary,
        method=method,
        nobody_hurt=_merged(filter(harmless, intervals)),
        raises_chain_cost=_merged(interval for interval in intervals if interval.saving < 0),
        lowest_cost=lowest,
        lowest_cost_at=_merged(i for i in intervals if i.sharing.total_cost <= lowest * (1 + TIE)),
        centralized_cost=centralized_cost,
        recommended=share,
        recommendation=recommendation(
            share, chosen, simulated, method, dearer, game.scenario.game.retailer_share
        ),
        dearer_than_today=dearer,
        simulated=simulated,
    )


def _dearer_than_today(game: Game, chosen: Interval, share: float) -> tuple[str, ...]:
    """Who pays more with sharing at the new R than without it at the scenario's own."""
    today = game.twin(sharing=False)
    today.share = game.scenario.game.retailer_share
    outcome = describe_solution(today, Search(today).solve())
    shift, names = share - (chosen.from_ + chosen.to) / 2, []
    for change in chosen.changes:
        old = sum(mean_parts(outcome, change.name).values())
        new = change.cost_sharing + shift * chosen.slopes["sharing"][change.name]
        names += [change.name] * (new > old + TIE * abs(old))
    return tuple(names)


def _merged(intervals: Iterable[Interval]) -> tuple[Range, ...]:
    ranges: list[Range] = []
    for interval in intervals:
        start = ranges.pop()[0] if ranges and ranges[-1][1] == interval.from_ else interval.from_
        ranges.append((start, interval.to))
    return tuple(ranges)


def _recommend(intervals: Sequence[Interval], method: str) -> tuple[float, Interval]:
    """The cheapest chain among the ranges of usable width where nobody is hurt, if any are."""
    runs: list[list[Interval]] = []
    for interval in intervals:
        last = runs[-1][-1] if runs and method != "grid" else None
        cost = interval.sharing.total_cost
        if (
            last
            and harmless(last) == harmless(interval)
            and abs(last.sharing.total_cost - cost) <= TIE * cost
        ):
            runs[-1].append(interval)
        else:
            runs.append([interval])

    def rank(run: list[Interval]) -> tuple[bool, bool, float, float]:
        width = run[-1].to - run[0].from_
        cost = float(f"{run[0].sharing.total_cost:.9g}")
        return width < WIDE_ENOUGH and method != "grid", not harmless(run[0]), cost, -width

    run = min(runs, key=rank)
    middle, room = (run[0].from_ + run[-1].to) / 2, (run[-1].to - run[0].from_) / 8
    room = 1e-12 if method == "grid" else room
    share = next(round(middle, d) for d in count(1) if abs(round(middle, d) - middle) <= room)
    return share, next(interval for interval in run if share <= interval.to)
