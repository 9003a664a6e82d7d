"""The figures of a catalogue's page."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

from stackelberg.catalogs.backtest_words import SIDES
from stackelberg.catalogs.result import Catalog
from stackelberg.output import wording as say
from stackelberg.output.plot_style import COLOURS, legend, line_style
from stackelberg.parts.backtest_result import Backtest
from stackelberg_solver.chain import Floats

_MOST_POINTS = 400
_MOST_DOTS = 1500
_MARKERS = "osD^vP"
_MONEY = FuncFormatter(lambda value, _: f"{value:,.10g}")


def shares_figure(catalog: Catalog, parties: Sequence[str], recommended: float | None) -> Figure:
    """Each party's gain against R, for all its members together, so that the lines add up."""
    figure = Figure(figsize=(4.2, 3.4), layout="constrained")
    axes, every, lines = figure.subplots(), catalog.by_share, []
    shares = [each.retailer_share for each in every]
    for number, name in enumerate(parties):
        count = catalog._counts[name]
        gains = [count * each.gain_per_year[name] for each in every]
        errors = [count * (each.gain_per_year_error or {}).get(name, 0.0) for each in every]
        style = line_style(number)
        lines.append(axes.errorbar(shares, gains, errors, marker=_MARKERS[number], ms=4, **style))
    axes.axhline(0, color="black", linewidth=0.8)
    if recommended is not None:
        axes.axvline(recommended, color="grey", linewidth=6, alpha=0.25)
    axes.set(xlabel="R", title="Gain per year against today")
    axes.yaxis.set_major_formatter(_MONEY)
    legend(figure, lines, [say.counted(name, catalog._counts[name]) for name in parties], 3)
    return figure


def concentration_figure(savings: Floats) -> Figure:
    """From each part's yearly saving, the largest first."""
    figure, totals = Figure(figsize=(4.2, 3.0), layout="constrained"), np.cumsum([0, *savings])
    axes, drawn = figure.subplots(), np.linspace(0, 1, _MOST_POINTS)
    # The curve bends most at its ends.
    counts = np.unique(np.rint(len(savings) * (1 - np.cos(np.pi * drawn)) / 2)).astype(np.int64)
    axes.plot(counts, totals[counts], color=COLOURS[0])
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(xlabel="parts shared, the largest saving first", title="The chain's saving per year")
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(_MONEY)
    return figure


def backtest_figure(test: Backtest) -> Figure:
    """Predicted against replayed cost: in total, and part by part with sharing."""
    figure = Figure(figsize=(8.0, 3.2), layout="constrained")
    totals, parts = figure.subplots(1, 2)
    places = np.arange(len(SIDES))
    for shift, name, costs, hatch in (
        (-0.2, "predicted", test.predicted, ""),
        (0.2, "replayed", test.replayed, "//"),
    ):
        style = {"color": COLOURS[shift > 0], "hatch": hatch, "edgecolor": "white", "label": name}
        totals.bar(places + shift, [costs[side] for side in SIDES], 0.38, **style)
    totals.set_xticks(places, [side.replace("_", " ") for side in SIDES])
    totals.set(title="The chain's cost per year")
    totals.yaxis.set_major_formatter(_MONEY)
    totals.margins(y=0.25)
    totals.legend(ncols=2, loc="upper center", frameon=False)

    pairs = np.array(test._by_part)[:: -(-test.parts // _MOST_DOTS), 1::2]
    pairs = pairs[pairs.min(axis=1) > 0]
    if len(pairs):
        alpha, size = (0.4, 4) if len(pairs) > 200 else (0.8, 8)
        parts.loglog(*pairs.T, ".", color=COLOURS[0], alpha=alpha, ms=size, markeredgewidth=0)
        ends = [pairs.min() / 2, 2 * pairs.max()]
        parts.plot(ends, ends, color="black", linewidth=0.8)
        for axis in (parts.xaxis, parts.yaxis):
            axis.set_major_formatter(_MONEY)
            axis.set_major_locator(LogLocator(numticks=5))
        parts.minorticks_off()
    parts.set(title="Each part, with sharing", xlabel="predicted", ylabel="replayed")
    return figure
