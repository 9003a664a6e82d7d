"""Filling the page's template."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from stackelberg import wording as say
from stackelberg.comparisons import result as compared
from stackelberg.comparisons.plots import costs_figure, pareto_figure
from stackelberg.comparisons.result import Comparison, policy_text
from stackelberg.deals import words as sentences
from stackelberg.deals.result import Payments
from stackelberg.deals.settlement import payments_grid
from stackelberg.display import TextTable
from stackelberg.game.prices import Prices
from stackelberg.page import fill
from stackelberg.plot_style import styled
from stackelberg.scenario import Scenario, tiers
from stackelberg.sweeps.plots import draw_gains, party_legend
from stackelberg.sweeps.result import Interval, Sweep, method_sentence, summary_sentences


def render(
    scenario: Scenario,
    comparison: Comparison,
    sweep: Sweep | None,
    payments: Payments | None,
    warnings: Sequence[str],
    demands: int,
    seed: int,
) -> str:
    with styled():
        figures = {"costs": costs_figure(comparison), "pareto": pareto_figure(comparison)}
        figures |= {"gains": _gains_figure(sweep)} if sweep else {}
    return fill(
        "stackelberg.reports",
        figures,
        sentences=sentences,
        wrap=_two_lines,
        payments_grid=payments_grid,
        scenario=scenario,
        comparison=comparison,
        final=comparison.simulated or comparison,
        headline=f"Sharing {compared.claim((comparison.simulated or comparison).changes)}.",
        model=say.MODEL_NAMES[comparison.model],
        period=say.per(scenario.time_unit),
        changes=compared.changes_grid(comparison._contrasts()),
        findings=list(compared.findings(comparison)),
        sweep=sweep,
        summary=sweep
        and [
            *summary_sentences(sweep.summaries[0], sweep.model),
            sweep.summaries[0].recommendation,
        ],
        method=sweep and method_sentence(sweep, sweep.summaries[0]),
        slider=sweep and _slider_data(sweep),
        payments=payments,
        inputs=_input_grids(scenario),
        warnings=warnings,
        demands=demands,
        seed=seed,
    )


def _two_lines(label: str) -> list[str]:
    """A long label, broken at the space nearest its middle."""
    breaks = [n + 1 for n, char in enumerate(label) if char == " "] or [len(label) // 2]
    cut = min(breaks, key=lambda n: abs(n - len(label) / 2))
    return [label] if len(label) <= 16 else [label[:cut], label[cut:]]


def _gains_figure(sweep: Sweep) -> Figure:
    figure = Figure(figsize=(4.2, 3.8), layout="constrained")
    axes = figure.subplots(2, sharex=True)
    draw_gains(axes, sweep.summaries[0], sweep.intervals)
    axes[1].set_xlabel("R")
    party_legend(figure, sweep.intervals, columns=2)
    return figure


def _slider_data(sweep: Sweep) -> dict[str, Any]:
    """Costs are lines in R, so the page can work them out anywhere inside an interval."""

    def entry(interval: Interval) -> dict[str, Any]:
        parties = [
            {
                "policies": [
                    policy_text(o, c.name) for o in (interval.no_sharing, interval.sharing)
                ],
                "costs": [c.cost_no_sharing, c.cost_sharing],
                "slopes": [interval.slopes[side][c.name] for side in ("no_sharing", "sharing")],
                "verdict": c.verdict,
            }
            for c in interval.changes
        ]
        found = all(o.kind == "equilibrium" for o in (interval.sharing, interval.no_sharing))
        verdict = compared.claim(interval.changes) + (
            "" if found else " (no equilibrium was found)"
        )
        return {"from": interval.from_, "to": interval.to, "verdict": verdict, "parties": parties}

    return {
        "grid": sweep.summaries[0].method == "grid",
        "intervals": [entry(interval) for interval in (*sweep.endpoints, *sweep.intervals)],
    }


def _input_grids(scenario: Scenario) -> list[TextTable]:
    times, costs, game = scenario.times, scenario.costs, scenario.game
    unit, period = scenario.time_unit or "time unit", say.per(scenario.time_unit)
    prices = Prices(scenario)
    figures = {
        f"Supply time from the manufacturer ({unit})": times.supply,
        f"Regular shipping time ({unit})": times.regular,
        f"Emergency shipping time ({unit})": times.emergency,
        f"Distributor's holding cost, per unit {period}": prices.depot_holding,
        f"Waiting cost, per customer {period}": costs.waiting,
        "Cost of a regular shipment": costs.regular,
        "Cost of an emergency shipment": costs.emergency,
        "Extra cost of a transshipment": prices.transshipment_cost,
        "Cost of a lost sale": costs.lost_sale,
        "R, the retailers' share of waiting and emergency costs": game.retailer_share,
        "Transshipment price, paid by receiver to donor": game.transshipment_price,
    }
    turn = {group: t + 1 for t, tier in enumerate(tiers(scenario)) for group in tier}
    groups = [
        [say.counted(g.name, g.count), f"{g.demand:g}", f"{g.holding or costs.holding:,g}"]
        + [
            f"{game.holding_subsidy.get(g.name, 0):,g}",
            f"{g.impatient:.0%}",
            str(turn[n]),
            "yes" if g.shares else "no",
        ]
        for n, g in enumerate(scenario.retailers)
    ]
    headers = [
        "retailers",
        f"demand {period}",
        "holding cost",
        "subsidy",
        "impatient",
        "tier",
        "shares",
    ]
    return [
        TextTable(
            ["input", "value"], [[name, f"{value:,.10g}"] for name, value in figures.items()], "lr"
        ),
        TextTable(headers, groups, "lrrrrrl"),
    ]
