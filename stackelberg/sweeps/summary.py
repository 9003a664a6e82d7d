"""What a researcher asks of a sweep, and the R to recommend."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from stackelberg import wording as say
from stackelberg.comparisons.contrast import check_by_simulation, contrast, solve_both
from stackelberg.comparisons.result import Check
from stackelberg.game.contest import TIE
from stackelberg.game.game import Game
from stackelberg.game.search import Search
from stackelberg.game.verdict import disagree
from stackelberg.outcomes.measurement import describe_solution
from stackelberg.outcomes.result import mean_parts
from stackelberg.sweeps.result import Interval, Range, Summary

_WIDE_ENOUGH = 0.01  # an R that must be hit more closely is of no use in a contract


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
        nobody_hurt=_merged(filter(_harmless, intervals)),
        raises_chain_cost=_merged(interval for interval in intervals if interval.saving < 0),
        lowest_cost=lowest,
        lowest_cost_at=_merged(i for i in intervals if i.sharing.total_cost <= lowest * (1 + TIE)),
        centralized_cost=centralized_cost,
        recommended=share,
        recommendation=" ".join(
            [_recommendation(share, chosen, simulated, method), *_cautions(game, chosen, dearer)]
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


def _cautions(game: Game, chosen: Interval, dearer: tuple[str, ...]) -> Iterator[str]:
    if all(change.verdict == "unchanged" for change in chosen.changes):
        yield "At that R, sharing changes nothing."
    if dearer:
        yield (
            "That verdict compares with not sharing at the same R. Against not sharing at the "
            f"scenario's R = {game.scenario.game.retailer_share:g}, {say.parties(dearer)} would "
            "pay more."
        )


def _harmless(interval: Interval) -> bool:
    return not (interval.hurt or interval.undecided)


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
            and _harmless(last) == _harmless(interval)
            and abs(last.sharing.total_cost - cost) <= TIE * cost
        ):
            runs[-1].append(interval)
        else:
            runs.append([interval])

    def rank(run: list[Interval]) -> tuple[bool, bool, float, float]:
        width = run[-1].to - run[0].from_
        cost = float(f"{run[0].sharing.total_cost:.9g}")
        return width < _WIDE_ENOUGH and method != "grid", not _harmless(run[0]), cost, -width

    run = min(runs, key=rank)
    middle, room = (run[0].from_ + run[-1].to) / 2, (run[-1].to - run[0].from_) / 8
    room = 1e-12 if method == "grid" else room
    share = next(round(middle, d) for d in count(1) if abs(round(middle, d) - middle) <= room)
    return share, next(interval for interval in run if share <= interval.to)


def _recommendation(share: float, chosen: Interval, check: Check | None, method: str) -> str:
    reason = "the cheapest chain in which sharing hurts nobody"
    if not _harmless(chosen):
        losers = say.parties([*chosen.hurt, *chosen.undecided])
        reason = (
            f"the cheapest chain, though sharing {'hurts' if chosen.hurt else 'may hurt'} {losers}"
        )
    among = "the values tried" if method == "grid" else f"the ranges at least {_WIDE_ENOUGH} wide"
    opening = f"Of {among}, R = {share:g} gives {reason}"
    if check is None:
        return (
            f"{opening}."
            if chosen.sharing.model == "simulation"
            else f"{opening}; this was not checked by simulation."
        )
    unsure = f", and is too close to call for {say.parties(check.undecided)}" * bool(
        check.undecided
    )
    if disagree(chosen.hurt, check.hurt, check.undecided):
        return (
            f"{opening}. Simulation disagrees: at that R sharing hurts "
            f"{say.parties(check.hurt)}{unsure}."
        )
    if check.undecided:
        return f"{opening}. Simulation cannot confirm that for {say.parties(check.undecided)}."
    return (
        f"{opening}. Simulation agrees on who is hurt, and puts the chain's cost at "
        f"{say.amount(check.sharing.total_cost)}."
    )
