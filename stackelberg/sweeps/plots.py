"""Gains and stock levels against R."""

from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from stackelberg.comparisons.result import Change
from stackelberg.outcomes.result import mean_parts, mean_stock
from stackelberg.output import wording as say
from stackelberg.output.plot_style import PALE, legend, line_style
from stackelberg.scenario import DISTRIBUTOR
from stackelberg.sweeps.hurt_map import draw_map
from stackelberg.sweeps.result import Interval, Range, Summary, Sweep, intervals_of
from stackelberg.sweeps.words import SHARE_LABEL, value_labels

_OFFER: dict[str, Any] = {"color": "#555555", "linewidth": 0.8}


def sweep_figure(sweep: Sweep) -> Figure:
    """With several variants, the curves are the first one's."""
    first, varied = sweep.summaries[0], len(sweep.summaries) > 1
    map_height = min(2.2 + 0.18 * len(sweep.summaries), 4.5) * varied
    figure = Figure(figsize=(9, 6.5 + map_height), layout="constrained")
    curves: Figure = figure
    if varied:
        panels: Any = figure.subfigures(2, height_ratios=[map_height, 6.5])
        draw_map(panels[0], sweep)
        curves = panels[1]
    intervals, today = intervals_of(sweep, first), first.offer.today
    rows = 2 + today.has_distributor
    *gains, (shared, alone) = curves.subplots(rows, 2, sharex=True)
    against_today, same_share = zip(*gains, strict=True)
    draw_against_today(against_today, first, intervals)
    draw_gains(same_share, first, intervals)
    method = {"exact": "", "estimated": ", estimated breakpoints", "grid": ", on a grid"}
    values = value_labels([summary.vary for summary in sweep.summaries])[0]
    where = " at " * bool(values) + ", ".join(f"{field} = {text}" for field, text in values.items())
    title = f"Sharing{where}, {say.per(today.time_unit)} ({sweep.model}{method[first.method]})"
    curves.suptitle(say.printable(title))
    against_today[0].set_title(f"Cost, less today's (no sharing, R = {today.retailer_share:g})")
    same_share[0].set_title("Gain over not sharing at the same R")
    for axes, side in ((shared, "sharing"), (alone, "no_sharing")):
        _draw_stocks(axes, intervals, side)
        axes.set_xlabel(SHARE_LABEL)
    party_legend(curves, intervals, columns=5)
    return figure


def draw_against_today(
    panels: Sequence[Axes], summary: Summary, intervals: Sequence[Interval]
) -> None:
    """Each party's cost with sharing, less today's. Below zero it is better off."""
    offer = summary.offer

    def line(interval: Interval, change: Change) -> tuple[float, float]:
        today = sum(mean_parts(offer.today, change.name).values())
        return change.cost_sharing - today, interval.slopes["sharing"][change.name]

    _draw_lines(panels, summary, intervals, offer.ranges, line)
    for axes in panels:
        axes.axvline(offer.retailer_share, **_OFFER)


def draw_gains(panels: Sequence[Axes], summary: Summary, intervals: Sequence[Interval]) -> None:
    def line(interval: Interval, change: Change) -> tuple[float, float]:
        slopes = interval.slopes
        return -change.change, slopes["no_sharing"][change.name] - slopes["sharing"][change.name]

    _draw_lines(panels, summary, intervals, summary.nobody_hurt, line)


def _draw_lines(
    panels: Sequence[Axes],
    summary: Summary,
    intervals: Sequence[Interval],
    shaded: Sequence[Range],
    line: Callable[[Interval, Change], tuple[float, float]],
) -> None:
    """The distributor has a panel of its own, since its stakes dwarf one retailer's.

    `line` gives a value at an interval's midpoint, and its slope.
    """
    for axes, label in zip(panels[::-1], ("one retailer", DISTRIBUTOR), strict=False):
        for low, high in shaded:
            axes.axvspan(low, high, color=PALE, linewidth=0)
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set(xlim=(0, 1.02 if len(intervals) == 1 else 1), ylabel=label)
    dots = summary.method == "grid" or len(intervals) == 1
    for party, name in enumerate(change.name for change in intervals[0].changes):
        points = []
        for each in intervals:
            (value, slope), middle = line(each, each.changes[party]), (each.from_ + each.to) / 2
            ends = [middle] if summary.method == "grid" else [each.from_, each.to]
            points += [(share, value + slope * (share - middle)) for share in ends]
        look: dict[str, Any] = {"marker": "o" if dots else "", "markersize": 3}
        axes = panels[0 if name == DISTRIBUTOR else -1]
        axes.plot(*zip(*points, strict=True), **look, **line_style(party))


def party_legend(figure: Figure, intervals: Sequence[Interval], columns: int) -> None:
    names = [change.name for change in intervals[0].changes]
    lines = [Line2D([], [], **line_style(party)) for party in range(len(names))]
    legend(
        figure,
        [*lines, Patch(color=PALE), Line2D([], [], **_OFFER)],
        [*names, "nobody loses", "the offer"],
        columns,
    )


def _draw_stocks(axes: Axes, intervals: Sequence[Interval], side: str) -> None:
    edges = [intervals[0].from_, *(each.to for each in intervals)]
    for party, name in enumerate(change.name for change in intervals[0].changes):
        stocks = [mean_stock(getattr(each, side), name) for each in intervals]
        axes.stairs(stocks, edges, baseline=None, linewidth=1.5, **line_style(party))
    axes.yaxis.get_major_locator().set_params(integer=True, nbins=5)  # type: ignore[call-arg]
    axes.set(title="With sharing" if side == "sharing" else "Without sharing", ylabel="stock level")
    axes.set_ylim(bottom=-0.3)
