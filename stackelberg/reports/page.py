"""Filling the page's template."""

from collections.abc import Sequence
from typing import Any

from matplotlib.figure import Figure

from stackelberg import wording as say
from stackelberg.comparisons import words as compared
from stackelberg.comparisons.plots import costs_figure, pareto_figure
from stackelberg.comparisons.result import Comparison
from stackelberg.deals import words as sentences
from stackelberg.deals.result import Payments
from stackelberg.deals.words import payments_grid
from stackelberg.outcomes.result import policy_text
from stackelberg.outcomes.words import free_rider_warning
from stackelberg.page import fill
from stackelberg.plot_style import styled
from stackelberg.reports.words import input_tables
from stackelberg.scenario import Scenario
from stackelberg.sweeps.plots import draw_gains, party_legend
from stackelberg.sweeps.result import Interval, Sweep
from stackelberg.sweeps.words import method_sentence, summary_sentences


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
        changes=compared.changes_table(comparison._contrasts()),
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
        inputs=input_tables(scenario),
        warnings=[each for each in warnings if each != free_rider_warning(comparison.sharing)],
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
