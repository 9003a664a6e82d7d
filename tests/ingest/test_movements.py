"""Rows that are not demand, units of measure, and prices from a log's lines."""

import datetime
import random
from collections import Counter

import pytest
from pytest import approx

from stackelberg import InputError

KEYS = {"date": "Date", "quantity": "Qty", "defaults": {"price": 100, "lead_time": 30}}
PRICED = KEYS | {"defaults": {"lead_time": 30}}
SPAN = {"span": ["2024-01-01", "2024-04-09"]}
HEAD = "Part no,Price,Lead time (days),Jan 24,Feb 24,Mar 24\n"
PARTS = HEAD + "A-1,40,30,1,0,2\nA-2,90,45,0,1,0\nA-3,20,15,5,2,1\n"


def log(header, *lines):
    """Lines that start with a day of January, in a span of 100 days."""
    return f"Date,SKU,{header}\n" + "".join(f"2024-01-{line}\n" for line in lines)


def units(found):
    return [round(100 * part.demand, 9) for part in found.parts]


def test_tallies_match_plain_sums_over_a_long_log(read):
    draw, rows = random.Random(2), []
    for number in range(6000):
        day = datetime.date(2024, 1, 1) + datetime.timedelta(draw.randrange(100))
        kind, state = draw.choice(["出庫", "入庫", "移動"]), draw.choice(["ok", "taslak"])
        rows.append((day, f"P{number % 7}", kind, state, f"x{number // 80}", draw.randint(1, 5)))
    text = "Date,SKU,区分,Durum,Batch,Qty\n" + "".join(",".join(map(str, r)) + "\n" for r in rows)
    found, every, counted = read(text, keep={"区分": "出庫"}, **KEYS), Counter(), Counter()
    for _, _, kind, state, _, size in rows:
        for cell in (("区分", kind), ("Durum", state)):
            every[cell] += size
            counted[cell] += size * (kind == "出庫")
    shown = {(x.column, x.value): (x.units, x.counted) for x in found.export.tallies}
    assert shown == {cell: (every[cell], counted[cell]) for cell in every}
    assert len(found.warnings) == 1 and "'Durum'" in found.warnings[0]
    assert not read(text, keep={"区分": "出庫", "Durum": ["ok", "taslak"]}, **KEYS).warnings


def test_a_few_large_receipts_are_doubted_but_a_parts_own_group_is_not(read):
    lines = [f"1{n},{'AB'[n % 2]},{'xy'[n % 2]},ut,1" for n in range(8)] + ["20,A,x,inn,900"]
    (warning,) = read(log("Family,Retning,Qty", *lines), **KEYS).warnings
    assert "'Retning' ('inn' 99%" in warning and "Family" not in warning


@pytest.mark.parametrize("returns", ["net", "ignore"])
def test_a_transfer_is_demand_at_neither_site(read, returns):
    lines = "03,A,big,V1,-1", "05,A,small,V2,-4", "09,A,big,V3,-2", "09,A,small,V3,2"
    keys = KEYS | SPAN | {"sign": -1, "returns": returns}
    (part,) = read(log("Site,Voucher,Qty", *lines), **keys).parts
    assert part.group_demand == approx((1 / 300, 4 / 700))
    other_voucher = log("Site,Voucher,Qty", *lines[:3], "09,A,small,V4,2")
    assert read(other_voucher, **keys).parts[0].group_demand[0] == approx(3 / 300)


def test_a_return_without_a_customer_is_netted_with_a_warning(read):
    text = log("Customer no,Qty", "03,A,71,5", "05,A,72,4", "09,A,,-1")
    found = read(text, **KEYS | SPAN)
    assert units(found) == [8] and "nothing in 'Customer no'" in found.warnings[0]


@pytest.mark.parametrize(
    "block",
    ["\nHöchstwert,90,45,5,2,2\nMittel,50,30,2,1,1\n", "Kennzahlen\nAnzahl,3\nSuma,150,90,6,3,3\n"],
)
def test_a_summary_is_known_by_its_figures(read, block):
    assert read(PARTS + block).yearly == [12, 4, 32]


@pytest.mark.parametrize("block", ["\nPump,90,45,5,2,3\n", "Seals\nB-1,90,45,5,2,2\n"])
def test_a_last_group_of_parts_is_no_summary(read, block):
    assert read(PARTS + block).yearly[-1] in (36, 40)


