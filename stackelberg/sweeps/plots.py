"""Gains and stock levels against R, and the map of who is hurt."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from stackelberg import wording as say
from stackelberg.outcomes.result import mean_stock
from stackelberg.plot_style import COLOURS, HATCHES, PALE, legend, line_style
from stackelberg.sweeps.result import Interval, Summary, Sweep, intervals_of

SHARE_LABEL = "R, the retailers' share of waiting and emergency costs"
_MOST_KINDS = 11
_MOST_LABELS = 25


def sweep_figure(sweep: Sweep) -> Figure:
    """With several variants, the curves are the first one's."""
    first, varied = sweep.summaries[0], len(sweep.summaries) > 1
    map_height = min(1.8 + 0.18 * len(sweep.summaries), 6) * varied
    figure = Figure(figsize=(6.5, 6.5 + map_height), layout="constrained")
    curves: Figure = figure
    if varied:
        panels: Any = figure.subfigures(2, height_ratios=[map_height, 6.5])
        _draw_map(panels[0], sweep)
        curves = panels[1]
    *gains, shared, alone = curves.subplots(4, sharex=True, height_ratios=[4, 4, 3, 3])
    intervals = intervals_of(sweep, first)
    draw_gains(gains, first, intervals)
    method = {"exact": "", "estimated": ", estimated breakpoints", "grid": ", on a grid"}[
        first.method
    ]
    where = f" at {_variant(first)}" if first.vary else ""
    title = f"Gain from sharing {say.per(intervals[0].sharing.time_unit)}{where}"
    gains[0].set_title(say.printable(f"{title} ({sweep.model} model{method})"))
    for axes, side in ((shared, "sharing"), (alone, "no_sharing")):
        _draw_stocks(axes, intervals, side)
    alone.set_xlabel(SHARE_LABEL)
    party_legend(curves, intervals, columns=4)
    return figure


def draw_gains(panels: Sequence[Axes], summary: Summary, intervals: Sequence[Interval]) -> None:
    """The distributor has a panel of its own, since its stakes dwarf one retailer's."""
    for axes, label in zip(panels, ("distributor", "one retailer"), strict=True):
        for low, high in summary.nobody_hurt:
            axes.axvspan(low, high, color=PALE, linewidth=0)
        axes.axhline(0, color="black", linewidth=0.6)
        axes.set(xlim=(0, 1), ylabel=label)
    for party, name in enumerate(change.name for change in intervals[0].changes):
        points = []
        for each in intervals:
            slope = each.slopes["no_sharing"][name] - each.slopes["sharing"][name]
            middle = (each.from_ + each.to) / 2
            ends = [middle] if summary.method == "grid" else [each.from_, each.to]
            points += [(r, slope * (r - middle) - each.changes[party].change) for r in ends]
        look: dict[str, Any] = {"marker": "o" if summary.method == "grid" else "", "markersize": 3}
        panels[min(party, 1)].plot(*zip(*points, strict=True), **look, **line_style(party))


def party_legend(figure: Figure, intervals: Sequence[Interval], columns: int) -> None:
    names = [change.name for change in intervals[0].changes]
    lines = [Line2D([], [], **line_style(party)) for party in range(len(names))]
    legend(figure, [*lines, Patch(color=PALE)], [*names, "nobody hurt"], columns)


def _draw_stocks(axes: Axes, intervals: Sequence[Interval], side: str) -> None:
    edges = [0.0, *(each.to for each in intervals)]
    for party, name in enumerate(change.name for change in intervals[0].changes):
        stocks = [mean_stock(getattr(each, side), name) for each in intervals]
        axes.stairs(stocks, edges, baseline=None, linewidth=1.5, **line_style(party))
    axes.yaxis.get_major_locator().set_params(integer=True, nbins=5)  # type: ignore[call-arg]
    axes.set(title="With sharing" if side == "sharing" else "Without sharing", ylabel="stock level")
    axes.set_ylim(bottom=-0.3)


def _variant(summary: Summary) -> str:
    return ", ".join(f"{field} = {value}" for field, value in summary.vary.items())


def _draw_map(figure: Figure, sweep: Sweep) -> None:
    axes, widths = figure.subplots(), defaultdict[str, float](float)
    for each in sweep.intervals:
        widths[say.losers(each.hurt, each.undecided)] += each.to - each.from_
    kinds = sorted(widths.keys() - {"nobody"}, key=lambda kind: (-widths[kind], kind))
    looks: dict[str, dict[str, Any]] = {"nobody": {"facecolor": PALE}} if "nobody" in widths else {}
    for k, kind in enumerate(kinds[:_MOST_KINDS]):
        looks[kind] = {"facecolor": COLOURS[k % 6], "hatch": HATCHES[(k + k // 6) % len(HATCHES)]}
    if len(kinds) > _MOST_KINDS:
        looks["other sets"] = {"facecolor": "#555555"}
    for row, summary in enumerate(sweep.summaries):
        spans: dict[str, list[tuple[float, float]]] = {kind: [] for kind in looks}
        for each in intervals_of(sweep, summary):
            kind = say.losers(each.hurt, each.undecided)
            runs = spans[kind if kind in looks else "other sets"]
            start = (
                runs.pop()[0] if runs and abs(sum(runs[-1]) - each.from_) < 1e-12 else each.from_
            )
            runs.append((start, each.to - start))
        for kind, runs in spans.items():
            axes.broken_barh(runs, (row - 0.45, 0.9), linewidth=0, **looks[kind])
    rows = range(0, len(sweep.summaries), 1 + len(sweep.summaries) // _MOST_LABELS)
    labels = [
        say.printable(", ".join(map(str, sweep.summaries[row].vary.values()))) for row in rows
    ]
    axes.set_yticks(rows, labels)
    fields = say.printable(", ".join(sweep.summaries[0].vary))
    axes.set(xlim=(0, 1), title="Who is hurt by sharing", xlabel=SHARE_LABEL, ylabel=fields)
    legend(figure, [Patch(linewidth=0, **look) for look in looks.values()], list(looks), 3)
