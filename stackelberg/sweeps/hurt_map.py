"""The map of who is hurt, over R and a varied field. Patterns carry it, so it reads in grey."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from stackelberg.output import wording as say
from stackelberg.output.plot_style import legend
from stackelberg.studies.field_names import field_name
from stackelberg.sweeps.result import Interval, Sweep, intervals_of
from stackelberg.sweeps.variants import changing_fields, check_mappable, has_numeric_axis
from stackelberg.sweeps.words import SHARE_LABEL, source_of, value_labels

_MOST_TICKS = 12
_NARROWEST = 0.005  # with no distributor the only R is 1, which must still be seen
_NOBODY, _OTHERS, _UNDECIDED = "nobody", "other sets", "too close to call for some"
_DOUBTFUL = "the formula may be wrong"
_PLAIN: dict[str, Any] = {"facecolor": "white"}
_DARK: dict[str, Any] = {"facecolor": "#444444"}
_DOTS: dict[str, Any] = {"facecolor": "none", "hatch": "..."}
_LOOKS: list[dict[str, Any]] = [
    {"facecolor": "#A6CEE3"},
    {"facecolor": "#E08A4C", "hatch": "////"},
    {"facecolor": "#F5E9A8", "hatch": "\\\\\\\\"},
    {"facecolor": "#8FCFB5", "hatch": "xxxx"},
    {"facecolor": "#E3BCD3", "hatch": "||||"},
    {"facecolor": "#CCCCCC", "hatch": "----"},
    {"facecolor": "#7FA8D0", "hatch": "++++"},
]
"""For the sets of losers, from the one that covers most."""


def map_figure(sweep: Sweep) -> Figure:
    check_mappable([summary.vary for summary in sweep.summaries])
    figure = Figure(figsize=(5.6, 4.4), layout="constrained")
    draw_map(figure, sweep)
    return figure


def draw_map(figure: Figure, sweep: Sweep) -> None:
    """Each variant is a band, whose value is marked on the axis."""
    axes, looks = figure.subplots(), _looks(sweep)
    boxes = defaultdict(list)
    for summary, (bottom, top) in zip(sweep.summaries, _bands(axes, sweep), strict=True):
        doubts = [(_DOUBTFUL, *ends) for ends in summary.doubtful]
        for kind, low, high in [*_spans(intervals_of(sweep, summary), looks), *doubts]:
            low = min(low, 1 - _NARROWEST) if low == high else low
            boxes[kind].append([(low, bottom), (high, bottom), (high, top), (low, top)])
    looks = {kind: look for kind, look in looks.items() if kind in boxes}
    for kind, look in looks.items():
        axes.add_collection(PolyCollection(boxes[kind], linewidth=0, edgecolor="black", **look))
    axes.spines[:].set_visible(True)
    title = f"Who is hurt by sharing, against not sharing at the same R\n{source_of(sweep)}"
    axes.set(xlim=(0, 1), title=title, xlabel=SHARE_LABEL)
    patches = [Patch(linewidth=0.5, edgecolor="black", **look) for look in looks.values()]
    legend(figure, patches, list(looks), 3 if max(map(len, looks)) < 28 else 2)


def _looks(sweep: Sweep) -> dict[str, dict[str, Any]]:
    widths = defaultdict[str, float](float)
    for each in sweep.intervals:
        if each.hurt:
            widths[say.losers(each.hurt)] += each.to - each.from_
    kinds = sorted(widths, key=lambda kind: (-widths[kind], kind))
    named = dict(zip(kinds, _LOOKS, strict=False))
    return {_NOBODY: _PLAIN, **named, _OTHERS: _DARK, _UNDECIDED: _DOTS, _DOUBTFUL: _DOTS}


def _spans(
    intervals: Sequence[Interval], known: Container[str]
) -> Iterator[tuple[str, float, float]]:
    """The ranges of R with one set of losers, and then those where some party is undecided."""

    def losers(interval: Interval) -> str:
        kind = say.losers(interval.hurt)
        return kind if kind in known else _OTHERS

    for key in (losers, lambda interval: _UNDECIDED if interval.undecided else ""):
        for kind, alike in groupby(intervals, key):
            run = list(alike)
            if kind:
                yield kind, run[0].from_, run[-1].to


def _bands(axes: Axes, sweep: Sweep) -> list[tuple[float, float]]:
    """Sets up the vertical axis, and gives each variant's band: up to halfway to its neighbours."""
    variants = [summary.vary for summary in sweep.summaries]
    fields, numeric = changing_fields(variants), has_numeric_axis(variants)
    values = [each[fields[0]] for each in variants] if numeric else range(len(variants))
    order = np.argsort(values)
    places = np.array(values, float)[order]
    logarithmic = places[0] > 0 and _unevenness(np.log(places)) < _unevenness(places) / 2
    steps = np.log(places) if logarithmic else places
    middles = (steps[1:] + steps[:-1]) / 2
    edges = np.array([2 * steps[0] - middles[0], *middles, 2 * steps[-1] - middles[-1]])
    edges = np.exp(edges) if logarithmic else edges

    texts = value_labels(variants)
    labels = [", ".join(row[name] for name in fields) for row in texts]
    first = texts[0]
    fixed = [f"{field_name(field)} {text}" for field, text in first.items() if field not in fields]
    title = ", ".join(map(field_name, fields)) + f" (with {', '.join(fixed)})" * bool(fixed)
    axes.set(yscale="log" if logarithmic else "linear", ylim=(edges[0], edges[-1]))
    axes.set_ylabel(say.printable(title))
    ticks = _apart(steps)
    axes.set_yticks(places[ticks], [say.printable(labels[order[tick]]) for tick in ticks])
    axes.set_yticks(places, [""] * len(places), minor=True)
    return [(edges[rank], edges[rank + 1]) for rank in np.argsort(order)]


def _unevenness(places: np.ndarray) -> float:
    gaps = np.diff(places)
    return float(gaps.max() / gaps.min())


def _apart(places: np.ndarray) -> list[int]:
    """Those that are far enough from the one before for their labels not to touch."""
    kept, least = [0], (places[-1] - places[0]) / (_MOST_TICKS + 0.5)
    for number, place in enumerate(places):
        if place - places[kept[-1]] >= least:
            kept.append(number)
    return kept
