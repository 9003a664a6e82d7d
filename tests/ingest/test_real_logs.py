"""Made-up exports in the shapes of real ones, read as a new user would: by following the advice."""

import re
import tomllib
from pathlib import Path

import pytest
from pytest import approx

from stackelberg import InputError
from tests.ingest.reading import read_parts, scenario

LOGS = Path(__file__).parent / "cases/logs"
MANUAL = Path(__file__).parents[2] / "docs/guides/exports.md"
ODOO = {"keep.Status": '["Done"]', "keep.From": None, "keep.To": '["Partners/Customers"]'}
LEDGER = {'keep."Voucher Type"': '["Delivery Note", "Stock Entry"]', "quantity": '"Actual Qty"'}


def case(name, **keys):
    try:
        return read_parts(LOGS / name, scenario(**keys))
    except InputError as error:
        if "lead time" not in error.problem:
            raise
    return read_parts(LOGS / name, scenario(**keys), LOGS / "prices.csv")


def advised(name, answers):
    """The keys of the table that is printed, with what only the user knows filled in.

    An answer of None deletes its line. Any other must be among those that the line offers.
    """
    try:
        case(name)
        return {}
    except InputError as error:
        lines = error.problem.partition("\n[catalog]\n")[2].splitlines()
    for number, line in enumerate(lines):
        key, _, rest = line.removeprefix("# ").partition(" = ")
        if key in answers:
            answer = answers.pop(key)
            assert all(value in rest for value in re.findall(r'"[^"]*"|^1$', answer or ""))
            lines[number] = f"{key} = {answer}" if answer else ""
    assert not answers
    return tomllib.loads("\n".join(lines))


def units(found, days):
    return [part.demand and round(days * part.demand, 6) for part in found.parts]


@pytest.mark.parametrize(
    ("name", "answers", "days", "right", "warned"),
    [
        ("odoo-moves.csv", ODOO | {"keep.From": '["WH/Stock", "WH/Van"]'}, 366, [4, 3], []),
        ("odoo-moves.csv", ODOO, 366, [4, 3], ["'From'"]),
        ("erpnext-ledger.csv", LEDGER, 366, [4, 3], []),
        (
            "item-ledger.csv",
            {'keep."Entry Type"': '["Sale", "Consumption"]'},
            366,
            [4, 3],
            [],
        ),
        ("maximo-issues.csv", {"keep.ISSUETYPE": '["ISSUE", "RETURN"]'}, 366, [4, 3], []),
        ("keep-span.csv", {'keep."Booked as"': '["Fitted"]'}, 366, [4, 3], []),
        ("write-offs.csv", {"keep.Description": None}, 366, [11, 10], ["rows 6 and 7"]),
        ("mixed-units.csv", {}, 366, [None, 3], ["'BOX' in catalog.units"]),
        ("last-price.csv", {}, 366, [10, 3], ["3,700 and not 200"]),
        ("line-values.csv", {}, 366, [4, 3], []),
        ("no-quantity.csv", {"quantity": "1"}, 366, [4, 2], []),
        ("undated-line.csv", {}, 366, [4, 3], [r"1 line \(row 4\) of 1 unit"]),
        ("superseded.csv", {"replaced_by": '"Replaced by"'}, 366, [7], []),
        ("superseded.csv", {}, 366, [4, 3], ["'Replaced by'"]),
        ("stray-date.csv", {}, 718, [9, 3], ["row 2 alone adds 352 days"]),
        ("file-per-month", {}, 91, [7, 3], []),
        ("sheet-per-month.xlsx", {}, 91, [7, 3], []),
        ("summary-block.csv", {}, 365.25, [12, 4], []),
        ("packed.csv.gz", {}, 365.25, [12, 4], []),
        ("packed.zip", {}, 365.25, [12, 4], []),
        ("packed.parquet", {}, 365.25, [12, 4], []),
        ("only-forecasts.csv", {}, 365.25, [24, 12], ["Every row has 'Forecast'"]),
        ("future-zeros.csv", {}, 365.25, [12, 6], ["'Jul 2024' to 'Dec 2024'"]),
        (
            "new-and-obsolete.csv",
            {},
            365.25,
            [12, 12, 6],
            [r"1 part starts.*'QX-1' in 'Oct 2024'\.", r"1 part stops.*'QX-2' after 'Apr 2024'\."],
        ),
    ],
)
def test_the_advice_leads_to_the_right_result(name, answers, days, right, warned):
    found = case(name, **advised(name, dict(answers)))
    assert units(found, days) == right
    assert len(found.warnings) == len(warned)
    assert all(map(re.search, warned, found.warnings))


