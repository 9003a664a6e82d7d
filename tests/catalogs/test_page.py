"""A catalogue's page in headless Chromium."""

import re
from dataclasses import replace

import pandas as pd
import pytest

import stackelberg
from stackelberg.catalogs.page import render
from stackelberg.catalogs.words import decision_of
from stackelberg.estimation.settings import Settings
from stackelberg.examples import example_path
from stackelberg.ingest import read_export
from stackelberg.output.wording import amount
from tests.reports.test_page import NAMES, TITLE, browser  # noqa: F401

ODD_ID = "</script><img src=x>"
FLAG_OR_FIELD = re.compile(r"--[a-z]|\b(catalog|costs|game|stock)\.[a-z]|\w_\w|JSON")


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    names = {"retailers.big.name": NAMES[0], "retailers.small.name": NAMES[1], "name": TITLE}
    scenario = stackelberg.example("catalog").replace(names | {"game.retailer_share": 0.6})
    parts = pd.read_csv(example_path("parts"), dtype=str)[:5]
    parts.iloc[0, 0], parts.iloc[4, 2] = ODD_ID, "unknown"
    path = tmp_path_factory.mktemp("page") / "page.html"
    options = {"backtest": 12, "demands": 50_000, "jobs": 1}
    return stackelberg.catalog(scenario, parts, report=path, **options), path


@pytest.fixture
def visit(browser):  # noqa: F811
    """Every test also requires that the page logs nothing and fetches nothing."""
    page, events = browser.new_page(viewport={"width": 360, "height": 740}), []
    page.on("console", lambda message: events.append(message.text))
    page.on("pageerror", events.append)
    page.on("request", lambda request: events.append(request.url))
    yield lambda path: page.goto(path.as_uri()) and page
    assert events == [page.url.partition("#")[0]]
    page.close()


def column(page, number):
    return page.locator(f"#rows td:nth-child({number})").all_inner_texts()


def test_it_shows_the_results_figures_and_names_as_typed(visit, made):
    found, page = made[0], visit(made[1])
    every = found.all_parts
    assert page.inner_text("h1") == decision_of(found).advice
    assert amount(every.payments[0].amount) in page.inner_text("#payments")
    assert f"{found.offer.retailer_share:g}" in page.inner_text("#offer")
    assert amount(found.backtest.replayed["sharing"]) in page.inner_text("#backtest")
    assert "unreadable price (1)" in page.inner_text("#read")
    assert "of the 4 parts" in page.inner_text("#concentration")
    assert (page.inner_text(".kicker"), page.locator("b, i, img").count()) == (TITLE, 0)
    assert all(name in page.text_content("#shares svg") for name in NAMES)
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_table_sorts_and_searches(visit, made):
    page, savings = visit(made[1]), sorted(365.25 * made[0].to_frame().saving.dropna())
    button = page.get_by_role("button", name="saving")
    for expected in (savings[::-1], savings):
        button.press("Enter")
        assert column(page, 2) == [*(amount(each, signed=True) for each in expected), ""]
    page.fill("#search", "<IMG src=x>\t")
    assert ODD_ID in column(page, 1)
    page.fill("#search", "unreadable")
    assert column(page, 1) == [made[0].to_frame().part[4]]
    page.fill("#search", "no such part")
    assert page.inner_text("#count") == "No part matches."


@pytest.mark.parametrize(("prefix", "all_fit"), [("p", True), ("<é" * 150, False)])
def test_a_long_list_keeps_the_largest_and_says_so(visit, made, tmp_path, prefix, all_fit):
    row = made[0]._rows[0]
    rows = [row._replace(part=replace(row.part, id=f"{n}{prefix}"), saving=n) for n in range(5200)]
    path, long = tmp_path / "long.html", replace(made[0], parts=5200, _rows=tuple(rows))
    parts = pd.read_csv(example_path("parts")).iloc[[0] * 5200].assign(**{"Part no": range(5200)})
    export = read_export(parts, stackelberg.example("catalog"))
    path.write_text(render(long, Settings(), export), encoding="utf-8")
    page = visit(path)
    assert path.stat().st_size < 5e6
    assert ("only the 5,000 largest" in page.inner_text("#cut")) == all_fit
    assert column(page, 1)[0].startswith("5199")
    page.click("#more")
    assert page.locator("#rows tr").count() == 250


def test_the_command_writes_a_page_even_if_nothing_is_solved(run, tmp_path):
    parts, page = tmp_path / "parts.csv", tmp_path / "page.html"
    parts.write_text("Part no,Price,Lead time (days),Annual demand\na,5,30,0\n")
    command = ["catalog", example_path("catalog"), parts, "--report", page]
    assert run(*command, "--preview").returncode == 2
    run(*command)
    assert "The one part could not be solved" in page.read_text(encoding="utf-8")


def test_a_click_shows_a_parts_history_forecast_and_policies(visit, made):
    page, row = visit(made[1]), made[0].to_frame().iloc[1]
    history = pd.read_csv(example_path("parts")).iloc[1, 4:].astype(float)
    button = page.get_by_role("button", name=row.part)
    button.press("Enter")
    assert page.locator(".panel rect").count() == (history > 0).sum()
    assert f"{365.25 * row.forecast_demand / row.order_size:.3g} orders" in page.inner_text(
        ".panel"
    )
    last = page.locator(".panel tbody tr").last.locator("td").all_inner_texts()
    assert last == ["under one owner", *row.filter(like="policy_optimum")]
    assert "predicted" in page.text_content("#backtest svg")
    button.click()
    assert page.locator(".panel").count() == 0
