"""Filling the page's template."""

from typing import Any

from matplotlib.figure import Figure

from stackelberg.comparisons import words as compared
from stackelberg.comparisons.plots import costs_figure, pareto_figure
from stackelberg.comparisons.result import Comparison, Contrast
from stackelberg.deals.details import details
from stackelberg.deals.words import term_sheet
from stackelberg.estimation.estimator import Estimator
from stackelberg.outcomes.result import policy_text
from stackelberg.outcomes.words import free_rider_warning
from stackelberg.output import wording as say
from stackelberg.output.plot_style import styled
from stackelberg.page import fill
from stackelberg.reports.loans import Loans
from stackelberg.reports.result import Report
from stackelberg.reports.words import input_tables, service_table
from stackelberg.sensitivities import words as doubted
from stackelberg.sensitivities.plots import sensitivity_figure
from stackelberg.sweeps import words as swept
from stackelberg.sweeps.plots import draw_against_today, party_legend
from stackelberg.sweeps.result import Interval, Sweep

_MOST_CARDS = 6


def render(estimator: Estimator, report: Report, loans: Loans | None) -> str:
    game = estimator.game
    comparison, payments, drawn = report.comparison, report.payments, report.sensitivity
    final = comparison.simulated or comparison
    sweep = report.sweep if game.has_distributor else None
    with styled():
        figures = {"costs": costs_figure(comparison), "pareto": pareto_figure(comparison)}
        figures |= {"offer": _offer_figure(sweep)} if sweep else {}
        figures |= {"draws": sensitivity_figure(drawn)} if drawn else {}
    told = free_rider_warning(comparison.sharing)
    return fill(
        "stackelberg.reports",
        figures,
        wrap=_two_lines,
        scenario=game.scenario,
        settings=estimator.settings,
        comparison=comparison,
        final=final,
        headline=f"{compared.idle_pool(final)}Sharing {compared.claim(final.changes)}.",
        cards=compared.most_affected(final.changes, _MOST_CARDS),
        model=say.MODEL_NAMES[report.model],
        period=say.per(game.scenario.time_unit),
        changes=compared.changes_table(comparison._contrasts()),
        findings=list(compared.findings(comparison)),
        today=list(compared.beside_today(comparison)),
        service=service_table(final),
        target=report.target and next(report.target._blocks()),
        loans=loans,
        payments=payments,
        term_sheet=payments and list(term_sheet(payments)),
        details=payments and list(details(payments)),
        sweep=sweep and _sweep_section(sweep, comparison),
        doubt=drawn and doubted.headline(drawn),
        draws=drawn and list(doubted.section(drawn)),
        inputs=input_tables(game),
        warnings=[each for each in report.warnings if each != told],
    )


def _two_lines(label: str) -> list[str]:
    """A long label, broken at the space nearest its middle."""
    breaks = [n + 1 for n, char in enumerate(label) if char == " "] or [len(label) // 2]
    cut = min(breaks, key=lambda n: abs(n - len(label) / 2))
    return [label] if len(label) <= 16 else [label[:cut], label[cut:]]


def _offer_figure(sweep: Sweep) -> Figure:
    figure = Figure(figsize=(4.2, 3.8), layout="constrained")
    axes = figure.subplots(2, sharex=True)
    draw_against_today(axes, sweep.summaries[0], sweep.intervals)
    axes[1].set_xlabel("R")
    party_legend(figure, sweep.intervals, columns=3)
    return figure


def _sweep_section(sweep: Sweep, comparison: Comparison) -> dict[str, Any]:
    (summary,), share = sweep.summaries, comparison.sharing.retailer_share
    # The opening verdict had the longest runs, so it stands for its own R.
    entries = [_slider_entry(comparison, share, share)]
    entries += [_slider_entry(i, i.from_, i.to) for i in (*sweep.endpoints, *sweep.intervals)]
    return {
        "offer": swept.offer_sentence(summary),
        "table": swept.offer_table(summary.offer),
        "summary": list(swept.summary_sentences(summary, sweep.model)),
        "method": swept.method_sentence(sweep, summary),
        "slider": {"grid": summary.method == "grid", "intervals": entries},
    }


def _slider_entry(found: Interval | Contrast, low: float, high: float) -> dict[str, Any]:
    """Costs are lines in R, so the page can work them out anywhere inside an interval."""
    parties = [
        {
            "policies": [policy_text(o, c.name) for o in (found.no_sharing, found.sharing)],
            "costs": [c.cost_no_sharing, c.cost_sharing],
            "slopes": [
                found.slopes[side][c.name] if isinstance(found, Interval) else 0.0
                for side in ("no_sharing", "sharing")
            ],
            "verdict": c.verdict,
        }
        for c in found.changes
    ]
    stable = all(o.kind == "equilibrium" for o in (found.sharing, found.no_sharing))
    verdict = compared.claim(found.changes) + " (no equilibrium was found)" * (not stable)
    return {"from": low, "to": high, "verdict": verdict, "parties": parties}
