"""Reading parts from text: figures, reasons, headers, numbers and refusals."""

from pathlib import Path

import pytest
from pytest import approx

import stackelberg
from stackelberg.errors import InputError, LimitError
from stackelberg.ingest.sources import limits
from tests.ingest.reading import MONTH, figures, read_parts, scenario

HEAD = "Part no,Price (£),Lead time (days),Jan 2024,Feb 2024,Mar 2024\n"
BODY = "007,1461,30,1,0,5\nÉ-2,2.5,60,,1,1\n"
PLAIN = HEAD + BODY
RATES = "Part;Price;Lead time (days);Demand per day\n"


def test_figures_and_notes(read):
    result = read(PLAIN)
    first, second = result.parts
    assert (first.id, first.row, first.reason, first.periods) == ("007", 2, "", 3)
    assert (first.holding, first.lead_time, first.demand) == approx((1, 30, 2 / MONTH))
    assert first.dispersion == approx(3.5)
    assert (second.periods, second.demand) == (2, approx(1 / MONTH))
    assert "Took the lead time from 'Lead time (days)', in days." in result.notes


def test_figures_follow_the_time_unit(read):
    part = read(PLAIN, time_unit="Weeks").parts[0]
    assert (part.holding, part.lead_time, part.demand) == approx((7, 30 / 7, 14 / MONTH))


def test_bundled_example():
    parts = read_parts(Path(stackelberg.__file__).parent / "examples/parts.csv", scenario()).parts
    assert len(parts) == 30
    assert sum(bool(part.reason) for part in parts) == 3
    assert all(0.3 < part.demand * part.lead_time < 6 for part in parts if not part.reason)


SAME = {
    "mark": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": PLAIN.encode("utf-16-be"),
    "cp1252": PLAIN.encode("cp1252"),
    "stray byte": PLAIN.encode() + b"Source: caf\xe9\n",
    "old line ends": PLAIN.replace("\n", "\r"),
    "semicolons": "sep=;\n" + PLAIN.replace(",", ";").replace("2.5", "2,5"),
    "bars": PLAIN.replace(",", " | "),
    "money": PLAIN.replace("1461", '"£1,461.00"').replace("2.5", "2.50 £"),
    "thousands": PLAIN.replace("1461", '"1,461"'),
    "guarded id": PLAIN.replace("007", '="007"'),
    "capitals": HEAD.upper() + BODY,
    "title": "Price list, by part\nRows,2\n\n" + PLAIN,
    "gaps": "".join(f",{line.replace(',', ',,')}\n,,,\n" for line in PLAIN.splitlines()),
    "totals": PLAIN + "Grand total,1463.5,90,1,1,6\n\nSource: stock system\n",
    "bare totals": PLAIN + ",1463.5,,1,1,6\n",
    "header again": PLAIN.replace("É-2", HEAD + "É-2"),
    "years above": ",,,2023,,2024\nPart no,Price,Lead time (days),Nov,Dec,Jan\n" + BODY,
    "months below": "Part no,Price,Lead time (days),2023,,2024\n,,,Nov,Dec,Jan\n" + BODY,
    "split words": "Part,Unit,Lead,Demand,,\nno,price,time,Jan,Feb,Mar\n,,(days),,,\n" + BODY,
    "units row": "Part no,Price,Lead time,Jan,Feb,Mar\ntext,EUR,days,pcs,pcs,pcs\n" + BODY,
    "numbered": ",,,Demand per month,,\nSKU,Cost,LeadTimeDays,1,2,3\n" + BODY,
    "dates": "id,price,lead_time_days,31/01/2024,29/02/2024,31/03/2024\n" + BODY,
    "serial dates": "id,price,lead_time_days,45292,45323,45352\n" + BODY,
    "units in cells": "id,price,lead time,202401,202402,202403\n"
    + BODY.replace("30", "30 days").replace("60", "60d").replace(",,", ",n/a,"),
    "forecast": ",,,Demand,,,Forecast,\n"
    + HEAD.strip()
    + ",Apr 2024,May 2024\n"
    + BODY.replace("\n", ",9,9\n"),
    "total column": HEAD.strip() + ",Total demand\n" + BODY.replace("\n", ",9\n"),
}


@pytest.mark.parametrize("name", SAME)
def test_same_result(read, name):
    assert figures(read(SAME[name])) == figures(read(PLAIN))


@pytest.mark.parametrize("name", ["capitals", "title", "gaps", "units row", "cp1252"])
def test_named_columns_are_found_in_other_forms(read, name):
    price = "Price" if name == "units row" else "Price (£)"
    keys = {"part": "Part no", "price": price, "lead_time": "Lead time (days)"}
    assert figures(read(SAME[name], **keys)) == figures(read(PLAIN))