def test_boxes_become_pieces_under_any_header(read):
    text = log("Enhet,Qty,Price", "03,A,stk,6,5", "05,A,Kartong,2,60", "09,B,kg,3,7")
    found = read(text, units={"kartong": 12}, **PRICED | SPAN)
    assert (units(found), [part.price for part in found.parts]) == ([30, 3], [5, 7])
    assert not found.warnings
    assert read(text, **PRICED).reasons[0].startswith("conflicting unit of measure")
    with pytest.raises(InputError, match="catalog.units: found no column"):
        read(log("Qty", "03,A,1", "05,A,1"), units={"BOX": 2}, **KEYS)


@pytest.mark.parametrize(("latest", "price"), [(300, 300), (301, 150.25), (43, 43), (42, 85.5)])
def test_the_latest_price_counts_within_twice_the_mean(read, latest, price):
    text = log("Qty,Price", "03,A,3,100", f"09,A,1,{latest}")
    assert read(text, **PRICED).parts[0].price == price


def test_values_fill_in_where_there_is_no_price(read):
    text = log("Qty,Price,Wert", "03,A,3,10,33", "05,B,3,,12", "09,B,1,,8")
    assert [part.price for part in read(text, value="Wert", **PRICED).parts] == [10, 5]
    single = log("Qty,Amount", "03,A,3,12", "09,B,2,18")
    assert [part.price for part in read(single, **PRICED).parts] == [4, 9]
    wide = "SKU,Lead time (days),Annual usage,Annual usage value\nA,5,4,100\n"
    assert read(wide, value="Annual usage value").parts[0].price == 25


@pytest.mark.parametrize("header", ["Km-Stand", "Zählwerk"])
def test_large_numbers_that_all_differ_are_not_offered_as_the_quantity(read, header):
    with pytest.raises(InputError) as caught:
        read(log(f"{header},Anzahl", "03,A,41200,1", "05,A,52900,2", "09,A,60300,1"))
    table = caught.value.problem.partition("\n[catalog]\n")[2]
    assert header not in table and 'perhaps "Anzahl"' in table


def test_a_location_for_each_machine_is_no_site(read):
    lines = [f"1{n},A,M{n},Hall {n},1" for n in range(4)]
    found = read(log("Asset,Location,Qty", *lines), **KEYS)
    assert "site" not in [column.key for column in found.export.columns]
    assert "Added up 4 sites" in read(log("Clerk,Location,Qty", *lines), **KEYS).said


def test_values_with_grouped_digits_and_kinds_in_any_case(read):
    text = log("Type,Qty,Amount", '03,A,Issue,3,"12,000"', '09,A,ISSUE,1,"4,400"')
    found = read(text, **PRICED)
    assert (found.parts[0].price, found.warnings) == (4100, [])


def test_transfers_between_a_plants_stores_and_in_two_columns(read):
    stores = log("Plant,Storage location,Qty", "03,A,N,1,-1", "09,A,N,1,-2", "09,A,N,2,2")
    assert units(read(stores, site="Plant", sign=-1, returns="ignore", **KEYS | SPAN)) == [1]
    ledger = log("Warehouse,In Qty,Out Qty", "03,A,N,0,-1", "09,A,N,0,-2", "09,A,S,2,0")
    assert units(read(ledger, sign=-1, **KEYS | SPAN | {"quantity": "Out Qty"})) == [1]


@pytest.mark.parametrize(
    ("header", "value", "warned"),
    [("Direction", "IN", 1), ("Bewegungsart", "WE", 1), ("State", "Draft", 1)]
    + [("Country", "IN", 0), ("Movement type", "261", 0), ("Type", "Pump", 0)],
)
def test_a_single_kind_is_doubted_unless_it_is_known_to_be_demand(read, header, value, warned):
    found = read(log(f"{header},Qty", f"03,A,{value},1", f"09,A,{value},2"), **KEYS)
    assert [f"Every row has '{value}'" in each for each in found.warnings] == [True] * warned


def test_a_summary_below_a_log_or_by_family(read):
    found = read(log("Qty", "03,A,1", "09,A,2") + "\nSummary by part\n,A,3\n", **KEYS | SPAN)
    assert (units(found), found.warnings) == ([3], [])
    assert read(PARTS + "\nBy family\nPumps,,,1,1,2\nSeals,,,5,2,1\n").yearly == [12, 4, 32]
