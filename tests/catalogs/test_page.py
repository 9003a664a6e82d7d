"""A catalogue's page in headless Chromium."""

import re
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest

import stackelberg
from stackelberg.catalogs.page import render
from stackelberg.catalogs.words import decision_of
from stackelberg.contracts.tariff_result import PlayedPart, TariffContract
from stackelberg.estimation.settings import Settings
from stackelberg.examples import example_path
from stackelberg.ingest import read_export
from stackelberg.output.wording import amount, rounded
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
    return stackelberg.catalog(scenario, parts, report=path, **options), path, parts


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


def rows_of(page, table="#list"):
    """The rows in view, each as a dict by header."""
    headers = page.locator(f"{table} th").all_text_contents()
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    rows = page.eval_on_selector_all(f"{table} tbody tr", cells)
    return [dict(zip(headers, row, strict=True)) for row in rows]


def column(page, header):
    return [row[header] for row in rows_of(page)]


def open_and_check(page):
    """Open every section. No flag may show, no name may be markup, and a phone must fit it all."""
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert not FLAG_OR_FIELD.search(page.inner_text("main"))
    assert page.locator("b, i, img").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    return page


def recommending(result, name):
    """The result, as if only this option saved anything."""
    sound = {"hurt": (), "saving_error": None, "saving_acting_alone": None}
    options = [replace(o, **sound, saving=abs(o.saving) * (o.name == name)) for o in result.options]
    return replace(result, options=tuple(options), recommended_option=name)


@pytest.fixture
def show(visit, made, tmp_path):
    def opened(result):
        export = read_export(made[2], stackelberg.example("catalog"))
        (path := tmp_path / "page.html").write_text(render(result, Settings(), export), "utf-8")
        return open_and_check(visit(path))

    return opened


def test_it_shows_the_results_figures_and_names_as_typed(visit, made):
    result, page = made[0], open_and_check(visit(made[1]))
    assert page.inner_text("h1") == decision_of(result).advice
    assert "not your real stock" in page.inner_text("header")
    assert amount(result.all_parts.payments[0].amount) in page.inner_text("#sharing")
    assert f"{result.offer.retailer_share:g}" in page.inner_text("#offer")
    assert rounded(result.backtest.replayed["sharing"]) in page.inner_text("#backtest")
    assert "unreadable price (1)" in page.inner_text("header")
    assert "of the 4 parts" in page.inner_text("#concentration")
    assert page.inner_text(".kicker") == TITLE
    assert all(name in page.text_content("#shares svg") for name in NAMES)


def test_the_table_sorts_and_searches(show, made):
    page, frame = show(recommending(made[0], "sharing")), made[0].to_frame()
    for rising in (False, True):
        page.get_by_role("button", name="saving").press("Enter")
        assert column(page, "part") == list(frame.sort_values("saving", ascending=rising).part)
    page.fill("#list input", "<IMG src=x>\t")
    assert ODD_ID in column(page, "part")
    page.fill("#list input", "gearbox")
    (row,) = rows_of(page)
    assert list(row.values())[:4] == ["000725", "Gearbox, main drive", "79,650", "30"]
    page.fill("#list input", "unreadable")
    assert column(page, "part") == [frame.part[4]]
    page.fill("#list input", "no such part")
    assert page.inner_text(".count") == "No part matches."