def test_named_history_finds_dates_and_leaves_out_totals(read):
    text = "Nr,P,L,2024-01-01,Total,2024-02-01,2024-03-01\n007,1461,30,1,9,0,5\n"
    keys = {"part": "Nr", "price": "P", "lead_time": "L", "lead_time_unit": "day"}
    result = read(text, history=["JAN24", "MAR24"], **keys)
    assert result.parts == read(PLAIN).parts[:1]


def test_rows_passed_over_are_noted(read):
    notes = " ".join(read("Spares\n" + SAME["totals"]).notes)
    assert "row 1 ('Spares')" in notes and "row 5 ('Grand total') as totals" in notes


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("A,1,2,3,4,5", ""),
        ("TOTAL-5,5,5,1,1,1", ""),
        ("A,5,5,0,0,0", "no demand"),
        ("A,5,5,,,", "no demand"),
        ("A,0,0,1,1,1", "zero price; zero lead time"),
        ("A,n/a,-2,1,1,1", "unreadable price: 'n/a'; negative lead time: '-2'"),
        ("A,5k,5%,1,1,1", "unreadable price: '5k'; unreadable lead time: '5%'"),
        ("A,1e99,1e999,1,1,1", "too large price: '1e99'; unreadable lead time: '1e999'"),
        ("A,5,5,1,-,1", "unreadable history: '-' in 'Feb 2024'"),
        ("A,5,5,1,(2),1", ""),
        ("A,5,5,1,(2),0", "no demand"),
        ("A", "no price; no lead time; no demand"),
        (",5,5,1,1,1", "no id"),
        ("A,1,500,5,1,1,1", "more cells than the header: a separator may lack quotes"),
    ],
)
def test_no_row_vanishes(read, row, reason):
    assert [part.reason for part in read(f"{HEAD}{row}\n{BODY}").parts] == [reason, "", ""]
    assert [part.reason for part in read(f"{PLAIN}{row}\n").parts] == ["", "", reason]


def test_first_of_two_equal_ids_is_kept(read):
    parts = read(PLAIN + "007,1,1,1,1,1\n7,1,1,1,1,1\n").parts
    assert [part.reason for part in parts] == ["", "", "duplicate id: first in row 2", ""]


def test_ids_saved_as_decimals(read):
    assert read(RATES + "1.0;1;1;1\n2.0;1;1;1\n").parts[0].id == "1"
    assert read(RATES + "1.0;1;1;1\n1.1;1;1;1\n").parts[0].id == "1.0"


@pytest.mark.parametrize(
    ("cell", "other", "catalog", "value"),
    [
        ("1,234", "2,5;1;1", {}, 1.234),
        ("1,234", "2.5;1;1", {}, 1234),
        ("1.234", "2;1;0,5", {}, 1234),
        ("1.234", "2.5;1;0,5", {}, 1.234),
        ("1.234", "2;1;1", {"decimal": ","}, 1234),
        ("1\u202f234,5 €", "2;1;1", {}, 1234.5),
        ("CHF 1'234.-", "2;1;1", {}, 1234),
        ("₹1,23,456", "2;1;1", {}, 123456),
        ("1.234E+03", "2;1;1", {}, 1234),
        ("$.5", "2;1;1", {}, 0.5),
        ("1.2.3", "2;1;1", {}, 0),
    ],
)
def test_numbers(read, cell, other, catalog, value):
    part = read(f"{RATES}A;{cell};1;1\nB;{other}\n", **catalog).parts[0]
    assert (part.holding or 0) * 1461 == approx(value)


def test_a_sign_and_its_code_are_one_currency(read):
    assert read(RATES + "A;1 EUR;1;1\nB;€1;1;1\n").reasons == ["", ""]


def test_a_long_quoted_cell_is_no_open_quote(read):
    text = HEAD.replace("Price", "Remark,Price") + f'A,"{"word " * 28_000}",1461,30,1,0,5\n'
    assert read(text).yearly == [24]


@pytest.mark.parametrize(
    "header",
    [
        "id,Holding cost per week,Lead time (d),Waiting cost/hour,small (daily),Demand big per day",
        "id,Holding cost per week,Lead time (d),Waiting cost/hour,Demand per day,\n,,,,small,big",
    ],
)
def test_holding_waiting_and_group_columns(read, header):
    first, second = read(f"{header}\nA,14,5,2,0.5,1\nB,14,5,,,1\n", holding_rate=None).parts
    assert (first.holding, first.waiting, first.demand) == approx((2, 48, 6.5))
    assert first.group_demand == (1, 0.5)
    assert (second.waiting, second.reason) == (None, "no demand of each 'small'")