@pytest.mark.parametrize(
    ("name", "keys", "days", "right"),
    [
        ("future-zeros.csv", {"history": ["Jan 2024", "Jun 2024"]}, 365.25, [24, 12]),
        ("new-and-obsolete.csv", {"introduced": "first demand"}, 365.25, [48, 12, 6]),
        ("mixed-units.csv", {"units": {"BOX": 24}}, 366, [55, 3]),
        ("stray-date.csv", {"span": ["2024-01-01", "2024-12-31"]}, 366, [8, 3]),
    ],
)
def test_the_key_that_a_warning_names_mends_it(name, keys, days, right):
    table, (key,) = advised(name, {}), keys
    assert f"catalog.{key}" in case(name, **table).warnings[0]
    found = case(name, **table | keys)
    assert units(found, days) == right
    assert f"catalog.{key}" not in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("name", "keys", "prices"),
    [
        ("last-price.csv", {}, [3700, 9000]),
        ("line-values.csv", {}, [4100, 9000]),
        ("line-values.csv", {"value": "Cost Amount"}, [4100, 9000]),
        ("superseded.csv", {"replaced_by": "Replaced by"}, [9000]),
    ],
)
def test_prices(name, keys, prices):
    assert [part.price for part in case(name, **advised(name, {}) | keys).parts] == prices


def test_receipts_alone_are_no_demand():
    keys = {"date": "Posting Date", "quantity": "Quantity"}
    with pytest.raises(InputError, match="every row has '101'.*a goods receipt, so there is no"):
        case("only-receipts.csv", **keys)
    assert units(case("only-receipts.csv", keep={"Movement Type": 101}, **keys), 366) == [40, 20]


def test_a_machine_is_not_the_site():
    keys = advised("maximo-issues.csv", {"keep.ISSUETYPE": '["ISSUE", "RETURN"]'})
    found = case("maximo-issues.csv", sites={"big": ["NORTH"], "small": ["SOUTH"]}, **keys)
    by_site = [(3 * part.group_demand[0], 7 * part.group_demand[1]) for part in found.parts]
    assert by_site == [approx((2 / 366, 2 / 366)), approx((2 / 366, 1 / 366))]
    assert "'STORELOC'" in case("maximo-issues.csv", **keys | {"site": "LOCATION"}).warnings[0]


def test_an_odometer_is_not_the_quantity():
    with pytest.raises(InputError) as caught:
        case("no-quantity.csv")
    assert "Odometer" not in caught.value.problem.partition("[catalog]")[2]
    assert "quantity = 1" in case("no-quantity.csv", date="Date", quantity="Odometer").warnings[0]


def test_the_manuals_tables_for_five_systems():
    section = MANUAL.read_text(encoding="utf-8").partition("## Exports of five systems")[2]
    tables = [tomllib.loads(x)["catalog"] for x in re.findall("```toml\n(.*?)```", section, re.S)]
    names = "odoo-moves", "material-documents", "erpnext-ledger", "maximo-issues", "item-ledger"
    for name, keys in zip(names, tables, strict=True):
        prices = None if "value" in keys else LOGS / "prices.csv"
        found = read_parts(
            LOGS / f"{name}.csv", scenario(defaults={"lead_time": 9}, **keys), prices
        )
        assert (units(found, 366), found.warnings) == ([4, 3], [])
    assert [part.price for part in found.parts] == [4100, 9000]
