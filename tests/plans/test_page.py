"""A plan's page in headless Chromium."""

import pytest

from experiments.networks import made_up
from stackelberg.contracts.sampled_play import Stage
from stackelberg.contracts.tariff import Stages
from stackelberg.output.wording import amount, rounded
from stackelberg.plans import terms
from stackelberg.plans.page import render
from tests.catalogs.test_page import open_and_check, recommending, rows_of, visit  # noqa: F401
from tests.reports.test_page import TITLE, browser  # noqa: F401

DEALERS = ["</script><img src=x>", "東京 <b>支店</b>", "Long" * 40]
NETWORK = made_up(8, DEALERS, years=2, seed=3)
NETWORK.parts.loc[0, "Description"] = "<i>Насос</i> & co"
QUICK = {"demands": 30_000, "jobs": 1}


@pytest.fixture(scope="module")
def plan():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(terms, "STAGES", Stages(Stage(2, 64, 0), Stage(2, 64, 1), Stage(4, 32, 2)))
        patch.setattr(terms, "WITHOUT_TERMS", Stage(2, 64, 3))
        return recommending(NETWORK.plan({"name": TITLE}, **QUICK), "plan")


@pytest.fixture
def show(visit, tmp_path):  # noqa: F811
    def opened(result):
        (path := tmp_path / "plan.html").write_text(render(result), encoding="utf-8")
        return open_and_check(visit(path))

    return opened


def levels(rows, header):
    return {(row["part"], row["site"]): int(row[header]) for row in rows}


def test_it_opens_with_the_decision_and_finds_a_part_by_its_name(show, plan):
    page, stock = show(plan), plan.to_frame()
    assert "sign the contract" in page.inner_text("h1")
    received = sum(each for each in plan.lump_sums.values() if each > 0)
    assert f"{rounded(received)} a year goes from" in page.inner_text("#who-pays")
    gain = plan.options[-1].gain
    assert page.locator(".bars a").all_text_contents() == sorted(DEALERS, key=gain.get)[::-1]
    page.fill("#list input", "НАСОС</i>")
    expected = stock.query("part == 'P0001'").set_index(["part", "site"]).level.to_dict()
    assert expected and levels(rows_of(page, "#list"), "new level") == expected


def test_a_printed_sheet_holds_one_dealer_and_nothing_else(show, plan):
    page, moves, dealer = show(plan), plan.moves_frame(), DEALERS[1]
    page.locator(".bars a", has_text=dealer).click()
    page.evaluate("window.print = () => {}")
    page.click("#print-sheet")
    page.emulate_media(media="print")
    printed = page.inner_text("main")
    assert printed.strip() == page.inner_text("#sheet").strip()
    assert page.locator(".party:visible h3").all_text_contents() == [dealer]
    assert amount(plan.lump_sums[dealer], signed=True) in printed and "Settlement." in printed
    own = plan.to_frame().query("site == @dealer").sort_values("part")
    shown = [(row["part"], int(row["new level"])) for row in rows_of(page, "#sheet-levels")]
    assert shown == list(zip(own.part, own.level, strict=True))
    expected = [
        (part, f"send to {to}" if sender == dealer else f"receive from {sender}", str(units))
        for part, sender, to, units in moves.itertuples(index=False)
        if dealer in (sender, to)
    ]
    shipped = [(r["part"], r["shipment"], r["units"]) for r in rows_of(page, "#sheet-shipments")]
    assert expected and sorted(shipped) == sorted(expected)
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    assert page.is_visible("h1") and not page.is_visible("#sheet")


@pytest.mark.parametrize(
    ("option", "header", "column"),
    [("restock", "new level", "level_without_lending"), ("lend", "level to keep", "level_today")],
)
def test_the_list_holds_the_levels_of_the_recommended_option(show, plan, option, header, column):
    page = show(recommending(plan, option))
    expected = plan.to_frame().set_index(["part", "site"])[column].to_dict()
    shown = levels(rows_of(page, "#list"), header)
    assert len(shown) > 10 and shown.items() <= expected.items()
    assert "not the recommended option" in page.inner_text("#contract h2")
    sheet = page.text_content("#sheet")
    assert "lump sum" not in sheet and ("shipments" in sheet) == (option == "restock")


def test_without_a_stock_file_it_gives_both_sets_of_levels(show):
    result = NETWORK.plan(stock=None, **QUICK)
    page, expected = show(result), result.to_frame().set_index(["part", "site"])
    rows = rows_of(page, "#list")
    assert rows and page.locator("#options, .bars").count() == 0
    assert levels(rows, "level with lending").items() <= expected.level.to_dict().items()


def test_with_nothing_planned_each_row_gives_the_reason(show, tmp_path):
    result = NETWORK.plan(max_pipeline=1e-9, report=tmp_path / "written.html", **QUICK)
    page = show(result)
    assert page.inner_text("h1") == "None of the 8 parts could be planned."
    assert {row["note"][:12] for row in rows_of(page, "#list")} == {"not planned:"}
    assert (tmp_path / "written.html").read_text(encoding="utf-8") == render(result)