def test_group_columns_override_the_rate_where_filled(read):
    text = RATES.strip() + ";N;S\nA;1;1;9;1;0\nB;1;1;9;;\n"
    keys = {"demand": "Demand per day", "demand_unit": "day"}
    parts = read(text, group_demand={"big": "N", "small": "S"}, **keys).parts
    assert [(part.demand, part.group_demand) for part in parts] == [(3, (1, 0)), (9, None)]


@pytest.mark.parametrize(
    ("text", "catalog", "message"),
    [
        ("", {}, "empty"),
        (HEAD, {}, "no parts"),
        (BODY, {}, "no header"),
        ("<html><table>,", {}, "save it as"),
        (bytes(range(1, 256)) * 9, {}, "neither text nor a workbook"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        (HEAD + '"' + BODY, {}, "line 2: a quotation mark"),
        (PLAIN, {"holding_rate": None}, "catalog.holding_rate"),
        (PLAIN, {"price": "Prize (£)"}, r"did you mean 'Price \(£\)'"),
        (PLAIN, {"price": "Price", "holding": "Jan 2024"}, "both set"),
        (PLAIN, {"price": "Part no", "part": "Part no"}, "both take"),
        (PLAIN, {"encoding": "klingon"}, "catalog.encoding"),
        (PLAIN, {"encoding": "ascii"}, "catalog.encoding"),
        (PLAIN, {"group_demand": {"big": "Jan 2024"}, "demand_unit": "day"}, "group_demand.small"),
        (PLAIN.replace(" (days)", ""), {}, "catalog.lead_time_unit"),
        (PLAIN.replace("days", "working days"), {}, "catalog.lead_time_unit"),
        (PLAIN.replace("days", "m"), {}, "catalog.lead_time_unit"),
        (PLAIN.replace("(£)", "per 100"), {}, "catalog.price"),
        (PLAIN.replace("Feb", "Apr").replace("Mar", "Jul"), {}, "catalog.demand_unit"),
        (PLAIN.replace("Feb 2024", "Colour"), {}, "catalog.history"),
        (PLAIN.replace("Mar 2024", "Unit cost"), {}, "'Unit cost'; set catalog.price"),
        (PLAIN.replace("Mar 2024", "SKU"), {}, "'SKU'; set catalog.part"),
        (PLAIN.replace("Mar 2024", "Annual demand"), {}, "catalog.demand or catalog.history"),
        (PLAIN.replace("Mar 2024", "Holding cost per day"), {}, "catalog.holding or"),
        ("id,price,lead time (d),01/01/2024,01/02/2024,01/03/2024\n" + BODY, {}, "demand_unit"),
        (RATES.replace("per day", "last 12 months") + "A;1;1;1", {}, "catalog.demand_unit"),
        (RATES + "A;$1;1;1\nB;€1;1;1", {}, r"in \$ and €"),
        (RATES + "A;1;1;$1", {}, "is money"),
        (RATES + "A;1,234;1;1", {}, "catalog.decimal"),
        (RATES + "A;1,234;1;1\nB;1,5;1;1\nC;1.5;1;1", {}, "catalog.decimal"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "",
)
def test_refusals_name_the_file_and_the_fix(read, text, catalog, message):
    with pytest.raises(InputError, match=f"(?s)parts.csv: .*{message}"):
        read(text, **catalog)


@pytest.mark.parametrize("unit", [None, "shift"])
def test_time_unit_is_needed(read, unit):
    with pytest.raises(InputError, match="set time_unit"):
        read(PLAIN, time_unit=unit)


def test_missing_file_and_folder(tmp_path):
    for path, message in ((tmp_path / "none.csv", "cannot be read"), (tmp_path, "folder")):
        with pytest.raises(InputError, match=message):
            read_parts(path, scenario())


def test_limits(read, monkeypatch):
    with pytest.raises(LimitError, match="limit of 5,000,000"):
        read(HEAD + "1\n" * 5_000_001)
    monkeypatch.setattr(limits, "MAX_BYTES", 50)
    with pytest.raises(LimitError, match="limit"):
        read(PLAIN)


@pytest.mark.parametrize("per", ["C", "M", "per 100"])
def test_a_price_for_many_units_is_never_taken_for_that_of_one(read, per):
    text = f"SKU,Price,Per,Lead time (days),Annual demand\nA,500,{per},30,1\nB,5,each,30,1\n"
    found = read(text)
    assert [part.price for part in found.parts] == [None, 5]
    assert f"such as '{per}'" in found.warnings[0]


def test_a_decimal_mark_that_was_inferred_is_noted(read):
    said = read(RATES + "A;1,234;1;1\nB;2,5;1;1\n").said
    assert "',' as the decimal mark for a price such as '1,234', as in '2,5'." in said