def test_a_contract_is_the_only_proposal_and_its_stocks_are_those_to_follow(show, made):
    result, frame = made[0], made[0].to_frame()[:4]
    counts, option = result._counts, replace(result.options[1], name="contract")
    sample = (PlayedPart(frame.part[1], 1, (), True, 1.0, 1.0, True),)
    sums, subsidy = (
        dict(zip(counts, (1300.0, -200.0, -100.0), strict=True)),
        dict.fromkeys(NAMES, 0.8),
    )
    terms = 0.06, 0.015, subsidy, 1e4, 1e3, 0.9, 0.1, None
    contract = TariffContract(*terms, option.gain, option.gain_error, (), (), sums, 1, sample)
    result = replace(result, options=(*result.options, option), contract=contract, tariffs=())
    result = replace(recommending(result, "contract"), _details=True)
    page = show(result)
    assert page.inner_text("h1") == "Sign the contract."
    assert "1.5% of the part's price" in page.inner_text("#who-pays")
    assert "receives 1,300 a year" in page.inner_text("#contract .clauses")
    for text in (page.inner_text("main"), " ".join(repr(result).split())):
        assert "no terms, which is not the recommended option" in text
        assert not re.search("needs no payment|with these payments", text)
    policies = frame.set_index("part").filter(like="policy_optimum")
    stocks = {p: " / ".join(re.search(r"\d+", x)[0] for x in own) for p, own in policies.iterrows()}
    assert {row["part"]: row["stock to follow"] for row in rows_of(page)[:4]} == stocks


def test_the_rows_that_are_said_to_be_marked_are(show, made):
    first, second, *others = made[0]._rows
    first = first._replace(solution=first.solution._replace(search="shortcut"))
    second = second._replace(cell=SimpleNamespace(shared=True))
    page = show(replace(made[0], shortcuts=1, _rows=(first, second, *others)))
    notes = {row["part"]: row["note"] for row in rows_of(page)}
    assert "shortcut" in notes[first.part.id]
    assert [part for part in notes if "shared cell" in notes[part]] == [second.part.id]


@pytest.mark.parametrize(("prefix", "all_fit"), [("p", True), ("<é" * 150, False)])
def test_a_long_list_keeps_the_largest_and_says_so(visit, made, tmp_path, prefix, all_fit):
    row = made[0]._rows[0]

    def saving(n):
        own = row.solution._replace(sharing=row.solution.sharing._replace(changes=(-n, 0, 0)))
        return row._replace(part=replace(row.part, id=f"{n}{prefix}"), saving=n, solution=own)

    long = replace(made[0], parts=5200, _rows=tuple(map(saving, range(5200))))
    path, long = tmp_path / "long.html", recommending(long, "sharing")
    parts = pd.read_csv(example_path("parts")).iloc[[0] * 5200].assign(**{"Part no": range(5200)})
    export = read_export(parts, stackelberg.example("catalog"))
    path.write_text(render(long, Settings(), export), encoding="utf-8")
    page = visit(path)
    assert path.stat().st_size < 5e6
    assert ("only the 5,000 largest" in page.inner_text("#cut")) == all_fit
    assert column(page, "part")[0].startswith("5199")
    page.click(".more")
    assert page.locator("#list tbody tr").count() == 225


def test_the_command_writes_a_page_even_if_nothing_is_solved(run, tmp_path):
    parts, page = tmp_path / "parts.csv", tmp_path / "page.html"
    parts.write_text("Part no,Price,Lead time (days),Annual demand\na,5,30,0\n")
    command = ["catalog", example_path("catalog"), parts, "--report", page]
    assert run(*command, "--preview").returncode == 2
    run(*command)
    assert "The one part could not be solved" in page.read_text(encoding="utf-8")


def test_a_click_shows_a_parts_history_forecast_and_policies(show, made):
    page, row = show(recommending(made[0], "sharing")), made[0].to_frame().iloc[1]
    history = pd.read_csv(example_path("parts")).iloc[1, 4:].astype(float)
    button = page.get_by_role("button", name=row.part)
    button.press("Enter")
    assert page.locator(".panel rect").count() == (history > 0).sum()
    assert f"{365.25 * row.forecast_demand / row.order_size:.3g} orders" in page.inner_text(
        ".panel"
    )
    last = page.locator(".panel tbody tr").last.locator("td").all_inner_texts()
    assert last == ["to follow", *row.filter(like="policy_sharing")]
    assert "predicted" in page.text_content("#backtest svg")
    button.click()
    assert page.locator(".panel").count() == 0
