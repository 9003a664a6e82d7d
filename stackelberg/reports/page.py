"""Filling the page's template."""

from dataclasses import replace
from typing import Any

from matplotlib.figure import Figure

from stackelberg.comparisons import words as compared
from stackelberg.comparisons.plots import costs_figure, pareto_figure
from stackelberg.contracts.agreement_words import clauses
from stackelberg.deals import words as dealt
from stackelberg.deals.agreed import agreement_to_sign, is_worth_signing
from stackelberg.deals.details import details
from stackelberg.deals.result import Payments
from stackelberg.decisions.options import CONTRACT
from stackelberg.estimation.estimator import Estimator
from stackelberg.output import wording as say
from stackelberg.output.plot_style import styled
from stackelberg.page import fill
from stackelberg.page.plain_text import field_in_words, without_options
from stackelberg.reports import tables, words
from stackelberg.reports.loans import Loans
from stackelberg.reports.result import Report
from stackelberg.reports.slider import slider_data
from stackelberg.sensitivities.plots import sensitivity_figure
from stackelberg.sensitivities.result import Sensitivity
from stackelberg.sweeps.plots import draw_against_today, party_legend
from stackelberg.sweeps.result import Sweep
from stackelberg.sweeps.words import ranges_text


def render(estimator: Estimator, report: Report, loans: Loans | None) -> str:
    game = estimator.game
    comparison, payments, drawn = report.comparison, report.payments, report.sensitivity
    final = comparison.simulated or comparison
    sweep = report.sweep if game.has_distributor else None
    with styled():
        figures = {"costs": costs_figure(comparison), "pareto": pareto_figure(comparison)}
        figures |= {"offer": _offer_figure(sweep)} if sweep else {}
        figures |= {"draws": sensitivity_figure(_with_plain_names(drawn))} if drawn else {}
    return fill(
        "stackelberg.reports",
        figures,
        wrap=_two_lines,
        scenario=game.scenario,
        settings=estimator.settings,
        decision=words.decision_of(report),
        signs=report.recommended_option == CONTRACT,
        who_pays=words.who_pays(report),
        doubt=words.doubt(report),
        comparison=comparison,
        final=final,
        verdict=f"{compared.claim(final.changes)}. {compared.idle_pool(final)}".strip(),
        model=say.MODEL_NAMES[report.model],
        period=say.per(game.scenario.time_unit),
        changes=tables.changes_table(comparison),
        findings=[without_options(each) for each in compared.findings(comparison)],
        today=list(compared.beside_today(comparison)),
        service=tables.service_table(final),
        target=report.target and next(report.target._blocks()),
        loans=loans,
        deal=_deal_section(payments) if payments and is_worth_signing(payments) else None,
        sweep=sweep and _sweep_section(sweep, report),
        draws=drawn and tables.draws_table(drawn),
        doubted=drawn and dealt.doubted_inputs(drawn.default_ranges),
        inputs=tables.input_tables(game),
        warnings=list(filter(None, map(without_options, report.warnings))),
    )


def _two_lines(label: str) -> list[str]:
    """A long label, broken at the space nearest its middle."""
    breaks = [n + 1 for n, char in enumerate(label) if char == " "] or [len(label) // 2]
    cut = min(breaks, key=lambda n: abs(n - len(label) / 2))
    return [label] if len(label) <= 16 else [label[:cut], label[cut:]]


def _with_plain_names(drawn: Sensitivity) -> Sensitivity:
    inputs = tuple(replace(each, name=field_in_words(each.name)) for each in drawn.inputs)
    return replace(drawn, inputs=inputs)


def _offer_figure(sweep: Sweep) -> Figure:
    figure = Figure(figsize=(4.2, 3.8), layout="constrained")
    axes = figure.subplots(2, sharex=True)
    draw_against_today(axes, sweep.summaries[0], sweep.intervals)
    axes[1].set_xlabel("R")
    party_legend(figure, sweep.intervals, columns=3)
    return figure


def _deal_section(payments: Payments) -> dict[str, Any]:
    return {
        "headline": dealt.headline(payments),
        "parties": dealt.parties_table(payments),
        "clauses": clauses(agreement_to_sign(payments)),
        "tests": list(dealt.tests_passed(payments)),
        "others": list(details(payments)),
    }


def _sweep_section(sweep: Sweep, report: Report) -> dict[str, Any]:
    offer, comparison = sweep.summaries[0].offer, report.comparison
    today = comparison.today or comparison.no_sharing
    return {
        "share": offer.retailer_share,
        "fair": None if offer.needs_payments else ranges_text(offer.ranges),
        "slider": slider_data(sweep, report.options, today, comparison.sharing),
    }
