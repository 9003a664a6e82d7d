"""The report's section on wrong inputs."""

import pytest

import stackelberg
from stackelberg.errors import InputError
from stackelberg.reports import run as reports
from tests.sensitivities.conftest import QUICK, doubting


def test_the_page_has_the_commands_figures_and_a_sentence_on_its_first_screen(monkeypatch):
    scenario, steps, draw = stackelberg.example("identical"), [], reports.sensitivity_of
    scenario = scenario.replace({"retailers.retailer.name": "<b>x</b>"})
    monkeypatch.setattr(reports, "sensitivity_of", lambda *a: steps.append("draws") or draw(*a))
    report = reports.report_in_steps(
        scenario, None, False, "paper", 100_000, 0, 1, lambda verdict: steps.append("verdict")
    )
    direct, page = stackelberg.sensitivity(scenario, draws=32, **QUICK), report.to_html()
    assert steps == ["verdict", "draws"]
    assert (report.sensitivity.rows, report.sensitivity.parties) == (direct.rows, direct.parties)
    header, rest = page.split("</header>")
    assert "20% off" in header and f"contract in {1 - direct.payments_hold:.0%} of the 32" in header
    assert 'id="sensitivity"' in rest and "<b>x" not in page


def test_draws_that_would_take_long_are_left_to_the_command(monkeypatch, no_drawings):
    monkeypatch.setattr("stackelberg.budgets.DRAWS_IN_A_REPORT", 0.01)
    report = stackelberg.report(stackelberg.example("identical"), **QUICK)
    header, rest = report.to_html().split("</header>")
    assert report.sensitivity is None and 'id="sensitivity"' not in rest
    assert "take every input as exact" in header
    assert any("The sensitivity command" in warning for warning in report.warnings)


def test_a_bad_range_is_refused_before_the_verdict():
    scenario = doubting({"costs.holding": "100%"})
    with pytest.raises(InputError, match="reaches 0"):
        reports.report_in_steps(scenario, None, False, "paper", 100_000, 0, 1, pytest.fail)
