"""The report in headless Chromium."""

import os
import re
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
def report(browser, scenario):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("stackelberg.reports.run._DRAWS", 16)
        patch.setattr("stackelberg.budgets.SUBSIDY_SEARCH", 2)  # a few offers of a side question
        return stackelberg.report(scenario, model="refined", demands=2_000_000)


@pytest.fixture(scope="module")
def path(report, tmp_path_factory):
    out = tmp_path_factory.mktemp("page") / "report.html"
    out.write_text(report.to_html(), encoding="utf-8")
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


def open_all(page):
    page.evaluate("document.querySelectorAll('details').forEach((each) => { each.open = true; })")


def slider_rows(page):
    return [row.locator("td").all_inner_texts() for row in page.locator("#share-rows tr").all()]


def costs(outcome):
    return [outcome.distributor.cost, *(row.cost for row in outcome.retailers)]


def test_the_slider_shows_the_apis_figures_against_today(page, scenario):
    open_all(page)
    today = costs(stackelberg.solve(scenario, sharing=False))
    for share in (0, 0.07, 0.19, 0.3, 0.59, 1):
        page.locator("#share").fill(str(share))
        shared = stackelberg.solve(scenario.replace({"game.retailer_share": share}))
        rows = slider_rows(page)
        for row, old, new in zip(rows, today, costs(shared), strict=True):
            result = "gains" if new < old else "loses"
            assert row[:4] == [result, amount(old - new, signed=True), amount(old), amount(new)]
        assert rows[0][4].split("→")[-1] == str(shared.distributor.stock)
        assert ("nobody" in page.inner_text("#share-verdict")) == all(r[0] == "gains" for r in rows)


def test_the_slider_starts_at_the_offer_and_agrees_with_it(page, report):
    open_all(page)
    offer = report.sweep.summaries[0].offer
    said = f"At R = {offer.retailer_share}, sharing leaves nobody"
    assert page.inner_text("#share-verdict").startswith(said)
    assert [row[1] for row in slider_rows(page)] == [amount(g, True) for g in offer.gain.values()]
    assert f"R = {offer.retailer_share}" in page.inner_text("#options")


def test_after_back_the_knob_and_the_figures_agree(browser, path):
    page = browser.new_page()
    page.goto(path.as_uri())
    open_all(page)
    page.locator("#share").fill("0.7")
    page.goto("about:blank")
    page.go_back()
    assert page.text_content("#share-value") == page.input_value("#share")
    page.close()


def test_the_slider_works_by_keyboard(page):
    page.locator("#slider summary").press("Enter")
    page.keyboard.press("Tab")
    start = float(page.input_value("#share"))
    page.keyboard.press("ArrowRight")
    assert float(page.inner_text("#share-value")) == pytest.approx(start + 0.001)


def test_a_phones_first_screen_has_the_recommendation_and_every_option(page, path):
    assert page.inner_text("h1") == "Sign the contract."
    assert "hurts the distributor" in page.inner_text("#verdict")
    assert "agrees" in page.inner_text("#evidence")
    assert page.locator("details[open]").count() == 0
    assert "with a contract" in page.inner_text("#options .recommended")
    options = page.locator("#options table").bounding_box()
    assert options["y"] + options["height"] < 740 and options["x"] + options["width"] <= 360
    open_all(page)
    verdict = page.locator("#sharing td", has_text="hurt").first.bounding_box()
    assert verdict["x"] + verdict["width"] <= 360
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert path.stat().st_size < 1e6


def test_print_opens_every_section_and_cuts_no_column(page):
    page.set_viewport_size({"width": 673, "height": 1000})  # A4, less its margins
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("details:not([open])").count() == 0
    boxes = [table.bounding_box() for table in page.locator("table").all()]
    assert max(box["x"] + box["width"] for box in boxes) <= 673.5
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.locator("details[open]").count() == 0


def test_no_flag_or_field_is_named(page, report):
    assert any("--model" in warning for warning in report.warnings)
    text = page.text_content("main")
    assert re.findall(r"--[a-z]+|\b(?:game|costs|times|orders|retailers)\.[a-z_]+", text) == []


def test_the_options_agree_with_the_commands_that_give_each_figure(report, scenario):
    today, sharing, other, contract = report.options
    # The exhaustive search of individual play, which is slow, ends at a cost of 252.3.
    assert today.cost - sharing.saving_acting_alone == pytest.approx(252.3, abs=0.05)
    assert sharing.saving == pytest.approx(report.comparison.saving)
    assert (sharing.hurt, other.hurt, contract.hurt) == (("distributor",), (), ())
    assert other.saving_acting_alone < 0
    best = stackelberg.optimize(scenario).total_cost
    assert [contract.saving, contract.saving_acting_alone] == pytest.approx([today.cost - best] * 2)
    assert report.to_dict()["recommended_option"] == "contract"


def test_names_appear_as_typed_in_text_and_plots(page):
    assert page.locator(".kicker").inner_text() == TITLE
    assert page.locator("b, i, img").count() == 0
    drawn = [svg.text_content() for svg in page.locator("svg").all()]
    for name in NAMES:
        assert name in page.inner_text("#verdict")
        assert sum(name in text for text in drawn) == 6


def test_the_slider_owns_up_when_its_model_disagrees(no_drawings):
    scenario = stackelberg.example("identical").replace(
        {"game.retailer_share": 0.7, "retailers.retailer.demand": 0.01}
    )
    html = stackelberg.report(scenario, model="paper", demands=300_000).to_html()
    assert 'id="slider-disagrees"' in html
    assert "sharing hurts the distributor" in html


def test_the_whole_page_on_simulated_costs(monkeypatch):
    monkeypatch.setattr("stackelberg.reports.run._DRAWS", 16)
    html = stackelberg.report(stackelberg.example("identical"), demands=50_000).to_html()
    assert "Every figure on this page comes from simulation" in html
    assert "By the refined approximation" not in html


def test_the_page_has_the_deal_the_offer_and_the_fill_rates(page, scenario):
    contract = stackelberg.payments(scenario, check=False).contract
    page.get_by_text("Read the contract").click()
    assert f"pays the lender {amount(contract.transshipment_price)}" in page.inner_text("#payments")
    open_all(page)
    assert "0.313 to 0.381" in page.inner_text("#offer")
    assert "fill rate" in page.inner_text("main")


def test_the_command_prints_the_verdict_before_the_slower_sections(
    run, chain_file, monkeypatch, tmp_path
):
    def interrupted(*arguments, **keywords):
        raise KeyboardInterrupt

    monkeypatch.setattr("stackelberg.reports.run.payments_of", interrupted)
    done = run("report", chain_file, "--no-check", "--out", tmp_path / "page.html")
    assert (done.returncode, done.stdout.count("Sharing hurts the distributor")) == (130, 1)
