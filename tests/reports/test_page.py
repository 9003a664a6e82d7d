"""The report in headless Chromium."""

import os
import shutil

import pytest

import stackelberg
from stackelberg.output.wording import amount

playwright = pytest.importorskip("playwright.sync_api")

NAMES = ["<b>big</b> $x^$", "_</script><img src=x>"]
TITLE = "<i>A & B</i> {{ 1 + 1 }}"


@pytest.fixture(scope="module")
def browser():
    with playwright.sync_playwright() as driver:
        installed = shutil.which("chromium") or shutil.which("chromium-browser")
        try:
            launched = driver.chromium.launch(executable_path=installed)
        except playwright.Error:
            if os.environ.get("REQUIRE_BROWSER"):
                raise
            pytest.skip("no Chromium, so the page is not tested; run: playwright install chromium")
        yield launched
        launched.close()


@pytest.fixture(scope="module")
def scenario():
    names = {"retailers.big.name": NAMES[0], "retailers.small.name": NAMES[1], "name": TITLE}
    return stackelberg.example().replace(names)


@pytest.fixture(scope="module")
def path(browser, scenario, tmp_path_factory):
    out = tmp_path_factory.mktemp("page") / "report.html"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("stackelberg.reports.run._DRAWS", 16)
        patch.setattr("stackelberg.budgets.SUBSIDY_SEARCH", 2)  # a few offers of a side question
        stackelberg.report(scenario, out=out, model="refined", demands=2_000_000)
    return out


@pytest.fixture
def page(browser, path):
    """Every test also requires that the page logs nothing and fetches nothing."""
    opened, events = browser.new_page(viewport={"width": 360, "height": 740}), []
    opened.on("console", lambda message: events.append(message.text))
    opened.on("pageerror", events.append)
    opened.on("request", lambda request: events.append(request.url))
    opened.goto(path.as_uri())
    yield opened
    opened.close()
    assert events == [path.as_uri()]


@pytest.mark.parametrize("share", [0, 0.07, 0.19, 0.3, 0.59, 1])
def test_the_slider_shows_the_apis_figures(page, scenario, share):
    page.locator("input[type=range]").fill(str(share))
    direct = stackelberg.compare(scenario.replace({"game.retailer_share": share}), check=False)
    rows = [row.locator("td").all_inner_texts() for row in page.locator("#share-rows tr").all()]
    for (_, *figures), change in zip(rows, direct.changes, strict=True):
        costs = [amount(change.cost_no_sharing), amount(change.cost_sharing)]
        assert figures == [*costs, amount(change.change, signed=True), change.verdict]
    stocks = [str(each.distributor.stock) for each in (direct.no_sharing, direct.sharing)]
    assert [rows[0][0].split("→")[end] for end in (0, -1)] == stocks
    said = page.locator("#share-verdict").inner_text().split(", sharing ")[1].rstrip(".")
    assert f"Sharing {said}," in direct.verdict


def test_the_slider_works_by_keyboard(page):
    for _ in range(20):
        if page.evaluate("document.activeElement.id") != "share":
            page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    assert page.locator("#share-value").inner_text() == "0.301"


def test_it_opens_with_the_verdict_and_fits_a_phone(page, path):
    assert page.locator("h1").inner_text().startswith("Sharing hurts the distributor")
    assert "agrees" in page.locator("#evidence").inner_text()
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert path.stat().st_size < 1e6


def test_names_appear_as_typed_in_text_and_plots(page):
    assert page.locator(".kicker").inner_text() == TITLE
    assert page.locator("b, i, img").count() == 0
    drawn = [svg.text_content() for svg in page.locator("svg").all()]
    for name in NAMES:
        assert name in page.locator("h1").inner_text()
        assert sum(name in text for text in drawn) == 6


def test_the_slider_owns_up_when_its_model_disagrees(no_drawings):
    scenario = stackelberg.example("identical").replace(
        {"game.retailer_share": 0.7, "retailers.retailer.demand": 0.01}
    )
    html = stackelberg.report(scenario, model="paper", demands=300_000).to_html()
    assert 'id="slider-disagrees"' in html
    assert "Sharing hurts the distributor" in html


def test_the_whole_page_on_simulated_costs(monkeypatch):
    monkeypatch.setattr("stackelberg.reports.run._DRAWS", 16)
    html = stackelberg.report(stackelberg.example("identical"), demands=50_000).to_html()
    assert "Every figure on this page comes from simulation" in html
    assert "By the refined approximation" not in html


def test_the_page_has_the_deal_the_offer_and_the_fill_rates(page, scenario):
    contract = stackelberg.payments(scenario, check=False).contract
    assert f"pays the lender {amount(contract.transshipment_price)}" in page.inner_text("#payments")
    assert "0.313 to 0.381" in page.inner_text("#offer")
    assert "fill rate" in page.inner_text("main")


def test_the_command_prints_the_verdict_before_the_slower_sections(
    run, chain_file, monkeypatch, tmp_path
):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("stackelberg.reports.run.payments_of", interrupted)
    done = run("report", chain_file, "--no-check", "--out", tmp_path / "page.html")
    assert (done.returncode, done.stdout.count("Sharing hurts the distributor")) == (130, 1)
