"""Each party's costs with and without sharing, and the Pareto plot."""

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from stackelberg.comparisons.result import Comparison
from stackelberg.comparisons.words import most_affected
from stackelberg.game.costs import SERVICE_PARTS
from stackelberg.outcomes.result import mean_parts
from stackelberg.output import wording as say
from stackelberg.output.plot_style import COLOURS, HATCHES, legend

_MOST_PARTIES = 8
_PARTS = ("holding", *SERVICE_PARTS)


def costs_figure(comparison: Comparison) -> Figure:
    changes = most_affected(comparison.changes, _MOST_PARTIES)
    figure = Figure(figsize=(4.2, 1.3 + 0.62 * len(changes)), layout="constrained")
    axes, used, ticks = figure.subplots(), set(), []
    for row, change in enumerate(changes):
        before, after = (
            mean_parts(o, change.name) for o in (comparison.no_sharing, comparison.sharing)
        )
        axes.text(
            0,
            row - 0.36,
            "\N{NO-BREAK SPACE}" + say.printable(say.counted(change.name, change.count)),
            weight="bold",
        )
        for y, costs, total in (
            (row - 0.17, before, change.cost_no_sharing),
            (row + 0.13, after, change.cost_sharing),
        ):
            left = 0.0
            for k, part in enumerate(_PARTS):
                axes.barh(
                    y, costs[part], 0.26, left, color=COLOURS[k], hatch=HATCHES[k], linewidth=0
                )
                left += costs[part]
                used |= {k} if costs[part] > 1e-12 * abs(total) else set()
            axes.annotate(
                say.amount(total), (left, y), (3, 0), textcoords="offset points", va="center"
            )
            ticks.append(y)
    axes.set_yticks(ticks, ["no sharing", "sharing"] * len(changes))
    axes.set(
        ylim=(len(changes) - 0.6, -0.65),
        xlabel=say.printable(f"cost of a member, {say.per(comparison.sharing.time_unit)}"),
    )
    if len(changes) < len(comparison.changes):
        axes.set_title(f"The {len(changes)} most affected of {len(comparison.changes)} parties")
    axes.set_xlim(0, 1.15 * axes.get_xlim()[1])
    patches = [Patch(facecolor=COLOURS[k], hatch=HATCHES[k], linewidth=0) for k in sorted(used)]
    legend(figure, patches, [_PARTS[k].replace("_", " ") for k in sorted(used)], 2)
    return figure


def pareto_figure(comparison: Comparison) -> Figure:
    figure = Figure(figsize=(4.4, 4.4), layout="constrained")
    axes, period = figure.subplots(), say.per(comparison.sharing.time_unit)
    first = comparison.changes[0]  # the distributor, if there is one
    own = [first.count * point.costs[first.name] for point in comparison.frontier]
    theirs = [point.total_cost - cost for point, cost in zip(comparison.frontier, own, strict=True)]
    handles = axes.plot(own, theirs, ".", color="#888888", markersize=5)
    envelope: list[tuple[float, float]] = []
    for point in sorted(zip(own, theirs, strict=True)):
        envelope += [point] if not envelope or point[1] < envelope[-1][1] else []
    xs, ys = [x for x, _ in envelope], [y for _, y in envelope]
    handles += axes.step(xs, ys, where="post", color="#888888", linewidth=0.8)
    for outcome, marker, colour, size in (
        (comparison.no_sharing, "s", COLOURS[1], 9),
        (comparison.sharing, "o", COLOURS[0], 9),
        (comparison.centralized, "*", COLOURS[2], 13),
    ):
        cost = first.count * sum(mean_parts(outcome, first.name).values())
        point = cost, outcome.total_cost - cost
        handles += axes.plot(*point, marker, color=colour, markersize=size, markeredgecolor="white")
    axes.set_title(f"Pareto plot ({comparison.model} model)")
    others = "all retailers" if comparison.sharing.has_distributor else "all other firms"
    axes.set_xlabel(say.printable(f"cost of {say.parties([first.name])}, {period}"))
    axes.set_ylabel(say.printable(f"cost of {others}, {period}"))
    labels = [
        "best trade-offs among all parties",
        "best trade-offs between these two",
        "no-sharing equilibrium",
        "sharing equilibrium",
        "centralized optimum",
    ]
    legend(figure, handles, labels, 2)
    return figure
