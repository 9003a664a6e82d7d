"""Each party's spread over the draws, and the inputs' influence."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from stackelberg.output import wording as say
from stackelberg.output.plot_style import COLOURS, legend
from stackelberg.sensitivities.influence import FEWEST_DRAWS
from stackelberg.sensitivities.result import PartySpread, Sensitivity

_MOST_PARTIES = 12
_MOST_INPUTS = 10
_MOST_DOTS = 512
_LONGEST_NAME = 34
_HURT = {"color": COLOURS[1], "marker": "^", "markersize": 3, "linestyle": "", "alpha": 0.7}
_NOT_HURT = {"color": COLOURS[0], "marker": "o", "markersize": 2.5, "linestyle": "", "alpha": 0.6}
_SPAN = {"color": "black", "marker": "|", "markersize": 7, "linewidth": 1.2}
_WRITTEN = {"color": "white", "markeredgecolor": "black", "marker": "D", "linestyle": ""}


def sensitivity_figure(result: Sensitivity, width: float = 6.4) -> Figure:
    parties = _shown(result)
    heights = [0.5 + 0.42 * len(parties), 0.4 + 0.24 * min(len(result.inputs), _MOST_INPUTS)]
    heights = heights[: 1 + (result.draws >= FEWEST_DRAWS)]
    figure = Figure(figsize=(width, sum(heights) + 0.6 * len(heights) + 0.4), layout="constrained")
    first, *rest = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    _draw_spreads(first, result, parties)
    for axes in rest:
        _draw_influence(axes, result)
    styles: list[dict] = [_HURT, _NOT_HURT, _SPAN, _WRITTEN]
    labels = ["draw: hurt", "draw: not hurt", "5th, 50th, 95th percentile", "as written"]
    handles = [Line2D([], [], **style) for style in styles]
    legend(figure, handles, labels, 4 if width > 6 else 2, "outside upper center")
    return figure


def _shown(result: Sensitivity) -> list[PartySpread]:
    """In their own order. If there are too many, those that are hurt most often."""
    kept = sorted(result.parties, key=lambda party: -party.hurt_share)[:_MOST_PARTIES]
    return [party for party in result.parties if party in kept]


def _draw_spreads(axes: Axes, result: Sensitivity, parties: list[PartySpread]) -> None:
    rows = result.rows[:_MOST_DOTS]
    lifts = 0.08 + 0.32 * (np.arange(len(rows)) * 0.618034 % 1)  # so that equal dots all show
    styles: list[dict] = [_HURT, _NOT_HURT, _SPAN, _WRITTEN]
    for y, party in enumerate(parties):
        changes = np.array([row.change[party.name] for row in rows])
        hurt = np.array([party.name in row.hurt for row in rows])
        span = [party.change_low, party.change_median, party.change_high]
        points = [(changes[some], y + 0.1 - lifts[some]) for some in (hurt, ~hurt)]
        points += [(np.array(xs), np.full(len(xs), y + 0.2)) for xs in (span, [party.change])]
        for (xs, ys), style in zip(points, styles, strict=True):
            axes.plot(xs, ys, **{"markersize": 4.5, **style})
        axes.annotate(
            f"hurt in {say.share(party.hurt_share)}",
            (1, y),
            (4, 0),
            axes.get_yaxis_transform(),
            "offset points",
            va="center",
        )
    axes.axvline(0, color="#888888", linewidth=0.8, zorder=0)
    axes.set_yticks(range(len(parties)), [_label(say.counted(p.name, p.count)) for p in parties])
    axes.set_ylim(len(parties) - 0.5, -0.5)
    some = f", for {len(parties)} of {len(result.parties)} parties"
    axes.set_title(
        f"What sharing does in {say.plural(result.draws, 'draw')} ({result.model} model)"
        + some * (len(parties) < len(result.parties))
    )
    axes.set_xlabel(say.printable(f"change in a member's cost, {say.per(result.time_unit)}"))


def _draw_influence(axes: Axes, result: Sensitivity) -> None:
    inputs = result.inputs[:_MOST_INPUTS]
    shares = [each.influence or 0.0 for each in inputs]
    bars = axes.barh(range(len(inputs)), shares, 0.6, color="#777777")
    axes.bar_label(bars, [f"{share:.0%}" for share in shares], padding=3)
    axes.set_yticks(range(len(inputs)), [_label(each.name) for each in inputs])
    axes.set(xlim=(0, 1), ylim=(len(inputs) - 0.5, -0.5))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    some = f", the first {len(inputs)} of {len(result.inputs)} inputs"
    axes.set_title(
        f"What moves the change for {_label(say.parties([result.focus]))}"
        + some * (len(inputs) < len(result.inputs))
    )
    axes.set_xlabel("share of its variance that the input explains alone")


def _label(name: str) -> str:
    half = _LONGEST_NAME // 2
    return say.printable(name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[-half:]}")
